"""The manual's commands, settings and cross-references are those of the product."""

import argparse
import re
import shlex

import pytest

from citywright.cli import _parser
from citywright.commands.arguments import settings_from
from citywright.core.build.batch import files_by_seed, parse_seeds
from citywright.core.city.assets import shipped
from citywright.core.city.settings import Settings, declarations
from citywright.core.errors import CitywrightError
from citywright.core.io.endings import OUTPUT_ENDINGS
from support import ROOT

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").glob("*.md"))]
SECTIONS = {key.partition(".")[0] for key in declarations()}
FILE_ENDINGS = {*OUTPUT_ENDINGS, ".md", ".osm", ".py", ".rules", ".toml"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands_in(text):
    """The arguments of each `citywright` command in the sh blocks, also of one run through Blender."""
    blocks = re.findall(r"(?ms)^ *```sh\n(.*?)^ *```", text)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    found = (re.match(r"\s*(?:blender .*?(?:--command|-c) )?citywright (.*)", it) for it in lines)
    return [shlex.split(command[1], comments=True) for command in found if command]


def check_command(words):
    """Do all that the command does before it reads a user's file or builds."""
    arguments = _parser().parse_args(words)
    outputs = getattr(arguments, "outputs", [])
    if arguments.command == "batch":
        outputs = files_by_seed(arguments.patterns, parse_seeds(arguments.seeds)).popitem()[1]
    assert {path.suffix for path in outputs} <= set(OUTPUT_ENDINGS)
    if not hasattr(arguments, "source"):
        return
    if "." in arguments.source:  # The reader's own file, for which the sample stands in.
        settings_from(argparse.Namespace(**vars(arguments) | {"source": "sample"}))
        return
    assert arguments.source in shipped("presets")
    settings = settings_from(arguments)
    keys = [change.partition("=")[0] for change in arguments.changes]
    assert [key for key in keys if not settings.applies(key)] == []


COMMANDS = [
    pytest.param(words, id=f"{page.name}: {' '.join(words)}")
    for page in PAGES
    for words in commands_in(page.read_text("utf-8"))
]


@pytest.mark.parametrize("words", COMMANDS)
def test_every_command_is_accepted(words):
    check_command(words)


def test_commands_are_found_across_lines_and_without_their_comments():
    text = "```sh\npip list\ncitywright build grid \\\n  -o 'a b.glb'  # why\n```\ncitywright no"
    assert commands_in(text) == [["build", "grid", "-o", "a b.glb"]]
    assert {case.values[0][0] for case in COMMANDS} >= {"build", "measure", "calibrate", "batch"}


@pytest.mark.parametrize(
    "command",
    [
        "bild grid",
        "build gird",
        "build grid --seeds 3",
        "build grid -o city.doc",
        "build map.osm --set streets.methd=keep",
        "build map.osm --set streets.amount=7",
        "build grid --set morphogenesis.age=0.5",
        "batch grid --seeds 1-3 -o city.glb",
    ],
)
def test_a_wrong_command_would_be_caught(command):
    with pytest.raises((CitywrightError, AssertionError)):
        check_command(command.split())


@each_page
def test_every_setting_in_the_prose_exists_and_takes_its_value(page):
    named = re.findall(r"`(\w+)(\.[a-z_]+)(?: ?= ?\"?([^`\"]+)\"?)?`", page.read_text("utf-8"))
    for section, name, value in named:
        if section in SECTIONS and name not in FILE_ENDINGS:
            assert section + name in declarations()
            Settings().updated({section + name: value} if value else {})


@each_page
def test_every_link_to_a_section_finds_its_heading(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text("utf-8")):
        text = (page.parent / (file or page.name)).read_text("utf-8")
        headings = re.findall(r"(?m)^#+ (.*)", text.lower())
        assert anchor in [re.sub(r"[^\w -]", "", it).replace(" ", "-") for it in headings]
