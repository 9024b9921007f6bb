"""A problem file's mistakes are refused with the value and the remedy."""

import subprocess
import sys

import pytest

import evohydro
from tests.cascade.plants import CURVE_TYPES, cascade, lake, tank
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
        ({"turbine": {"efficiency_curve": [[20, 80], [100, 90]]}}, "for 90 % write 0.9"),
        ({"turbine": {"power_curve_mw": 40}}, "needs two points"),
        ({"turbine": {"power_curve_mw": [[0, 2], [100, 40]]}}, "2 MW from no water"),
        ({"turbine": {"hill_chart": [[0.8, 0.9]]}}, "has no flow_m3s, head_m"),
        ({"turbine": TABLE | {"hill_chart": [[0.8, 0.9]] * 2}}, "keep one"),
        ({"turbine": TABLE | {"min_power_mw": 30, "max_power_mw": 20}}, "30 is above"),
        ({"turbine": TABLE | {"forbidden_flow_m3s": [70, 50]}}, "give the lower end first"),
        ({"turbine": TABLE | {"forbidden_flow_m3s": [[30, 110]]}}, "could never run"),
        ({"pump": {"power_curve_mw": [[10, 8], [30, 20]], "flow_m3s": 9}}, "keep one"),
        ({"pump": {"power_curve_mw": 20}}, "needs flows above 0"),
    ],
)
def test_a_wrong_unit(unit, said):
    unit_types = {"turbine": {"installed_flow_m3s": 100, **unit}}
    assert said in refusal(cascade(lake(), unit_types=unit_types))


def entry(name, **keys):
    return {"name": name, "unit_type": "turbine", **keys}


def listed(*units, **keys):
    return lake(unit=None, plants=[{"units": list(units), **keys}])


def several(*plants, **keys):
    return lake(unit=None, plants=list(plants), **keys)


@pytest.mark.parametrize(
    ("lakes", "place", "said"),
    [
        ([lake(spill_to="lowr"), tank("lower")], "spill_to", "did you mean 'lower'?"),
        ([lake(plant={"to": "lowr"}), tank("lower")], "plant.to", "did you mean 'lower'?"),
        ([tank("a", to="b"), tank("b", spill_to="a")], "spill_to", "remove `spill_to`"),
        ([lake("a", to="b"), lake("b", plant={"to": "a"})], "plant.to", "loop (b -> a -> b)"),
        ([lake(spill_travel_time_h=1)], "spill_travel_time_h", "leads to no lake"),
        ([lake(plant={"travel_time_h": 1})], "plant.travel_time_h", "leads to no lake"),
        ([tank(max_volume_hm3=None)], "level_volume", "give the size in max_volume_hm3"),
        ([tank(min_level_m=3)], "min_level_m", "needs levels"),
        ([tank(overflow_m3s=[[1, 0], [2, 9]])], "overflow_m3s", "needs levels"),
        ([tank(min_volume_hm3=40)], "min_volume_hm3", "40 is above max_volume_hm3 (36)"),
        ([lake(max_volume_hm3=40)], "max_volume_hm3", "40 hm3 is outside level_volume"),
        ([lake(min_level_m=105, max_volume_hm3=9)], "min_level_m", "max_volume_hm3 allows 9 hm3"),
        ([lake(initial_volume_hm3=3)], "initial_volume_hm3", "keep one"),
        ([tank(end_volume_hm3=37)], "end_volume_hm3", "give 0 to 36"),
        ([tank(min_end_volume_hm3=37)], "min_end_volume_hm3", "give 0 to 36"),
        ([lake(min_end_level_m=111)], "min_end_level_m", "give 100 to 110"),
        ([lake(end_level_m=104, min_end_level_m=103)], "min_end_level_m", "keep one"),
        ([tank(end_water_value=[[0, 0], [1, 5], [2, 12]])], "end_water_value", "7 above it"),
        ([tank(end_water_value=5)], "end_water_value", "use end_water_value_per_hm3"),
        ([tank(end_water_value_per_mwh=5)], "end_water_value_per_mwh", "no turbine lies"),
        ([tank(min_spill_m3s=5, max_spill_m3s=4)], "min_spill_m3s", "5 is above max_spill_m3s"),
        ([lake(overflow_m3s=[[105, 3], [106, 9]])], "overflow_m3s", "begin with the crest"),
        ([lake(spillway_capacity_m3s=[[1, 9], [2, 3]])], "spillway_capacity_m3s", "falls as"),
        ([lake(limit_prices={"min_level_m": 5})], "min_level_m", "the lake has no min_level_m"),
        ([lake(limit_prices={"min_levl_m": 5})], "limit_prices", "should be 'min_level_m'"),
        ([lake(min_level_m=101, limit_prices={"min_level_m": -5})], "min_level_m", "-5"),
        ([tank(limit_prices={"max_volume_hm3": 5})], "max_volume_hm3", "no brim"),
        ([tank(plant={"unit_type": "turbine"})], "upper", "give the plant a head_m"),
        ([lake(to="b"), tank("b")], "upper", "give the plant an outlet_level_m"),
        ([lake(plant={"outlet_level_m": 106})], "initial_level_m", "the tailwater at 106 m"),
        ([lake(plant={"head_m": 9, "outlet_level_m": 6})], "outlet_level_m", "keep one"),
        ([lake(plants=[entry("a")])], "plants", "keep one"),
        ([several(entry("a"), {"unit_type": "turbine"})], "name", "give each plant a name"),
        ([several(entry("a"), entry("a"))], "name", "'a' is used twice"),
        ([listed(entry("a"), entry("a"))], "name", "'a' is used twice"),
        ([listed(entry("b")), tank("b")], "name", "'b' is used twice"),
        ([listed(entry("cascade"))], "name", "choose another name"),
        ([listed({"name": "a"})], "unit_type", "is missing"),
        ([listed({"unit_type": "turbine"})], "name", "is missing"),
        ([listed(entry("a", unit_type="curv"))], "unit_type", "did you mean 'curve'?"),
        ([listed(entry("a", min_upp_h=2))], "min_upp_h", "did you mean 'min_up_h'?"),
        ([listed(entry("a", min_down_h=-1))], "min_down_h", "-1"),
        ([listed(entry("a", initial_generating_units=2))], "initial_generating", "give 0 to 1"),
        ([listed(entry("a"), initial_generating_units=1)], "initial_generating", "their entries"),
        ([listed(entry("a", outages=[BACKWARDS]))], "end", "give a later end"),
    ],
)
def test_a_wrong_river(lakes, place, said):
    message = refusal(cascade(*lakes, unit_types=CURVE_TYPES))
    assert place in message
    assert said in message


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"min_power_mw": [0, 9, 0, 0], "max_power_mw": 5},
            "9 is above max_power_mw (5) in step 2",
        ),
        ({"price_per_mwh": None}, "price_per_mwh: is missing"),
        ({"reserve_up_mw": -1}, "-1"),
        ({"min_running_flow_fraction": 5}, "write 0.05"),
    ],
)
def test_a_wrong_rule_for_all_plants(keys, said):
    assert said in refusal(cascade(lake(), **keys))


def test_outages_add_up():
    outages = [
        {"start": "2024-05-01 00:00", "end": "2024-05-06 02:00", "units": 1},
        {"start": "2024-05-06 01:00", "end": "2024-05-06 02:15", "units": 2},
    ]
    spec = evohydro.load(cascade(lake(plant={"units": 4, "outages": outages}))).spec
    assert list(spec.groups[0].in_service) == [3, 1, 2, 4]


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


@pytest.mark.parametrize("block", [1, 2])
def test_the_manuals_problem_files_run(block, tmp_path):
    manual = (ROOT / "docs" / "cascade.md").read_text(encoding="utf-8")
    (tmp_path / "own.yaml").write_text(manual.split("```yaml\n")[block].split("```")[0])
    assert evohydro.run(tmp_path / "own.yaml", generations=2).feasible
