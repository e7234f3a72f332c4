"""Gathering what a job needs from the scene."""

from pathlib import Path

import bpy
from mathutils import Matrix

from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.generate.sketches.sketch import save_sketches
from ..jobs.job import Job
from ..jobs.messages import CITY_HEAD, PACKED_CITY
from ..scene.cities import head_for_job, packed_city, root_of
from ..scene.overrides import Overrides, load_library, props_of, stand_ins_of
from ..scene.own_kit import kit_of
from ..scene.sketches import save_image, sketch_of
from .meanwhile import find_city
from .properties import mend_paths, scene_settings
from .running import JobOperator
from .workspace import DRAWN, PAINTED, current_city, image_property

NO_CITY = "Build a city first, or choose one in the City panel"


class CityOperator(JobOperator):
    """A job about the current city."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if current_city(context.scene) is None:
            cls.poll_message_set(NO_CITY)
            return False
        return super().poll(context)

    def send_city(self, context: bpy.types.Context, job: Job) -> bpy.types.Collection:
        """Give the job the current city, and remember which that was."""
        city = send_city(context.scene, job)
        self._city_id, self._packed = city.session_uid, packed_city(city)
        return city

    def sent_city(self) -> bpy.types.Collection:
        """The city that was sent. It is found anew, as an undo may have come between."""
        city = find_city(self._city_id)
        if city is None:
            raise CitywrightError("The city was deleted meanwhile; build it again")
        if packed_city(city) != self._packed:
            raise CitywrightError("An undo or redo changed the city meanwhile; try again")
        return city


def send_city(scene: bpy.types.Scene, job: Job) -> bpy.types.Collection:
    """Give a job the current city."""
    city = current_city(scene)
    if city is None:
        raise CitywrightError(NO_CITY)
    job.warnings += mend_paths(scene)
    (job.folder / CITY_HEAD).write_bytes(head_for_job(city))
    (job.folder / PACKED_CITY).write_bytes(packed_city(city))
    return city


def placement(scene: bpy.types.Scene) -> Matrix:
    """Where the current city stands, or where a new one would."""
    city = current_city(scene)
    return root_of(city).matrix_world if city else Matrix.Translation(scene.cursor.location)


def with_rule_text(scene: bpy.types.Scene) -> Settings:
    """The sidebar's settings, with the rules of the text that the artist has chosen."""
    text = scene.citywright.rules_text
    return scene_settings(scene).updated({"lsystem.text": text.as_string()} if text else {})


def with_own_files(scene: bpy.types.Scene, folder: Path) -> Settings:
    """The same, with the images that the artist has chosen written out to a folder."""
    settings = with_rule_text(scene)
    for key in PAINTED:
        if (image := getattr(scene.citywright, image_property(key))) and settings.applies(key):
            path = folder / f"painted {key}.png"
            save_image(image, path)
            settings = settings.updated({key: path})
    return settings


def send_drawings(scene: bpy.types.Scene, job: Job) -> None:
    """Give the job the objects that the artist has chosen as sources."""
    job.warnings += mend_paths(scene)
    chosen = {name: getattr(scene.citywright, f"{name}_object") for name in DRAWN}
    stands_at = placement(scene)
    save_sketches(
        {name: sketch_of(each, stands_at) for name, each in chosen.items() if each}, job.folder
    )


def sidebar_overrides(scene: bpy.types.Scene) -> Overrides:
    """What the artist has chosen from this file in place of ours."""
    own = scene.citywright
    return Overrides(
        {slot.name: slot.material for slot in own.materials if slot.material},
        stand_ins_of(own.stand_ins),
        props_of((row.model(), row.group, row.weight) for row in own.own_props if row.model()),
        kit_of(own.kit),
    )


def own_overrides(scene: bpy.types.Scene, settings: Settings) -> Overrides:
    """The same, and from the settings' library whatever that leaves as it is."""
    return sidebar_overrides(scene).over(load_library(settings.library, {}))
