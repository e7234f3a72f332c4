"""The city as data: its tables, its place on Earth and its settings."""
