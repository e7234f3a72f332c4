"""What is decided about piers, breakwaters and berths for the whole city."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.tagged_features import AREA, TaggedFeatures
from ...geometry.arrays import Geometries, as_complex, left_of, objects, ragged
from ...geometry.chainage import Chainage
from ...geometry.shapes import Bounds, BoxIndex, points_along, polygons_of, segments_of, shrunk
from ..fixtures.alignments import without
from ..fixtures.feature_plan import FeaturePlan, Fixture, Placements
from ..fixtures.free_space import FreeSpace
from ..fixtures.looks import matching_looks, read_looks, stated_lengths
from ..fixtures.shape_table import ShapeTable
from ..ground.groundwork import Patches
from ..ground.site import Site
from ..materials.catalogue import Material
from ..prop_groups import GROUPS
from ..surface.kinds import Surface
from ..surface.region import Region
from ..water.banks import BOAT_LENGTH, BOAT_ROOM, afloat
from .decks import Decks, deck_fixtures

_WIDEST = 60.0
_PILE_SPACING, _PILE_INSET, _BOULDER_SPACING = 4.0, 0.3, 2.2
_MOORED_AT_QUAYS, _MOORED_AT_PIERS = 0.25, 0.7
"""The shares of the berths that hold a boat."""
_BOAT_GAP = 1.5
"""Metres between two keels, below which the later berth stays empty."""
_LANDING, _LANDING_COLOUR = 0.4, "#8c8a85"
_DITCH_WIDTH, _WIDEST_DITCH = 1.2, 6.0


@dataclass(frozen=True, eq=False)
class WaterfrontPlan(FeaturePlan):
    """Things in the water. The quays and their berths are the site's own."""

    decks: Decks = field(default_factory=Decks)
    piles: ShapeTable = field(default_factory=ShapeTable)
    berths: ShapeTable = field(default_factory=ShapeTable)
    boulders: Placements = field(default_factory=Placements)

    def near(self, bounds: Bounds) -> WaterfrontPlan:
        """What lies within a box."""
        pieces, rows = BoxIndex(self.decks.shapes).clipped(bounds)
        return WaterfrontPlan(
            self.decks.take(rows).with_columns(shapes=pieces),
            self.piles.near(bounds),
            self.berths.near(bounds),
            self.boulders.within(bounds),
        )

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Piers and breakwaters, with their piles at the finest level."""
        return deck_fixtures(self.decks, ShapeTable() if level > 0 else self.piles, site, region)

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Boats, and the boulders along breakwaters."""
        site = space.site
        keels = np.append(self.berths.shapes, site.plan.water.berths)
        if not len(keels) and not len(self.boulders):
            return Placements()
        shares = np.where(
            np.arange(len(keels)) < len(self.berths), _MOORED_AT_PIERS, _MOORED_AT_QUAYS
        )
        sterns, bows, _ = segments_of(keels)
        hashes = PositionHash.at((sterns + bows) / 2, settings)
        boats = Placements(
            as_complex(sterns + bows) / 2,
            objects(GROUPS["boats"])[hashes.integers("boat", len(GROUPS["boats"]))],
            np.angle(as_complex(bows - sterns)) + np.pi * hashes.integers("turned", 2),
            hashes.uniform("size", 0.8, 1.05),
        )
        is_moored = hashes.uniform("moored") < shares
        index = shapely.STRtree(keels)
        is_moored[index.query(self.decks.shapes, "dwithin", 0.7 * BOAT_ROOM)[1]] = False
        ways = site.network.ways.take(site.network.ways.levels > 0)
        is_moored[index.query(ways.lines, "dwithin", ways.widths / 2 + BOAT_ROOM)[1]] = False
        first, second = index.query(keels, "dwithin", _BOAT_GAP)
        is_moored[second[first < second]] = False
        floating = Placements.concatenate([boats.take(is_moored), self.boulders])
        return floating.take(site.lookup.standing(floating.points)[1] == Surface.WATER)


def plan_waterfront(
    structures: TaggedFeatures, water: Geometries, settings: Settings
) -> WaterfrontPlan:
    """From a city's features of the kind `structure`."""
    looks, decks = matching_looks("waterfront", structures.tags), Decks()
    for name, look in read_looks("waterfront").items():
        own = structures.take(looks == name)
        halves = stated_lengths(own.tags, "width", look["width"], _WIDEST) / 2
        halves[shapely.get_dimensions(own.shapes) == AREA] = 0
        bands = shapely.buffer(own.shapes, halves, cap_style="flat", join_style="mitre")
        joined = without(polygons_of(shapely.union_all(bands))[0], decks.shapes)
        # Where a union's ring starts depends on shapes far away, and piles are counted from there.
        outlines = shapely.normalize(polygons_of(joined)[0])
        decks = Decks.concatenate([decks, Decks(outlines).with_columns(looks=name)])
    is_mound = np.array(
        [read_looks("waterfront")[it].get("solid", False) for it in decks.looks], bool
    )
    piers = decks.take(~is_mound)
    insets = polygons_of(shrunk(piers.shapes, _PILE_INSET))[0]
    piles = points_along(shapely.get_rings(insets), _PILE_SPACING)[0]
    stones = points_along(shapely.get_rings(decks.shapes[is_mound]), _BOULDER_SPACING)[0]
    hashes = PositionHash.at(stones, settings)
    boulders = Placements(
        as_complex(stones),
        turns=hashes.uniform("turn", 0, 2 * np.pi),
        scales=hashes.uniform("size", 1.4, 2.3),
    )
    return WaterfrontPlan(
        decks,
        ShapeTable(shapely.points(piles)),
        ShapeTable(_berths(piers.shapes, water)),
        boulders.with_columns(names="Boulder"),
    )


def landings(decks: Decks) -> Patches:
    """The ground at the roots of piers, along which a quay has no parapet."""
    outlines = shapely.buffer(decks.shapes, _LANDING, join_style="mitre")
    return Patches(outlines).with_columns(materials=Material.PAVING, colours=_LANDING_COLOUR)


def ditches_of(land: TaggedFeatures) -> Geometries:
    """The areas of the ditches and drains among a city's features."""
    ditches = land.tagged("waterway", "ditch", "drain")
    widths = stated_lengths(ditches.tags, "width", _DITCH_WIDTH, _WIDEST_DITCH)
    return np.asarray(shapely.buffer(ditches.shapes, widths / 2, quad_segs=2))


def _berths(piers: Geometries, water: Geometries) -> Geometries:
    """Alongside every edge of the piers."""
    edges = Chainage(
        shapely.remove_repeated_points(shapely.get_rings(shapely.orient_polygons(piers)))
    )
    pitch = BOAT_LENGTH + BOAT_ROOM
    ring, place = ragged((edges.lengths / pitch).astype(np.int64))
    points, headings = edges.at(ring, (place + 0.5) * pitch)
    return afloat(points - BOAT_ROOM * left_of(headings), headings, water)
