"""The lanes and pavements that a game moves traffic and people along."""
