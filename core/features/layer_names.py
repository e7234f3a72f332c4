"""The layers of a model. Objects are named for them."""

BUILDINGS, ROADS, MARKINGS, BRIDGES = "Buildings", "Roads", "Markings", "Bridges"
GROUND, WATER, PROPS = "Ground", "Water", "Props"
RAIL, STRUCTURES = "Rail", "Structures"
