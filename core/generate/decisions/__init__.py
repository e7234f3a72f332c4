"""Making a generated city show the artist's edits and paint."""
