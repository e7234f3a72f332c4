"""What it costs Blender's own process to keep hand changes, and to play a city's growth.

python benchmarks/hand_changes.py [PRESET]

The times are of the processor, and the least of three.
"""

import sys
import time
from collections.abc import Callable

import bpy

import citywright
from citywright.core.build.growth import growth_map
from citywright.operators.changes_list import listed_changes
from citywright.scene.growth import add_growth
from citywright.scene.revising import shown_in
from citywright.scene.tiles import hand_changes


def report(what: str, act: Callable[[], object]) -> None:
    """Print a row of the table."""
    times = []
    for _ in range(3):
        start = time.process_time()
        act()
        times.append(time.process_time() - start)
    print(f"| {what} | {1000 * min(times):.1f} ms |")


def main() -> None:
    """Build a preset in an empty scene, and time each step."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    plan = citywright.build(sys.argv[1] if sys.argv[1:] else "grid")
    city, frames = citywright.add_to_scene(plan), iter(range(100, 250))
    triangles = sum(len(each.data.polygons) for each in city.objects if each.type == "MESH")
    print(f"{plan.headline()}, {triangles:,} triangles\n\n| Step | Time |\n|---|---|")
    report("What an update reads of the tiles that stay", lambda: shown_in(city))
    report("Comparing every tile with its seal", lambda: hand_changes(city))
    for _ in city.objects:  # Each drawing looks at one tile or more.
        listed_changes(city)
    report("The sidebar's list, once it has seen every tile", lambda: listed_changes(city))
    times = growth_map(plan)
    report("Adding the growth", lambda: add_growth(city, times, 1, 250))
    report("A frame of the growth", lambda: bpy.context.scene.frame_set(next(frames)))


if __name__ == "__main__":
    main()
