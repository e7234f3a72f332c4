"""Settings for tiles, levels of detail and game engines."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ExportSettings:
    """How the model is cut up, named and written."""

    target: str = setting(
        "generic",
        "Where the model is going. An engine gets its own names, units, levels and collision meshes",
        choices={
            "generic": "Any program: one level of detail and no collision meshes",
            "unity": "Unity: levels for LOD Groups, and collider meshes",
            "unreal": "Unreal Engine: LOD groups, centimetres and convex collision",
            "godot": "Godot: one level, and collision by node name",
            "web": "The web: the smallest glTF that three.js loads, quantised and instanced",
        },
        label="Made For",
    )
    tile_size: float = setting(
        500.0, "The side of the squares into which the city is cut", low=20, high=4000, unit="m"
    )
    levels: int = setting(
        0,
        "Levels of detail: full, plain volumes, block massing; 4 has both the close and the middle "
        "level before those two. 0 takes as many as the target likes",
        low=0,
        high=4,
        label="Levels (0 is auto)",
    )
    fractal_levels: bool = setting(
        False,
        "Decode the coarser levels of the buildings from the city's fractal code",
        expert=True,
    )
    triangles: int = setting(
        0,
        "The most triangles in the finest level; detail is left out to meet it. 0 sets no limit",
        low=0,
        high=2_000_000_000,
        label="Triangle Budget",
        expert=True,
    )
    split: bool = setting(
        False,
        "Write a file for each tile, with an index of their bounds and levels",
        label="File per Tile",
    )
    separate_buildings: bool = setting(
        False, "Make each building an object of its own. Slow beyond a few thousand", expert=True
    )
    lightmap: bool = setting(
        False,
        "Add a second set of UVs, with no overlap, for baked light",
        label="Lightmap UVs",
        expert=True,
    )
    colours: str = setting(
        "materials",
        "Where an export carries the city's colours",
        choices={
            "materials": "In a few materials for each surface, which an engine shows with no shader to write",
            "vertices": "In vertex colours, with UVs in metres: exact, and one material for each surface, "
            "but your shader must multiply them in",
        },
        label="Colours In",
        expert=True,
    )
    tangents: str = setting(
        "auto",
        "Whether a glTF holds the tangents of its normal maps. Without, an engine works them out on import",
        choices={
            "auto": "Up to 10,000 buildings; beyond, they are left out to save a fifth of the file",
            "always": "In a city of any size",
            "never": "Only for the shared meshes of props",
        },
        expert=True,
    )
    instancing: str = setting(
        "auto",
        "How an export holds its props",
        choices={
            "auto": "What the target reads best. A small generic file gets nodes",
            "gpu": "As instances: EXT_mesh_gpu_instancing in glTF, for windows too, and a PointInstancer "
            "in USD. FBX and OBJ have none, and get them merged",
            "merged": "One mesh for the light props of a tile: few draw calls, but a larger file",
            "nodes": "For any program: a node for each prop, and windows merged into their walls",
        },
        when={"export.target": ("generic", "unity", "unreal", "godot")},
        expert=True,
    )
    gameplay: bool = setting(
        False,
        "Write lanes, signals, parking, stops and spawn points beside the model, as for any engine",
        label="Gameplay Data",
        when={"export.target": ("generic",)},
        expert=True,
    )
    growth_frames: int = setting(
        0,
        "In a .blend that is written, the town rises over so many frames. 0 adds no animation",
        low=0,
        high=100_000,
        label="Growth Frames",
        expert=True,
    )
    fractal_detail: float = setting(
        0.0,
        "In a .blend or a picture that is written, the buildings are decoded from their fractal "
        "code. More is finer, and so is nearer to the camera. 0 leaves them as modelled",
        low=0,
        high=1,
        expert=True,
    )
    embed_textures: bool = setting(
        True,
        "Keep textures inside an .fbx. A .glb always has them inside, and other formats beside the file",
        expert=True,
    )
