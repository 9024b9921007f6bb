"""A schedule's decisions are read or refused, never dropped."""

import pandas as pd
import pytest

import evohydro
from evohydro import InputError
from tests.plants import small_plant


def played(**columns):
    schedule = pd.DataFrame({"upper.turbine_flow_m3s": [6.0] * 12} | columns)
    return evohydro.simulate(small_plant(), schedule)


@pytest.mark.parametrize(
    "typed",
    [
        "upper.spil_m3s",
        "uper.spill_m3s",
        "upper_spil_m3s",
        "upper.spill",
        "upper.spillage_m3s",
        "upper.spill_cfs",
        "upper.spill_m3s [m3/s]",
        "spill_m3s",
    ],
)
def test_a_misspelt_decision_is_refused(typed):
    with pytest.raises(InputError, match=r"did you mean 'upper\.spill_m3s'") as error:
        played(**{typed: 1.5})
    assert f"'{typed}'" in str(error.value)


@pytest.mark.parametrize(
    ("example", "column", "typed"),
    [
        ("household-summer", "diesel.running", "diesel.runing"),
        ("pangani-variable", "hydrokinetic.power_mw", "hydrokinetik.power_mw"),
    ],
)
def test_in_other_models_too(example, column, typed):
    schedule = evohydro.simulate(example).schedule
    schedule[typed] = 1 - schedule.pop(column).clip(0, 1)
    with pytest.raises(InputError, match=f"'{typed}' .* did you mean '{column}'"):
        evohydro.simulate(example, schedule)


@pytest.mark.parametrize(
    "extra", ["remark", "upper.levl_m", "upper.spill_cost", "upper.pumping_mw", "lower.spill_m3s"]
)
def test_other_columns_are_ignored_and_those_like_a_plants_are_noted(extra):
    result = played(**{extra: 1.5})
    pd.testing.assert_frame_equal(result.schedule, played().schedule)
    assert any(extra in note for note in result.notes) == ("." in extra)


def test_a_near_name_beside_the_right_one_is_harmless():
    result = played(**{"upper.spill_m3s": 1.5, "upper.spill_m3s2": 9})
    assert result.schedule["upper.spill_m3s"].tolist() == [1.5] * 12
