"""Land, water and roads from a model's edge to the horizon, so that a render does not show where it ends.

Each side of a triangle on the ground's rim is swept away from the middle, in rings a field deep.
Land widens as it goes, and a road keeps its width.
"""

from functools import cached_property

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints, left_of, ragged, unit
from ..geometry.mesh import Mesh

ON_EDGE = 0.02
FIELD = 110.0
"""Metres across a field beside the model. They grow with distance."""
HORIZON = 60.0
"""How far the backdrop reaches, in half-widths of the model."""
HILLS_FADE = 500.0
"""Metres over which hills at the edge sink to a plain."""
_WIDEST_ROAD = 25.0
_WANDER, _WAVES = 0.3, 9
"""The share of a field by which its far side strays from a ring, so many times round the model."""
_WOODED_REACH, _WOODED_SHARE, _STAND = 1300.0, 0.13, 17.0
"""Metres out to which there are trees, the share of the fields that are woods, and metres between stands."""
_HEDGED_SHARE, _HEDGE_HEIGHT, _HEDGE_WIDTH, _HEDGE_SHADE = 0.65, 2.4, 2.6, (0.35, 0.5, 0.35)
_HEDGEROW_TREES = 90.0
"""Metres of hedge for each clump of trees."""


class Backdrop:
    """What lies beyond a rectangular ground, and the roads that run out of it."""

    def __init__(self, ground: Mesh, roads: Mesh | None = None) -> None:
        low, high = ground.vertices[:, :2].min(axis=0), ground.vertices[:, :2].max(axis=0)
        self._middle, self._radius = (low + high) / 2, float((high - low).mean() / 2)
        whole = Mesh.concatenate([ground, roads or Mesh()])
        sides = np.stack([whole.triangles, np.roll(whole.triangles, -1, axis=1)], axis=2)
        places = whole.vertices[:, :2]
        is_outer = np.hstack([places < low + ON_EDGE, places > high - ON_EDGE])
        triangle, side = np.nonzero(is_outer[sides].all(axis=2).any(axis=2))
        faces_up = whole.take(triangle).area_vectors()[:, 2] > 0
        triangle, corners = triangle[faces_up], sides[triangle, side][faces_up]
        self._ends, self._colours = whole.vertices[corners], whole.colours[corners[:, 0]]
        self._materials, self._is_road = whole.materials[triangle], triangle >= len(ground)
        count = int(np.log(HORIZON) / np.log1p(FIELD / self._radius)) + 2
        self._rings = np.geomspace(1, HORIZON, count)

    def land(self) -> Mesh:
        """Fields in the colours of the rim. Water, banks and roads keep their own."""
        if not len(self._ends):
            return Mesh()
        is_land, rim = self._is_land, self._colours
        fields = np.random.default_rng(0).choice(rim[is_land], self._chances.shape[1:])
        # Paler contrasts with distance stand for haze, and keep the eye on the city.
        contrast = 0.9 * np.exp(-np.arange(len(fields)) / 16)[:, None, None]
        mean = rim[is_land].mean(axis=0)
        colours = np.where(
            is_land[:, None], mean + (fields[:, self._sectors] - mean) * contrast, rim
        )
        quads, materials = self._quads.reshape(-1, 4, 3), np.tile(self._materials, len(fields))
        return Mesh.from_faces(quads, quads[..., :2], materials, colours.reshape(-1, 3))

    def hedges(self) -> Mesh:
        """Ridges between the nearer fields, in a darker shade of the land."""
        starts, ends = self._hedge_lines
        aside = np.pad(left_of(unit((ends - starts)[:, :2])), ((0, 0), (0, 1))) * _HEDGE_WIDTH / 2
        up = np.array([0, 0, _HEDGE_HEIGHT])
        right = np.stack([starts - aside, ends - aside, ends + up, starts + up], axis=1)
        left = np.stack([ends + aside, starts + aside, starts + up, ends + up], axis=1)
        quads, land = np.concatenate([right, left]), self._is_land
        colour = self._colours[land].mean(axis=0) * _HEDGE_SHADE
        return Mesh.from_faces(quads, quads[..., :2], self._materials[land][0], colour)

    def stands(self) -> Floats:
        """(P, 3) where clumps of trees stand: all over some fields, and here and there in the hedges."""
        random = np.random.default_rng(1)
        quads = self._quads[self._near_fields(self._chances[0] < _WOODED_SHARE)]
        areas = (
            np.linalg.norm(np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]), axis=1)
            / 2
        )
        quads = quads[ragged((areas / _STAND**2 + random.random(len(areas))).astype(np.int64))[0]]
        # A margin keeps their crowns off a road beside the wood.
        across, out = random.uniform(0.12, 0.88, (len(quads), 1)), random.random((len(quads), 1))
        inner, outer = (
            quads[:, a] + (quads[:, b] - quads[:, a]) * across for a, b in ((0, 1), (3, 2))
        )
        starts, ends = self._hedge_lines
        line = ragged(random.poisson(np.linalg.norm(ends - starts, axis=1) / _HEDGEROW_TREES))[0]
        single = starts[line] + (ends - starts)[line] * random.uniform(0.2, 0.8, (len(line), 1))
        return np.concatenate([inner + (outer - inner) * out, single])

    @cached_property
    def _quads(self) -> Floats:
        """(rings, sides, 4, 3), of which the first two corners are the inner ones."""
        places, rings = self._ends[..., :2], self._rings[:, None, None]
        anchors = self._anchors(places.reshape(-1, 2)).reshape(places.shape) - self._middle
        phases = np.random.default_rng(2).uniform(0, 2 * np.pi, rings.shape)
        waves = np.sin(_WAVES * np.arctan2(anchors[..., 1], anchors[..., 0]) + phases)
        scales = rings * self._rings[1] ** (_WANDER * waves * (rings > 1))
        plan = places + anchors * (scales - 1)[..., None]
        plain = np.percentile(self._ends[..., 2], 20)
        kept = np.exp(-(rings - 1) * self._radius / HILLS_FADE)
        heights = np.minimum(self._ends[..., 2], plain + (self._ends[..., 2] - plain) * kept)
        points = np.concatenate([plan, heights[..., None]], axis=-1)
        corners = points[:-1, :, 1], points[:-1, :, 0], points[1:, :, 0], points[1:, :, 1]
        return np.stack(corners, axis=2)

    def _anchors(self, places: Floats) -> Floats:
        """The point that each moves in step with: the middle of a road that it is on, or else itself."""
        edges = self._ends[self._is_road, :, :2].reshape(-1, 2)
        gaps = np.linalg.norm(places[:, None] - edges, axis=2)
        on_road, anchors = (gaps < ON_EDGE).any(axis=1), places.copy()
        is_same_road = gaps[on_road] < _WIDEST_ROAD
        anchors[on_road] = is_same_road @ edges / is_same_road.sum(axis=1, keepdims=True)
        return anchors

    @cached_property
    def _is_land(self) -> Bools:
        lengths = np.linalg.norm(self._ends[:, 1] - self._ends[:, 0], axis=1)
        return np.asarray(self._materials == np.bincount(self._materials, lengths).argmax())

    @cached_property
    def _chances(self) -> Floats:
        """(3, rings, sectors) whether each field is a wood, and has a hedge at its end and at its side."""
        sectors = int(2 * np.pi * self._radius / FIELD) + 1
        return np.random.default_rng(3).random((3, len(self._rings) - 1, sectors))

    @cached_property
    def _sectors(self) -> Ints:
        east, north = (self._ends[..., :2].mean(axis=1) - self._middle).T
        count = self._chances.shape[2]
        return np.asarray(
            np.floor(np.arctan2(north, east) / (2 * np.pi) * count).astype(np.int64) % count
        )

    def _near_fields(self, chosen: Bools) -> Bools:
        """(rings, sides) the quads of some fields (rings, sectors), as far out as trees stand."""
        is_near = (self._rings[:-1] - 1) * self._radius < _WOODED_REACH
        return np.asarray(chosen[:, self._sectors] & self._is_land & is_near[:, None])

    @cached_property
    def _hedge_lines(self) -> tuple[Floats, Floats]:
        middles = self._ends[..., :2].mean(axis=1) - self._middle
        order = np.argsort(np.arctan2(middles[:, 1], middles[:, 0]), kind="stable")
        is_first = np.zeros(len(order), bool)
        is_first[order] = self._sectors[order] != np.roll(self._sectors[order], 1)
        is_first[order] &= np.roll(self._is_land[order], 1)
        at_end = self._quads[self._near_fields(self._chances[1] < _HEDGED_SHARE)]
        at_side = self._quads[self._near_fields(self._chances[2] < _HEDGED_SHARE) & is_first]
        return np.vstack([at_end[:, 2], at_side[:, 1]]), np.vstack([at_end[:, 3], at_side[:, 2]])
