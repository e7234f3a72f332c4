"""Writing a finished city to the files that the user names, each by its ending."""

from collections.abc import Callable, Sequence
from pathlib import Path

from .core.city import City
from .core.errors import CitywrightError
from .core.files import replacing
from .core.formats.saved_city import write_city
from .core.model.assemble import make_model
from .core.progress import Progress
from .core.settings import Settings

MODEL_ENDINGS = (".glb", ".gltf", ".fbx", ".obj", ".usd", ".blend", ".png")
DATA_WRITERS: dict[str, Callable[[City, Settings, Path, Progress], None]] = {
    ".geojson": lambda city, settings, path, progress: write_city(city, path),
}


def check_outputs(paths: Sequence[Path]) -> None:
    """Refuse a file that cannot be written, before any long work is done."""
    for path in paths:
        if path.suffix.lower() not in (*MODEL_ENDINGS, *DATA_WRITERS):
            endings = " ".join([*MODEL_ENDINGS, *DATA_WRITERS])
            raise CitywrightError(
                f"{path}: cannot write this kind of file; end its name in one of {endings}"
            )


def write_outputs(
    city: City, settings: Settings, paths: Sequence[Path], progress: Progress
) -> None:
    """Write each file, whole or not at all. A model or a render takes over this process's Blender."""
    check_outputs(paths)
    model = None
    for path in sorted(paths, key=lambda path: path.suffix.lower() in MODEL_ENDINGS):
        if path.suffix.lower() in MODEL_ENDINGS:
            from .scene.outputs import write_model

            model = model or make_model(city, settings, progress)
        progress(f"Writing {path.name}", 0.0)
        with replacing(path) as draft:
            if model is None:
                DATA_WRITERS[path.suffix.lower()](city, settings, draft, progress)
            else:
                write_model(city, model, settings, draft)
