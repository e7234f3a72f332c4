"""Live in a window of the Blender that BLENDER names: how soon a change shows, and the longest stall."""

import os
import sys

from districts import BERLIN, district
from measuring import report
from window import seen_in_window


def main() -> None:
    """Build a preset and a large district, change every height and then one, and print the figures."""
    if not (blender := os.environ.get("BLENDER")):
        print("BLENDER names no Blender executable, so Live is not measured.", file=sys.stderr)
        return
    folder = district(BERLIN)
    for name, source in (("medieval", "medieval"), (folder.name, folder / "buildings.geojson")):
        seen, _ = seen_in_window(blender, "live_timer.py", source)
        for change, moments in seen.items():
            times = ", ".join(f"{moments[it]:.2f} s" for it in ("plan", "first tile", "end"))
            if change != "Build":  # It shows nothing before its end.
                report(f"{name}, {change}: the plan, the first tile, the end", times)
            stall = f"{moments['stall']:.3f} s of CPU, at: {moments['stalled at']}"
            report(f"{name}, {change}: longest stall", stall, "target 0.1 s")


if __name__ == "__main__":
    main()
