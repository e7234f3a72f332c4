"""Every element, by its name in a facade's file."""

from collections.abc import Callable

from . import doors, fittings, ornaments, projections, shelters, windows

Draw = Callable[..., None]


def _named(*elements: Draw) -> dict[str, Draw]:
    return {each.__name__: each for each in elements}


OPENINGS = _named(
    *(windows.window, windows.curtain_wall, windows.louvre, windows.niche),
    *(doors.door, doors.garage_door, doors.shop_front, projections.loggia, projections.arcade),
)
FITTINGS = _named(
    *(fittings.surround, fittings.shutters, fittings.railing, fittings.grille),
    *(fittings.window_box, shelters.awning, shelters.canopy, shelters.porch),
)
"""Each needs an opening before it."""
AROUND_OPENINGS = _named(ornaments.plinth, ornaments.joints, ornaments.timber_frame)
"""Drawn last, wherever they are listed."""
ELEMENTS = (OPENINGS | FITTINGS | AROUND_OPENINGS) | _named(
    *(projections.balcony, projections.oriel, projections.fire_escape),
    *(ornaments.string_course, ornaments.cornice, ornaments.pilaster, ornaments.quoins),
    *(ornaments.block, ornaments.sign, ornaments.air_conditioner),
)
