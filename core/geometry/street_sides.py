"""Street tags that tell one side or direction from the other, and so turn with the line."""

import re

_OPPOSITES = {"left": "right", "right": "left", "forward": "backward", "backward": "forward"}
_SIDE_IN_KEY = re.compile(r"(?<=:)(left|right|forward|backward)\b")


def reversed_tags(tags: dict[str, str]) -> dict[str, str]:
    """OpenStreetMap's tags of a street, for the same street drawn from its other end."""
    return {
        _SIDE_IN_KEY.sub(lambda side: _OPPOSITES[side[0]], key): (
            _OPPOSITES.get(value, value) if key == "sidewalk" else value
        )
        for key, value in tags.items()
    }
