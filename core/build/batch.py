"""Building one recipe with many seeds, so that a failed or interrupted run loses nothing."""

import os
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..city.city import City
from ..city.settings import Settings, declarations
from ..errors import CitywrightError, CitywrightWarning, warn
from ..generate.downloaded import fetch_ahead
from ..generate.source import read_source
from ..io.download.replies import Replies, holding, offline_with
from ..io.rasters.listing import files_read_for
from ..io.recipes import named_downloads, named_files
from ..progress import Progress, silent
from .cache import sparing_the_disk
from .pipeline import make_city, settings_for
from .workers.calls import Failure
from .workers.executors import Executor

Writer = Callable[[City, Settings, Sequence[Path], Progress], object]
"""Writes each file whole or not at all, so that one that exists is finished."""

SEED_MARK = "{seed}"
MOST_SEEDS = 100_000


@dataclass(frozen=True)
class BatchReport:
    """What became of each seed."""

    written: list[Path]
    kept: list[Path]
    """Files that an earlier run had finished."""
    failures: dict[int, str]
    """The reason for each seed that failed."""


def parse_seeds(text: str) -> list[int]:
    """The seeds that text such as `1-100` or `3,7,20-29` stands for, each once."""
    seeds: dict[int, None] = {}
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d+)\s*(?:-\s*(\d+)\s*)?", part)
        if not found:
            raise CitywrightError(
                f"--seeds: {part!r} is not a seed or a range; write 1-100 or 3,7,20-29"
            )
        first, last = (
            int(declarations()["seed"].parse("--seeds", end)) for end in found.groups(found[1])
        )
        if last < first:
            raise CitywrightError(f"--seeds: {first}-{last} runs backwards; write {last}-{first}")
        seeds |= dict.fromkeys(range(first, last + 1)[: MOST_SEEDS + 1])
        if len(seeds) > MOST_SEEDS:
            raise CitywrightError(f"--seeds: that is over {MOST_SEEDS:,}; split the batch")
    return list(seeds)


def files_by_seed(patterns: Sequence[str], seeds: Sequence[int]) -> dict[int, list[Path]]:
    """Each seed's files: the patterns with its number in the place of `{seed}`."""
    for pattern in patterns:
        if SEED_MARK not in pattern and len(seeds) > 1:
            raise CitywrightError(
                f"{pattern}: every seed would write this same file; put {SEED_MARK} in its name"
            )
    return {
        seed: [Path(each.replace(SEED_MARK, str(seed))) for each in dict.fromkeys(patterns)]
        for seed in seeds
    }


def run_batch(
    settings: Settings,
    files: dict[int, list[Path]],
    write: Writer,
    executor: Executor,
    progress: Progress = silent,
    *,
    overwrite: bool = False,
) -> BatchReport:
    """Write the files that are still missing, and go on past any seed that fails."""
    replies: Replies = {}
    with holding(replies):
        settings = _checked(settings, progress)
    every = [path for paths in files.values() for path in paths]
    kept = dict.fromkeys(path for path in every if not overwrite and _is_finished(path, settings))
    missing = {seed: [path for path in paths if path not in kept] for seed, paths in files.items()}
    tasks = [
        (seed, [path.absolute() for path in paths]) for seed, paths in missing.items() if paths
    ]
    failures, warned = {}, set()
    progress("Building cities", 0.0)
    outcomes = executor.run(partial(_build, settings, write, replies), tasks)
    for done, (index, outcome) in enumerate(outcomes, start=1):
        if isinstance(outcome, Failure):
            failures[tasks[index][0]] = outcome.reason
            warn(f"seed {tasks[index][0]} failed: {outcome.reason}")
        else:
            for message in outcome:
                if message not in warned:
                    warned.add(message)
                    warn(message)
        progress("Building cities", done / len(tasks))
    written = [path for seed, paths in missing.items() if seed not in failures for path in paths]
    return BatchReport(written, list(kept), dict(sorted(failures.items())))


def _checked(settings: Settings, progress: Progress) -> Settings:
    """Refuse once what every seed would fail on, and name files so that a cluster's workers find them."""
    inputs = {key: Path(file).absolute() for key, file in named_files(settings).items()}
    with warnings.catch_warnings(action="ignore", category=CitywrightWarning):
        for key, source in named_downloads(settings).items():
            if settings.applies(key):
                fetch_ahead(settings if key == "source.file" else settings_for(source), progress)
        read_source(settings, silent)
    for key, file in inputs.items():
        if settings.applies(key) and not any(
            map(os.path.exists, [file, *files_read_for(str(file))])
        ):
            raise CitywrightError(f"{file}: there is no such file; check {key}")
    return settings.updated(inputs)


def _is_finished(path: Path, settings: Settings) -> bool:
    # A model that is split into tiles has their index in the place of the named file.
    signs = [path, Path(f"{path}.tiles.json")] if settings.export.split else [path]
    return any(os.path.isfile(sign) and os.path.getsize(sign) for sign in signs)


def _build(
    settings: Settings, write: Writer, replies: Replies, task: tuple[int, list[Path]]
) -> list[str]:
    """Write one seed's files, and give the warnings, which in a worker nobody would see."""
    seed, paths = task
    settings = settings.updated({"seed": seed})
    with warnings.catch_warnings(record=True) as caught, sparing_the_disk(), offline_with(replies):
        warnings.simplefilter("always", CitywrightWarning)
        write(make_city(settings), settings, paths, silent)
    return [str(each.message) for each in caught if each.category is CitywrightWarning]
