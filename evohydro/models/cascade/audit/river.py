"""The audit of every lake and unit, and of the limits on all plants together."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.audit import Violation
from evohydro.models.cascade.audit.audited_schedule import AuditedSchedule
from evohydro.models.cascade.audit.commitment import CommitmentAudit
from evohydro.models.cascade.audit.lakes import LakeAudit
from evohydro.models.cascade.audit.machines import MachineAudit
from evohydro.models.cascade.spec import CascadeSpec, Lake, Plant, tolerances


def audit(spec: CascadeSpec, schedule: pd.DataFrame) -> list[Violation]:
    """Every balance, limit, head, pumped flow and power that the schedule gets wrong."""
    audited, reserves_mw = AuditedSchedule(spec, schedule), np.zeros((2, len(schedule)))
    for lake in spec.lakes:
        LakeAudit(audited, lake).run()
        for plant in lake.all_plants:
            _check_one_mode(audited, lake, plant)
        for group in spec.groups_of[lake.name]:
            CommitmentAudit(audited, group).run()
            machines = MachineAudit(audited, group)
            machines.run()
            if spec.needs_reserve:
                reserves_mw += machines.reserves_mw()
    _check_power(audited)
    if spec.needs_reserve:
        _check_reserves(audited, reserves_mw)
    return audited.violations


def _check_one_mode(audited: AuditedSchedule, lake: Lake, plant: Plant) -> None:
    groups = audited.groups_in(lake, plant)
    both = np.minimum(*(audited.total(groups, f"{way}_units") for way in ("generating", "pumping")))
    audited.checks(plant.name or lake.name, 0.0).at_most("one mode at a time", both, 0, "units")


def _check_power(audited: AuditedSchedule) -> None:
    spec, checks = audited.spec, audited.checks("cascade", tolerances.POWER_MW)
    total = audited.total(spec.groups, "power_mw")
    checks.equal("total power", audited.column("cascade", "power_mw"), total, "MW")
    if spec.min_power_mw:
        checks.at_least("min_power_mw", total, spec.min_power_mw.values, "MW")
    if spec.max_power_mw:
        checks.at_most("max_power_mw", total, spec.max_power_mw.values, "MW")


def _check_reserves(audited: AuditedSchedule, reserves_mw: Floats) -> None:
    checks = audited.checks("cascade", tolerances.POWER_MW)
    for way, held in zip(("up", "down"), reserves_mw, strict=True):
        key = f"reserve_{way}_mw"
        checks.equal(f"total reserve {way}", audited.column("cascade", key), held, "MW")
        if asked := getattr(audited.spec, key):
            checks.at_least(key, held, asked.values, "MW", asked.values > 0)
