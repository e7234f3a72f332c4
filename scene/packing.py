"""Making what a library lent part of a .blend that we write, with no trace of where it came from."""

from pathlib import Path

import bpy

from ..core.io.saved_files import file_name
from .stored_settings import RELATIVE

_LONGEST_PATH = 1023


def pack_borrowed_data() -> None:
    """Pack the pictures of the user's materials, and cut the ties to the library."""
    for image in bpy.data.images:
        if image.source == "FILE" and image.filepath_raw and not image.library:
            _pack(image)
    blocks = list(bpy.data.user_map())
    for block in blocks:
        if origin := block.library_weak_reference:
            _rename(origin, "filepath", origin.filepath)
    linked = {block.library for block in blocks}
    bpy.data.batch_remove([each for each in bpy.data.libraries if each not in linked])


def _pack(image: bpy.types.Image) -> None:
    file = Path(bpy.path.abspath(image.filepath_raw))
    data = image.packed_file.data if image.packed_file else b""
    if not data and file.is_file():
        data = file.read_bytes()
    _rename(image, "filepath_raw", image.filepath_raw)
    if data:
        image.pack(data=data, data_len=len(data))


def _rename(holder: bpy.types.bpy_struct, name: str, path: str) -> None:
    # Blender saves a path's whole buffer, with the end of any longer path that it held before.
    setattr(holder, name, " " * _LONGEST_PATH)
    setattr(holder, name, RELATIVE + file_name(path))
