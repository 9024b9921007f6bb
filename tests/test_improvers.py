"""Improvers, the hooks that they replace, and models that wrap another."""

import inspect
import json

import numpy as np
import pytest

import evohydro
from evohydro import plugin
from evohydro.models.wrapper import Wrapper
from tests import released_plugin
from tests.conftest import ROOT
from tests.plants import small_plant

RELEASED = json.loads((ROOT / "tests/data/v2/hook-calls.json").read_text())
HOOKS = [
    "warm_start",
    "is_solved",
    "rough_start",
    "polish",
    "polish_within",
    "improve",
    "improve_within",
]
INCOME = np.array([-1.0, 0, 0, 0])


@pytest.mark.parametrize("name", released_plugin.RUNS)
def test_a_released_plug_in_gets_the_calls_and_the_front_that_it_got(name):
    assert released_plugin.played(released_plugin.RUNS[name]) == RELEASED[name]


def test_those_runs_reach_every_hook():
    assert {word for run in RELEASED.values() for word in run["calls"].split()[::2]} == set(HOOKS)


def test_the_hooks_of_a_built_in_model_still_serve_a_caller():
    model = evohydro.load(small_plant()).model
    genomes = model.sample(2, np.random.default_rng(1))
    plain = model.evaluate(genomes).objectives[0, 0]
    assert (model.has_rough_start, model.polishes_fronts) == (True, False)
    found = [
        model.warm_start(INCOME[None], lambda: 60.0)[0],
        model.rough_start(INCOME),
        model.polish(genomes[0], INCOME, 1, lambda: 60.0),
    ]
    model.improve(genomes, np.tile(INCOME, (2, 1)), np.arange(2))
    assert (model.evaluate(np.array([*found, genomes[0]])).objectives[:, 0] > plain).all()
    assert model.polish(genomes[0], INCOME, 2, lambda: 0.0) is None


def test_the_first_improver_of_a_role_that_answers_is_taken():
    class Listing(released_plugin.Tap):
        polish = plugin.Model.polish

        def improvers(self):
            answers = None, np.ones(8), np.zeros(8)
            return [plugin.Improver(plugin.Role.POLISH, lambda *_, a=a: a) for a in answers]

    model = Listing(evohydro.load(small_plant()).spec)
    assert model.polish(np.zeros(8), INCOME, 1, lambda: 1.0).tolist() == [1] * 8


@pytest.fixture(params=["scenarios", "a metric"])
def wrapper(request):
    plant = small_plant()
    if request.param == "a metric":
        return evohydro.load({"problem": plant, "objectives": "sales"}).model
    prices = plant.pop("price_per_mwh")
    return evohydro.load(
        plant | {"price_scenarios_per_mwh": {"a": prices, "b": prices[::-1]}}
    ).model


def test_a_wrapper_is_quick_for_many_runs_too(wrapper):
    base = evohydro.load(small_plant()).model
    quick, usual = (each.tuning(("net_income",)) for each in (base.for_many_runs(), base))
    many = wrapper.for_many_runs()
    assert many._base.tuning(("net_income",)) == quick != usual
    assert many.objectives == wrapper.objectives


def test_a_wrapper_forwards_nothing_that_takes_weights(wrapper):
    assert isinstance(wrapper, Wrapper)
    forwarded = {name: each for name, each in vars(wrapper).items() if inspect.ismethod(each)}
    assert {"settings_for_part", "sample"} < set(forwarded)
    assert "improvers" not in forwarded
    assert not [
        n for n, each in forwarded.items() if "weights" in inspect.signature(each).parameters
    ]
