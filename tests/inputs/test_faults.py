import pytest

import evohydro
from evohydro import InputError
from tests.plants import small_plant


def messages(target, overrides=None):
    with pytest.raises(InputError) as error:
        evohydro.load(target, overrides)
    return error.value.messages


@pytest.mark.parametrize(
    ("problem", "place"),
    [
        (small_plant(initial_level_m="high"), "lakes.upper.initial_level_m"),
        (small_plant(initial_level_m=500), "lakes.upper.initial_level_m"),
        (small_plant(inflow_m3s={"file": "absent.csv"}), "lakes.upper.inflow_m3s"),
        (small_plant() | {"lakes": ["upper"]}, "lakes.0"),
        (small_plant() | {"horizon": {"start": "2024-05-06", "step": "1h"}}, "horizon.steps"),
    ],
)
def test_a_fault_in_the_only_lake_is_the_only_one_reported(problem, place):
    (message,) = messages(problem)
    assert f": {place}: " in message


def test_the_same_in_a_waterway():
    lake = evohydro.load("galceag-normal").config["problem"]["lakes"][0]
    (message,) = messages("galceag-normal", {"problem.lakes": [lake | {"levle": 1}]})
    assert "unknown key 'levle'" in message


def test_no_lakes_at_all_is_still_a_fault():
    (message,) = messages(small_plant() | {"lakes": []})
    assert "lakes: [] will not do; it should have at least 1 item" in message
