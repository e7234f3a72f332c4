"""The shape of one plant: where its branches run and its leaf cards hang.

A branching crown is a few dozen lobes of foliage, spread over the species' outline. Each lobe is
joined to the node that costs least by the Prim-Dijkstra rule, which weighs the new piece's length
against the whole way from the root, so limbs fork early and rise. Radii follow the pipe model: a
branch's cross-section is in proportion to the lobes that it feeds. Conifers, palms, shrubs and
beds have simpler rules. Every level of detail comes from the same lobes, so outlines agree.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from ...geometry.arrays import Floats, Ints, unit
from ..sculpting import across, grid_quads
from .species import Species

ROOT_DEPTH = 0.5
"""Metres that a trunk reaches into the ground, which may slope."""
CARD_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
_UP = np.array([0.0, 0.0, 1.0])
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_LOBES, _SPRAYS = 26, 13
"""Of a crown of usual density, and the cards of each lobe at close detail."""
_FORKS = 7
_DIRECTNESS = 0.62
"""0 gives the shortest branches, which wander; 1 gives straight spokes from the root."""
_PIPE_EXPONENT = 0.62
"""A little over the model's 0.5, as a lobe's own twigs are painted on its cards."""


@dataclass(frozen=True, eq=False)
class Crown:
    """Cards (C, 4, 3), which grow from between their first two corners, and branches."""

    cards: Floats
    branches: list[Floats] = field(default_factory=list)
    """Paths (N, 4) of x, y, z and radius; the trunk first, and the thick before the thin."""
    spans: Floats | None = None
    """(C, 4, 2) the part of its picture that each card shows, if not the whole."""


@cache
def crown_of(species: Species, individual: int, *, close: bool) -> Crown:
    """One individual, whose leaves just reach the species' height and radius."""
    random = np.random.default_rng([zlib.crc32(species.name.encode()), individual])
    crown = _FORMS[species.form](species, random, close)
    x, y, z = leafy_points(crown.cards).T
    widening = 1.0 if species.form == "bed" else species.radius / np.hypot(x, y).max()
    fit = np.array([widening, widening, species.height / z.max(), 1.0])
    return Crown(crown.cards * fit[:3], [each * fit for each in crown.branches], crown.spans)


def leafy_points(cards: Floats) -> Floats:
    """(4 C, 3) about where the cards' leaves end. Their corners are clear."""
    middles = cards.mean(1, keepdims=True)
    return np.asarray(middles + 0.8 * ((cards + np.roll(cards, 1, 1)) / 2 - middles)).reshape(-1, 3)


def cards_at(
    middles: Floats, ahead: Floats, facing: Floats, lengths: Floats, width: float = 1.0
) -> Floats:
    """Cards that grow `ahead` and come nearest to `facing` a way. `width` is a share of the length."""
    ahead = unit(ahead)
    axes = np.stack([width * unit(across(ahead, facing)), ahead], 1) * lengths[:, None, None]
    return np.asarray(middles[:, None] + (CARD_CORNERS - 0.5) @ axes)


def _facing_cards(middles: Floats, facing: Floats, lengths: Floats, towards: Floats) -> Floats:
    """Cards that face a way exactly, and grow as nearly `towards` another as they can."""
    return cards_at(middles, across(facing, across(towards, facing)), facing, lengths)


def _round_about(turns: Floats) -> Floats:
    return np.column_stack([np.cos(turns), np.sin(turns), np.zeros(len(turns))])


def spiral(count: int, random: np.random.Generator) -> Floats:
    """Level directions that never line up, as in the spiral of leaves about a stem."""
    return _round_about(np.arange(count) * _GOLDEN_ANGLE + random.normal(0, 0.25, count))


def _branching(species: Species, random: np.random.Generator, close: bool) -> Crown:
    count, depth = round(_LOBES * species.density**0.5), species.height - species.base
    size = min(0.42 * (species.radius**2 * depth / 2) ** (1 / 3), 0.62 * species.radius)
    radius, low = species.radius - 0.55 * size, species.base + 0.75 * size * species.flatten
    high = species.height - 0.9 * size * species.flatten
    up = (np.arange(count) + 0.5) / count
    widest = species.widest + random.uniform(-0.1, 0.12)
    beyond = np.where(up < widest, 0.72 * (widest - up) / widest, (up - widest) / (1 - widest))
    reach = np.sqrt(1 - beyond ** (1.3 + 2 * widest)) * random.uniform(0.7, 1.08, count)
    out = spiral(count, random)
    lobes = out * radius * reach[:, None] + np.outer(low + up * (high - low), _UP)
    lobes += random.normal(0, 0.15 * size, (count, 3))
    sizes = size * random.uniform(0.8, 1.2, count)
    outwards = unit(out * reach[:, None] + np.outer(np.sign(up - widest) * beyond, _UP))
    branches = _branches(species, lobes, random, close)
    squash = np.array([1, 1, species.flatten])
    if not close:
        # Some lobes have a second card, edge on to the first, which fills the crown's outline.
        lobe = np.append(np.arange(count), np.arange(1, count, 3))
        facing = outwards[lobe] + random.normal(0, 0.4, (len(lobe), 3))
        facing[count:] = across(out[lobe[count:]], _UP) + 0.4 * facing[count:]
        facing = unit(facing + 0.25 * _UP / species.flatten**3 / (1 + species.lift**2))
        lengths = np.maximum(2.6 * sizes[lobe], 0.22 * depth)
        lengths = np.minimum(lengths, 2.4 * (lobes[lobe, 2] - species.base + 0.4))
        cards = _facing_cards(lobes[lobe], facing, lengths, outwards[lobe] + 1.5 * _UP)
        return Crown(cards, branches)
    lobe = np.repeat(np.arange(count), round(_SPRAYS * species.density))
    aside = unit(random.normal(0, 1, (len(lobe), 3)) + 0.35 * outwards[lobe])
    middles = (
        lobes[lobe] + aside * squash * (sizes[lobe] * random.uniform(0.35, 0.8, len(lobe)))[:, None]
    )
    ahead = (aside + random.normal(0, 0.45, aside.shape)) * squash + species.lift * _UP
    facing = outwards[lobe] + 0.5 * _UP / species.flatten + random.normal(0, 0.6, aside.shape)
    lengths = max(1.15 * size, 1.15) * random.uniform(0.85, 1.2, len(lobe))
    return Crown(cards_at(middles, ahead, facing, lengths), branches)


def _branches(
    species: Species, lobes: Floats, random: np.random.Generator, close: bool
) -> list[Floats]:
    """The trunk, and a branch to every lobe."""
    lean = np.append(random.normal(0, 0.09 * species.crooked, 2), 0)
    root = lean + _UP * min(species.base, 0.62 * species.base + 0.8)
    chosen = lobes[np.linspace(len(lobes) // 4, len(lobes) - 1, _FORKS).astype(np.int64)]
    shares = np.column_stack([np.full((_FORKS, 2), 0.42), np.linspace(0.4, 0.62, _FORKS)])
    forks = root + (chosen - root) * shares
    nodes = np.concatenate([[root], forks, lobes])
    from_root = np.linalg.norm(nodes - root, axis=1)
    order = np.argsort(from_root, kind="stable")
    nodes, from_root, is_lobe = nodes[order], from_root[order], order > _FORKS
    costs = np.linalg.norm(nodes[:, None] - nodes, axis=2) + _DIRECTNESS * from_root
    parents = np.where(np.tri(len(nodes), k=-1, dtype=bool), costs, np.inf).argmin(1)
    fed = is_lobe.astype(float)
    for node in range(len(nodes) - 1, 0, -1):
        fed[parents[node]] += fed[node]
    radii = 0.82 * species.trunk * (fed / fed[0]) ** _PIPE_EXPONENT
    # A branch sets out level and then turns up to the light, so its middle sags.
    runs = np.linalg.norm(nodes - nodes[parents], axis=1, keepdims=True)
    wander = random.normal(0, 0.04 * species.crooked, nodes.shape) - 0.07 * _UP
    bends = np.column_stack([(nodes + nodes[parents]) / 2 + runs * wander, 1.12 * radii])
    ends = np.column_stack([nodes, np.where(fed > 1, 0.9, 0.35) * radii])
    foot = [(0, 0, -ROOT_DEPTH, 1.75 * species.trunk), (0, 0, 0.3, 1.1 * species.trunk)]
    bole = [*foot, (*(root / 2 - 0.9 * lean + 0.15 * _UP), 0.93 * species.trunk)]
    paths = []
    for chain in _chains(parents, fed):
        start = [(*nodes[parents[chain[0]]], 1.25 * radii[chain[0]])] if chain[0] else bole
        steps = np.stack([bends[chain], ends[chain]], 1).reshape(-1, 4)[(0 if chain[0] else 1) :]
        if close:
            paths.append(np.concatenate([start, steps]))
        elif not chain[0]:
            paths.append(np.array([(0, 0, -ROOT_DEPTH, 1.2 * species.trunk), ends[0], steps[-1]]))
        else:
            paths.append(np.array([start[0], steps[-1]]))
    return paths


def _chains(parents: Ints, fed: Floats) -> list[list[int]]:
    """The nodes as runs, thickest first, each of which goes on into its thickest child."""
    chains, chain_ending_at = [[0]], {0: 0}
    for node in np.argsort(-fed, kind="stable")[1:].tolist():
        if fed[node]:
            chain = chain_ending_at.pop(int(parents[node]), len(chains))
            if chain == len(chains):
                chains.append([])
            chains[chain].append(node)
            chain_ending_at[node] = chain
    return chains


def _spire(species: Species, random: np.random.Generator, close: bool) -> Crown:
    """Boughs about one straight stem, which droop the more the lower they are."""
    count = round((170 if close else 30) * species.density)
    up = 1 - (1 - (np.arange(count) + 0.5) / count) ** 0.8
    depth, out = species.height - species.base, spiral(count, random)
    reach = (species.radius * (1 - up) ** 0.9 + 0.3) * random.uniform(0.78, 1.05, count)
    slopes = 0.75 * up**2 - 0.36 + random.normal(0, 0.08, count) if close else -0.9 - 1.3 * up
    ahead = out + np.outer(slopes, _UP)
    heights = species.base + 0.9 + up * (depth - 1.7)
    middles = out * reach[:, None] / 2 + np.outer(heights, _UP)
    lengths = reach * np.hypot(1, slopes)
    if close:
        rolls = across(out, _UP) * random.uniform(0.4, 1.3, (count, 1))
        cards = [cards_at(middles, ahead, _UP + sign * rolls, lengths, 0.8) for sign in (1, -1)]
    else:
        cards = [cards_at(middles, ahead, out + _UP, lengths * 1.2, 0.9)]
    tip = np.tile((0, 0, species.height - 0.8), (2, 1))
    cards.append(cards_at(tip, np.tile(_UP, (2, 1)), np.eye(3)[:2], np.full(2, 1.9), 0.5))
    stem = [(0, 0, -ROOT_DEPTH, 1.5), (0, 0, 0.4, 1), (0, 0, depth / 2, 0.6), (0, 0, depth, 0.1)]
    trunk = np.array(stem if close else stem[::3]) * (1, 1, 1, species.trunk)
    return Crown(np.concatenate(cards), [trunk])


def _palm(species: Species, random: np.random.Generator, close: bool) -> Crown:
    """Fronds that arch out of the top of a curved stem: the young upright, the old hanging."""
    lean = _round_about(random.uniform(0, 2 * np.pi, 1))[0] * 0.5 * species.crooked
    up = np.linspace(0, 1, 8 if close else 3)
    stem = np.outer(up**2, lean) + np.outer(up * (species.base + ROOT_DEPTH) - ROOT_DEPTH, _UP)
    radii = species.trunk * np.interp(up, (0, 0.15, 0.86, 1), (1.55, 1.05, 0.88, 1.2))
    count, pieces = round((28 if close else 14) * species.density), 4 if close else 2
    out = spiral(count, random)[:, None]
    ages = (np.arange(count)[:, None] + 0.5) / count
    along = (np.arange(pieces) + 0.5) / pieces
    rises = 1.5 - 1.75 * ages - (1.5 - 0.5 * ages) * along**1.5 + random.normal(0, 0.1, (count, 1))
    steps = out * np.cos(rises)[..., None] + np.sin(rises)[..., None] * _UP
    length = species.radius * random.uniform(0.9, 1.1, (count, 1, 1))
    ribs = stem[-1] + np.cumsum(np.insert(steps, 0, 0, axis=1), 1) * length / pieces
    wings = across(out, _UP) * length * (0.17 if close else 0.2)
    # Close by, a frond is folded along its rib, so that it shows from the side too.
    fold = 0.1 * length * _UP
    grids = (
        [ribs - wings - fold, ribs, ribs + wings - fold] if close else [ribs - wings, ribs + wings]
    )
    cards = np.concatenate([grid_quads(each) for each in np.stack(grids, 2)]).reshape(-1, 4, 3)
    places = np.dstack(np.meshgrid(np.linspace(0, 1, len(grids)), np.linspace(0, 1, pieces + 1)))
    spans = np.tile(grid_quads(places).reshape(-1, 4, 2), (count, 1, 1))
    return Crown(cards, [np.column_stack([stem, radii])], spans)


def _mound(species: Species, random: np.random.Generator, close: bool) -> Crown:
    """A shrub: sprays that rise from the stool, and others that clothe its outside."""
    count = round((10 + 30 * species.radius**2 * species.density) if close else 7)
    up = (np.arange(count) + 0.5) / count
    outwards = spiral(count, random) * np.sqrt(1 - up**2)[:, None] + np.outer(up, _UP)
    is_inner = (np.arange(count) % 3 == 0) & close
    shape = np.array([species.radius, species.radius, 0.85 * species.height])
    reach = np.where(is_inner, 0.45, 0.62 if close else 0.45) * random.uniform(0.8, 1.2, count)
    middles = outwards * shape * reach[:, None] + 0.2 * species.height * _UP
    lengths = (
        (0.55 + 0.45 * species.radius) * random.uniform(0.85, 1.15, count) * (1 if close else 1.7)
    )
    scatter = random.normal(0, 0.35, (count, 3))
    rising = cards_at(middles, outwards + _UP, scatter, lengths)
    clothing = _facing_cards(middles, unit(outwards + scatter), lengths, _UP + scatter[::-1])
    return Crown(np.where(is_inner[:, None, None], rising, clothing))


def _bed(species: Species, random: np.random.Generator, close: bool) -> Crown:
    """Two rows of low plants along X, each of a few sprays that lean apart."""
    rows = np.array([(x, y, 0) for x in np.linspace(-0.7, 0.7, 4) for y in (-0.14, 0.14)])
    roots = np.repeat(rows * species.radius, 3, axis=0)
    out = spiral(len(roots), random)
    ahead = unit(out + _UP * random.uniform(0.6, 1.6, (len(roots), 1)))
    lengths = random.uniform(0.42, 0.52, len(roots))
    middles = roots + ahead * lengths[:, None] / 2 - 0.12 * out - 0.05 * _UP
    return Crown(cards_at(middles, ahead, _UP - out, lengths))


_FORMS: dict[str, Callable[[Species, np.random.Generator, bool], Crown]] = {
    "branching": _branching,
    "spire": _spire,
    "palm": _palm,
    "mound": _mound,
    "bed": _bed,
}
