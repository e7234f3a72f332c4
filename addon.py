"""What enabling the extension adds to Blender, and disabling takes away."""

import atexit
import platform
import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import bpy

from .core.errors import CitywrightError
from .jobs.job import release_workers
from .operators import (
    analysis,
    blend_file,
    breeding,
    breeding_grid,
    build,
    decide,
    edit,
    fabric_plot,
    files,
    fractal_levels,
    growth,
    live,
    live_update,
    look,
    map_layers,
    own_props,
    own_work,
    pictures,
    places,
    running,
    workspace,
)
from .panels import fractal_levels as fractal_levels_panel
from .panels import own_work as own_work_panels
from .panels import sidebar, toolbar

_registered = ExitStack()


def register() -> None:
    """Add it all, or after a failure nothing."""
    check_macos(platform.mac_ver()[0], Path(__file__).with_name("wheels"))
    with ExitStack() as undo:
        undo.callback(pictures.release)
        # Before the other panels, so that what is picked shows at the top of the sidebar.
        undo.enter_context(toolbar.offering_tools())
        for each in [*workspace.workspace_classes(), *_interface_classes()]:
            bpy.utils.register_class(each)
            undo.callback(bpy.utils.unregister_class, each)
        bpy.types.Scene.citywright = bpy.props.PointerProperty(
            type=workspace.CITYWRIGHT_PG_workspace
        )
        undo.callback(delattr, bpy.types.Scene, "citywright")
        undo.enter_context(blend_file.watching_files())
        undo.enter_context(places.finding_places())
        for menu, entry in (
            (bpy.types.TOPBAR_MT_file_import, sidebar.draw_import_entry),
            (bpy.types.TOPBAR_MT_file_export, sidebar.draw_export_entry),
            (bpy.types.ASSETBROWSER_MT_context_menu, own_work_panels.draw_asset_entry),
        ):
            menu.append(entry)
            undo.callback(menu.remove, entry)
        undo.callback(
            bpy.utils.unregister_cli_command, bpy.utils.register_cli_command("citywright", _command)
        )
        undo.callback(release_workers)
        undo.callback(running.stop_job)
        undo.enter_context(live.following_changes())
        # As a module, Blender disables no add-on at the end, and crashes on what is left of one.
        undo.callback(atexit.unregister, atexit.register(unregister))
        _registered.enter_context(undo.pop_all())


def unregister() -> None:
    """Take it all away, in reverse order."""
    _registered.close()


def check_macos(version: str, wheels: Path) -> None:
    """Refuse a Mac older than the bundled libraries need. On other systems `version` is empty."""
    tags = (re.search(r"-macosx_(\d+)_", wheel.name) for wheel in wheels.glob("*.whl"))
    needed = max((int(tag[1]) for tag in tags if tag), default=0)
    if version and int(version.partition(".")[0]) < needed:
        raise CitywrightError(
            f"Citywright's libraries need macOS {needed} or newer, and this Mac has {version}; "
            "update macOS"
        )


def _command(argv: Sequence[str]) -> int:
    from .cli import main

    return main(argv)


def _interface_classes() -> list[type]:
    return [
        build.CITYWRIGHT_OT_build,
        build.CITYWRIGHT_OT_update,
        build.CITYWRIGHT_OT_preview,
        build.CITYWRIGHT_OT_close_preview,
        build.CITYWRIGHT_OT_new_seed,
        live_update.CITYWRIGHT_OT_live_update,
        live.CITYWRIGHT_OT_mark_actions,
        running.CITYWRIGHT_OT_stop,
        files.CITYWRIGHT_OT_import_file,
        files.CITYWRIGHT_FH_drop,
        files.CITYWRIGHT_OT_export,
        files.CITYWRIGHT_OT_view_in_browser,
        files.CITYWRIGHT_OT_load_recipe,
        files.CITYWRIGHT_OT_save_recipe,
        look.CITYWRIGHT_OT_set_view,
        look.CITYWRIGHT_OT_list_materials,
        look.CITYWRIGHT_OT_use_shipped,
        edit.CITYWRIGHT_OT_edit_plan,
        edit.CITYWRIGHT_OT_set_class,
        edit.CITYWRIGHT_OT_set_control,
        edit.CITYWRIGHT_OT_set_height,
        *decide.CLASSES,
        *map_layers.CLASSES,
        analysis.CITYWRIGHT_OT_measure,
        analysis.CITYWRIGHT_OT_colour_streets,
        analysis.CITYWRIGHT_OT_colour_fabric,
        analysis.CITYWRIGHT_OT_route,
        analysis.CITYWRIGHT_OT_clear_overlay,
        analysis.CITYWRIGHT_OT_calibrate,
        breeding.CITYWRIGHT_OT_breed,
        breeding.CITYWRIGHT_OT_take_child,
        breeding_grid.CITYWRIGHT_OT_breed_by_eye,
        fabric_plot.CITYWRIGHT_OT_pick_fabric,
        own_work.CITYWRIGHT_OT_give_back,
        own_work.CITYWRIGHT_OT_take_out_building,
        own_work.CITYWRIGHT_OT_replace_building,
        own_work.CITYWRIGHT_OT_show_source,
        own_props.CITYWRIGHT_OT_add_props,
        own_props.CITYWRIGHT_OT_remove_props,
        growth.CITYWRIGHT_OT_animate_growth,
        growth.CITYWRIGHT_OT_remove_growth,
        fractal_levels.CITYWRIGHT_OT_add_fractal_levels,
        fractal_levels.CITYWRIGHT_OT_remove_fractal_levels,
        *sidebar.PANELS,
        *own_work_panels.PANELS,
        fractal_levels_panel.CITYWRIGHT_PT_fractal_levels,
    ]
