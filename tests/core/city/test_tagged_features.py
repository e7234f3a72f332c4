import json

import pytest
import shapely

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.build.pipeline import make_city
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.geometry.arrays import objects

POINT, LINE = shapely.Point(1, 1), shapely.LineString([(-10, 5), (30, 5)])
AREA = shapely.box(5, 5, 20, 20)


@pytest.mark.parametrize(
    ("kind", "shape", "message"),
    [
        ("tree", LINE, "is a LineString; make it a Point"),
        ("furniture", AREA, "is a Polygon; make it a Point"),
        ("rail", POINT, "is a Point; make it a LineString"),
        ("barrier", AREA, "is a Polygon; make it a LineString"),
        ("land", None, "is empty"),
        ("structure", shapely.GeometryCollection([POINT, AREA]), "is a GeometryCollection"),
        ("bush", POINT, "no kind 'bush'; use one of rail"),
    ],
)
def test_a_shape_that_does_not_suit_its_kind_is_refused(kind, shape, message):
    with pytest.raises(CitywrightError, match=f"feature 2: .*{message}"):
        TaggedFeatures(objects([POINT, shape]), ["tree", kind])


def test_a_crop_cuts_lines_and_areas_and_drops_what_only_touches_it():
    shapes = [LINE, POINT, AREA, shapely.Point(11, 1), shapely.box(10, 0, 12, 2)]
    features = TaggedFeatures(objects(shapes), ["rail", "tree", "land", "tree", "structure"])
    kept = features.cropped(shapely.box(0, 0, 10, 10))
    assert list(kept.kinds) == ["rail", "tree", "land"]
    assert (kept.shapes[0].length, kept.shapes[2].area) == (10, 25)


def test_a_map_that_names_our_kinds_fills_the_table_within_its_crop(tmp_path):
    rows = [("building", shapely.box(0, 0, 4, 4)), ("rail", LINE), ("land", AREA), ("tree", POINT)]
    features = [
        {"type": "Feature", "properties": {"kind": kind, "name": kind}, "geometry": geometry}
        for kind, geometry in ((kind, shape.__geo_interface__) for kind, shape in rows)
    ]
    (tmp_path / "map.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    settings = {"source.crs": "metres", "source.crop": "0,0,10,10", "streets.method": "none"}
    city = citywright.build(tmp_path / "map.json", settings)
    assert len(city.buildings) == 1
    assert list(city.features.kinds) == ["rail", "land", "tree"]
    assert [tags["name"] for tags in city.features.tags] == ["rail", "land", "tree"]
    assert city.features.of_kind("rail").shapes[0].length == pytest.approx(10)


def test_generated_buildings_displace_only_the_features_that_they_cover():
    fabric = {"fabric.generator": "hybrid", "fabric.width": 200, "fabric.length": 200}
    settings = Settings().updated(fabric | {"terrain.hills": 5})
    roof = make_city(settings).buildings.outlines[0].point_on_surface()
    trees = TaggedFeatures(objects([roof, shapely.Point(500, 0)]), "tree")
    with pytest.warns(CitywrightWarning, match="left out 1 trees"):
        city = make_city(settings, start=City(features=trees))
    assert list(city.features.shapes) == [shapely.Point(500, 0)]
    recoded = make_city(settings.updated({"fractal.operation": "recode"}), start=city)
    assert len(recoded.features) == 1
    zoomed = {"fractal.operation": "recode", "fractal.zoom": 0.5}
    with pytest.warns(CitywrightWarning, match="left out 1 trees"):
        assert not len(make_city(settings.updated(zoomed), start=city).features)
