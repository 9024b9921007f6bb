"""How far the audit lets a schedule miss a limit. A bound or a proof must allow as much."""

LEVEL_M = 1e-6
DAILY_CHANGE_M = 1e-4
"""Schedules from solvers that linearise the head miss a daily limit by nearly this much."""
VOLUME_HM3 = 1e-6
FLOW_M3S = 1e-4
HEAD_M = 1e-5
POWER_MW = 1e-4
