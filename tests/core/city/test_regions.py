import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.assets import shipped
from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.city.provenance import Provenance
from citywright.core.city.regions import locale_of, region_at, with_region
from citywright.core.city.settings import Settings
from citywright.core.city.settings.locales import locales
from citywright.core.io.text import parsed_toml


@pytest.mark.parametrize(
    ("latitude", "longitude", "mix", "climate", "language"),
    [
        pytest.param(30.04, 31.24, "desert", "arid", "ar", id="Cairo"),
        pytest.param(33.59, 130.40, "japanese", "temperate", "ja", id="Fukuoka"),
        pytest.param(52.66, -8.63, "british", "temperate", "en", id="Limerick"),
        pytest.param(41.15, -8.61, "mediterranean", "mediterranean", "pt", id="Porto"),
        pytest.param(47.27, 11.39, "alpine", "temperate", "de", id="Innsbruck"),
        pytest.param(33.45, -112.07, "american", "arid", "en", id="Phoenix"),
        pytest.param(64.73, 177.51, "soviet", "boreal", "ru", id="Anadyr"),
        pytest.param(4.93, -52.33, "tropical", "tropical", "fr", id="Cayenne"),
    ],
)
def test_a_georeference_alone_gives_the_region(latitude, longitude, mix, climate, language):
    city = City(georeference=Georeference(longitude, latitude))
    locale = locale_of(with_region(Settings(), city))
    assert (locale.mix, locale.climate, locale.language) == (mix, climate, language)


def test_the_setting_comes_first_then_the_country_and_nowhere_is_classic():
    in_kehl = City(georeference=Georeference(7.75, 48.58), provenance=Provenance(country="DE"))
    assert with_region(Settings(), in_kehl).buildings.region == "germany"
    stated = Settings().updated({"buildings.region": "japan"})
    assert with_region(stated, in_kehl) == stated
    for nowhere in (City(), City(georeference=Georeference())):
        assert with_region(Settings(), nowhere).buildings.region == "classic"


@given(st.sampled_from([-180, -179.99, 0.01, 180]), st.sampled_from([-90, 0, 90]))
def test_the_poles_and_the_antimeridian_have_a_region(longitude, latitude):
    assert region_at(Georeference(longitude, latitude)) in locales()


def test_no_country_has_two_regions():
    codes = [code for locale in locales().values() for code in locale.countries]
    assert len(codes) == len(set(codes))


def test_every_preset_names_a_region():
    for path in shipped("presets").values():
        assert parsed_toml(path)["buildings"]["region"] in locales()
