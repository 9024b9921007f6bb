"""A problem file's mistakes are refused with the value and the remedy."""

import subprocess
import sys

import pytest

import evohydro
from tests.cascade.plants import cascade, lake
from tests.conftest import ROOT

TABLE = {"flow_m3s": [40, 100], "head_m": [40, 60], "power_mw": [[12, 34], [20, 52]]}
BACKWARDS = {"start": "2024-05-06 02:00", "end": "2024-05-06 01:00"}


def refusal(problem):
    with pytest.raises(evohydro.InputError) as error:
        evohydro.load(problem)
    return str(error.value)


@pytest.mark.parametrize(
    ("lakes", "said"),
    [
        ([lake(to="upper")], "loop (upper -> upper)"),
        ([lake("a", to="b"), lake("b", to="a"), lake("c", 200, to="a")], "loop (b -> a -> b)"),
        ([lake(to="lowr"), lake("lower", 50)], "did you mean 'lower'?"),
        ([lake(unit="turbin")], "did you mean 'turbine'?"),
        ([lake(), lake()], "'upper' is used twice"),
        ([lake("market")], "choose another name"),
        ([lake(initial_level_m=111)], "111 m is outside the lake's limits; give 100 to 110"),
        ([lake(end_level_m=101, min_level_m=102)], "give 102 to 110"),
        ([lake(max_level_m=112)], "112 m is outside level_volume"),
        ([lake(min_level_m=106, max_level_m=104)], "106 is above max_level_m (104)"),
        ([lake(min_release_m3s=[0, 9, 0, 0], max_release_m3s=5)], "(5) in step 2"),
        ([lake(end_level_m=104, end_water_value_per_hm3=1)], "keep one"),
        ([lake(to="b", tailwater_level_m=3), lake("b", 50)], "already the tailwater"),
        ([lake(tailwater_level_m=None)], "give to or tailwater_level_m"),
        ([lake(tailwater_level_m=107)], "105 m is not above the tailwater at 107 m"),
        ([lake(to="high"), lake("high", 200)], "not above 'high' at 205 m"),
        ([lake(travel_time_h=2)], "leads to no lake"),
        ([lake(daily_level_change_m=[0, 0])], "the list has 2 values"),
        ([lake(daily_level_change_m=[-0.2])], "give end_level_m: 104.8"),
        ([lake(plant={"initial_generating_units": 2})], "give 0 to 1"),
        ([lake(plant={"initial_pumping_units": 1})], "'turbine' has no pump"),
        ([lake(plant={"initial_pumping_units": 1, "initial_generating_units": 1})], "do both"),
        ([lake(plant={"outages": [BACKWARDS]})], "give a later end"),
    ],
)
def test_a_wrong_lake(lakes, said):
    assert said in refusal(cascade(*lakes))


@pytest.mark.parametrize(
    ("unit", "said"),
    [
        ({}, "neither turbine nor pump"),
        ({"turbine": {"flow_m3s": [1, 2]}}, "has no head_m, power_mw"),
        ({"turbine": TABLE | {"efficiency": 0.9}}, "keep one"),
        ({"turbine": {"efficiency": 90}}, "write 0.9"),
        ({"turbine": TABLE | {"head_m": [60, 40]}}, "does not rise"),
        ({"turbine": TABLE | {"head_m": [40, 50, 60]}}, "2 rows for 3 heads"),
        ({"turbine": TABLE | {"power_mw": [[12, 34], [20]]}}, "1 values for 2 flows"),
        ({"turbine": TABLE | {"power_mw": [[12, 40], [20, 52]]}}, "more than the 39.24 MW"),
        ({"turbine": TABLE | {"min_flow_m3s": 10}}, "raise it to 40"),
        ({"turbine": {"efficiency": 0.9, "min_flow_m3s": 120}}, "could never run"),
        ({"pump": {}}, "the pump has no power"),
        ({"pump": {"efficiency": 0.9, "power_mw": 60}}, "keep one"),
        ({"pump": {"power_mw": 40}}, "takes 49.05 MW"),
        ({"pump": {"power_mw": [[40, 50], [60, 55]]}}, "takes 58.86 MW"),
    ],
)
def test_a_wrong_unit(unit, said):
    unit_types = {"turbine": {"installed_flow_m3s": 100, **unit}}
    assert said in refusal(cascade(lake(), unit_types=unit_types))


def test_outages_add_up():
    outages = [
        {"start": "2024-05-01 00:00", "end": "2024-05-06 02:00", "units": 1},
        {"start": "2024-05-06 01:00", "end": "2024-05-06 02:15", "units": 2},
    ]
    spec = evohydro.load(cascade(lake(plant={"units": 4, "outages": outages}))).spec
    assert list(spec.available_units(spec.lakes[0])) == [3, 1, 2, 4]


def test_bad_yaml_exits_2_with_every_error_and_its_line(cases, tmp_path):
    text, mistakes = (
        (cases / "olt-week.yaml").read_text(),
        {
            "motor_efficiency: 0.975": "motor_efficiency: 97.5",
            "inflow_m3s: 80": "inflw_m3s: 80",
            "initial_level_m: 70.5": "initial_level_m: 75.0",
            "to: izbiceni": "to: izbicen",
        },
    )
    for right, wrong in mistakes.items():
        text = text.replace(right, wrong)
    (tmp_path / "bad.yaml").write_text(text)
    command = [sys.executable, "-m", "evohydro", "check", "bad.yaml"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 2
    for wrong in mistakes.values():
        line = text[: text.index(wrong)].count("\n") + 1
        assert f"bad.yaml, line {line}:" in done.stdout + done.stderr, wrong


def test_the_manuals_problem_file_runs(tmp_path):
    manual = (ROOT / "docs" / "cascade.md").read_text(encoding="utf-8")
    (tmp_path / "own.yaml").write_text(manual.split("```yaml\n")[1].split("```")[0])
    assert evohydro.run(tmp_path / "own.yaml", generations=2).feasible
