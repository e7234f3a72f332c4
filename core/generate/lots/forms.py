"""The kinds of lot and building that a street can be lined with. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Form:
    """One way of building along a street."""

    building: str
    """OpenStreetMap's word for it."""
    frontage: float
    depth: float
    """From the street to the back of the land that the building needs."""
    garden: float
    """From the street to the back of the lot, where the block is deep enough."""
    storeys: tuple[int, int]
    """At the edge of town, and in its heart."""
    variety: float
    """How far neighbours differ in width, depth and height, as a share."""
    roof: str = ""
    """The shape, where the form needs one; otherwise the style chooses."""
    wings: float = 0.0
    """The share of buildings with a wing into the yard."""
    free_standing: tuple[float, float, float] | None = None
    """The building's width, depth and distance from the street. None is wall to wall."""


FORMS = {
    "towers": Form("office", 32, 38, 38, (5, 11), 0.35, "flat"),
    "perimeter": Form("apartments", 17, 12.5, 34, (4, 6), 0.2, wings=0.45),
    "townhouses": Form("house", 7.5, 12, 30, (2, 4), 0.33, wings=0.35),
    "patios": Form("house", 12, 19, 26, (1, 3), 0.35, "flat"),
    "terraces": Form("terrace", 7, 10, 30, (2, 3), 0.0, "gabled", wings=0.3),
    "slabs": Form("apartments", 52, 26, 40, (5, 10), 0.2, "flat", free_standing=(40, 12.5, 6)),
    "houses": Form("house", 19, 22, 38, (1, 2), 0.18, free_standing=(10.5, 9, 5)),
    "sheds": Form("industrial", 44, 38, 50, (2, 3), 0.35, free_standing=(33, 24, 6)),
}
NUMBERS = {name: number for number, name in enumerate(FORMS)}
"""Arrays hold a form by its number."""


def trait(forms: Ints, name: str) -> Floats:
    """One numeric field of `Form`, for each of an array of forms."""
    return np.array([getattr(form, name) for form in FORMS.values()], dtype=float)[forms]


def stands_free(forms: Ints) -> Bools:
    """Whether each form keeps away from its neighbours."""
    return np.array([form.free_standing is not None for form in FORMS.values()])[forms]
