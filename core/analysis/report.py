"""All that can be measured of a city, as numbers and as lines for a person to read."""

import math
from typing import Any

from ..city.city import City
from ..city.settings import Settings
from ..progress import Progress
from .fabric.summary import summarise_buildings, summarise_fabric
from .network.character import likeness_lines, measure_likeness
from .network.summary import FRENCH_TOWNS, summarise_streets

Line = tuple[str, str, str]
"""What was measured, its value, and what real places have."""

_BUILDINGS = {
    "count": ("Count", "{:,}"),
    "area": ("Ground covered", "{:,.0f} m²"),
    "coverage": ("Coverage", "{:.0%}"),
    "floor_area_ratio": ("Floor-area ratio", "{:.2f}"),
    "median_footprint": ("Median footprint", "{:,.0f} m²"),
    "mean_height": ("Mean height", "{:.1f} m"),
    "max_height": ("Tallest", "{:.1f} m"),
}
_FABRIC = {
    "type_name": ("Type", "{}"),
    "diversity": ("Diversity of types", "{:.2f}"),
    "density": ("Density", "{:.3f}"),
    "components": ("Built patches", "{:,}"),
    "building_area": ("Building area", "{:,.4g}"),
    "open_area": ("Open area", "{:,.4g}"),
    "moran": ("Moran's I", "{:.3f}"),
    "mean_distance": ("Mean distance", "{:.3f}"),
    "detour": ("Detour", "{:.3f}"),
    "dilation_steps": ("Dilation steps", "{}"),
    "erosion_steps": ("Erosion steps", "{}"),
    "box_dimension": ("Box dimension", "{:.2f}"),
}
_STREETS = {
    "length": ("Length", "{:,.0f} m"),
    "count": ("Streets", "{:,}"),
    "organic_ratio": ("Organic ratio", "{:.2f}"),
    "meshedness": ("Meshedness", "{:.2f}"),
    "anisotropy": ("Anisotropy", "{:.2f}"),
    "topological_radius": ("Radius in turns", "{}"),
    "topological_diameter": ("Diameter in turns", "{}"),
}
_FLOW = {"before": ("Usual junctions", "{:,.0f}"), "after": ("Tuned junctions", "{:,.0f}")}
_BARS = " ▁▂▃▄▅▆▇█"


def measure_city(city: City, settings: Settings, progress: Progress) -> dict[str, Any]:
    """What `measure --json` prints."""
    fabric = summarise_fabric(city, settings, progress)
    progress("Measuring the streets", 0.0)
    flows, likeness = city.records.get("flow"), measure_likeness(city)
    return {
        "buildings": summarise_buildings(city),
        "fabric": fabric,
        "streets": summarise_streets(city.streets),
        **({"flow": {"before": flows[0], "after": flows[-1]}} if flows else {}),
        **({"likeness": likeness} if likeness else {}),
    }


def report_lines(measures: dict[str, Any]) -> dict[str, list[Line]]:
    """The measures under headings, less those of whatever the city lacks."""
    report = {}
    if measures["buildings"]["count"]:
        fabric = measures["fabric"]
        ranks = {
            name: f"above {rank:.0f}% of Europe"
            for name, rank in fabric.get("percentiles", {}).items()
        }
        report["Buildings"] = _lines(measures["buildings"], _BUILDINGS, {})
        report["Fabric"] = _lines(fabric, _FABRIC, ranks) + _window_lines(fabric.get("windows"))
    if measures["streets"]["count"]:
        french = {
            name: "French towns: " + " to ".join(map(_STREETS[name][1].format, limits))
            for name, limits in FRENCH_TOWNS.items()
        }
        report["Streets"] = _lines(measures["streets"], _STREETS, french) + _network_lines(
            measures["streets"]
        )
    if "likeness" in measures:
        report["Beside the town that it takes after"] = likeness_lines(measures["likeness"])
    if "flow" in measures:
        report["Vehicles an hour out of the centre"] = _lines(measures["flow"], _FLOW, {})
    return report


def _lines(
    values: dict[str, Any], layout: dict[str, tuple[str, str]], beside: dict[str, str]
) -> list[Line]:
    return [
        (label, pattern.format(values[name]), beside.get(name, ""))
        for name, (label, pattern) in layout.items()
        if values.get(name) is not None
    ]


def _window_lines(windows: dict[str, Any] | None) -> list[Line]:
    if not windows:
        return []
    lines = [("Windows of 500 m", f"{windows['count']:,}", "")]
    for label, name, share in (
        ("Main components", "principal_components", "variance"),
        ("Clusters", "clusters", "share"),
    ):
        if windows[name]:
            lines.append((label, ", ".join(f"{each[share]:.0%}" for each in windows[name]), ""))
    return lines


def _network_lines(streets: dict[str, Any]) -> list[Line]:
    lines = [
        ("Dead ends" if arms == "1" else f"{arms}-way junctions", f"{count:,}", "")
        for arms, count in streets["degrees"].items()
    ]
    shares = streets["orientations"]
    bars = "".join(_BARS[round(share / max(shares) * (len(_BARS) - 1))] for share in shares)
    if fit := streets["length_fit"]:
        short, long = (math.exp(fit[f"{kind}_mean"]) for kind in ("short", "long"))
        lines.append(
            ("Typical lengths", f"{short:.0f} and {long:.0f} m", f"{fit['short_share']:.0%} short")
        )
    return [*lines, ("Orientations", "", bars)]
