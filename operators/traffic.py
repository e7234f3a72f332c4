"""Taking a job's traffic and lamplight into its city."""

import bpy

from ..core.build.animation import BakedTraffic
from ..core.city.settings import Settings
from ..core.io.archive import unpack
from ..jobs.job import Job
from ..jobs.messages import TRAFFIC
from ..scene.lamplight import show_lamplight
from ..scene.overrides import Overrides
from ..scene.traffic import show_traffic


def follow_traffic(
    city: bpy.types.Collection, job: Job, overrides: Overrides, settings: Settings
) -> None:
    """Once the city has its new model, by whose lamps and signals they go."""
    file = job.folder / TRAFFIC
    baked = unpack(file.read_bytes(), BakedTraffic) if file.exists() else None
    show_traffic(city, baked, overrides, settings.view.is_dark)
    show_lamplight(city, settings.view.is_dark)
