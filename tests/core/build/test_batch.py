from pathlib import Path

import pytest

from citywright.core.build.batch import files_by_seed, parse_seeds, run_batch
from citywright.core.build.workers.executors import InProcess
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from support.tasks import write_unless_seed_2

HAMLET = Settings().updated({"fabric.generator": "mixture", "streets.method": "none"})


def test_seeds_are_single_or_ranges_and_each_comes_once():
    assert parse_seeds("7, 1-3,2 - 4,0") == [7, 1, 2, 3, 4, 0]


@pytest.mark.parametrize("text", ["", "a", "5-1", "-3", "1,,2", "1.5", "0-2000000000", "9" * 5000])
def test_bad_seeds_are_refused(text):
    with pytest.raises(CitywrightError, match="--seeds"):
        parse_seeds(text)


def test_other_braces_in_a_pattern_stay_as_typed():
    assert files_by_seed(["{x}/{seed}/{0.real}{-{seed}.glb"], [4]) == {
        4: [Path("{x}/4/{0.real}{-4.glb")]
    }


def test_many_seeds_may_not_share_one_file():
    with pytest.raises(CitywrightError, match=r"put \{seed\}"):
        files_by_seed(["city.glb"], [1, 2])


@pytest.mark.filterwarnings("ignore:seed 2 failed")
def test_a_batch_goes_on_past_a_failure_and_later_writes_only_what_is_missing(tmp_path):
    files = files_by_seed([f"{tmp_path}/{{seed}}.a", f"{tmp_path}/{{seed}}.b"], [1, 2, 3])
    first = run_batch(HAMLET, files, write_unless_seed_2, InProcess())
    assert first.failures == {2: "the disk is full"}
    assert first.written == files[1] + files[3] == sorted(tmp_path.iterdir())

    files[3][0].write_text("finished")
    files[3][1].unlink()
    again = run_batch(HAMLET, files, write_unless_seed_2, InProcess())
    assert (again.written, again.kept) == (files[3][1:], files[1] + files[3][:1])
    assert files[3][0].read_text() == "finished"

    run_batch(HAMLET, files, write_unless_seed_2, InProcess(), overwrite=True)
    assert files[3][0].read_text() == files[3][1].read_text()


@pytest.mark.parametrize("name", ["gone.osm", "broken.geojson"])
def test_a_bad_source_is_refused_before_any_seed(name, tmp_path):
    (tmp_path / "broken.geojson").write_text("{")
    settings = Settings().updated({"source.file": tmp_path / name})
    with pytest.raises(CitywrightError, match=name):
        run_batch(settings, {1: [tmp_path / "1.a"]}, write_unless_seed_2, InProcess())


def test_a_split_model_is_finished_when_its_index_is_there(tmp_path):
    (tmp_path / "1.glb.tiles.json").write_text("{}")
    split, files = HAMLET.updated({"export.split": True}), {1: [tmp_path / "1.glb"]}
    assert run_batch(split, files, write_unless_seed_2, InProcess()).kept == files[1]
    assert run_batch(HAMLET, files, write_unless_seed_2, InProcess()).written == files[1]


def test_a_batch_adds_nothing_to_the_cache_on_disk(tmp_path, monkeypatch):
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "cache"))
    files = files_by_seed([f"{tmp_path}/{{seed}}.a"], [71])
    assert run_batch(HAMLET, files, write_unless_seed_2, InProcess()).written
    assert not (tmp_path / "cache").exists()
