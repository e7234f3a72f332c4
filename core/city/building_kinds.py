"""Groups of the values of the `building` tag, and the usual sizes that go with them."""

STOREY_HEIGHT = 3.0
"""Metres from floor to floor, where nothing says otherwise."""
OPEN_SIDED = ("carport", "roof")
"""A roof on posts."""
CANOPY_DEPTH = 0.45
"""Metres from the top of such a roof to its underside."""
OUTBUILDINGS = (
    *OPEN_SIDED, "bridge", "collapsed", "container", "garage", "garages", "greenhouse", "hut",
    "kiosk", "ruins", "service", "shed", "toilets",
)  # fmt: skip
"""Where nobody lives or works upstairs: low unless a height is stated, and with no house's facade."""
