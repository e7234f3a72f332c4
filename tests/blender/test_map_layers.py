import bpy
import pytest

from citywright.operators.map_layers import report_of
from citywright.operators.properties import scene_settings
from support.maps import COURT, HOUSE, read, write_layer


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_layers_and_columns_are_chosen_from_what_the_file_has(scene, tmp_path):
    path = write_layer(
        tmp_path / "town.gpkg", [HOUSE], {"TOP": [17], "LABEL": ["Mill"]}, layer="a, b"
    )
    write_layer(path, [COURT], layer="other")
    scene.citywright.source.file = str(path)
    assert report_of(scene) is None
    bpy.ops.citywright.inspect_source()
    assert [layer["name"] for layer in report_of(scene)["layers"]] == ["a, b", "other"]

    bpy.ops.citywright.choose_layer(layer="a, b", use="parks")
    bpy.ops.citywright.choose_layer(layer="other", use="water")
    bpy.ops.citywright.choose_layer(layer="a, b", use="buildings")
    bpy.ops.citywright.choose_column(tag="height", column="top")
    bpy.ops.citywright.choose_column(tag="name", column="label")
    source = scene_settings(scene).source
    city = read(
        path, layers=source.layers, columns=source.columns, height_field=source.height_field
    )
    assert (city.buildings.heights.tolist(), city.buildings.tags[0]["name"]) == ([17], "Mill")
    assert len(city.water) == 1
    with pytest.raises(TypeError, match="not found"):
        bpy.ops.citywright.choose_column(column="absent")
