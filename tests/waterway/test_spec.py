import pytest

import evohydro

BACKWARDS = [{"start": "2024-05-07", "end": "2024-05-06"}]
VALVE = {"name": "v", "from": "n", "to": "tau", "diameter_m": 1}


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("pipes.headrace.from", "oassa", "did you mean 'oasa'"),
        ("pipes.headrace.to", "oasa", "also where it starts"),
        ("pipes.headrace.name", "tau", "used twice"),
        ("pipes.headrace.diameter_m", 3700, "write 3.7"),
        ("pipes.headrace.roughness_mm", 1000, "tenth of the diameter"),
        ("junctions", ["n", "inlet", "outlet", "pump_inlet", "pump_outlet", "x"], "from 'x'"),
        ("running", ["t11"], "did you mean 't1'"),
        ("turbines.t1.efficiency", 93, "divide by 100"),
        ("turbines.t1.efficiency", {"polynomial": [0, 15.2, -0.884, 0.017]}, "divide by 100"),
        ("turbines.t1.efficiency", {"polynom": [0.9]}, "did you mean 'polynomial'"),
        ("turbines.t1.efficiency", [[5, 0.8], [30, 0.9]], "span 5 to 30"),
        ("turbines.t1.governed", True, "remove one key"),
        ("turbines.t1.head_m", None, "give head_m or governed"),
        ("turbines.t1.min_flow_m3s", 30, "above max_flow_m3s"),
        ("turbines.t1.rule_flow_m3s", 10, "only a governor"),
        ("turbines.t1.outages", BACKWARDS, "not after the start"),
        ("pumps.p1.max_flow_m3s", 7, "narrow min_flow_m3s"),
        ("lakes.oasa.initial_level_m", 125, "give 1205 to 1256"),
        ("lakes.tau.max_level_m", 800, "extend the table"),
        ("valves", [VALVE | {"open": 0.5}], "neither open nor closed"),
        ("never_together", [["t1", "p11"]], "did you mean 'p1'"),
        ("never_together", ["t1", "p1"], r"write \[\[t1, p1\]\]"),
        ("never_together", [["t1"]], "two or more machines"),
        ("never_together", [["t1", "p1", "t1"]], "each once"),
        ("never_together", [["t1", "t2"]], "run only one of them"),
        ("lakes.oasa.spill_to", "tau", "add spills: true"),
    ],
)
def test_a_slip_is_named_with_its_remedy(key, value, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.load("galceag-normal", {f"problem.{key}": value})


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ({"oasa": "tauu"}, "did you mean 'tau'"),
        ({"oasa": "oasa"}, "circle, oasa to oasa"),
        ({"oasa": "cugir", "cugir": "oasa"}, "circle, oasa to cugir to oasa"),
        ({"cugir": "oasa"}, "cannot climb from 1007 m"),
    ],
)
def test_spill_must_run_down_to_a_lake(routes, message):
    overrides = {f"problem.lakes.{name}.spill_to": to for name, to in routes.items()}
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.load("galceag-week", overrides)


def test_measured_curves_come_from_a_file(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("flow [m3/s],efficiency\n0,50%\n25,90%\n")
    overrides = {"problem.turbines.t1.efficiency": {"file": str(path)}}
    first = evohydro.simulate("galceag-normal", overrides=overrides).schedule.iloc[0]
    water_mw = 9.81e-3 * first["t1.flow_m3s"] * first["t1.head_m"]
    assert first["t1.power_mw"] / water_mw == pytest.approx(0.5 + 0.016 * first["t1.flow_m3s"])
