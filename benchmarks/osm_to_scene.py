"""Run by rebuild.py: print the seconds from an OSM file to plain buildings in the scene.

python osm_to_scene.py FILE SETTINGS_AS_JSON
"""

import json
import sys
import time

# Blender and the libraries are loaded before the clock starts, as the bare parser is.
import bpy  # noqa: F401

from citywright import add_to_scene, build

PLAINEST = {"streets.method": "none", "buildings.style": "clay", "props.trees": 0}

if __name__ == "__main__":
    start = time.perf_counter()
    add_to_scene(build(sys.argv[1], PLAINEST | json.loads(sys.argv[2])))
    print(f"seconds: {time.perf_counter() - start}")
