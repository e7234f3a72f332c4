"""A city's provenance, from the member of a saved city."""

import re
from typing import Any

from ..city.places import parse_source
from ..city.provenance import Provenance
from ..errors import CitywrightError


def provenance_in(stored: Any) -> Provenance:
    """Raises ValueError, TypeError or AttributeError if it is not as it was written."""
    if not stored:
        return Provenance()
    country, box = str(stored.get("country", "")), stored.get("box")
    if not re.fullmatch("([A-Z]{2})?", country) or isinstance(stored.get("credits"), str):
        raise ValueError("its provenance is unsound")
    try:
        box = box and parse_source("box:" + ",".join(map(str, box))).box
    except CitywrightError:
        raise ValueError("the box of its provenance is not on the map") from None
    # A credit goes into other files' comments, which a line break would end.
    credits = tuple(" ".join(line.split()) for line in stored.get("credits", ()))
    place, date = (str(stored.get(key, "")) for key in ("place", "date"))
    side = "left" if stored.get("driving_side") == "left" else ""
    return Provenance(credits, place, country, box or None, date, side)
