import numpy as np
import pytest

import evohydro
from tests.plants import small_plant

PRICES = [30, 80, 50, 90, 20, 60]


def two_lakes(inflows):
    """A m3/s gives 1 MW above and 0.5 MW below. The upper lake holds an hour and a half's flow."""
    curves = {"high": [[0, 0], [10, 10]], "low": [[0, 0], [12, 6]]}
    lakes = [
        {"name": "upper", "to": "lower", "max_volume_hm3": 0.054, "initial_volume_hm3": 0.03},
        {"name": "lower", "max_volume_hm3": 0.1, "initial_volume_hm3": 0.05},
    ]
    return {
        "model": "cascade",
        "horizon": {"start": "2024-01-01 00:00", "step": "1h", "steps": 6},
        "price_per_mwh": PRICES,
        "unit_types": {k: {"turbine": {"power_curve_mw": v}} for k, v in curves.items()},
        "lakes": [
            lake | {"inflow_m3s": inflow.tolist(), "plant": {"unit_type": kind, "units": 1}}
            for lake, inflow, kind in zip(lakes, inflows, curves, strict=True)
        ],
    }


@pytest.mark.parametrize(("lake", "step"), [(0, 0), (0, 4), (1, 2)])
def test_a_water_value_is_what_a_little_more_inflow_earns(lake, step):
    inflows = np.array([[4.3] * 6, [0.7] * 6])
    base = evohydro.run(two_lakes(inflows))
    inflows[lake, step] += 0.1
    gain = evohydro.run(two_lakes(inflows)).objectives["net_income"] - base.objectives["net_income"]
    value = base.schedule[f"{['upper', 'lower'][lake]}.water_value_per_hm3"][step]
    assert value > 0
    assert value == pytest.approx(gain / 0.00036, rel=2e-3)


def test_it_holds_where_the_head_matters():
    def run(inflow):
        return evohydro.run(small_plant(inflow_m3s=inflow), generations=3)

    base, wetter = run(10), run(10.3)
    column = next(name for name in base.schedule if name.endswith("water_value_per_hm3"))
    foretold = (base.schedule[column] + wetter.schedule[column]).sum() / 2 * 0.3 * 0.0072
    gain = wetter.objectives["net_income"] - base.objectives["net_income"]
    assert foretold == pytest.approx(gain, rel=0.03)


def test_a_schedule_with_water_values_plays_without_a_note():
    problem = two_lakes(np.ones((2, 6)))
    played = evohydro.simulate(problem, evohydro.run(problem).schedule)
    assert played.feasible
    assert not [note for note in played.notes if "ignored" in note]


def holding_back(step, steps_an_hour, hours=48):
    """A lake that fills through a cheap day, and has too little water for the dear hours after."""
    hour = np.arange(round(hours * steps_an_hour)) / steps_an_hour
    return {
        "model": "cascade",
        "horizon": {"start": "2024-01-01 00:00", "step": step, "steps": hour.size},
        "price_per_mwh": np.where(hour < 24, 10, 90).tolist(),
        "unit_types": {"u": {"installed_flow_m3s": 100, "turbine": {"efficiency": 0.9}}},
        "lakes": [
            {"name": "dam", "max_volume_hm3": 500, "initial_volume_hm3": 1, "inflow_m3s": 10}
            | {"plant": {"unit_type": "u", "head_m": 100}}
        ],
    }


DEAR_WATER = 90 * 0.9 * 9.81 * 100 / 3.6
"""For a hm3 that falls 100 m in a dear hour."""


@pytest.mark.parametrize(
    ("step", "steps_an_hour", "hours"),
    [("15min", 4, 48), ("1h", 1, 48), ("3h", 1 / 3, 48), ("15min", 4, 1512)],
)
def test_water_that_is_held_back_is_worth_its_later_price(step, steps_an_hour, hours):
    problem = holding_back(step, steps_an_hour, hours)
    study = evohydro.load(problem)
    genome = study.model.sample(1, np.random.default_rng(0))[0]
    values = study.model.marginal_values(genome, np.array([-1.0, 0, 0, 0]), lambda: np.inf)
    assert values["dam.water_value_per_hm3"] == pytest.approx(DEAR_WATER, rel=1e-5)


def test_a_search_that_uses_all_its_time_still_has_water_values():
    result = evohydro.run(holding_back("1h", 1), time=0.01, workers=1)
    assert result.stopped == "time"
    assert list(result.schedule["dam.water_value_per_hm3"]) == pytest.approx([DEAR_WATER] * 48)


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("evohydro.studies.run.kind._LEAST_MARGINAL_S", "the time ran out"),
        ("evohydro.models.cascade.milp.effort.MOST_OUTLET_STEPS_FOR_DUALS", "too large"),
    ],
)
def test_a_note_says_why_water_values_are_missing(setting, reason, monkeypatch):
    monkeypatch.setattr(setting, 0)
    result = evohydro.run(holding_back("1h", 1), time=1e-3, workers=1)
    assert "dam.water_value_per_hm3" not in result.schedule
    [note] = result.notes
    assert "no water_value_per_hm3" in note
    assert reason in note


def test_a_start_that_the_search_cannot_beat_keeps_the_water_values():
    problem = holding_back("3h", 1 / 3)
    start = evohydro.run(problem, generations=2, workers=1).schedule
    # This takes 0.5 m3 too much, which the audit allows and the search does not.
    start.loc[start["dam.turbine_flow_m3s"].between(1, 99).idxmax(), "dam.turbine_flow_m3s"] += 5e-5
    result = evohydro.run(problem, start_from=start, generations=1, workers=1)
    assert list(result.schedule["dam.turbine_flow_m3s"]) == list(start["dam.turbine_flow_m3s"])
    assert list(result.schedule["dam.water_value_per_hm3"]) == pytest.approx([DEAR_WATER] * 16)
