import re

import pytest

import evohydro
from tests.waterway.networks import link, machine
from tests.waterway.plants import two_ponds

NEXT_YEAR = [{"start": "2025-05-06", "end": "2025-05-07"}]


def figures(plant, overrides=None):
    model = evohydro.load(plant, overrides).model
    return {(each.component, each.label): each.value for each in model.key_figures()}


def test_key_figures_by_hand():
    found = figures(two_ponds(upper={"inflow_m3s": 25, "min_level_m": 184}))
    assert found["t", "head"] == found["p", "head"] == 100
    assert found["t", "full power"] == pytest.approx(8.829)
    assert found["p", "full power"] == pytest.approx(9.81e-3 * 7.5 * 75 / 0.8, rel=1e-4)
    assert found["upper", "storage at full flow"] == pytest.approx(1000)
    assert found["upper", "inflow that can be turbined"] == pytest.approx(40)
    assert found["lower", "mean inflow"] == 25


def test_heads_are_found_through_the_pipes_and_past_a_bypass():
    bypass = link("bypass", "n", "tau", diameter_m=0.5, open=False)
    found = figures("galceag-week", {"problem.valves": [bypass]})
    assert (found["t1", "head"], found["p1", "head"]) == (1250 - 775, 1250 - 1004)
    assert found["oasa", "full turbine flow"] == 45.6
    assert ("tau", "full turbine flow") not in found


def test_machines_in_series_are_given_no_head():
    stages = [machine("a", "upper", "j", 40, 1, 5), machine("b", "j", "lower", None, 1, 5)]
    found = figures(two_ponds(junctions=["j"], turbines=stages))
    assert found["a", "full power"] == pytest.approx(9.81e-3 * 5 * 40 * 0.8)
    assert not {("a", "head"), ("b", "head"), ("b", "full power")} & found.keys()


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (
            {"upper": {"level_volume": [[180, 0], [220, 40_000]]}},
            "upper: .* level_volume is in hm3",
        ),
        ({"upper": {"inflow_m3s": 300}}, "upper: .* 30 times"),
        ({"turbine": {"outages": NEXT_YEAR}}, r"t: outages\[0\].* no effect"),
        ({"turbine": {"from": "lower", "to": "upper"}}, "t: .* up 100 m"),
    ],
)
def test_a_likely_slip_is_warned_of(slip, words):
    (warning,) = evohydro.load(two_ponds(**slip)).model.plausibility_warnings()
    assert re.match(words, warning)


@pytest.mark.parametrize("name", ["normal", "pumping", "simultaneous", "week"])
def test_the_examples_draw_no_warning(name):
    assert evohydro.load(f"galceag-{name}").model.plausibility_warnings() == []
