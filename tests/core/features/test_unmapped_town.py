"""What lies about a district that was cut out of a larger town."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.build.backdrop_blocks import BackdropBlocks
from citywright.core.city.city import City, Footprints
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.faces import boxes
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.ground.plan import SiteSource, plan_site
from citywright.core.features.ground.unmapped_town import is_cut_out
from citywright.core.features.mapped import MapSource, plan_map
from citywright.core.features.materials.catalogue import Material
from citywright.core.geometry.arrays import objects
from support.mapped import features
from support.sites import EVERYWHERE, plan_of, streets, upward, whole_site

EAST, NORTH = np.mgrid[-200:201:40, -200:201:40].reshape(2, -1)


def place(kept=slice(None), **city):
    outlines = shapely.box(EAST - 12, NORTH - 12, EAST + 12, NORTH + 12)[kept]
    return City(Footprints(outlines, 15.0), georeference=Georeference(), **city)


def test_only_a_real_place_that_fills_its_box_is_cut_out():
    assert is_cut_out(place())
    fields = features(("land", shapely.box(220, -200, 500, 200), "landuse=farmland"))
    assert not is_cut_out(place(features=fields))
    assert not is_cut_out(replace(place(), georeference=None))
    assert not is_cut_out(place(np.hypot(EAST, NORTH) <= 200))


@pytest.mark.parametrize(("count", "is_cut"), [(2, False), (8, True)])
def test_many_streets_that_end_on_the_box_show_a_cut(count, is_cut):
    marks = np.linspace(-140, 140, count)
    roads = streets(
        *(it for at in marks for it in ([(at, -600), (at, 600)], [(-600, at), (600, at)]))
    )
    assert is_cut_out(place(np.hypot(EAST, NORTH) <= 200, streets=roads.planarised())) == is_cut


def test_water_along_the_box_does_not_count_as_country():
    sea = objects([shapely.box(20, 60, 400, 400), shapely.box(20, -400, 400, -60)])
    headland = (EAST <= 0) | (abs(NORTH) <= 40)
    assert is_cut_out(place(headland, water=sea))
    assert not is_cut_out(place(headland))


def test_a_cut_out_district_has_town_ground_all_round_and_no_fields():
    city = place(streets=streets([(-212, 20), (212, 20)]))
    site = whole_site(city, Settings().updated({"roads.margin": 200}), 2)
    ground = plan_of(upward(site, "Ground", material=Material.CONCRETE))
    assert not len(site.fields)
    assert ground.covers(shapely.box(-411, -411, 411, 411) - shapely.box(-280, -280, 280, 280))
    assert not shapely.intersects(ground, city.buildings.outlines).any()


@pytest.mark.parametrize("is_mapped", [True, False])
def test_a_gap_in_a_dense_centre_is_paved_if_the_map_shows_its_lawns(is_mapped):
    outlines = shapely.box(EAST - 17, NORTH - 17, EAST + 17, NORTH + 17)[(EAST != 0) | (NORTH != 0)]
    lawn = features(("land", shapely.box(300, 300, 330, 330), "landuse=grass"))
    city = replace(
        place(**{"features": lawn} if is_mapped else {}), buildings=Footprints(outlines, 15.0)
    )
    groundwork = plan_map(MapSource.of(city, Settings()))[1]
    site = mesh_site(
        plan_site(SiteSource.of(city, Settings(), groundwork)), EVERYWHERE, Settings(), 2
    )
    grass = plan_of(upward(site, "Ground", material=Material.GRASS))
    assert shapely.intersects_xy(grass, [0, 315], [0, 315]).tolist() == [not is_mapped, is_mapped]


def test_backdrop_blocks_are_as_high_as_the_town_s_and_turned_like_them():
    turn = np.exp(0.4j)
    corners = turn * (
        (EAST + 1j * NORTH)[:, None] + 12 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    )
    feet, white = np.full(len(EAST), 100.0), np.ones((len(EAST), 3))
    sample = boxes(np.dstack([corners.real, corners.imag]), feet, feet + 18, white, white, 0 * EAST)
    blocks = BackdropBlocks(sample, np.array([(-280, -280), (280, 280)]))
    rows = np.arange(200)
    mesh = blocks.mesh(rows, np.full(len(rows), 7.0), Material.CONCRETE)
    assert mesh.vertices[:, 2].max() == pytest.approx(7 + 18)
    facings = mesh.take(mesh.materials == Material.CONCRETE).area_vectors() @ (1, 1j, 0)
    assert np.angle((facings / turn) ** 4) == pytest.approx(0, abs=1e-6)
    roofs = mesh.corners[mesh.area_vectors()[:, 2] > 0]
    assert plan_of(roofs).area == pytest.approx(mesh.area_vectors()[:, 2].sum(), rel=1e-3)
