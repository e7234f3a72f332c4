"""Trees, shrubs, hedges and flowers: their species, models and pictures, and where they grow."""
