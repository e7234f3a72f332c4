"""How long each step of the viewport's tools holds Blender's own process, in a large city.

python benchmarks/viewport_tools.py [FILE]

Without a file the city is a grid of 27,000 houses. The times are of the processor, without drawing.
"""

import gc
import sys
import time
from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np
import shapely

import citywright
from citywright.core.build.picking.canvas import PaintCanvas
from citywright.core.build.picking.mapping import pick_map_of
from citywright.core.build.picking.pick_map import BLOCK, BUILDING, STREET, PickMap
from citywright.core.city.city import City, Footprints
from citywright.core.city.edits import Stroke
from citywright.core.city.settings import Settings
from citywright.core.geometry.arrays import objects, unit
from citywright.core.geometry.graph import StreetGraph
from citywright.core.io.archive import pack, unpack
from citywright.core.io.packed_city import CityPacker
from citywright.core.progress import silent
from citywright.operators.tools import draw_overlay, pick_overlay
from citywright.operators.tools.network import network
from citywright.operators.tools.selection import MOST_PICKED, decide_for_picked, pick, selection
from citywright.operators.tools.state import look_at_city, state
from citywright.scene.cities import new_city, store_city

BLOCKS, SPACING = 55, 80.0


def grid_city() -> City:
    """Nine houses of eight walls in each block."""
    lines = np.arange(BLOCKS + 1) * SPACING
    along = (lines[:-1, None] + [20, 40, 60]).ravel()
    houses = shapely.buffer(
        shapely.points(*np.reshape(np.meshgrid(along, along), (2, -1))), 8, quad_segs=2
    )
    streets = [[(at, 0), (at, lines[-1])] for at in lines]
    streets = shapely.linestrings([*streets, *np.flip(streets, axis=2)])
    ids = objects(f"way/{number}" for number in range(len(houses)))
    graph = StreetGraph(streets).planarised()
    return City(Footprints(houses, 12, ids=ids), streets=graph, settings=Settings())


def timed(name: str, step: Callable[[], object]) -> object:
    """Print a row."""
    start = time.process_time()
    result = step()
    print(f"| {name} | {1000 * (time.process_time() - start):.0f} |", flush=True)
    return result


def main() -> None:
    """Print the table."""
    city = citywright.build(Path(sys.argv[1])) if sys.argv[1:] else grid_city()
    citywright.register()
    scene = bpy.context.scene
    collection = new_city(scene, "City")
    store_city(collection, CityPacker().pack(city), Settings())
    scene.citywright.city = collection
    print(f"| Step, with {city.headline()} | ms |\n|---|---|")
    pick_map_of(city, Settings(), silent)
    gc.freeze()  # The city's own objects are the worker's to search through.
    archive = timed(
        "(The worker maps the city)", lambda: pack(pick_map_of(city, Settings(), silent))
    )
    timed("Look at the city", lambda: look_at_city(scene))
    city_map = state.map = timed("Take the map in", lambda: unpack(archive, PickMap))
    buildings, middle = city_map.buildings, city_map.buildings.places.mean(axis=0)
    eye, way = np.append(middle - 300, 200), unit(np.array([300, 300, -200]))
    timed(
        "Find what is under the pointer",
        lambda: city_map.under(eye, way, (BUILDING, STREET, BLOCK)),
    )
    timed("Snap to the streets", lambda: network(city_map).snapped(middle + 33, 9))
    timed("Lay the streets' centre lines", lambda: draw_overlay.in_scene(bpy.context, city_map))
    for count in (1, MOST_PICKED, 1):

        def show() -> None:
            pick_overlay.in_scene(bpy.context, city_map)

        rows = np.arange(min(count, len(city.buildings)))
        timed(
            f"Pick {count:,}", lambda rows=rows: (pick(BUILDING, buildings.targets(rows)), show())
        )
        for height in (20, 21):
            timed(
                f"Set their height to {height}",
                lambda it=height: decide_for_picked(bpy.context, height=it),
            )
            timed("Show that", lambda: (selection().value("height"), show()))
    canvas, path = PaintCanvas((0, 0), 1000, ()), np.linspace((0, 0), (1000, 1000), 15).tolist()
    timed("Show a stroke right across", lambda: canvas.add(Stroke("height", path, 300)))
    gc.unfreeze()  # Or Blender hangs as it ends.
    citywright.unregister()


if __name__ == "__main__":
    main()
