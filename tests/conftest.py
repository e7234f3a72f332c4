import shutil

import pytest
from hypothesis import HealthCheck, settings

import citywright
from support.village import write_village

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def cache_of_our_own(tmp_path_factory):
    """Tests neither read the user's cache nor fill it."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CITYWRIGHT_CACHE", str(folder))
        yield
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def village_file(tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("village") / "village.geojson")


@pytest.fixture(scope="session")
def village(village_file):
    return citywright.build(village_file)


@pytest.fixture
def scene():
    """An empty scene in the real Blender, with the add-on enabled."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    citywright.register()
    yield bpy.context.scene
    citywright.unregister()
