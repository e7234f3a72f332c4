"""What plants, vehicles and people cost: triangles in a leafy suburb, and the time to make them."""

import time
from collections import Counter

from districts import district, osm_file
from measuring import report

from citywright.core.build.assemble import TileBuild
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.features.layer_names import PROPS
from citywright.core.features.prop_groups import group_of
from citywright.core.progress import silent

_COUNTED = {
    "trees and woods": ("trees", "woods"),
    "vehicles": ("cars", "carts", "bicycles"),
    "people": ("people", "seated_people"),
}


def measure(name: str, source: str, detail: str) -> None:
    """Print the figures of one city at one level."""
    settings = settings_for(source).updated({"model.detail": detail})
    build = TileBuild(make_city(settings, silent), settings, silent)
    names, copies = list(build.prototypes), Counter[str]()
    for job in (each for each in build.jobs() if each.kind == "SiteJob"):
        for scatter in (each for each in job.run().scatters if each.layer == PROPS):
            copies.update(names[kind] for kind in scatter.kinds)
    start = time.process_time()
    sizes = {each: len(build.prototypes[each]) for each in copies}
    seconds = time.process_time() - start
    report(f"{name} at {detail}, making {len(sizes)} props", f"{seconds:.2f} s of processor time")
    for what, groups in _COUNTED.items():
        if own := [each for each in copies if group_of(each) in groups]:
            triangles = sum(copies[each] * sizes[each] for each in own)
            count = sum(copies[each] for each in own)
            report(f"{name} at {detail}, {what}", f"{triangles:,} triangles", f"{count:,} copies")


def main() -> None:
    """Print the figures."""
    measure("Pikesville", str(osm_file(district("pikesville-suburb"))), "middle")
    measure("`organic`", "organic", "close")


if __name__ == "__main__":
    main()
