"""The manual's commands, settings and cross-references are those of the product."""

import argparse
import re
import shlex

import pytest
import shapely
from make_pictures import page as gallery_page
from make_reference import reference, setting_row

from citywright.cli import _parser
from citywright.commands.arguments import settings_from
from citywright.core.build.batch import files_by_seed, parse_seeds
from citywright.core.city.assets import shipped
from citywright.core.city.places import is_download, parse_source
from citywright.core.city.settings import Settings, declarations
from citywright.core.city.settings.declare import Declaration
from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem.fitness import weighted_score
from citywright.core.geometry.graph import StreetGraph
from citywright.core.io.endings import OUTPUT_ENDINGS, output_ending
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
    assert set(map(output_ending, outputs)) <= set(OUTPUT_ENDINGS)
    if not hasattr(arguments, "source"):
        return
    if is_download(arguments.source):
        parse_source(arguments.source)
    elif "." in arguments.source:  # The reader's own file, for which the sample stands in.
        settings_from(argparse.Namespace(**vars(arguments) | {"source": "sample"}))
        return
    else:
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
        "build box:1,2,3",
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


@each_page
def test_no_page_sends_the_reader_to_data_beside_the_checkout(page):
    blocks = re.findall(r"(?ms)^ *```.*?^ *```", page.read_text("utf-8"))
    assert [block for block in blocks if re.search(r"\.\./shared", block)] == []


@each_page
def test_every_script_and_benchmark_that_a_page_names_exists(page):
    text = page.read_text("utf-8")
    scripts = re.findall(r"\b(?:benchmarks|tools|examples)/\w+\.py", text)
    for names in re.findall(r'make benchmark [^`\n]*?ONLY=("[^"]*"|\w+)', text):
        scripts += [f"benchmarks/{name}.py" for name in names.strip('"').split()]
    assert [script for script in scripts if not (ROOT / script).is_file()] == []


def test_the_reference_leaves_no_value_blank():
    text = reference()
    assert "Applies when `terrain.file` is empty." in text
    assert re.findall(r".*(?: [.,] |\| +\||``|\b(?:is|or|and) +(?:or|and)\b).*", text) == []


def test_the_reference_names_the_one_choice_left_out_and_repeats_no_key_as_its_term():
    when = {"buildings.style": tuple(set(declarations()["buildings.style"].choices) - {"clay"})}
    declared = Declaration(1.0, "Help (in the literature: the elite)", when=when)
    assert "| Help. Applies when `buildings.style` is not `clay`. |" in setting_row(
        "a.elite", declared
    )
    assert "(in the literature: the elite)" in setting_row("a.best", declared)


@pytest.mark.parametrize("default", ["EPSG:2154", "", 1234567.5, True])
def test_the_reference_gives_a_default_as_it_must_be_typed(default):
    declared = Declaration(default, "Help")
    cell = setting_row("a.key", declared).split(" | ")[1]
    assert declared.parse("a.key", "" if cell == "empty" else cell.strip("`")) == default


def test_the_gallery_is_what_its_tool_writes():
    assert (ROOT / "docs" / "gallery.md").read_text("utf-8") == gallery_page()


def test_unchanged_rules_have_the_fitness_that_the_manual_gives():
    block = [[(0, 0), (200, 0)], [(200, 0), (200, 200)], [(200, 200), (0, 0)]]
    spurs = [[(0, 0), (-100, y)] for y in (-100, 0, 100)]
    text = (ROOT / "docs" / "lsystems.md").read_text("utf-8")
    said = re.search(r"score ([\d.]+), or ([\d.]+) if their town has no junction of five", text)
    for figure, lines in zip(said.groups(), (block + spurs, block + spurs[:2]), strict=True):
        town = StreetGraph(shapely.linestrings(lines))
        fitness = weighted_score(Settings().evolution, town)(town)
        assert fitness == pytest.approx(float(figure), abs=5e-4)


def test_the_headline_f1_is_the_mean_of_the_districts_outside_the_fit():
    streets, districts, readme = (
        (ROOT / name).read_text("utf-8")
        for name in ("docs/streets.md", "docs/districts.md", "README.md")
    )
    unseen = re.findall(r"(?m)^\| ([\w-]+) \|.*\| held out \|$", districts)
    rows = [re.findall(rf"(?m)^\| {name} \|.*", streets) for name in unseen]
    assert {len(found) for found in rows} == {1}
    mean = sum(float(found[0].split("|")[4]) for found in rows) / len(rows)
    assert re.search(r"F1 of ([\d.]+\d)", readme)[1] == f"{mean:.2f}"
