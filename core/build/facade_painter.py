"""The pictures of the materials that are atlases of facades, as the settings' style file has them."""

from ..city.regions import locale_of
from ..city.settings import Settings
from ..features.buildings.atlases import MAPPED_ATLAS, mapped_atlas
from ..features.buildings.style_file import read_styles, style_path
from ..features.facades.baking import AtlasLook, bake_atlas, span_of_atlas
from ..features.facades.colourways import Atlas
from ..features.facades.grammar import SURFACES
from ..features.materials.catalogue import Material, own_maps_of
from ..features.materials.pbr import PbrMaterial
from ..io.archive import digest


def paint_facades(number: int, settings: Settings) -> PbrMaterial:
    """Bake one atlas."""
    return bake_atlas(_atlas(number, settings), _look(settings))


def facades_variant(number: int, settings: Settings) -> object:
    """All that an atlas's pictures depend on."""
    return digest(_atlas(number, settings)), _look(settings)


def facades_span(number: int, settings: Settings) -> tuple[float, float]:
    """The UVs that an atlas spans."""
    return span_of_atlas(_atlas(number, settings))


def likely_atlases(settings: Settings) -> list[int]:
    """Those of the styles that ordinary buildings may get, the most general first."""
    found, wanted = read_styles(style_path(settings)), settings.buildings.style
    is_one = wanted in found.styles
    rules = found.rules_for(wanted) if is_one else found.rules(locale_of(settings).mix)
    styles = (found.styles[rule.style] for rule in reversed(rules) if not rule.uses)
    return list(dict.fromkeys(style.atlas.material for style in styles))


def _atlas(number: int, settings: Settings) -> Atlas:
    """A number that the style file has no use for shows the mapped facades."""
    styles = read_styles(style_path(settings)).styles.values() if number != MAPPED_ATLAS else ()
    return next((it.atlas for it in styles if it.atlas.material == number), None) or mapped_atlas()


def _look(settings: Settings) -> AtlasLook:
    found = {int(it): own_maps_of(it, settings) for it in (*SURFACES.values(), Material.GLASS)}
    return AtlasLook(settings.view.is_dark, {number: it for number, it in found.items() if it})
