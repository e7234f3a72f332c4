"""Showing baked traffic in a city: an object each for the vehicles, the people and the signals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import bpy
import numpy as np

from ..core.build.animation import BakedTraffic, SignalRecord
from ..core.build.model import ModelMaterial
from ..core.build.own_props import PropShare, own_kinds
from ..core.features.furniture.lights import SIGNAL_LENSES
from ..core.features.people.cast import ON_FOOT, PEOPLE
from ..core.features.traffic.trajectories import Trajectories
from ..core.features.vehicles.fleet import VEHICLES
from ..core.geometry.arrays import Floats, as_complex
from ..core.geometry.mesh import Mesh
from .cities import discard, objects_of, ours
from .geometry_trees import clear_points, remove_points, show_points
from .lamplight import glowing_material, spot_light
from .materials import images_of, new_material
from .meshes import new_mesh, point_mesh, set_attribute
from .overrides import Overrides
from .own_models import prop_meshes
from .standing_props import standing_props
from .traffic_nodes import LOOK, STATE, TURN, playing_nodes
from .worn import worn_by

DRIVING, WALKING, SIGNALS = ROLES = ("traffic", "pedestrians", "signals")
HEADLIGHT = (1.0, 0.93, 0.8), 1500.0, 62.0
"""Its colour, watts and degrees across. One light stands for both of a vehicle's."""
SIGNAL_REACH = 25.0
"""Metres from the end of a lane within which its signal stands."""
_LENS_COLOURS = (1.0, 0.02, 0.01), (1.0, 0.35, 0.0), (0.0, 0.8, 0.25)
_LENS_GLOW, _UNLIT, _PROUD = 3.0, 0.004, 0.012


def release_traffic(city: bpy.types.Collection) -> None:
    """Let go of the models and their materials, before the city's are replaced."""
    for shown in (each for role in ROLES for each in objects_of(city, role)):
        clear_points(shown)


def show_traffic(
    city: bpy.types.Collection, baked: BakedTraffic | None, overrides: Overrides, is_dark: bool
) -> None:
    """Give a city this traffic in place of what it had, or none."""
    release_traffic(city)
    wanted = set()
    if baked is not None:
        worn = {**worn_by(city), **overrides.materials}
        materials = {it.number: worn.get(it.name) or _material(it) for it in baked.materials}
        for role, tracks in ((DRIVING, baked.record.vehicles), (WALKING, baked.record.people)):
            if len(tracks):
                models, looks = _models(tracks, baked, materials, overrides)
                is_lit = is_dark and role == DRIVING
                light = spot_light("Headlights", *HEADLIGHT) if is_lit else None
                _play(city, role, tracks, tracks.metres / baked.stride, looks, models, light)
                wanted.add(role)
        if all(each.group != "signs" for each in overrides.props):
            wanted |= _show_signals(city, baked.record.signals)
    for role in {*ROLES} - wanted:
        remove_points(city, role)
    if baked is not None:
        discard([])  # The artist's props that nothing chose.


def _material(source: ModelMaterial) -> bpy.types.Material:
    material = ours(new_material(source))
    for image in images_of(material):
        ours(image)
    return material


def _models(
    tracks: Trajectories,
    baked: BakedTraffic,
    materials: Mapping[int, bpy.types.Material],
    overrides: Overrides,
) -> tuple[list[bpy.types.Mesh], Floats]:
    """The meshes, the artist's own among them, and each thing's `LOOK`."""
    names, kinds = np.unique(tracks.names.astype(str), return_inverse=True)
    as_props = [name + ON_FOOT[0] if name in PEOPLE else name for name in names.tolist()]
    shares = [PropShare(each.group, each.weight) for each in overrides.props]
    used, chosen = np.unique(
        own_kinds(kinds, tracks.positions[0, :, :2], as_props, shares), return_inverse=True
    )
    own = prop_meshes(overrides.props)
    poses = [
        [own[kind - len(names)]]
        if kind >= len(names)
        else [ours(new_mesh(names[kind], it, materials)) for it in baked.models[names[kind]]]
        for kind in used.tolist()
    ]
    counts = np.array([len(each) for each in poses])
    lit = {name: it.length / 2 + 0.1 for name, it in VEHICLES.items() if it.form == "motor"}
    fronts = [lit.get(name, 0.0) for name in tracks.names]
    looks = np.column_stack([(np.cumsum(counts) - counts)[chosen], counts[chosen], fronts])
    return [mesh for each in poses for mesh in each], looks


def _play(
    city: bpy.types.Collection,
    role: str,
    tracks: Trajectories,
    cycles: Floats,
    looks: Floats,
    models: Sequence[bpy.types.Mesh],
    headlight: bpy.types.Light | None = None,
) -> None:
    """`cycles` (S, N) is how often each thing has been through its poses."""
    points = point_mesh(role.title(), tracks.positions.reshape(-1, 3))
    states = np.dstack([cycles * looks[:, 1], tracks.is_seen, 0 * cycles])
    every_look = np.broadcast_to(looks, states.shape)
    for name, values in ((TURN, tracks.turns), (STATE, states), (LOOK, every_look)):
        set_attribute(points, name, "FLOAT_VECTOR", "POINT", values)
    nodes = playing_nodes(role.title(), len(tracks), len(cycles), models, headlight)
    show_points(city, role, points, nodes)


def _show_signals(city: bpy.types.Collection, record: SignalRecord) -> set[str]:
    """Lay lenses that change over those of each signal post, by the nearest lane that it faces."""
    posts = standing_props(city, ("RedSignal", "GreenSignal"))
    if not len(posts.kinds) or not len(record.places):
        return set()
    distances = abs(as_complex(posts.positions[:, :2])[:, None] - as_complex(record.places[:, :2]))
    distances += SIGNAL_REACH * (1 + np.cos(posts.turns[:, 2:] - record.headings))
    post = np.flatnonzero(distances.min(axis=1) < SIGNAL_REACH)
    if not len(post):
        return set()
    changes = record.changes[:, distances.argmin(axis=1)[post]]
    positions, turns = (
        np.broadcast_to(each[post], (*changes.shape, 3)) for each in (posts.positions, posts.turns)
    )
    tracks = Trajectories(np.full(len(post), "", object), positions, turns)
    tracks = replace(tracks, is_seen=np.ones(changes.shape, bool))
    glow = {0: glowing_material("Signal", _LENS_GLOW)}
    models = [ours(new_mesh("Lenses", _lenses(lit), glow)) for lit in (2, 1, 0)]
    looks = np.tile([0.0, len(models), 0.0], (len(post), 1))
    _play(city, SIGNALS, tracks, (changes + 0.5) / len(models), looks, models)
    return {SIGNALS}


def _lenses(lit: int) -> Mesh:
    """Red, amber and green from the top down, of which one is lit."""
    *middles, radius = SIGNAL_LENSES
    angles = np.arange(12) * 2 * np.pi / 12
    rim = np.column_stack([0 * angles + _PROUD, radius * np.cos(angles), radius * np.sin(angles)])
    corners = np.array(middles)[:, None] + rim * (1, 1.05, 1.05)
    colours = np.array(_LENS_COLOURS) * np.where(np.arange(3) == lit, 1, _UNLIT)[:, None]
    return Mesh.from_faces(corners, corners[..., 1:], 0, colours)
