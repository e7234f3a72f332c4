"""Finding a place in the sidebar, and making it the source."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import bpy
from bpy.props import IntProperty, StringProperty

from ..core.city.places import PlaceRequest, is_download, parse_place, parse_source
from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.download.access import preference_readers
from ..jobs.job import Job
from .gestures import is_users_input
from .preferences import (
    CITYWRIGHT_AP_preferences,
    CITYWRIGHT_OT_forget_downloads,
    preferred_servers,
)
from .running import JobOperator
from .status import show_status, status
from .workspace import OWN, current_city, renaming_city


@dataclass(frozen=True)
class OfferedPlace:
    """One match of a search."""

    name: str
    kind: str
    source: str


offered: list[OfferedPlace] = []
"""The matches to choose from. They are not saved."""


class CITYWRIGHT_OT_search_place(JobOperator):
    bl_idname = "citywright.search_place"
    bl_label = "Find Place"
    bl_description = "Look for the place in OpenStreetMap. This goes online"
    bl_options = set[str]()

    text: StringProperty(
        name="Place",
        description="What to look for, in place of the sidebar's field",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        self._text = self.text or context.window_manager.citywright_place
        offered.clear()
        try:
            if not self._text.strip():
                raise CitywrightError("Type a place's name, or paste an openstreetmap.org address")
            wanted = (parse_source if is_download(self._text) else parse_place)(self._text)
        except CitywrightError as error:
            status.fail(str(error))
            show_status(context)
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if wanted.point or wanted.box:
            return set(bpy.ops.citywright.choose_place(True, source=wanted.source))
        self._text = self._text.partition(":")[2] if is_download(self._text) else self._text
        return super().execute(context)

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        job.request("search", Settings(), text=self._text)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        for match in job.result:
            wanted = PlaceRequest(
                match["name"].partition(",")[0], (match["longitude"], match["latitude"])
            )
            offered.append(OfferedPlace(match["name"], match["kind"], wanted.source))
        return "Choose one of the places found" if len(offered) > 1 else "Choose the place found"


class CITYWRIGHT_OT_choose_place(bpy.types.Operator):
    bl_idname = "citywright.choose_place"
    bl_label = "Choose Place"
    bl_options = {"UNDO", "INTERNAL"}

    match: IntProperty(
        name="Match", description="Which of the places found, from 0", min=0, options={"SKIP_SAVE"}
    )
    source: StringProperty(
        name="Source",
        description="A place: or box: source, in place of a match",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(
        cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties
    ) -> str:
        if properties.match >= len(offered):
            return "Make this place the source"
        place = offered[properties.match]
        return f"{place.name} ({place.kind})" if place.kind else place.name

    def execute(self, context: bpy.types.Context) -> set[str]:
        if not (is_download(self.source) if self.source else self.match < len(offered)):
            self.report({"ERROR"}, "There is no such place to choose; search first")
            return {"CANCELLED"}
        own = context.scene.citywright
        if own.preset != OWN or not is_download(own.source.file):
            # A preset's streets, or another file's crop and terrain, would not suit the place.
            radius = own.source.radius
            own.preset = OWN
            own.source.radius = radius
        with renaming_city(context.scene):
            own.source.file = self.source or offered[self.match].source
        offered.clear()
        is_followed = own.live and current_city(context.scene) is not None
        status.messages = [] if is_followed else [("INFO", "Press Build to download it")]
        show_status(context)
        return {"FINISHED"}


def _search_on_enter(self: bpy.types.WindowManager, context: bpy.types.Context) -> None:
    """Blender calls this when the text is confirmed. Nominatim forbids a search at each key."""
    offered.clear()
    if (
        self.citywright_place.strip()
        and is_users_input()
        and bpy.ops.citywright.search_place.poll()
    ):
        # An operator's error is raised in its caller, and the sidebar shows it already.
        with suppress(RuntimeError):
            bpy.ops.citywright.search_place("INVOKE_DEFAULT")


@contextmanager
def finding_places() -> Iterator[None]:
    """Register the search field, its operators and the preferences."""
    with ExitStack() as undo:
        for each in (
            CITYWRIGHT_AP_preferences,
            CITYWRIGHT_OT_forget_downloads,
            CITYWRIGHT_OT_search_place,
            CITYWRIGHT_OT_choose_place,
        ):
            bpy.utils.register_class(each)
            undo.callback(bpy.utils.unregister_class, each)
        bpy.types.WindowManager.citywright_place = StringProperty(
            name="Place",
            description="A name, a latitude and longitude, or an address of openstreetmap.org",
            update=_search_on_enter,
        )
        undo.callback(delattr, bpy.types.WindowManager, "citywright_place")
        preference_readers.append(preferred_servers)
        undo.callback(preference_readers.remove, preferred_servers)
        undo.callback(offered.clear)
        yield
