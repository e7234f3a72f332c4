"""Settings for what a map has beside its buildings and streets."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class MapSettings:
    """Which kinds of mapped thing are built. The saved city keeps them all."""

    land: bool = setting(True, "Woods, fields, pitches, car parks and other land, as mapped")
    trees: bool = setting(True, "Single trees and rows where they are mapped")
    barriers: bool = setting(
        True, "Walls, fences, hedges, gates and steps", label="Walls and Fences"
    )
    furniture: bool = setting(True, "Benches, stops, fountains, monuments, lamps and crossings")
    waterfront: bool = setting(True, "Quays, piers, breakwaters, streams and moored boats")
    rail: bool = setting(True, "Railways and trams, with their platforms")
    structures: bool = setting(True, "Towers, chimneys, tanks, masts and pylons")
