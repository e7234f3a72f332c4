"""The picture of signs, in one language."""

import tomllib
from functools import cache

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from ...city.assets import ASSETS
from ...errors import warn
from .boards import BOARD_ASPECT, BOARDS, BOARDS_ACROSS, WORD_ASPECT, board_paint, is_street_board
from .lettering import can_letter, lettered
from .pbr import PbrMaterial

_FALLBACK = "en"
_EM, _WIDEST = 0.64, 0.86
"""The letters' size as a share of a board's height, and the most of the words' room that they take."""
_SHINE = 0.6
"""The share of its sRGB colour that a shop's sign gives off at night."""
SIGNS_SPAN = (float(BOARDS_ACROSS), float(BOARDS // BOARDS_ACROSS))


@cache
def sign_words() -> dict[str, list[str]]:
    """By language, the words of each board."""
    table = tomllib.loads((ASSETS / "signs.toml").read_text(encoding="utf-8"))["words"]
    return {
        language: [word.strip() for line in lines for word in line.split(",")]
        for language, lines in table.items()
    }


def has_font(language: str) -> bool:
    """Whether its signs can be lettered on this machine."""
    return language in sign_words() and all(map(can_letter, sign_words()[language]))


def signs(side: int, language: str, *, night: bool) -> PbrMaterial:
    """Painted boards, in a picture of so many pixels a side."""
    if not has_font(language):
        warn(
            f"The signs are in English, as Blender's font for {language!r} was not found; "
            "name its datafiles folder in BLENDER_SYSTEM_DATAFILES"
        )
        language = _FALLBACK
    width = side // BOARDS_ACROSS
    height = int(width / BOARD_ASPECT)
    colour, lit = Image.new("RGB", (side, side)), Image.new("RGB", (side, side))
    for board, word in enumerate(sign_words()[language]):
        row, column = divmod(board, BOARDS_ACROSS)
        left, top = column * width, side - (row + 1) * height
        ground, ink = board_paint(board)
        whole = (left, top, left + width, top + height)
        colour.paste(ground, whole)
        for rule in (top + 0.12 * height, top + 0.87 * height) if board % 3 == 0 else ():
            ImageDraw.Draw(colour).line([(left, rule), (left + width - 1, rule)], ink)
        letters = _fitted(lettered(word, round(_EM * height)), height)
        corner = left + (width - letters.width) // 2, top + (height - letters.height) // 2
        colour.paste(ink, corner, letters)
        if not is_street_board(board):
            lit.paste((round(255 * _SHINE),) * 3, whole)
    glow = ImageChops.multiply(colour, lit) if night else None
    return PbrMaterial(colour, SIGNS_SPAN, 0.5, glow=glow)


def _fitted(letters: Image.Image, height: int) -> Image.Image:
    """A long word is condensed, and made lower by half as much."""
    share = min(_WIDEST * WORD_ASPECT * height / letters.width, 1)
    tall = min(np.sqrt(share), 0.72 * height / letters.height)
    size = round(letters.width * share), round(letters.height * tall)
    return letters.resize(size, Image.Resampling.LANCZOS)
