import shutil
import socket

import pytest
from hypothesis import HealthCheck, settings

import citywright
from support.services import addresses, running_services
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


@pytest.fixture(scope="session", autouse=True)
def servers_of_our_own():
    """No test can reach the real services: they are a port of ours on loopback that never listens."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        for name, address in addresses(held.getsockname()[1]).items():
            patch.setenv(name, address)
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def services(monkeypatch, tmp_path):
    """Stand-ins for the services on loopback, with an empty cache and short pauses."""
    with running_services(monkeypatch, tmp_path) as running:
        yield running


@pytest.fixture(scope="session")
def village_file(tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("village") / "village.geojson")


@pytest.fixture(scope="session")
def village(village_file):
    return citywright.build(village_file, {"model.detail": "middle"})


@pytest.fixture
def scene():
    """An empty scene in the real Blender, with the add-on enabled."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    citywright.register()
    yield bpy.context.scene
    citywright.unregister()
