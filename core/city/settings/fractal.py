"""Settings for fractal height maps."""

from dataclasses import dataclass
from typing import Any

from .declare import Condition, setting

OPERATIONS = {
    "none": "Leave the footprints as they are",
    "recode": "The same city, rebuilt from its fractal code",
    "interpolate": "A city part of the way from this one to a second parent",
    "mutate": "The same streets, with buildings that have drifted",
    "fuse": "Genes from this city and from a second parent",
    "patchwork": "Patches of other parents, and empty ones, painted over this city",
    "filter": "Clear the places that the code copies most, or least",
    "search": "Evolve the mix of districts that comes nearest to a density, skyline, alignment and fabric",
    "motif": "A city from a small picture that is repeated inside itself",
}


def _during(*operations: str) -> Condition:
    return {"fractal.operation": operations}


def _parent(help: str, *operations: str, **details: Any) -> Any:
    return setting("", help, is_file=True, shipped="presets", when=_during(*operations), **details)


_ANY = _during(*list(OPERATIONS)[1:])
_BREEDING = _during("interpolate", "mutate", "fuse", "patchwork", "filter", "search")
_PATCHWORK, _SEARCH, _MOTIF = _during("patchwork"), _during("search"), _during("motif")


@dataclass(frozen=True)
class FractalSettings:
    """What is done to the height map. The source is the first parent."""

    operation: str = setting(
        "none",
        "What to do with the city's fractal code",
        choices=OPERATIONS,
        label="Effect",
        choice_labels={
            "recode": "Rebuild",
            "interpolate": "Blend",
            "fuse": "Cross",
            "filter": "Thin Out",
            "motif": "Repeat a Pattern",
        },
    )
    second_parent: str = _parent(
        "The city to breed with: a preset, recipe, map, picture, saved city or .fractal code",
        *("interpolate", "fuse", "patchwork", "search"),
        label="Blend With",
        term="the second parent",
    )
    third_parent: str = _parent(
        "One more city to take from",
        "patchwork",
        "search",
        expert=True,
        label="Third City",
        term="a parent",
    )
    fourth_parent: str = _parent(
        "And one more", "patchwork", "search", expert=True, label="Fourth City", term="a parent"
    )
    amount: float = setting(
        0.5,
        "How far to go from the source: 0 leaves it, 1 goes all the way",
        low=0,
        high=1,
        when=_during("interpolate", "mutate", "fuse", "patchwork", "filter"),
    )
    fidelity: float = setting(
        1.0,
        "1 keeps the parents' streets and plots. 0 builds only what the crossed codes draw: new "
        "streets, and terraced buildings that neither parent has",
        low=0,
        high=1,
        when=_BREEDING,
        label="True to Parents",
    )
    genome: str = setting(
        "",
        "One child among many, as breeding from favourites names it",
        expert=True,
        when=_during("interpolate", "mutate", "fuse", "patchwork", "filter", "search", "motif"),
        label="Chosen Child",
    )
    amount_map: str = setting(
        "",
        "A picture, stretched over the city, that paints the amount: black is 0 and white is 1",
        is_file=True,
        when=_during("interpolate", "mutate", "fuse"),
        label="Painted Amount",
    )
    pins: str = setting(
        "",
        "A picture, stretched over the city, that is white where the source must stay as it is",
        is_file=True,
        when=_BREEDING,
        label="Keep as It Is",
        term="pins",
    )
    interpolation: str = setting(
        "codes",
        "What is mixed",
        choices={
            "codes": "The parents' genes, into one code",
            "iterations": "What each parent's code draws, at each round of decoding",
        },
        expert=True,
        when=_during("interpolate"),
        label="What to Blend",
        term="interpolation",
        choice_labels={"codes": "Genes", "iterations": "Drawings"},
    )
    mutation: str = setting(
        "all",
        "Which part of a gene mutates",
        choices={
            "all": "Any of them",
            "height": "Its mean height: towers rise and blocks sink",
            "contrast": "How strongly it copies: roofs step more, or less",
            "domain": "The place that it copies",
            "size": "The size of the place that it copies",
            "isometry": "How the copy is turned and mirrored",
            "place": "Where it is: genes change places",
        },
        when=_during("mutate"),
        label="What to Vary",
        term="mutation",
        choice_labels={"domain": "Copied Place", "isometry": "Turn and Mirror"},
    )
    fusion: str = setting(
        "asymmetric",
        "How the parents' genes are paired",
        choices={
            "asymmetric": "This city's streets, built up with the second parent's likest blocks",
            "symmetric": "Districts of both, each built up with the other's likest blocks",
            "direct": "Districts of both, and each block's genes from either, by lot",
        },
        when=_during("fuse"),
        label="How to Cross",
        term="fusion",
        choice_labels={
            "asymmetric": "Keep These Streets",
            "symmetric": "Swap Districts",
            "direct": "Mix Everything",
        },
    )
    filter: str = setting(
        "low_pass",
        "Which places stay",
        choices={
            "low_pass": "Those that the code seldom copies",
            "high_pass": "Those that the code often copies",
        },
        when=_during("filter"),
        label="What to Keep",
        term="the filter",
        choice_labels={"low_pass": "Rare Places", "high_pass": "Common Places"},
    )
    district_size: float = setting(
        350.0,
        "How wide a district is, within which the streets come from one parent",
        low=80,
        high=3000,
        unit="m",
        expert=True,
        when=_during("interpolate", "fuse", "search"),
    )
    largest_patch: float = setting(
        600.0, "The side of the first patches", low=30, high=5000, unit="m", when=_PATCHWORK
    )
    smallest_patch: float = setting(
        200.0, "The side of the last patches", low=30, high=5000, unit="m", when=_PATCHWORK
    )
    empty_share: float = setting(
        0.0,
        "The share of the ground that patches leave open",
        low=0,
        high=0.9,
        when=_PATCHWORK,
        label="Open Land",
    )
    border_tolerance: float = setting(
        0.25,
        "The share of a patch's border that may cross buildings",
        low=0,
        high=1,
        expert=True,
        when=_PATCHWORK,
        label="Cut Buildings",
    )
    whole_buildings: bool = setting(
        True,
        "Keep or drop each building on a border. Off, a new street cuts through them",
        when=_PATCHWORK,
    )
    target_density: float = setting(
        0.3,
        "The share of the ground to build on; 0 for any",
        low=0,
        high=0.9,
        when=_SEARCH,
        label="Wanted Density",
    )
    target_height: float = setting(
        0.0,
        "The mean height of what is built; 0 for any",
        low=0,
        high=300,
        unit="m",
        when=_SEARCH,
        label="Wanted Height",
    )
    target_fabric: int = setting(
        0,
        "1 slabs and rows, 2 scattered large, 3 scattered small, 4 old centre; 0 for any",
        low=0,
        high=4,
        when=_SEARCH,
        label="Wanted District",
    )
    target_alignment: float = setting(
        0.0,
        "Near 0, walls run every way; at 1, all follow one grid. 0 itself for any",
        low=0,
        high=1,
        when=_SEARCH,
        label="Wanted Alignment",
    )
    target_heights: str = setting(
        "",
        "Heights in metres, each with its share of the built ground, as in 9:70, 30:25, 90:5",
        when=_SEARCH,
        label="Wanted Skyline",
    )
    search_over: str = setting(
        "districts",
        "What the search chooses",
        choices={
            "districts": "A parent for each district",
            "genes": "Also each gene's height, and its parent where the fidelity is low",
        },
        when=_SEARCH,
        label="Search Among",
    )
    generations: int = setting(
        40,
        "How long the search runs",
        low=1,
        high=1000,
        expert=True,
        when=_SEARCH,
        label="Search Length",
        term="generations",
    )
    motif: str = setting(
        "quarters",
        "A small picture of blocks, each of which becomes a copy of the whole",
        is_file=True,
        shipped="motifs",
        when=_MOTIF,
        label="Pattern",
        term="the motif",
    )
    motif_rounds: int = setting(
        4,
        "How many times the motif is put inside itself",
        low=1,
        high=8,
        when=_MOTIF,
        label="Pattern Repeats",
    )
    motif_size: float = setting(
        900.0,
        "The width of the city",
        low=50,
        high=5000,
        unit="m",
        when=_MOTIF,
        label="Pattern Size",
    )
    motif_height: float = setting(
        18.0,
        "The height of the motif's usual block",
        low=3,
        high=200,
        unit="m",
        when=_MOTIF,
        label="Pattern Height",
    )
    zoom: float = setting(
        1.0,
        "Enlarge or shrink the city; the code invents what a larger one needs",
        low=0.25,
        high=4,
        when=_ANY,
    )
    detail: float = setting(
        1.0, "1 keeps every wall; towards 0, buildings merge into masses", low=0, high=1, when=_ANY
    )
    look: str = setting(
        "buildings",
        "What is made of the decoded heights",
        choices={
            "buildings": "Straight walls and whole storeys",
            "blocks": "Stacks of square blocks, as the code draws them",
        },
        when=_ANY,
    )
    code: str = setting(
        "",
        "A .fractal code that stands in for the source",
        is_file=True,
        expert=True,
        when=_ANY,
        label="Code File",
    )
    cell: float = setting(
        0.0,
        "The ground under one cell of the height map; 0 suits it to the buildings",
        low=0,
        high=20,
        unit="m",
        expert=True,
        when=_ANY,
        label="Cell Size",
    )
    block: str = setting(
        "32",
        "The side of the blocks that one gene draws, in cells",
        choices={side: f"{side} cells" for side in ("4", "8", "16", "32", "64")},
        expert=True,
        when=_ANY,
        label="Block Size",
        term="range blocks",
    )
    adaptive: bool = setting(
        True,
        "Split the blocks that one gene draws badly",
        expert=True,
        when=_ANY,
        label="Finer Where Needed",
        term="a quadtree partition",
    )
