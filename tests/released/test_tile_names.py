"""A stored city keeps the names that the release gave its tiles."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import shapely

import citywright
from citywright.core.build.tiles import TileGrid
from citywright.core.city.settings import Settings
from citywright.core.generate.source import read_source
from citywright.core.progress import silent
from support.released import RELEASES, SAMPLES, copied, folder_of, open_blend, read_json


def tiles_in(collection, size):
    """The square that each tile of buildings lies in, by its name."""
    bpy.context.view_layer.update()
    squares = {}
    for each in collection.all_objects:
        if each.name.startswith("Buildings_"):
            corners = np.array([each.matrix_world @ vertex.co for vertex in each.data.vertices])
            squares[each.name] = tuple(np.median(corners[:, :2], axis=0) // size)
    return squares


def first_tiles(squares):
    """Where tile 0, 0 is, by each tile's name."""
    numbers = ([int(it) for it in name.split("_")[1:3]] for name in squares)
    return {tuple(np.subtract(*pair)) for pair in zip(squares.values(), numbers, strict=True)}


@pytest.mark.parametrize("release", RELEASES)
def test_a_city_that_is_opened_and_grows_westward_renames_no_tile(release, scene, tmp_path):
    folder = copied(folder_of(release), tmp_path / "copy")
    own = open_blend(folder / "city.blend")
    size = own.export.tile_size
    released = first_tiles(tiles_in(own.city, size))
    assert bpy.ops.citywright.update() == {"FINISHED"}
    assert first_tiles(tiles_in(own.city, size)) == released

    city = read_source(Settings().updated({"source.file": folder / "city.geojson"}), silent)
    outlines = shapely.transform(city.buildings.outlines, lambda points: points - 3 * size)
    moved = replace(city, buildings=city.buildings.with_columns(outlines=outlines))
    citywright.save(moved, folder / "moved.geojson")
    for each in (moved, citywright.build(folder / "moved.geojson")):
        grid = TileGrid.of(each, each.settings)
        assert {(grid.first_column, grid.first_row)} == released


@pytest.mark.parametrize(("beyond", "first_column"), [(-0.3, -1), (0, -1), (0.005, -2), (0.3, -2)])
def test_ground_a_hair_over_a_border_had_a_tile_of_its_own(beyond, first_column, tmp_path):
    folder = copied(SAMPLES / "5e93b5d", tmp_path / "copy")
    path = folder / "city.geojson"
    assert read_json(path)["citywright"]["settings"]["export.tile_size"] == 250
    margin = citywright.build(path).bounds()[0] + 250 + beyond
    path.write_text(path.read_text().replace('"roads.margin":20.0', f'"roads.margin":{margin}'))
    city = citywright.build(path)
    assert TileGrid.of(city, city.settings).first_column == first_column
