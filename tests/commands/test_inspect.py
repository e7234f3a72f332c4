import json

import shapely

from citywright.cli import main
from support.maps import COURT, HOUSE, write_layer


def town(folder):
    path = folder / "town.gpkg"
    write_layer(path, [HOUSE, COURT], {"HAUTEUR": [9.0, 0.0]}, layer="batiment", crs="EPSG:2154")
    return write_layer(path, [shapely.box(0, 0, 600, 700)], layer="commune", crs="EPSG:2154")


def test_inspect_prints_layers_their_system_and_what_they_become(tmp_path, capsys):
    assert main(["inspect", str(town(tmp_path))]) == 0
    printed = capsys.readouterr().out
    for said in (
        "batiment: 2 areas",
        "2 buildings",
        "1 stated",
        "Lambert-93",
        "nothing (by its name)",
    ):
        assert said in printed


def test_inspect_follows_the_settings(tmp_path, capsys):
    assert (
        main(["inspect", str(town(tmp_path)), "--json", "--set", "source.layers=commune=water"])
        == 0
    )
    layers = json.loads(capsys.readouterr().out)["layers"]
    assert [layer["becomes"] for layer in layers] == [{"buildings": 2}, {"water": 1}]


def test_inspect_shows_a_file_that_cannot_be_built_and_says_why(tmp_path, capsys):
    far = shapely.affinity.translate(HOUSE, 650_000, 6_860_000)
    (tmp_path / "a.csv").write_text(f'wkt,top\n"{far.wkt}",9')
    assert main(["inspect", str(tmp_path / "a.csv")]) == 0
    printed = capsys.readouterr().out
    assert "columns  top" in printed
    assert "set source.crs" in printed
    assert main(["inspect", "grid"]) == 2
