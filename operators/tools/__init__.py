"""The tools in the viewport: Pick, Draw Streets and Paint."""
