"""Words as pictures, in the fonts that come with Blender.

The fonts are found on disk, as a worker has no bpy. Arabic is joined here, by Unicode's presentation
forms, since Pillow shapes text only where the system has a library for it.
"""

import os
import sys
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

_FONT_FILES = {
    "arabic": "NotoSansArabic*",
    "cjk": "Noto Sans CJK*",
    "european": "Inter.*",
}
_FIRST_CJK = 0x2E80
_WEIGHT = 650
"""Semibold, to be read across a street."""
_LAM, _ALEFS = "\u0644", "\u0622\u0623\u0625\u0627"


def can_letter(text: str) -> bool:
    """Whether there is a font for it. Pillow's own has only ASCII."""
    return text.isascii() or _font_file(_script_of(text)) is not None


def lettered(text: str, size: int) -> Image.Image:
    """White on black, with an em of `size` pixels, cropped to the ink."""
    script = _script_of(text)
    font, shown = _font(script, size), joined(text)[::-1] if script == "arabic" else text
    # This one font has no bold.
    stroke = size // 40 if script == "cjk" else 0
    left, top, right, bottom = map(int, font.getbbox(shown, stroke_width=stroke))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), shown, 255, font, stroke_width=stroke)
    return image


def joined(text: str) -> str:
    """Arabic with each letter in the form that its neighbours call for, still in reading order."""
    names: list[str] = []
    for before, letter in zip(" " + text, text, strict=False):
        name = unicodedata.name(letter)
        if before == _LAM and letter in _ALEFS:
            names[-1] = "ARABIC LIGATURE LAM WITH " + name.removeprefix("ARABIC LETTER ")
        else:
            names.append(name)
    links = [
        bool(_form(first, "INITIAL") and _form(second, "FINAL"))
        for first, second in zip(["", *names], [*names, ""], strict=True)
    ]
    forms = ("ISOLATED", "INITIAL"), ("FINAL", "MEDIAL")
    return "".join(
        _form(name, forms[back][on]) or unicodedata.lookup(name)
        for name, back, on in zip(names, links, links[1:], strict=False)
    )


def _form(name: str, form: str) -> str:
    try:
        return unicodedata.lookup(f"{name} {form} FORM")
    except KeyError:
        return ""


def _script_of(text: str) -> str:
    if any(unicodedata.bidirectional(letter) == "AL" for letter in text):
        return "arabic"
    return "cjk" if max(map(ord, text), default=0) >= _FIRST_CJK else "european"


@lru_cache(maxsize=4)
def _font(script: str, size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    if (file := _font_file(script)) is None:
        return ImageFont.load_default(size)
    font = ImageFont.truetype(str(file), size, layout_engine=ImageFont.Layout.BASIC)
    try:
        axes = font.get_variation_axes()
    except OSError:  # It has one weight.
        return font
    font.set_variation_by_axes(
        [_WEIGHT if axis["name"] == b"Weight" else axis["default"] or 0 for axis in axes]
    )
    return font


@cache
def _font_file(script: str) -> Path | None:
    files = (file for folder in _font_folders() for file in folder.glob(_FONT_FILES[script]))
    return next((file for file in files if file.is_file()), None)


def _font_folders() -> Iterator[Path]:
    """Where Blender keeps its fonts: as a module, beside its own Python, or as a system's package."""
    if named := os.environ.get("BLENDER_SYSTEM_DATAFILES"):
        yield Path(named, "fonts")
    for entry in map(Path, sys.path):
        yield from (entry / "bpy").glob("*/datafiles/fonts")
        if entry.parts[-2:] == ("scripts", "modules"):
            yield entry.parents[1] / "datafiles" / "fonts"
    for folder in Path(sys.executable).parents[:4]:
        yield folder / "datafiles" / "fonts"
        yield folder / "share" / "blender" / "datafiles" / "fonts"
        yield from (folder / "share" / "blender").glob("*/datafiles/fonts")
