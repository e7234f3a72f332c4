"""What the tools in the viewport know of a city. All but `mapping` needs numpy alone."""
