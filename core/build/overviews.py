"""What stands for many tiles from far away: a picture from above, draped on their ground.

The picture of a few tiles is drawn from their files, by a depth buffer in which each triangle has
the mean colour of its material. That of a larger group is a mosaic of its quarters'. So a client
shows a city of any size from one small file, and fetches only the tiles that are near.
"""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from PIL import Image
from scipy.spatial import KDTree

from ..features.materials.pbr import encoded, linear
from ..geometry.arrays import Floats, Ints, unit
from ..geometry.mesh import Mesh
from ..geometry.raster import Grid, Raster, covered_cells
from ..io.gltf.compact import WEBP, WEBP_QUALITY, compact_node
from ..io.gltf.elements import Assets, GltfImage, GltfMesh, Json, Node, Primitive, Texture
from ..io.gltf.primitives import MaterialSlot, shaded_mesh
from ..io.gltf.reader import read_library
from ..io.gltf.writer import GltfWriter
from .gltf_materials import WITHOUT_MIPMAPS

PIXELS, SQUARES = 512, 32
"""Of the picture and of the ground, along the longer side."""
_SAMPLES = 2
"""For a pixel, each way."""
_LEAST_UPWARD = 0.05
"""The cosine of the steepest face that is drawn."""
_SPLAY, _WIDEST_SPLAY = 0.7, 4.5
"""Per metre of a wall, about what it hides from a slanting view; and a cap, to spare streets."""
_WALL_LIGHT = 0.55
"""What a wall gets of the light on level ground, over all the ways that it may face."""
_CLAMPED = (("magFilter", 9729), ("minFilter", 9987), ("wrapS", 33071), ("wrapT", 33071))
_FULL = 255


@dataclass(frozen=True, eq=False)
class Overview:
    """Some tiles, seen from above."""

    grid: Grid
    picture: Image.Image
    """RGBA, a pixel for each cell of the grid. It is clear where there is no tile."""
    spots: Floats
    """(N, 4) east and north of small squares, and the lowest and highest seen in each."""

    @classmethod
    def of_files(cls, files: Iterable[Path], box: Floats) -> "Overview":
        """From the web's .glb files within a box (2, 3). Their instances are left out."""
        grid = _grid_over(box)
        shape = (_SAMPLES * each for each in grid.shape)
        fine = Grid(grid.west, grid.north, grid.cell / _SAMPLES, *shape)
        faces = [(np.empty((0, 3, 3)), np.empty((0, 3)))]
        faces += [each for file in files for each in _faces_in(file)]
        corners, colours = _splayed(*map(np.concatenate, zip(*faces, strict=True)))
        heights, pixels = _from_above(corners, colours, fine)
        return cls(grid, _hard_edged(Image.fromarray(pixels).reduce(_SAMPLES)), _spots(heights))

    @classmethod
    def of_parts(cls, parts: Sequence["Overview"], box: Floats) -> "Overview":
        """Several as one."""
        grid = _grid_over(box)
        picture = Image.new("RGBA", grid.shape[::-1])
        for part in parts:
            west, south, east, north = part.grid.bounds
            corners = grid.to_cells(np.array([(west, north), (east, south)])) + 0.5
            top, left = map(math.floor, corners[0])
            bottom, right = map(math.ceil, corners[1])
            size = right - left, bottom - top
            smaller = _hard_edged(part.picture.resize(size, Image.Resampling.BOX))
            picture.paste(smaller, (left, top), smaller)
        return cls(grid, picture, np.concatenate([each.spots for each in parts]))

    def write(self, path: Path, box: Floats, credit: str) -> float:
        """Write it as a .glb within the box, and give the metres that the tiles stray from it."""
        ground = self._ground(box)
        places = ground.grid.to_metres(np.moveaxis(np.indices(ground.grid.shape, np.int64), 0, -1))
        points = np.dstack([places.clip(*box[:, :2]), ground.values])
        quads = np.stack([points[1:, :-1], points[1:, 1:], points[:-1, 1:], points[:-1, :-1]], 2)
        quads = quads.reshape(-1, 4, 3)
        low, high = np.reshape(self.grid.bounds, (2, 2))
        middle = box.mean(axis=0)
        faces = Mesh.from_faces(quads - middle, (quads[..., :2] - low) / (high - low), 0)
        mesh = shaded_mesh("Overview", faces, {0: MaterialSlot(path.stem, needs_colours=False)})
        node = Node("Overview", (middle[0], middle[2], -middle[1]), mesh)
        assets = Assets(self._material, dict[str, GltfMesh]().__getitem__, credit)
        with GltfWriter(path, assets, path.parent) as writer:
            writer.add([compact_node(node, lambda _: None)])
            writer.finish()
        strays = self.spots[:, 2:] - ground.sample(self.spots[:, :2])[:, None]
        return float(np.abs(strays).max(initial=0))

    def _ground(self, box: Floats) -> Raster:
        """Heights at the corners of the squares."""
        side = self.grid.cell * PIXELS / SQUARES
        shape = (each * SQUARES // PIXELS + 1 for each in self.grid.shape)
        grid = Grid(self.grid.west - side / 2, self.grid.north + side / 2, side, *shape)
        spots = self.spots if len(self.spots) else box[:1]
        places = grid.to_metres(np.moveaxis(np.indices(grid.shape, np.int64), 0, -1))
        return Raster(spots[KDTree(spots[:, :2]).query(places)[1], 2].clip(*box[:, 2]), grid)

    def _material(self, name: str) -> Json:
        pixels = np.array(self.picture)
        is_clear = pixels[..., 3] == 0
        if not is_clear.all():  # Mipmaps would blend black into the edges.
            pixels[is_clear, :3] = pixels[~is_clear, :3].mean(axis=0)
        Image.fromarray(pixels).save(file := io.BytesIO(), "WEBP", quality=WEBP_QUALITY, exact=True)
        texture = Texture(GltfImage(name, file.getvalue(), "image/webp"), _CLAMPED, WEBP)
        base = {"baseColorTexture": {"index": texture}, "metallicFactor": 0}
        return {"name": name, "pbrMetallicRoughness": base, "alphaMode": "MASK"}


def _grid_over(box: Floats) -> Grid:
    """One of whole squares."""
    size = np.maximum(box[1, :2] - box[0, :2], 1.0)
    columns, rows = (math.ceil(it / size.max() * SQUARES) * PIXELS // SQUARES for it in size)
    return Grid(box[0, 0], box[1, 1], size.max() / PIXELS, rows, columns)


def _faces_in(file: Path) -> Iterator[tuple[Floats, Floats]]:
    """The corners (T, 3, 3) in the city's axes and the linear colours (T, 3) of each primitive."""
    library = read_library(file.read_bytes(), "", file.parent)
    for node in (each for each in library.nodes if "mesh" in each):
        for each in library.meshes[node["name"]].primitives:
            points = each.attributes["POSITION"].values * np.array(node.get("scale", 1.0))
            points = (points + node.get("translation", 0))[:, [0, 2, 1]] * (1, -1, 1)
            triangles = each.indices.values.reshape(-1, 3)
            colours = _vertex_colours(each, library.materials.get(each.material or "", {}))
            yield points[triangles], colours[triangles[:, 0]]


def _vertex_colours(primitive: Primitive, material: Json) -> Floats:
    base, given = material.get("pbrMetallicRoughness", {}), primitive.attributes
    colours = np.ones((given["POSITION"].count, 3)) * base.get("baseColorFactor", [1] * 3)[:3]
    if "COLOR_0" in given:
        tints = given["COLOR_0"].values[:, :3]
        colours *= tints if tints.dtype.kind == "f" else tints / np.iinfo(tints.dtype).max
    if not (info := base.get("baseColorTexture")):
        return np.asarray(colours)
    texture: Texture = info["index"]
    if (texture.sampler, texture.extension) != (WITHOUT_MIPMAPS, WEBP):
        return np.asarray(colours * _linear_pixels(texture.image.content, 1)[0, 0])
    palette = _linear_pixels(texture.image.content, None)
    transform = info.get("extensions", {}).get("KHR_texture_transform", {})
    uvs = given["TEXCOORD_0"].values * np.array(transform.get("scale", 1.0))
    columns, rows = (uvs % 1 * palette.shape[1::-1]).astype(np.int64).T
    return np.asarray(colours * palette[rows, columns])


@lru_cache(maxsize=128)
def _linear_pixels(content: bytes, side: int | None) -> Floats:
    with Image.open(io.BytesIO(content)) as picture:
        size = (side, side) if side else picture.size
        pixels = np.asarray(picture.convert("RGBA").resize(size, Image.Resampling.BOX))
    return linear(pixels[..., :3] / _FULL)


def _splayed(corners: Floats, colours: Floats) -> tuple[Floats, Floats]:
    """With the feet of walls moved outward, or a suburb would be all lawn beside its own tiles."""
    normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    is_wall = np.abs(normals[:, 2:]) < _LEAST_UPWARD
    drops = corners[..., 2:].max(axis=1, keepdims=True) - corners[..., 2:]
    shifts = (normals * is_wall * (1, 1, 0))[:, None] * np.minimum(_SPLAY * drops, _WIDEST_SPLAY)
    return corners + shifts, colours * np.where(is_wall, _WALL_LIGHT, 1)


def _from_above(corners: Floats, colours: Floats, grid: Grid) -> tuple[Raster, Ints]:
    """The height of the highest triangle in each cell, or NaN, and its colour as RGBA bytes."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    seen = np.flatnonzero(normals[:, 2] > _LEAST_UPWARD * np.linalg.norm(normals, axis=1))
    cells, faces = covered_cells(shapely.polygons(corners[seen, :, :2]), grid)
    faces = seen[faces]
    offsets = (
        grid.to_metres(np.column_stack(np.divmod(cells, grid.columns))) - corners[faces, 0, :2]
    )
    levels = corners[faces, 0, 2] - (offsets * normals[faces, :2]).sum(axis=1) / normals[faces, 2]
    upward = np.argsort(levels, kind="stable")
    heights = np.full(grid.rows * grid.columns, np.nan)
    pixels = np.zeros((len(heights), 4), np.uint8)
    opaque = np.column_stack([encoded(colours.clip(0, 1)), np.ones(len(colours))])
    heights[cells[upward]] = levels[upward]
    pixels[cells[upward]] = np.rint(_FULL * opaque).astype(np.uint8)[faces[upward]]
    return Raster(heights.reshape(grid.shape), grid), pixels.reshape(*grid.shape, 4)


def _spots(heights: Raster) -> Floats:
    side, grid = _SAMPLES * PIXELS // SQUARES, heights.grid
    squares = heights.values.reshape(grid.rows // side, side, -1, side)
    lows, highs = (ends.reduce(squares, axis=(1, 3)) for ends in (np.fmin, np.fmax))
    known = np.isfinite(lows)
    middles = grid.to_metres((np.argwhere(known) + 0.5) * side - 0.5)
    return np.column_stack([middles, lows[known], highs[known]])


def _hard_edged(picture: Image.Image) -> Image.Image:
    """Opaque wherever it has anything, so that neighbours leave no gap."""
    picture.putalpha(picture.getchannel("A").point([0] + [_FULL] * _FULL))
    return picture
