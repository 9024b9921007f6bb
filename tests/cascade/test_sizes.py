"""What `check` shows of a cascade, and what it warns of."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import MW_PER_M3S_M, cascade, lake

LAST_YEAR = {"start": "2023-05-06 00:00", "end": "2023-05-07 00:00"}


def test_key_figures_agree_with_a_hand_calculation():
    upper = lake(to="lower", inflow_m3s=150, plant={"units": 2})
    model = evohydro.load(cascade(upper, lake("lower", 50, inflow_m3s=250))).model
    figures = {(each.component, each.label): each.value for each in model.key_figures()}
    assert figures["upper", "full power"] == approx(0.9 * MW_PER_M3S_M * 200 * 50)
    assert figures["upper", "head"] == approx(50)
    assert figures["upper", "storage at full flow"] == approx(50)
    assert figures["lower", "inflow that can be turbined"] == approx(25)
    assert model.plausibility_warnings() == []


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"level_volume": [[100, 0], [110, 36e6]]}, "level_volume is in hm3"),
        ({"inflow_m3s": 3000}, "30 times the 100 m3/s"),
        ({"plant": {"outages": [LAST_YEAR]}}, "has no effect"),
    ],
)
def test_a_likely_slip_is_warned_of(slip, said):
    [warning] = evohydro.load(cascade(lake(**slip))).model.plausibility_warnings()
    assert said in warning
