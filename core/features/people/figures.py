"""The meshes of people: faceless figures of true proportions, as in an architect's model.

A body is tubes about a skeleton that a `Pose` bends. It faces +X, and has the same vertices and
triangles in every pose.
"""

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.shaded_mesh import ShadedMesh
from ..sculpting import Coat, joined, rings_along, shifted, skinned
from .cast import PEOPLE, SITTING, STANDING, STRIDING, TALKING, WALKING, Person
from .poses import ANKLE, AT_EASE, GESTURING, HEIGHT, SHIN, THIGH, Pose, seated, walking

WALK_POSES, STRIDE = 8, 1.4
"""The poses of one cycle of two steps, and the metres that it covers."""
_POSES = {STANDING: AT_EASE, TALKING: GESTURING, WALKING: walking(0.0), STRIDING: walking(0.56)}
_UPPER_ARM, _FOREARM, _HAND = 0.29, 0.25, 0.17
_TRUNK = np.array(
    [
        (-0.09, 0.0, 0.07, 0.12),
        (0.0, -0.01, 0.115, 0.172),
        (0.15, 0.0, 0.105, 0.152),
        (0.36, 0.012, 0.122, 0.178),
        (0.48, -0.005, 0.088, 0.195),
        (0.56, -0.005, 0.05, 0.06),
    ]
)
"""Rings from the seat to the neck: the height over the hips, the shift forward, half depth and width."""
_SLIGHT = np.array([1.0, 1.03, 0.84, 0.92, 0.88, 0.9])
_HEAD = np.array(
    [
        (0.54, 0.0, 0.05, 0.05),
        (0.6, 0.008, 0.052, 0.048),
        (0.615, 0.028, 0.075, 0.058),
        (0.69, 0.018, 0.102, 0.078),
        (0.765, 0.012, 0.104, 0.083),
        (0.812, 0.008, 0.07, 0.058),
        (0.827, 0.005, 0.0, 0.0),
    ]
)
_HAIR_FROM = np.array([4, 3, 2, 2, 2, 3, 4, 4])
"""The band of the head at which hair begins, from its front left round by the back."""
_LONG_HAIR = np.array(
    [(0.52, -0.045, 0.06, 0.085), (0.64, -0.01, 0.1, 0.097), (0.77, 0.008, 0.11, 0.09)]
)
_HATS = {
    "cap": ((0.765, 0.045, 0.15, 0.09), (0.78, 0.01, 0.112, 0.092), (0.835, 0.01, 0.09, 0.075)),
    "bowler": ((0.77, 0.01, 0.155, 0.13), (0.78, 0.01, 0.11, 0.09), (0.86, 0.01, 0.085, 0.07)),
    "top": ((0.77, 0.01, 0.165, 0.135), (0.78, 0.01, 0.105, 0.085), (0.95, 0.0, 0.11, 0.09)),
    "brimmed": ((0.755, 0.01, 0.21, 0.2), (0.79, 0.01, 0.11, 0.095), (0.85, 0.01, 0.085, 0.075)),
}
_SHOE = np.array([(-0.065, 0.0, 0.0), (-0.05, 0.048, 0.04), (0.11, 0.032, 0.052), (0.19, 0, 0)])
"""Rings from the heel to the toe: x, half height and half width."""


def figures_of(era: str) -> tuple[str, ...]:
    """The people of an era."""
    return tuple(name for name, person in PEOPLE.items() if person.era == era)


def walking_mesh(name: str, pose: int) -> ShadedMesh:
    """A person in one of the `WALK_POSES`."""
    return posed(PEOPLE[name], walking(pose / WALK_POSES))


def figure_mesh(name: str, pose: str, level: int) -> ShadedMesh:
    """A person in one of the poses that props have. People show at one level only."""
    person = PEOPLE[name]
    return posed(person, seated(person.height) if pose == SITTING else _POSES[pose])


def posed(person: Person, pose: Pose) -> ShadedMesh:
    """A person of their own height."""
    legs = [_leg_joints(pose, side) for side in range(2)]
    parts = [*_trunk_and_head(person, pose), *_skirt(person, legs)]
    for side, joints in enumerate(legs):
        parts += [*_leg(person, joints, pose, side), *_arm(person, pose, side)]
    body, scale = joined(parts), person.height / HEIGHT
    x, z = pose.hips or (0.0, -scale * body.vertices[:, 2].min())
    return shifted(body, (x, 0, z), scale)


def _hanging(angle: float) -> Floats:
    return np.array([np.sin(angle), 0, -np.cos(angle)])


def _leaning(points: Floats, lean: float) -> Floats:
    """Turned forward about the hips."""
    cos, sin = np.cos(lean), np.sin(lean)
    return np.asarray(points @ np.array([(cos, 0, -sin), (0, 1, 0), (sin, 0, cos)]))


def _upright_rings(rows: Floats, lean: float, sides: int = 8) -> Floats:
    """From rows as in `_TRUNK`. The last cell of each ring is at the front."""
    angles = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    z, x, depth, width = rows.T[..., None]
    rings = np.dstack([x + depth * np.cos(angles), width * np.sin(angles), z + 0 * angles])
    return _leaning(rings, lean)


def _trunk_and_head(person: Person, pose: Pose) -> Iterator[ShadedMesh]:
    trunk = _TRUNK.copy()
    trunk[:, 2:] *= _SLIGHT[:, None] if person.slight else 1
    trunk[1:4, 2:] *= person.girth
    seat, which = person.skirt or person.legs, np.ones((len(trunk) - 1, 8), np.int64)
    which[: 2 if person.skirt else 1], which[4:, -1] = 0, 2
    clothes = [Coat(each) for each in (seat, person.top, person.front or person.top)]
    yield skinned(_upright_rings(trunk, pose.lean), clothes, which)
    is_hair = np.arange(len(_HEAD) - 1)[:, None] >= _HAIR_FROM
    yield skinned(_upright_rings(_HEAD, pose.lean), [Coat(person.skin), Coat(person.hair)], is_hair)
    if person.long_hair:
        yield skinned(
            _upright_rings(_LONG_HAIR, pose.lean)[:, 1:7], Coat(person.hair), closed=False
        )
    if person.hat:
        brim, band, crown = _HATS[person.hat]
        rows = np.array([_HEAD[4], brim, band, crown, (crown[0] + 0.012, crown[1], 0, 0)])
        yield skinned(_upright_rings(rows, pose.lean), Coat(person.hat_colour))
    if person.pack and pose.hips is None:
        rows = np.array([(0.12, 0, 0), (0.13, 0.09, 0.15), (0.42, 0.08, 0.14), (0.48, 0, 0)])
        rings = _upright_rings(np.insert(rows, 1, -0.17, axis=1), pose.lean, 6)
        yield skinned(rings, Coat(person.pack))


def _leg_joints(pose: Pose, side: int) -> Floats:
    """The hip, the knee and the ankle."""
    thigh, shin = pose.thighs[side], pose.thighs[side] - pose.knees[side]
    steps = [(0, 0.082 * (1 - 2 * side), 0), THIGH * _hanging(thigh), SHIN * _hanging(shin)]
    return np.cumsum(np.array(steps), axis=0)


def _leg(person: Person, joints: Floats, pose: Pose, side: int) -> Iterator[ShadedMesh]:
    hip, knee, ankle = joints
    path = [hip, knee, knee + 0.35 * (ankle - knee), ankle]
    radii = (0.094, 0.064, 0.064, 0.048) if person.legs else (0.085, 0.052, 0.056, 0.032)
    thickness = 0.93 if person.slight else person.girth**0.5
    rings = rings_along(path, thickness * np.array(radii), 6)
    yield skinned(rings, Coat(person.legs or person.skin))
    # A foot stays flat until its shin leans far, and then rolls with it.
    shin = pose.thighs[side] - pose.knees[side]
    roll = shin - np.clip(shin, -0.25, 0.2)
    sole = np.column_stack(
        [_SHOE[:, 0], np.zeros(4), np.array([0.03, 0.034, 0.023, 0.015]) - ANKLE]
    )
    rings = _leaning(rings_along(sole, _SHOE[:, 1:], 4), -roll)
    yield skinned(ankle + rings, Coat(person.shoes))


def _arm(person: Person, pose: Pose, side: int) -> Iterator[ShadedMesh]:
    carries = bool(person.bag) and side == 0 and pose.hips is None
    upper, bend = (0.0, 0.08) if carries else (pose.arms[side], pose.elbows[side])
    out = np.array([0, 1 - 2 * side, 0])
    width = (0.158 if person.slight else 0.18) * person.girth**0.5
    shoulder = _leaning(np.array([-0.005, 0, 0.45]), pose.lean) + width * out
    elbow = shoulder + _UPPER_ARM * _hanging(upper) + 0.05 * out
    ahead = _hanging(upper + bend) + (0.05 - 0.3 * np.sin(bend) ** 2) * out
    wrist = elbow + _FOREARM * ahead
    path = [shoulder - 0.05 * _hanging(upper) - 0.055 * out, shoulder, (shoulder + elbow) / 2]
    path += [elbow, wrist, wrist + 0.35 * _HAND * ahead, wrist + _HAND * ahead]
    radii = np.array([0.015, 0.056, 0.053, 0.045, 0.031, 0.038, 0.008])
    rings = rings_along(path, radii * (0.88 if person.slight else 1), 5)
    is_bare = np.arange(len(path) - 1)[:, None] >= (2 if person.short_sleeves else 4)
    yield skinned(rings, [Coat(person.top), Coat(person.skin)], is_bare)
    if carries:
        rows = [(-0.42, 0, 0, 0), (-0.41, 0, 0.22, 0.07), (-0.18, 0, 0.2, 0.05), (-0.1, 0, 0, 0)]
        yield skinned(wrist + 0.03 * out + _upright_rings(np.array(rows), 0, 4), Coat(person.bag))


def _skirt(person: Person, legs: list[Floats]) -> Iterator[ShadedMesh]:
    """Or the tails of a coat: a tube about both legs, wide enough for their stride."""
    if not person.hem:
        return
    drops = np.array([0, min(THIGH, 0.6 * person.hem), person.hem])
    left, right = (
        np.column_stack([np.interp(drops, (0, THIGH, THIGH + SHIN), axis) for axis in joints.T])
        for joints in legs
    )
    flare = 1 + (person.flare - 1) * (drops / person.hem) ** 0.7
    depths = np.maximum(
        0.125 * flare**1.5, 0.11 + 0.58 * np.linalg.norm((left - right)[:, ::2], axis=1)
    )
    radii = np.column_stack([depths, 0.195 * flare])
    waist = _TRUNK[2, 2:] * (_SLIGHT[2] if person.slight else 1) * 1.04
    path = np.concatenate([[(0, 0, _TRUNK[2, 0])], (left + right) / 2])
    rings = rings_along(path, np.concatenate([[waist], radii]) * person.girth, 8)
    yield skinned(rings, Coat(person.skirt or person.top))
