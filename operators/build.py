"""Building, updating and previewing a city."""

import json
import random
from collections.abc import Iterator
from contextlib import nullcontext

import bpy
from bpy.props import BoolProperty
from mathutils import Matrix

from ..core.build.model import Revision
from ..core.city.nearness import Eyes
from ..core.errors import CitywrightError
from ..core.generate.sketches.sketch import load_sketches, save_sketches
from ..jobs.job import Job
from ..jobs.messages import (
    CHANGES_FILE,
    EVOLVED_RULES,
    EYES,
    FITNESS,
    LIKENESS,
    NEW_PACKED_CITY,
    NEW_PLAN,
    PLAN_FOLDER,
    PLAN_PICTURE,
    taking_model,
)
from ..scene.backdrop import add_backdrop
from ..scene.cities import (
    BACKDROP,
    OVERLAY,
    PLAN,
    discard,
    new_city,
    objects_of,
    root_of,
    store_city,
)
from ..scene.decisions import send_changes, settle_changes
from ..scene.eyes import eyes_of
from ..scene.modes import back_in_mode, leave_modes
from ..scene.preview import previews_in, show_preview
from ..scene.revising import RevisionDraft, shown_in
from ..scene.sketches import plan_objects, show_plan, sketch_of
from ..scene.traffic import release_traffic
from ..scene.viewports import (
    frame_city,
    frame_viewports,
    keeping_in_view,
    size_of,
    widen_startup_camera,
)
from . import pictures
from .city_fields import settle_sources
from .fingerprint import SHOWN_INPUTS, camera_tiles, fingerprint
from .fractal_levels import ask_for_automaton, follow_automaton
from .gestures import gestures, is_users_input
from .growth import ask_for_growth, follow_growth
from .inputs import CityOperator, own_overrides, placement, send_city, send_drawings, with_own_files
from .light import follow_light
from .meanwhile import ShapeSnapshot, find_city, not_in_result, set_aside
from .properties import scene_settings
from .running import JobOperator
from .status import status
from .traffic import follow_traffic
from .work_at_stake import draw_question, work_on
from .workspace import ACROSS, DRAWN, choose_first_preset, current_city, source_name

HEADLINE = "citywright_headline"
"""On a city: what it has, in a few words. It is stored so that an undo takes it back too."""


class Delivery(JobOperator):
    """A job that ends in a city and its model."""

    replaces = (OVERLAY, BACKDROP)
    is_anew = True
    outdates_live = True
    draft_kind = RevisionDraft
    _draft: RevisionDraft | None = None
    _installed_id = 0

    def request(self, context: bpy.types.Context, job: Job, task: str, **arguments: object) -> None:
        """Ask for a model that suits the artist's own buildings."""
        self.settings, self._gestures = scene_settings(context.scene), gestures.count
        self._inputs = self.inputs(context) if self.in_window else None
        ask_for_growth(find_city(self._city_id), job)
        ask_for_automaton(find_city(self._city_id), job)
        (job.folder / EYES).write_text(json.dumps(self._eyes(context.scene)), encoding="utf-8")
        sizes = own_overrides(context.scene, self.settings).sizes().tolist()
        discard([])  # What a library lent for measuring.
        job.request(task, with_own_files(context.scene, job.folder), stand_ins=sizes, **arguments)

    def _eyes(self, scene: bpy.types.Scene) -> Eyes:
        city = find_city(self._city_id)
        stands = root_of(city).matrix_world if city else Matrix.Translation(scene.cursor.location)
        self._camera_tiles = camera_tiles(scene, stands)
        return eyes_of(scene, stands)

    def inputs(self, context: bpy.types.Context) -> str | None:
        """The fingerprint of what the job's city is made from, if it has a city yet."""
        city = find_city(self._city_id)
        return fingerprint(context.scene, city) if city else None

    def shown(self) -> dict[str, bpy.types.ID]:
        """By their stamps, the parts of the earlier model that may stay."""
        return {}

    def take_in(self, job: Job) -> Iterator[None]:
        self.revision = yield from taking_model(job.folder, Revision)

    def place(self, job: Job) -> Iterator[float]:
        overrides = own_overrides(bpy.context.scene, self.settings)
        self._draft = self.draft_kind(
            self.revision,
            overrides,
            self.shown(),
            find_city(self._city_id),
            is_anew=self.is_anew,
        )
        yield from self._draft.steps()

    def finish(self, context: bpy.types.Context, outcome: str) -> None:
        if (city := find_city(self._installed_id)) is None:
            return
        city[HEADLINE], city[ACROSS] = outcome, size_of(city)
        scene = context.scene
        if city == current_city(scene):
            settle_sources(scene, city)
        if bpy.app.background or city != current_city(scene):
            city.pop(SHOWN_INPUTS, None)
        elif (
            self._gestures == gestures.count
            and scene_settings(scene) == self.settings
            and self._camera_tiles == camera_tiles(scene, root_of(city).matrix_world)
        ):
            city[SHOWN_INPUTS] = fingerprint(scene, city)
        else:
            city[SHOWN_INPUTS] = "outdated"

    def abandon(self) -> None:
        if self._draft is not None:
            self._draft.abandon()
            self._draft = None

    def install(self, context: bpy.types.Context, job: Job, city: bpy.types.Collection) -> None:
        """Swap the new model into a city."""
        assert self._draft is not None
        if (
            self._gestures != gestures.count
            and self._inputs
            and self._inputs == self.inputs(context)
        ):
            self._gestures = gestures.count  # Those since the start have changed nothing.
        backdrops = objects_of(city, BACKDROP) if self._draft.changes_the_land(city) else []
        outdated = backdrops + objects_of(city, OVERLAY)
        leave_modes(outdated)
        if outdated := outdated + previews_in(context.scene):
            discard(outdated)
        release_traffic(city)
        with keeping_in_view([context.screen] if self.in_window else [], city):
            self._draft.install(city)
        follow_traffic(city, job, self._draft.overrides, self.settings)
        job.warnings += self._draft.warnings
        follow_growth(city, job)
        follow_automaton(city, job)
        self._installed_id = city.session_uid
        self._draft = None
        if backdrops:
            add_backdrop(city)
        store_city(city, (job.folder / NEW_PACKED_CITY).read_bytes(), self.settings)
        settle_changes(city, job.folder / CHANGES_FILE)
        pictures.keep("plan", None)
        status.report = {}

    def install_new(self, context: bpy.types.Context, job: Job) -> None:
        """Make a city of the new model at the 3D cursor, and bring it into view."""
        scene = context.scene
        city = new_city(scene, source_name(scene, self.settings.source.file), scene.cursor.location)
        self.install(context, job, city)
        scene.citywright.city = city
        frame_city([context.screen] if context.screen else [], city)
        if self.in_window:
            widen_startup_camera(scene, size_of(city))


class CITYWRIGHT_OT_build(Delivery):
    bl_idname = "citywright.build"
    bl_label = "Build"
    bl_description = "Make the city from its source and settings, in place of the current one"

    keep_edits: BoolProperty(
        name="Keep My Edits and Paint",
        description="Apply them to the new city where they fit. Off, it starts clean",
        default=True,
        options={"SKIP_SAVE"},
    )
    _work: tuple[int, list[str]] = (0, [])

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if is_users_input() and (city := current_city(context.scene)) is not None:
            self._work = work_on(city)
        elif is_users_input():
            choose_first_preset(context.scene)
        if not any(self._work):
            return self.execute(context)
        return set(
            context.window_manager.invoke_props_dialog(
                self, width=340, title="Build this city anew?", confirm_text="Build"
            )
        )

    def draw(self, context: bpy.types.Context) -> None:
        draw_question(self, *self._work)

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        city = current_city(context.scene)
        self._city_id = city.session_uid if city else 0
        self._shapes = ShapeSnapshot(
            [*_drawings(context.scene), *(objects_of(city, PLAN) if city else [])]
        )
        send_drawings(context.scene, job)
        if city is not None and not self.keep_edits:
            send_changes(city, job.folder / CHANGES_FILE)  # So that they go when it is done.
        elif city is not None:
            try:
                send_city(context.scene, job)
                _send_edits(city, self._shapes, job)
            except CitywrightError:
                job.warnings.append("the earlier plan is damaged, so its edits could not be kept")
        self.request(context, job, "build")

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        redrawn = self._shapes.edited(_drawings(context.scene))
        job.warnings += not_in_result([each.name for each in redrawn])
        if (city := find_city(self._city_id)) is None:
            self.install_new(context, job)
        else:
            # The new city has another plan, so edits that were made meanwhile cannot be carried over.
            job.warnings += set_aside(self._shapes.edited(objects_of(city, PLAN)))
            leave_modes(objects_of(city, PLAN))
            self.install(context, job, city)
            discard(objects_of(city, PLAN))
        _show_search(job)
        return str(job.result)


class Updating(Delivery, CityOperator):
    """A job that brings the current city in line with its settings and edits."""

    is_anew = False

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        if self._city_id and self.sent_city() != current_city(context.scene):
            raise CitywrightError(
                f"{self.sent_city().name}: its plan was edited meanwhile; choose it and press Update"
            )
        city = self.send_city(context, job)
        self._shapes = ShapeSnapshot(objects_of(city, PLAN))
        send_drawings(context.scene, job)
        _send_edits(city, self._shapes, job)
        self.request(context, job, "update", shown=list(self.shown()))

    def shown(self) -> dict[str, bpy.types.ID]:
        return shown_in(self.sent_city())

    def is_outdated(self, context: bpy.types.Context, job: Job) -> bool:
        # The result may count on an object that has since been changed or deleted.
        if not self.revision.kept.keys() <= self.shown().keys():
            return True
        # The plan's elements are numbered by the city that was sent, so they cannot be kept past it.
        plan = objects_of(self.sent_city(), PLAN)
        return len(plan) != len(self._shapes) or bool(self._shapes.edited(plan))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        city = self.sent_city()
        redrawn = load_sketches(job.folder / NEW_PLAN)
        # Put out of Edit Mode unawares, an artist would move the whole plan with the next G.
        with back_in_mode(objects_of(city, PLAN)) if redrawn else nullcontext():
            self.install(context, job, city)
            show_plan(city, redrawn)
        follow_light(context.scene)
        if (job.folder / FITNESS).exists():
            _show_search(job)
        return str(job.result)


class CITYWRIGHT_OT_update(Updating):
    bl_idname = "citywright.update"
    bl_label = "Update"
    bl_description = (
        "Show every change to the city's settings, sources and plan. The rest stays as it is"
    )


class CITYWRIGHT_OT_preview(JobOperator):
    bl_idname = "citywright.preview"
    bl_label = "Preview"
    bl_description = "Draw the plan alone, which is much quicker than building it"

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        send_drawings(context.scene, job)
        job.request("preview", with_own_files(context.scene, job.folder))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        scene, bounds = context.scene, job.result["bounds"]
        is_first = not previews_in(scene) and current_city(scene) is None
        shown = show_preview(
            scene, (job.folder / PLAN_PICTURE).read_bytes(), bounds, placement(scene)
        )
        if is_first and context.screen:
            frame_viewports([context.screen], shown.location, 1.4 * shown.empty_display_size)
        pictures.keep("plan", job.folder / PLAN_PICTURE)
        _show_search(job)
        return str(job.result["headline"])


class CITYWRIGHT_OT_close_preview(bpy.types.Operator):
    bl_idname = "citywright.close_preview"
    bl_label = "Close Preview"
    bl_description = "Take the plan preview away"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        discard(previews_in(context.scene))
        pictures.keep("plan", None)
        return {"FINISHED"}


class CITYWRIGHT_OT_new_seed(bpy.types.Operator):
    bl_idname = "citywright.new_seed"
    bl_label = "New Seed"
    bl_description = "Pick another seed, for another city of the same kind"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        own = context.scene.citywright
        # Short enough to note down, and never the same as the last.
        own.seed = (own.seed + random.randrange(1, 100_000)) % 100_000
        return {"FINISHED"}


def _send_edits(city: bpy.types.Collection, shapes: ShapeSnapshot, job: Job) -> None:
    """Give a job the plan's wires as they now are, and the changes that wait."""
    root, folder = root_of(city), job.folder / PLAN_FOLDER
    sketches = {
        name: shapes.sketch_of(each) if each.parent == root else sketch_of(each, root.matrix_world)
        for name, each in plan_objects(city).items()
    }
    folder.mkdir(exist_ok=True)
    save_sketches(sketches, folder)
    send_changes(city, job.folder / CHANGES_FILE)


def _drawings(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    return [each for name in DRAWN if (each := getattr(scene.citywright, f"{name}_object"))]


def _show_search(job: Job) -> None:
    pictures.keep("fitness", job.folder / FITNESS)
    likeness = job.folder / LIKENESS
    status.likeness = json.loads(likeness.read_bytes()) if likeness.exists() else []
    if (job.folder / EVOLVED_RULES).exists():
        # A new text each time, as the artist may have gone on with the last.
        bpy.data.texts.new("Evolved Rules").from_string(
            (job.folder / EVOLVED_RULES).read_text("utf-8")
        )
