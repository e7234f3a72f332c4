"""Settings for the user's own materials and buildings."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class LibrarySettings:
    """A .blend and a folder of things to use in place of the generated ones."""

    file: str = setting(
        "",
        "A .blend of your own. A material in it named like one of ours, such as asphalt, replaces that one",
        is_file=True,
        read_again=True,
        label="Library",
        expert=True,
    )
    collection: str = setting(
        "",
        "A collection in the library whose meshes stand in for the buildings that they fit",
        label="Its Buildings",
        expert=True,
    )
    surfaces: str = setting(
        "",
        "A folder of PBR maps, as from ambientCG or Poly Haven. Those in a folder within it that is "
        "named like one of our materials, such as brick, replace that one",
        is_file=True,
        is_folder=True,
        read_again=True,
        label="Own Maps",
    )
    kit: str = setting(
        "",
        "A collection in the library whose modules, named wall, window, door, shop or corner, make facades",
        label="Its Facade Kit",
        expert=True,
    )
