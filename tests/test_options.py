"""A flag, or the argument of that name, holds whatever is set beside it."""

import socket

import pytest

import evohydro
from evohydro.api.common import with_options
from evohydro.cli import options
from tests.plants import quick_run

RUN = quick_run("ga") | {"stop": {"gap": 0.5}}


def settings(words, **flags):
    return evohydro.load(RUN, with_options(options.overrides(words), **flags)).settings


@pytest.mark.parametrize(
    "word",
    ["parallel={workers: 1}", "parallel={workers: 1, scheduler: 'b:2'}", "parallel.workers=1"],
)
def test_the_scheduler_and_the_workers_both_hold(word):
    parallel = settings([word], scheduler="a:1").parallel
    assert (parallel.workers, parallel.scheduler) == (1, "a:1")


@pytest.mark.parametrize(
    ("words", "stop"),
    [
        ([], {}),
        (["stop=null"], {}),
        (["stop.generations=9"], {}),
        (["stop.stall=5"], {"stall": 5}),
        (["stop={stall: 5, generations: 9}"], {"stall": 5}),
        (["stop.stall=4", "stop={gap: 0.1}", "stop.stall=5"], {"gap": 0.1, "stall": 5}),
    ],
)
def test_a_budget_replaces_the_files_and_what_is_set_adds_to_it(words, stop):
    found = settings(words, generations=3).stop.model_dump(exclude_none=True)
    assert found == {"generations": 3} | stop
    assert settings([]).stop.gap == 0.5


def test_a_start_keeps_what_is_set_of_its_file(tmp_path):
    evohydro.run(RUN, generations=1, workers=1, out=tmp_path)
    sheet = {"start_from": {"file": "other.xlsx", "sheet": "absent"}}
    with pytest.raises(evohydro.InputError, match=r"results\.xlsx.*absent"):
        evohydro.run(RUN, overrides=sheet, start_from=tmp_path / "results.xlsx", generations=1)


@pytest.mark.parametrize("function", [evohydro.run, evohydro.sweep, evohydro.resume])
def test_each_function_goes_to_the_scheduler(function, tmp_path, monkeypatch):
    monkeypatch.setattr("evohydro.parallel.cluster._CONNECT_S", 0.2)
    evohydro.run(RUN, generations=1, workers=1, out=tmp_path)
    grid = [{"seed": [1]}] * (function is evohydro.sweep)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held and not listening, so nothing else can be there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(evohydro.InputError, match=f"no scheduler answers at {address}"):
            function(tmp_path, *grid, overrides={"parallel": {"workers": 1}}, scheduler=address)
