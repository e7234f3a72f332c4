"""Land as mapped: its cover, what grows or stands on it, and the lines painted on it."""
