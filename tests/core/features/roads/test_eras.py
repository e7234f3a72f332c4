import numpy as np
import pytest
import shapely

import citywright
from citywright.core.city.city import City
from citywright.core.city.edits import Stroke
from citywright.core.city.eras import Era, Eras
from citywright.core.features.furniture.kinds import MODELS
from citywright.core.features.furniture.lights import LIGHTS
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import GROUPS
from citywright.core.features.streetscape.letters import name_triangles
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from citywright.core.geometry.graph import Control, StreetClass
from support.sites import KERB, controlled, houses, star, streets, top, upward
from support.streetscapes import Streetscape

TERRACES = houses(*((x * 8.6, y * 8.6, x * 75, y * 45) for x in (-1, 1) for y in (-1, 1)))
CROSSROADS = controlled(star([0, 90, 180, 270], classes=[StreetClass.AVENUE] * 4), Control.SIGNALS)


@pytest.mark.parametrize(
    ("era", "paving", "kerb", "lamp"),
    [
        ("medieval", Material.SETTS, 0, "OilLantern"),
        ("nineteenth_century", Material.SETTS, KERB, "Candelabra"),
        ("modern", Material.ASPHALT, KERB, "Lamp"),
    ],
)
def test_the_era_decides_surface_kerbs_markings_lamps_and_signals(era, paving, kerb, lamp):
    town = Streetscape(City(streets=CROSSROADS, buildings=TERRACES), {"roads.era": era}, MIDDLE)
    assert town.materials_at((0, 0), (40, 1)) == [paving] * 2
    road, pavement = top(upward(town.site, "Roads"), [(40.1, 1.1), (40.1, 8.1)])
    assert pavement - road == pytest.approx(kerb)
    names = set(town.props()[1])
    assert names & set(GROUPS["lamps"]) == {lamp}
    assert ("Markings" in town.site.layers) == ("RedSignal" in names) == (era == "modern")


def test_an_old_country_lane_is_earth_but_a_mapped_surface_wins():
    graph = streets(
        [(0, 0), (60, 0)],
        [(60, 0), (120, 0)],
        [(120, 0), (180, 0)],
        [(0, 30), (60, 30)],
        classes=[StreetClass.LANE] * 3 + [StreetClass.PATH],
        tags=[{}, {"surface": "sett"}, {"surface": "moon dust"}, {"surface": "fine_gravel"}],
    )
    for era, usual in (("medieval", Material.EARTH), ("modern", Material.ASPHALT)):
        found = Streetscape(graph, {"roads.era": era}, MIDDLE).materials_at(
            (55, 0), (65, 0), (115, 0), (125, 0), (30, 30)
        )
        assert found == [usual, Material.SETTS, Material.SETTS, usual, Material.GRAVEL]


def test_painted_streets_change_under_the_brush_and_join_the_rest_without_a_step():
    paint = (
        Stroke("era", ((100, 0),), 40, "medieval"),
        Stroke("era", ((140, 0),), 20, erase=True),
    )
    town = Streetscape(City(streets=streets([(0, 0), (200, 0)]), edits=paint), level=MIDDLE)
    assert town.materials_at((59, 0), (61, 0), (119, 0), (121, 0)) == [
        Material.ASPHALT, Material.EARTH, Material.EARTH, Material.ASPHALT,
    ]  # fmt: skip
    marks = town.site.layers["Markings"].corners.mean(axis=1)[:, 0]
    assert len(marks)
    assert not ((marks > 61) & (marks < 119)).any()
    along = np.column_stack([np.arange(1.01, 199, 0.5), np.ones(396)])
    assert abs(np.diff(top(upward(town.site, "Roads"), along))).max() < KERB / 4


def test_a_saved_city_keeps_its_eras(tmp_path):
    changes = {"town.size": 200, "roads.era": "nineteenth_century"}
    stroke = {"kind": "paint", "layer": "era", "points": [[0, 0]], "radius": 30, "value": "modern"}
    citywright.save(
        citywright.edit(citywright.build("old-centre", changes), stroke), tmp_path / "c.geojson"
    )
    city = citywright.build(tmp_path / "c.geojson")
    found = Eras.of(city.edits, city.settings).at(np.array([(29.0, 0), (31, 0)]))
    assert found.tolist() == [Era.MODERN, Era.NINETEENTH_CENTURY]


def test_setts_lie_across_a_street_all_round_its_bend():
    turns = np.linspace(0, np.pi / 2, 30)
    graph = streets(
        60 * np.column_stack([np.cos(turns), np.sin(turns)]), tags=[{"surface": "sett"}]
    )
    roads = Streetscape(graph).site.layers["Roads"]
    setts = roads.take(roads.materials == Material.WORN_SETTS)
    radii, angles = np.hypot(*setts.vertices.T[:2]), np.arctan2(*setts.vertices.T[1::-1])
    assert np.corrcoef(setts.uvs[:, 0], radii)[0, 1] > 0.999
    np.testing.assert_allclose(setts.uvs[:, 1], 60 * angles, atol=0.4)


def test_kerbs_drop_at_crossings_and_drives_and_nowhere_else():
    graph = CROSSROADS.with_columns(widths=21.0)
    town = Streetscape(graph, drives=[[(50, 20), (50, 0)]])
    kerb, roads = town.site.network.kerbs[0], upward(town.site, "Roads")
    stripes = town.site.layers["Markings"].corners.mean(axis=1)
    zebra = np.median(
        stripes[(stripes[:, 0] > kerb + 1) & (stripes[:, 0] < 18) & (stripes[:, 1] < 0), 0]
    )

    def height(x, side, behind=0.03):
        return top(roads, [(x + 0.01, side * (kerb + behind))])[0] + KERB

    assert max(height(zebra, 1), height(zebra, -1), height(50, 1), height(51.4, 1)) < 0.035
    for whole in (height(50, -1), height(53, 1), height(30, 1), height(50, 1, 1.3)):
        assert whole == pytest.approx(KERB, abs=0.003)
    assert town.materials_at((50, kerb + 1), (55, kerb + 1), (55, kerb + 0.1)) == [
        Material.PAVING, Material.GRASS, Material.KERBSTONE,
    ]  # fmt: skip


def test_a_name_sign_spells_the_mapped_name_and_an_unnamed_way_has_none():
    graph = star([0, 90, 180, 270], names=["HH", "O", "HH", ""])
    signs = Streetscape(graph).added("Structures")
    letters = signs.take(signs.colours[signs.triangles[:, 0]].min(axis=1) > 0.8)
    normals, shapes = letters.area_vectors(), []
    for facing, along in ((1, 0), (0, 1)):
        front = letters.corners[normals[:, facing] > 1e-9][..., [along, 2]]
        parts = shapely.get_parts(shapely.union_all(shapely.polygons(front), grid_size=1e-5))
        shapes.append(shapely.get_num_interior_rings(parts).tolist())
    assert shapes == [[0, 0], [1]]


@pytest.mark.parametrize("name", ["\n\t", "\u200b", "x" * 5000, "\U0001f600", "شارع 9"])
def test_no_name_breaks_a_sign(name):
    assert np.isfinite(name_triangles(name)).all()
    assert len(name_triangles(name)) < 2000


def test_every_lamp_has_its_light_beside_a_face_that_glows():
    assert set(LIGHTS) == set(GROUPS["lamps"])
    for name, light in LIGHTS.items():
        for level in (CLOSE, MIDDLE):
            model = MODELS[name][1](level)
            glowing = model.vertices[model.uvs[:, 0] > 1]
            gaps = np.linalg.norm(glowing[:, None] - np.array(light.places), axis=2).min(axis=0)
            assert ((gaps > 0.1) & (gaps < 0.5)).all(), name
