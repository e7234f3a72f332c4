"""The kinds of file that the product reads and writes, by their endings."""

from pathlib import PurePath

TILESET = "tileset.json"
"""A whole name that counts as an ending. Any other .json is a saved city."""
MODEL_ENDINGS = {
    ".glb": "glTF Binary",
    ".gltf": "glTF",
    ".fbx": "FBX",
    ".obj": "OBJ",
    ".usd": "USD",
    TILESET: "3D Tiles",
    ".blend": "Blender",
    ".png": "Render",
}
"""Those that need the city's meshes."""
GLTF_ENDINGS = (".glb", ".gltf", TILESET)
EXPORT_ENDINGS = (*GLTF_ENDINGS, ".fbx", ".obj", ".usd")
"""The models for other programs, which the export settings cut up and name."""
DATA_ENDINGS = {
    ".geojson": "Saved City",
    ".tif": "Height Map",
    ".graphml": "Street Graph",
    ".fractal": "Fractal Code",
    ".rules": "Street Rules",
}
OUTPUT_ENDINGS = MODEL_ENDINGS | DATA_ENDINGS
PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif")
GRID_ENDINGS = (".asc", ".hgt", ".xyz")
SOURCE_ENDINGS = (
    *(".geojson", ".json", ".geojsonl", ".geojsons", ".ndjson", ".jsonl", ".shp", ".zip", ".gpkg"),
    *(".fgb", ".parquet", ".geoparquet", ".kml", ".kmz", ".dxf", ".csv", ".tsv", ".topojson"),
    *(".graphml", ".xz"),
    *(".osm", ".xml", ".gz", ".bz2", ".pbf", ".toml", ".fractal", *GRID_ENDINGS, *PICTURE_ENDINGS),
)
"""What a file browser shows as sources."""
_SPELLINGS = {".tiff": ".tif", ".json": ".geojson"}


def output_ending(path: PurePath) -> str:
    """The key in `OUTPUT_ENDINGS` of a file to write, or else its ending as it is."""
    if path.name.lower() == TILESET:
        return TILESET
    return _SPELLINGS.get(path.suffix.lower(), path.suffix.lower())
