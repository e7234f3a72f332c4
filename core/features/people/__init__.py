"""People: who they are, how they are modelled, and where they stand."""
