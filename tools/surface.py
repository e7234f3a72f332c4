"""The public surface as it is now, read through that surface alone."""

import contextlib
import inspect
import io
import re
import runpy
import sys

import bpy

import citywright


def command(*arguments: object) -> tuple[int, str, str]:
    """Run the command in this process: its exit status, output and errors."""
    out, errors, before = io.StringIO(), io.StringIO(), sys.argv
    sys.argv = ["citywright", *map(str, arguments)]
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
            runpy.run_module("citywright", run_name="__main__")
    except SystemExit as stop:
        return int(stop.code or 0), out.getvalue(), errors.getvalue()
    finally:
        sys.argv = before
    return 0, out.getvalue(), errors.getvalue()


def surface() -> dict:
    """Every name that a program may use. The extension must be registered."""
    offered = {name: getattr(citywright, name) for name in citywright.__all__}
    functions = {
        name: inspect.signature(it).parameters
        for name, it in offered.items()
        if inspect.isfunction(it)
    }
    operators = {
        name: _properties(getattr(bpy.ops.citywright, name).get_rna_type())
        for name in dir(bpy.ops.citywright)
    }
    commands = re.findall(r"(?m)^    (\w+)", command("--help")[1])
    return {
        "names": sorted(offered),
        "functions": {name: list(its) for name, its in functions.items()},
        "positional": {
            name: [key for key, it in its.items() if it.kind != it.KEYWORD_ONLY]
            for name, its in functions.items()
        },
        "required": {
            name: [key for key, it in its.items() if it.default is it.empty]
            for name, its in functions.items()
        },
        "operators": {name: list(its) for name, its in operators.items()},
        "operator_choices": operators,
        "properties": _properties(bpy.context.scene.citywright.bl_rna),
        "presets": list(citywright.presets()),
        "commands": {name: _flags(command(name, "--help")[1]) for name in commands},
    }


def _properties(struct: bpy.types.Struct) -> dict[str, list[str]]:
    """Each property by its path, with its choices."""
    found = {}
    for name, each in struct.properties.items():
        if name in ("rna_type", "name"):
            continue
        if each.type == "POINTER" and each.fixed_type.base.identifier == "PropertyGroup":
            found |= {f"{name}.{key}": it for key, it in _properties(each.fixed_type).items()}
        else:
            found[name] = each.enum_items.keys() if each.type == "ENUM" else []
    return found


def _flags(help_text: str) -> dict[str, list[str]]:
    """Each flag, with its choices."""
    starts = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", help_text)
    return {
        flag: next((it.split(",") for it in re.findall(r"\{(.*?)\}", start)), [])
        for start in starts
        for flag in re.findall(r"(?:^|, )(--?[\w-]+)", start)
    }
