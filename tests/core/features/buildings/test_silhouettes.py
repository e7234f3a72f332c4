import numpy as np
import pytest
import shapely

from citywright.core.features.materials.catalogue import Material
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from support.solids import area_laid_twice, built, shows_its_inside, top_at, town

ROW = [shapely.box(x, 0, x + 6, 12) for x in range(0, 36, 6)]


@pytest.fixture
def styled(tmp_path):
    """Builds outlines in a style of the given lines."""

    def build(outlines, height, *lines, level=MIDDLE, tags=None):
        path = tmp_path / "one.toml"
        path.write_text("\n".join(["version = 2", "[styles.one]", *lines]))
        return built(town(outlines, height, tags), level=level, style_file=path)

    return build


GABLED = "roofs = { gabled = 1 }", "pitch = [45, 45]"


def test_narrow_houses_turn_their_gables_to_the_street_unless_the_map_says_otherwise(styled):
    places = [(9, 0.5), (9, 11.5), (6.01, 6), (7, 6)]
    mesh = styled(ROW, 14.0, *GABLED, "street_gables = 1")
    assert top_at(mesh, *places) == pytest.approx((14, 14, 11, 12), abs=0.02)
    mapped = styled(ROW, 14.0, *GABLED, "street_gables = 1", tags={"roof:direction": "S"})
    assert top_at(mapped, (9, 0.5))[0] < 10


def test_shaped_gables_stand_above_the_roof_and_differ(styled):
    mesh = styled(ROW, 14.0, *GABLED, "street_gables = 1", "shaped_gables = 1")
    across = np.arange(0.13, 36, 0.25)
    fronts, roofs = (top_at(mesh, *[(x, y) for x in across]) for y in (0.15, 3))
    assert (fronts > roofs + 0.1).all()
    assert fronts.max() == pytest.approx(14)
    assert len(np.unique(fronts.reshape(6, -1).round(1), axis=0)) > 1
    assert not shows_its_inside(mesh, rays=100)
    assert area_laid_twice(mesh) < 0.01


@pytest.mark.parametrize(("setback", "reach"), [(6, 1.2), (0, 0.58)])
def test_deep_eaves_and_verges_stop_short_of_the_road(styled, setback, reach):
    house = shapely.box(0, setback, 14, setback + 9)
    mesh = styled([house], 10.0, *GABLED, "eaves = 1.2", "verge = 1.2")
    slopes = mesh.take(mesh.materials == Material.TILED_ROOF).vertices
    assert slopes[:, :2].min(0) == pytest.approx((-reach, setback - reach), abs=0.01)
    assert not shows_its_inside(mesh, rays=100)


def test_a_row_has_verges_at_its_ends_only_and_a_ridge_all_along(styled):
    mesh = styled(ROW[:3], 14.0, *GABLED, "verge = 0.3", level=CLOSE)
    slopes = mesh.take(mesh.materials == Material.TILED_ROOF)
    for row, ends in enumerate([(-0.3, 6), (6, 12), (12, 18.3)]):
        along = slopes.take(slopes.owners == row).vertices[:, 0]
        assert (along.min(), along.max()) == pytest.approx(ends, abs=0.01)
    assert top_at(slopes, *[(x, 6) for x in (-0.2, 3, 9, 18.2)]) == pytest.approx(14.07, abs=0.01)


def test_stacks_stand_on_party_walls_with_pots_on_top(styled):
    mesh = styled(ROW, 14.0, *GABLED, "chimneys = 1", "party_chimneys = 1", "pots = 1", level=CLOSE)
    (pots,) = (each for each in mesh.copies if each.name == "ChimneyPot")
    assert set(pots.owners) == set(range(6))
    assert np.abs(pots.positions[:, :1] - np.arange(6, 36, 6)).min(1).max() < 0.5
    assert top_at(mesh, *pots.positions[:, :2]) == pytest.approx(pots.positions[:, 2])


@pytest.mark.parametrize("key", ["merlons", "unfinished", "cisterns"])
def test_what_stands_on_a_flat_roof_keeps_within_the_height(styled, key):
    bare, mesh = (styled(ROW[:1], 9.0, "stair_heads = 0", f"{key} = {it}") for it in (0, 1))
    assert mesh.vertices[:, 2].max() == pytest.approx(9)
    assert top_at(mesh, (3, 6))[0] < top_at(bare, (3, 6))[0] - 0.4
    assert not shows_its_inside(mesh, rays=100)
