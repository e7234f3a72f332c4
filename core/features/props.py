"""Placing trees and street furniture."""

import numpy as np

from ..city.city import City
from ..city.position_hash import PositionHash
from ..city.settings import Settings
from ..geometry.arrays import Floats
from ..geometry.mesh import Instances, Mesh
from ..progress import Progress
from .furniture import models as furniture
from .furniture.kerbside import controlled_arms, lamp_spots, parked_cars, sign_spots
from .furniture.room import Room
from .ground.mesh import Site
from .vegetation.planting import plant
from .vegetation.trees import SPECIES, palm, tree


def place_props(
    city: City, settings: Settings, progress: Progress, site: Site, level: int = 0
) -> list[Instances]:
    """Trees, lamps, signals and cars at a level of detail: 0 full, 1 plain, 2 coarsest.

    Each kind stands in the same places at every level that has it. Level 1 has no signals or signs,
    and level 2 only trees.
    """
    progress("Planting trees and lamps", 0.0)
    room, props, has_roads = Room(city, site), settings.props, len(site.network.roads) > 0
    signs = _signs(room) if props.signals and has_roads else []
    lamps = []
    if props.lamps and has_roads:
        spots = lamp_spots(room, _places(signs))
        lamps.append(_facing(room, "Lamp", furniture.lamp(level), spots.points, spots.facing))
    placed = _trees(room, settings, _places(signs + lamps), level) if props.trees else []
    if level <= 1:
        placed += lamps + (_cars(room, settings, level) if props.cars and has_roads else [])
    if level == 0:
        placed += signs
    progress("Planting trees and lamps", 1.0)
    return [each for each in placed if len(each.positions)]


def _signs(room: Room) -> list[Instances]:
    meshes = {
        "RedSignal": furniture.signal("red"),
        "GreenSignal": furniture.signal("green"),
        "YieldSign": furniture.yield_sign(),
    }
    places = [sign_spots(room, arms) for arms in controlled_arms(room.site)]
    return [
        _facing(room, name, mesh, spots.points, spots.facing)
        for (name, mesh), spots in zip(meshes.items(), places, strict=True)
    ]


def _cars(room: Room, settings: Settings, level: int) -> list[Instances]:
    points, facing = parked_cars(room, settings)
    paints = PositionHash.at(points, settings).integers("paint", len(furniture.CAR_PAINTS))
    return [
        _facing(
            room,
            f"{name}Car",
            furniture.car(paint, level),
            points[paints == n],
            facing[paints == n],
        )
        for n, (name, paint) in enumerate(furniture.CAR_PAINTS.items())
    ]


def _trees(room: Room, settings: Settings, posts: Floats, level: int) -> list[Instances]:
    points, scales, kinds = plant(room, settings, posts)
    positions = np.column_stack([points, room.heights(points)])
    turns = PositionHash.at(points, settings).uniform("turn", 0, 2 * np.pi)
    if settings.buildings.style == "earth":
        return [Instances("Palm", palm(level), positions, turns, scales)]
    chosen = (kinds * len(SPECIES)).astype(np.int64) == np.arange(len(SPECIES))[:, None]
    return [
        Instances(name, tree(species, level), positions[rows], turns[rows], scales[rows])
        for (name, species), rows in zip(SPECIES.items(), chosen, strict=True)
    ]


def _facing(room: Room, name: str, mesh: Mesh, points: Floats, directions: Floats) -> Instances:
    positions = np.column_stack([points, room.heights(points)])
    turns = np.arctan2(directions[:, 1], directions[:, 0])
    return Instances(name, mesh, positions, turns, np.ones(len(points)))


def _places(placed: list[Instances]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(each.positions[:, :2] for each in placed)])
