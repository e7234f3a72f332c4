from citywright.core.city.assets import shipped
from citywright.core.features.buildings.style_file import read_styles
from citywright.core.features.materials.catalogue import SURFACE_NAMES
from citywright.core.features.materials.former_names import FORMER_FACADES, with_present_names


def test_a_former_name_replaces_the_facades_of_its_kind_unless_they_are_named_themselves():
    styles = read_styles(shipped("styles")["standard"]).styles
    surfaces = {name: SURFACE_NAMES[style.atlas.material] for name, style in styles.items()}
    chosen = with_present_names({it: it for it in FORMER_FACADES} | {surfaces["alpine"]: "own"})
    worn = {name: chosen[surface] for name, surface in surfaces.items()}
    assert [worn[it] for it in ("suburb", "haussmann", "slabs", "towers", "works", "alpine")] == [
        *FORMER_FACADES,
        "own",
    ]
