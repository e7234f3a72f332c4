"""The parts that a module of an artist's kit can play. The scene reads them, so this imports nothing."""

KIT_ROLES = ("wall", "window", "door", "shop", "corner")
