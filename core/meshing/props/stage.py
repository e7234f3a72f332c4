"""Placing trees and street furniture."""

import numpy as np

from ...arrays import Floats
from ...city import City
from ...progress import Progress
from ...settings import Settings
from ..buildings.chance import Dice
from ..mesh import Instances, Mesh
from ..site.stage import Site
from . import furniture
from .kerbside import approach_spots, controlled_arms, lamp_spots
from .planting import plant
from .room import Room
from .trees import SPECIES, palm, tree


def place_props(
    city: City, settings: Settings, progress: Progress, site: Site, level: int = 0
) -> list[Instances]:
    """Trees, lamps and signals at a level of detail: 0 full, 1 plain, 2 coarsest.

    Each kind stands in the same places at every level that has it. Level 1 has no signals or signs,
    and level 2 only trees.
    """
    progress("Planting trees and lamps", 0.0)
    room, props = Room(city, site), settings.props
    street_furniture = _signs(room) if props.signals and len(city.streets) else []
    signs = len(street_furniture)
    if props.lamps and len(city.streets):
        spots = lamp_spots(room, _places(street_furniture))
        street_furniture.append(
            _facing(site, "Lamp", furniture.lamp(level), spots.points, -spots.away)
        )
    shown = (street_furniture, street_furniture[signs:], [])[min(level, 2)]
    trees = _trees(room, settings, _places(street_furniture), level) if props.trees else []
    progress("Planting trees and lamps", 1.0)
    return [each for each in (*trees, *shown) if len(each.positions)]


def _signs(room: Room) -> list[Instances]:
    meshes = {
        "RedSignal": furniture.signal("red"),
        "GreenSignal": furniture.signal("green"),
        "YieldSign": furniture.yield_sign(),
    }
    return [
        _facing(room.site, name, mesh, *approach_spots(room, arms))
        for (name, mesh), arms in zip(
            meshes.items(), controlled_arms(room.city.streets), strict=True
        )
    ]


def _trees(room: Room, settings: Settings, furniture: Floats, level: int) -> list[Instances]:
    points, scales, kinds = plant(room, settings, furniture)
    positions = _on_ground(room.site, points)
    turns = Dice.at(points, settings).throw("turn", 0, 2 * np.pi)
    if settings.buildings.style == "earth":
        return [Instances("Palm", palm(level), positions, turns, scales)]
    chosen = (kinds * len(SPECIES)).astype(int) == np.arange(len(SPECIES))[:, None]
    return [
        Instances(name, tree(species, level), positions[rows], turns[rows], scales[rows])
        for (name, species), rows in zip(SPECIES.items(), chosen, strict=True)
    ]


def _facing(site: Site, name: str, mesh: Mesh, points: Floats, directions: Floats) -> Instances:
    turns = np.arctan2(directions[:, 1], directions[:, 0])
    return Instances(name, mesh, _on_ground(site, points), turns, np.ones(len(points)))


def _on_ground(site: Site, points: Floats) -> Floats:
    return np.column_stack([points, site.height_at(points) if len(points) else np.empty(0)])


def _places(placed: list[Instances]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(each.positions[:, :2] for each in placed)])
