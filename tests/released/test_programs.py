"""Programs written against a release keep working. Only the public surface is used here."""

import operator
import runpy
import sys
import types

import bpy
import pytest
from surface import surface

import citywright
from support.models import node_names
from support.released import OWN, SAMPLES, folder_of, read_json

CITY_ATTRIBUTES = {
    "buildings": "outlines heights min_heights ids tags",
    "parts": "outlines heights min_heights ids tags",
    "streets": "lines lengths widths classes axes traffic births ends nodes degrees",
}


def missing(then, now, path=""):
    """The names in a nest of dicts and lists that another lacks."""
    for name in then:
        if name not in now:
            yield f"{path}{name}"
        elif isinstance(then, dict):
            yield from missing(then[name], now[name], f"{path}{name}/")


@pytest.mark.parametrize("release", [*OWN, "released/5e93b5d"])
def test_no_name_choice_flag_or_argument_has_gone(release, scene):
    then, now = read_json(folder_of(release) / "surface.json"), surface()
    assert list(missing(then, now)) == []
    for name, arguments in then.get("positional", {}).items():
        assert now["positional"][name][: len(arguments)] == arguments
        assert set(now["required"][name]) <= set(then["required"][name])


def test_a_city_has_its_public_attributes():
    city = citywright.build(SAMPLES / OWN[0] / "city.geojson")
    names = [f"{table}.{name}" for table, its in CITY_ATTRIBUTES.items() for name in its.split()]
    for name in [*names, "water", "squares", "parks", "lots", "records"]:
        assert len(operator.attrgetter(name)(city)) >= 0
    assert isinstance(city, citywright.City)
    assert city.headline() == "24 buildings and 0.5 km of streets"


@pytest.mark.slow
@pytest.mark.parametrize("script", ["with_api.py", "with_operators.py"])
@pytest.mark.parametrize("release", ["5e93b5d", "released/5e93b5d"])
def test_an_example_script_runs_unchanged(release, script, scene, tmp_path, monkeypatch):
    # The name under which Blender installs the extension.
    repository = types.ModuleType("bl_ext.user_default")
    repository.citywright = citywright
    monkeypatch.setitem(sys.modules, repository.__name__, repository)
    monkeypatch.setattr(sys, "argv", ["blender", "--", str(tmp_path)])
    runpy.run_path(str(folder_of(release) / script), run_name="__main__")
    for names in (node_names(tmp_path / "hamlet.glb"), bpy.data.objects.keys()):
        assert {"Buildings", "Roads"} <= {name.partition("_")[0] for name in names}
