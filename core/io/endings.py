"""The kinds of file that the product reads and writes, by their endings."""

MODEL_ENDINGS = {
    ".glb": "glTF Binary",
    ".gltf": "glTF",
    ".fbx": "FBX",
    ".obj": "OBJ",
    ".usd": "USD",
    ".blend": "Blender",
    ".png": "Render",
}
"""Those that need the city's meshes."""
GLTF_ENDINGS = (".glb", ".gltf")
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
