import pytest

from evohydro.physics.machines import head_loss_m, water_power_mw


def test_ten_tonnes_a_second_falling_100_m_give_9_81_mw():
    assert water_power_mw(10.0, 100.0) == pytest.approx(9.81)


def test_half_the_flow_loses_a_quarter_of_the_head():
    assert head_loss_m(50.0, 100.0, 2.0) == pytest.approx(0.5)
