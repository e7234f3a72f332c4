"""Whether this process may go online, and to which servers. No setting or stored file has a say."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ...errors import CitywrightError

DEFAULT_SERVERS = {
    "nominatim": "https://nominatim.openstreetmap.org",
    "overpass": "https://overpass-api.de/api/interpreter",
    "terrain": "https://s3.amazonaws.com/elevation-tiles-prod/terrarium/{z}/{x}/{y}.png",
}
SWITCHED_OFF = (
    "Blender is offline; turn on Allow Online Access in Preferences > System > Network, "
    "or start Blender with --online-mode"
)

preference_readers: list[Callable[[], Mapping[str, str]]] = []
"""The enabled extension adds one, which gives the addresses in its preferences by service."""


@dataclass(frozen=True)
class NetworkAccess:
    """What a job carries from Blender to its worker."""

    servers: Mapping[str, str]
    refusal: str = ""
    """Why nothing may be asked of them, if that is so."""

    def server(self, service: str) -> str:
        """The address to ask."""
        if self.refusal:
            raise CitywrightError(self.refusal)
        return self.servers[service]


_granted: ContextVar[NetworkAccess | None] = ContextVar("granted", default=None)


def variable_for(service: str) -> str:
    """The environment variable that names a service's server."""
    return f"CITYWRIGHT_{service.upper()}"


def usual_server(service: str) -> str:
    """The server that is asked unless the preferences name one."""
    return os.environ.get(variable_for(service), "").strip() or DEFAULT_SERVERS[service]


def current_access(*, for_sidebar: bool = False) -> NetworkAccess:
    """What was granted, else what the preferences and the environment say.

    Blender's online switch counts in Blender and for the sidebar. In pip's bpy module it is always
    off, so there a script or the command that names a place is taken to mean it.
    """
    if access := _granted.get():
        return access
    servers = {service: usual_server(service) for service in DEFAULT_SERVERS}
    for read in preference_readers:
        servers |= {service: it.strip() for service, it in read().items() if it.strip()}
    app = getattr(sys.modules.get("bpy"), "app", None)
    is_off = app is not None and (for_sidebar or app.binary_path) and not app.online_access
    return NetworkAccess(servers, SWITCHED_OFF if is_off else "")


@contextmanager
def granted(access: NetworkAccess) -> Iterator[None]:
    """Use this access within the block."""
    before = _granted.set(access)
    try:
        yield
    finally:
        _granted.reset(before)
