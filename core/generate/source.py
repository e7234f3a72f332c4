"""Any footprint file, street file or saved city, as a city."""

from ..city.assets import shipped_or_file
from ..city.city import City
from ..city.settings import Settings
from ..io.garbage import no_garbage_collection
from ..progress import Progress


def read_source(settings: Settings, progress: Progress) -> City:
    """The city that the source settings name; empty if they name no file.

    Every building has a height and a unique id. Only a saved city comes with `settings`.
    """
    source = settings.source
    if not source.file and not source.streets_file:
        return City()
    # A town that is grown need not wait for the readers.
    from ..io.map_files import read_map
    from ..io.map_source import city_from_map, with_separate_files
    from ..io.pictures import is_picture, read_picture
    from ..io.saved_source import is_saved_city, open_city

    path = shipped_or_file("samples", source.file or source.streets_file)
    progress("Reading the source", 0.0)
    if is_picture(path):
        from .tracing.picture_source import city_from_picture

        picture = read_picture(path)
        progress("Tracing the buildings", 0.0)
        return with_separate_files(city_from_picture(picture, settings), settings)
    with no_garbage_collection():
        layers = read_map(path)
        progress("Reading the source", 0.6)
        if is_saved_city(layers[0]):
            return open_city(layers[0], settings)
        return city_from_map(layers, settings)
