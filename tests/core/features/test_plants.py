"""Plants have the sizes that their files give, get cheaper with distance, and follow region and season."""

from collections import Counter

import numpy as np
import pytest
from shapely import Point

from citywright.core.build.painters import look_of
from citywright.core.city.settings import Settings
from citywright.core.city.settings.locales import locales
from citywright.core.features.fixtures.feature_plan import Placements
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import GROUPS, group_of
from citywright.core.features.props import prop_model
from citywright.core.features.surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from citywright.core.features.vegetation.billboards import paint_billboards, paint_canopy
from citywright.core.features.vegetation.choosing import with_individuals
from citywright.core.features.vegetation.crowns import crown_of, leafy_points
from citywright.core.features.vegetation.hedges import hedge_mesh
from citywright.core.features.vegetation.species import CROWN_RADIUS, PLANTING, SPECIES, STANDS
from citywright.core.features.vegetation.sprays import spray_picture
from support.mapped import built, props, village

TREES = [each for each in SPECIES.values() if each.group == "trees"]


def test_there_are_many_species_and_no_two_individuals_are_alike():
    assert len(TREES) >= 8
    assert min(each.individuals for each in TREES) >= 3
    shapes = {prop_model(name, MIDDLE).vertices.tobytes() for name in GROUPS["trees"]}
    assert len(shapes) == len(GROUPS["trees"])


@pytest.mark.parametrize("species", TREES, ids=lambda each: each.name)
def test_a_tree_is_rooted_keeps_its_size_and_gets_cheaper_with_distance(species):
    close, middle, far = (prop_model(species.name, it) for it in (CLOSE, MIDDLE, COARSEST))
    assert len(close) < 1500
    assert len(middle) < min(110, len(close) / 4)
    assert len(far) <= 6
    assert list(close.used_materials()) == [Material.LEAVES, Material.BARK]
    assert list(prop_model(species.name, PLAIN).used_materials()) == [Material.BILLBOARDS]
    for mesh in (close, middle):
        assert mesh.vertices[:, 2].min() < -0.2
        assert mesh.vertices[:, 2].max() == pytest.approx(species.height, rel=0.12)
        assert np.linalg.norm(mesh.normals[mesh.triangles], axis=2) == pytest.approx(1, abs=1e-3)
    leaves = leafy_points(crown_of(species, 1, close=True).cards)
    assert np.hypot(*leaves[:, :2].T).max() <= CROWN_RADIUS + 1e-6


@pytest.mark.parametrize("name", ["Oak", "Birch", "Acacia"])
def test_every_branch_grows_from_an_earlier_and_thicker_one(name):
    branches = crown_of(SPECIES[name], 0, close=True).branches
    assert len(branches) >= 8
    for number, path in enumerate(branches[1:], 1):
        earlier = np.concatenate(branches[:number])
        assert np.linalg.norm(earlier[:, :3] - path[0, :3], axis=1).min() < 1e-9
        assert path[-1, 3] < path[0, 3] < branches[0][1, 3]


def test_a_stand_costs_far_less_than_its_four_trees():
    for name, members in STANDS.items():
        apart = sum(len(prop_model(each, MIDDLE)) for each in members)
        assert len(prop_model(name, MIDDLE)) < 0.5 * apart


def test_every_climate_fills_every_role_with_plants_of_the_roles_group():
    climates = {each.climate for each in locales().values()}
    assert climates <= PLANTING.keys() <= climates | locales().keys()
    for name, roles in PLANTING.items():
        assert name not in climates or roles.keys() == PLANTING["temperate"].keys()
        for role, plants in roles.items():
            assert {group_of(each) for each in plants} == {group_of(role)}


def planted(region, count=3000):
    places = np.random.default_rng(0).uniform(0, 5000, (count, 2)) @ (1, 1j)
    copies = Placements(places).with_columns(names="GardenTree")
    settings = Settings().updated({"buildings.region": region})
    return Counter(it.rstrip("23") for it in with_individuals(copies, settings, palms=False).names)


def test_a_region_is_planted_in_the_shares_of_its_climate_or_its_own():
    for region, table in (("north_africa", "arid"), ("finland", "boreal"), ("japan", "japan")):
        weights, counts = PLANTING[table]["GardenTree"], planted(region)
        shares = {name: each / sum(weights.values()) for name, each in weights.items()}
        assert {name: each / 3000 for name, each in counts.items()} == pytest.approx(
            shares, abs=0.03
        )


def test_tags_name_a_species_whatever_the_region():
    tags = {"species=Betula": "Birch", "taxon=olea": "Olive", "leaf_type=palm": "Coconut"}
    rows = [("tree", Point(60 + 40 * at, 100), f"natural=tree {it}") for at, it in enumerate(tags)]
    model = built(village(*rows), {"buildings.region": "brazil", "model.detail": "middle"})
    for at, name in enumerate(tags.values()):
        assert [60 + 40 * at, 100] in props(model, *SPECIES[name].names)[:, :2].round().tolist()


def leaves(name, season):
    """The share of a card that is covered, and its mean red, green and blue."""
    pixels = np.asarray(spray_picture(SPECIES[name], season, 256)).reshape(-1, 4)
    return (pixels[:, 3] > 0).mean(), *pixels[pixels[:, 3] > 0, :3].mean(axis=0)


def test_seasons_turn_and_shed_leaves_but_for_the_evergreens():
    cover, red, green, _ = leaves("Maple", "summer")
    assert 0.2 < cover < 0.6, "light comes through a card"
    assert green > red
    assert np.subtract(*leaves("Maple", "autumn")[1:3]) > 30
    assert leaves("Maple", "winter")[0] < cover / 3
    assert min(leaves("Cherry", "spring")[1:]) > 150
    assert leaves("Fir", "winter") == leaves("Fir", "summer")
    winter = Settings().updated({"props.season": "winter"})
    for material in (Material.LEAVES, Material.CANOPY, Material.BILLBOARDS):
        assert look_of(material, winter) != look_of(material, Settings())


@pytest.mark.parametrize(("paint", "level"), [(paint_canopy, MIDDLE), (paint_billboards, PLAIN)])
def test_every_card_shows_a_picture_that_is_cut_out(paint, level):
    alpha = np.asarray(paint("summer").colour)[::-1, :, 3]
    for name in (each.name for each in SPECIES.values() if not each.close_only):
        card = prop_model(name, level).uvs[:4] * alpha.shape[::-1]
        (left, low), (right, high) = card.min(0).astype(np.int64), card.max(0).astype(np.int64)
        assert 0.08 < (alpha[low:high, left:right] > 127).mean() < 0.85, name


@pytest.mark.parametrize("level", [CLOSE, MIDDLE])
def test_a_hedge_follows_a_slope_and_faces_outwards(level):
    starts, ends = np.array([(0, 0, 0.0), (5, 5, 1)]), np.array([(20, 0, 4.0), (5, 5, 1)])
    hedge = hedge_mesh(starts, ends, 0.8, 1.5, level)
    x, y, z = hedge.vertices.T
    assert (x.min(), x.max()) == pytest.approx((0, 20))
    assert 0.4 <= np.abs(y).max() < 0.6
    assert (z - 0.2 * x).min() < -0.1
    assert (z - 0.2 * x).max() == pytest.approx(1.5, abs=0.3)
    outwards = (hedge.area_vectors() * (hedge.corners.mean(axis=1) - (10, 0, 2.7))).sum(axis=1)
    assert (outwards > 0).mean() > (0.99 if level == MIDDLE else 0.6)
    assert len(hedge) <= 10 * 20 + 4
