import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from evohydro.physics.curves import Pack, bilinear, extrapolate, interpolate, next_point


@pytest.mark.parametrize("points", [1, 2, 3, 40])
def test_a_curve_agrees_with_numpy_wherever_it_is_packed(points):
    rng = np.random.default_rng(points)
    x, y = np.sort(rng.uniform(0, 10, points)), rng.normal(size=points)
    pack = Pack()
    pack.curve([0, 1], [5, 6])
    curve = pack.curve(x, y)
    probes = np.append(rng.uniform(-2, 12, 50), x)
    found = [interpolate(pack.array(), curve, probe) for probe in probes]
    assert found == pytest.approx(np.interp(probes, x, y))


def test_extrapolation_continues_the_end_segments():
    pack = Pack()
    curve = pack.curve([0, 1, 3], [0, 10, 14])
    assert [extrapolate(pack.array(), curve, x) for x in (-1.0, 2.0, 5.0)] == [-10, 12, 18]


def test_a_table_agrees_with_scipy_and_holds_its_edges():
    rng = np.random.default_rng(0)
    x, y, values = [1, 2, 5, 6], [10, 20, 25], rng.normal(size=(3, 4))
    pack = Pack()
    table = pack.table(x, y, values)
    peer = RegularGridInterpolator((y, x), values)
    for across, up in rng.uniform([0, 5], [7, 30], (100, 2)):
        expected = peer([np.clip(up, 10, 25), np.clip(across, 1, 6)])[0]
        assert bilinear(pack.array(), table, across, up) == pytest.approx(expected)


def test_the_next_point_lies_strictly_above():
    pack = Pack()
    curve = pack.curve([1, 4], [9, 9])
    assert [next_point(pack.array(), curve, x) for x in (0.0, 1.0, 4.0)] == [1, 4, np.inf]
