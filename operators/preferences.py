"""The extension's preferences: the servers that places are downloaded from."""

import os
import shutil
from pathlib import Path

import bpy
from bpy.props import StringProperty

from ..core.io.disk_cache import FOLDER_VARIABLE
from ..core.io.download.access import DEFAULT_SERVERS, usual_server
from ..core.io.download.replies import downloads_folder
from .running import cache_folder

_EXTENSION = __name__.rsplit(".", 2)[0]


class CITYWRIGHT_AP_preferences(bpy.types.AddonPreferences):
    bl_idname = _EXTENSION

    nominatim: StringProperty(
        name="Place Search", description="The base address of a Nominatim server"
    )
    overpass: StringProperty(
        name="Map", description="The whole address of an Overpass server, ending in /interpreter"
    )
    terrain: StringProperty(
        name="Terrain", description="The address of Terrarium tiles, with {z}, {x} and {y}"
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.label(
            text="Servers for downloading a place. Leave them empty for the usual ones"
        )
        for service in DEFAULT_SERVERS:
            self.layout.prop(self, service, placeholder=usual_server(service))
        self.layout.operator("citywright.forget_downloads", icon="TRASH")


class CITYWRIGHT_OT_forget_downloads(bpy.types.Operator):
    bl_idname = "citywright.forget_downloads"
    bl_label = "Forget Downloads"
    bl_description = "Have the next Build fetch today's map. Cities that are built stay as they are"

    def execute(self, context: bpy.types.Context) -> set[str]:
        folders = {downloads_folder()}
        if (workers := cache_folder()) and not os.environ.get(FOLDER_VARIABLE):
            folders.add(downloads_folder(Path(workers)))
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
        if kept := [folder for folder in folders if folder.exists()]:
            self.report({"ERROR"}, f"{kept[0]} could not be deleted; delete it yourself")
            return {"CANCELLED"}
        self.report({"INFO"}, "Places will be downloaded afresh")
        return {"FINISHED"}


def preferred_servers() -> dict[str, str]:
    """The addresses that the user has typed, by service."""
    addon = bpy.context.preferences.addons.get(_EXTENSION)
    preferences = addon and addon.preferences
    return {service: getattr(preferences, service, "") for service in DEFAULT_SERVERS}
