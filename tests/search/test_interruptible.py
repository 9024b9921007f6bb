"""Ctrl-C in the commands that do not search. The test is their clock."""

from contextlib import nullcontext

import pytest

from evohydro.cli import progress
from evohydro.phases import Phase


@pytest.mark.parametrize(("phase", "exits"), [(Phase.COMPILING, [130]), (None, [])])
def test_only_a_compiler_is_cut_off_and_only_ctrl_c_is_answered(monkeypatch, capsys, phase, exits):
    ticks, codes = [], []
    monkeypatch.setattr(progress, "_ticking", lambda tick: nullcontext(ticks.append(tick)))
    monkeypatch.setattr(progress, "current_phase", lambda: phase)
    monkeypatch.setattr(progress.os, "_exit", codes.append)
    with progress.interruptible():
        ticks[0](30.0, 0)
        assert capsys.readouterr() == ("", "")
        ticks[0](31.0, 1)
        assert (capsys.readouterr().err, codes) == ("Interrupted.\n", [])
        ticks[0](32.0, 0)
    assert codes == exits
