"""Groups of the values of the `building` tag."""

OPEN_SIDED = ("carport", "roof")
"""A roof on posts."""
OUTBUILDINGS = (
    *OPEN_SIDED, "bridge", "collapsed", "container", "garage", "garages", "greenhouse", "hut",
    "kiosk", "ruins", "service", "shed", "toilets",
)  # fmt: skip
"""Where nobody lives or works upstairs: low unless a height is stated, and with no house's facade."""
