"""The land that a town may grow on."""
