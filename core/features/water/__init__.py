"""Water and its shores."""
