"""What the artist does while a job runs, which its result must neither disturb nor drop."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
from mathutils import Matrix

from ..core.city.settings import declarations
from ..core.errors import CitywrightError
from ..core.generate.sketches.sketch import Sketch
from ..scene.cities import ROLE, objects_of
from ..scene.modes import leave_modes, open_objects
from ..scene.sketches import SKETCH_OF, sketch_of
from ..scene.tiles import listed
from .properties import holder_of

NOT_APPLIED = "Changed meanwhile, and not applied yet"


def find_city(session_uid: int) -> bpy.types.Collection | None:
    """A city by the number that stays the same through renaming and undo."""
    return next((each for each in bpy.data.collections if each.session_uid == session_uid), None)


class Meanwhile:
    """Watches a scene from the start of a job. It holds numbers and no data, as an undo may come."""

    def __init__(self, city_id: int, replaced_roles: Sequence[str]) -> None:
        self._scene_id = bpy.context.scene.session_uid
        self._city_id, self._roles = city_id, replaced_roles
        # An add-on's operator that let the button be pressed only listens, and may never end.
        self._listeners = {each.as_pointer() for each in running_tools() if hasattr(each, "modal")}
        replaced = self._replaced()
        leave_modes(replaced)
        self._places = {each.session_uid: each.matrix_basis.copy() for each in replaced}
        self._opened: set[int] = set()
        self.note_choices()

    def note_choices(self) -> None:
        """Remember the sidebar as the job has read it."""
        self._choices = _choices()

    def watch(self) -> None:
        """Notice which objects the artist has open."""
        self._opened |= {each.session_uid for each in open_objects()}

    def hindrance(self, waiting: bpy.types.Operator) -> str:
        """Why the scene must not change just now, if anything forbids it."""
        for tool in running_tools():
            if tool.as_pointer() not in {waiting.as_pointer(), *self._listeners}:
                return f"Waiting for {tool.name} to end"
        if bpy.context.scene.session_uid == self._scene_id:
            return ""
        for scene in bpy.data.scenes:
            if scene.session_uid == self._scene_id:
                return f"Waiting for you to go back to the scene {scene.name}"
        raise CitywrightError("The scene was deleted meanwhile")

    @contextmanager
    def kept(self, warnings: list[str]) -> Iterator[None]:
        """Around the applying of a result: keep the artist's objects and choices, and say so."""
        self.watch()
        warnings += set_aside(
            each
            for each in self._replaced()
            if each.session_uid in self._opened
            or each.matrix_basis != self._places.get(each.session_uid, each.matrix_basis)
        )
        scene, chosen = bpy.context.scene, _choices()
        changed = [key for key in chosen if chosen[key] != self._choices[key]]
        yield
        # A preset or a city brings all its settings, so these go first and the settings after.
        is_wholesale = bool({"preset", "city"} & set(changed))
        if is_wholesale and _choices() != chosen:
            warnings.append(
                "The sidebar keeps what you chose meanwhile, not this result's settings"
            )
        for key in chosen if is_wholesale else changed:
            if _choice(key) != chosen[key]:
                setattr(
                    *holder_of(scene, key), find_city(chosen[key]) if key == "city" else chosen[key]
                )
        if "city" not in changed:
            warnings += not_in_result(changed)

    def _replaced(self) -> list[bpy.types.Object]:
        city = find_city(self._city_id)
        return [each for role in self._roles for each in objects_of(city, role)] if city else []


class ShapeSnapshot:
    """The shapes that objects have now, to tell later which were edited."""

    def __init__(self, objects: Iterable[bpy.types.Object]) -> None:
        bpy.context.view_layer.update()
        self._sketches = {each.session_uid: _shape_of(each) for each in objects}

    def sketch_of(self, drawn: bpy.types.Object) -> Sketch:
        """The shape that one of the objects had, as seen from its parent."""
        return self._sketches[drawn.session_uid]

    def __len__(self) -> int:
        return len(self._sketches)

    def edited(self, objects: Iterable[bpy.types.Object]) -> list[bpy.types.Object]:
        """Those of the objects that are new or no longer the same."""
        bpy.context.view_layer.update()
        return [
            each
            for each in objects
            if (earlier := self._sketches.get(each.session_uid)) is None
            or not earlier.matches(_shape_of(each))
        ]


def set_aside(objects: Iterable[bpy.types.Object]) -> list[str]:
    """Make objects of ours the artist's own, so that nothing replaces them. Gives the warning."""
    names = []
    for each in list(objects):
        del each[ROLE]
        each.pop(SKETCH_OF, None)
        each.name = f"Edited {each.name}"
        names.append(each.name)
    return [f"Changed meanwhile, and kept as your own: {listed(names)}"] if names else []


def not_in_result(names: Sequence[str]) -> list[str]:
    """The warning for inputs that changed after the job had read them."""
    return [f"{NOT_APPLIED}: {listed(names)}"] if names else []


def running_tools() -> list[bpy.types.Operator]:
    """The modal operators of every window."""
    windows = bpy.context.window_manager.windows
    return [each for window in windows for each in window.modal_operators if each is not None]


def _choices() -> dict[str, Any]:
    return {key: _choice(key) for key in ("preset", "city", *declarations())}


def _choice(key: str) -> Any:
    value = getattr(*holder_of(bpy.context.scene, key))
    return (value.session_uid if value else 0) if key == "city" else value


def _shape_of(drawn: bpy.types.Object) -> Sketch:
    # Moving a city by its root is no edit of its plan.
    return sketch_of(drawn, drawn.parent.matrix_world if drawn.parent else Matrix())
