"""Which towns train the models, which tune them, and which only score them."""

import re

HELD_OUT = {"acworth", "cairo", "fukuoka", "limerick", "porto", "rouen", "rzeszow"}
"""These have no part in training or tuning."""
VALIDATION = {
    *("bad-hersfeld", "bishkek", "brussels", "fremont", "goma", "meudon", "mumbai", "netanya"),
    *("pont-de-veyle", "rio-de-janeiro", "velizy", "williamstown"),
}
"""The network never sees these. Thresholds are tuned, and classes fitted, on them."""
INCOMPLETE = {"dhaka"}
"""Many of its alleys are not mapped, so it serves for heights alone."""


def town_of(folder):
    """The town of a window, `kyoto-2`, or of a district, `rouen-centre`."""
    window = re.fullmatch(r"(.+)-\d+", folder.name)
    town = window[1] if window else folder.name.partition("-")[0]
    return "new-york" if town in ("manhattan", "queens") else town


def places(data, part):
    """The folders under `data` of one part: training, validation, held-out or incomplete."""
    folders = sorted(each.parent for each in data.glob("*/*/boundary.geojson"))
    parts = {
        **dict.fromkeys(HELD_OUT, "held-out"),
        **dict.fromkeys(VALIDATION, "validation"),
        **dict.fromkeys(INCOMPLETE, "incomplete"),
    }
    return [each for each in folders if parts.get(town_of(each), "training") == part]
