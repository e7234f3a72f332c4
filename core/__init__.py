"""Everything that works without Blender. Private: scripts use the names in `citywright.api`."""
