"""What modelling the head is worth: PyPSA's schedules for the Olt, played through our simulator.

PyPSA has the same volumes, ends, hours and daily rules, and no plant may pump while it generates.
Each plant's head is fixed at its mean in a first solution. There are two models. "One efficiency"
is the usual one: turbines at their best loading, and any part of a pump, which is then rounded so
that the errors cancel. "Power curve" adds the turbines' curve in four pieces, their least flow,
and whole pumps, so the head is nearly all that it lacks.

Each schedule is played as it is, with the best number of turbines for each flow. It is then put
through our repair, which does not optimise, since a schedule that breaks a limit cannot be run.
Incomes are set against one default run of ours. PyPSA's solver stops within 0.1 % of its optimum,
or after three times a peer's seconds.
"""

import time

import numpy as np

import evohydro
from benchmarks import pypsa_cascade
from benchmarks.common import olt_cases
from evohydro.inputs.tables import Table
from evohydro.models.cascade.reporting.schedule import read_decisions

MODELS = {"one efficiency": False, "power curve": True}


def with_whole_pumps(decisions):
    pumps = decisions.filter(like="pumping_units")
    so_far = np.floor(pumps.cumsum() + 0.5)
    return decisions.assign(**(so_far - so_far.shift(fill_value=0)))


def repaired(study, schedule):
    model = study.model
    simulator = model._simulator()
    read_decisions(study.spec, Table.from_frame(schedule, "PyPSA's schedule"), simulator)
    return evohydro.simulate(study, model.outcome(simulator.genome()).schedule)


def worst_breaches(result):
    """For each limit, the steps that break it in any lake, and its largest miss."""
    for limit in dict.fromkeys(each.limit for each in result.violations):
        found = [each for each in result.violations if each.limit == limit]
        steps, most = sum(each.steps for each in found), max(each.shortfall for each in found)
        yield f"{limit} {steps} times, by up to {most:.3g} {found[0].unit}"


def main(options):
    for name, case in olt_cases(options.prices):
        study = evohydro.load(case)
        run = evohydro.run(case, seed=1, workers=1)
        assert run.feasible
        ours = run.objectives["net_income"]
        print(f"\n{name}: evohydro earns {ours:,.0f} and keeps every limit")
        heads_m = {group.name: study.spec.initial_head_m(group) for group in study.spec.groups}
        heads_m = pypsa_cascade.solve(study, heads_m, False, 3 * options.seconds).mean_heads_m
        for method, is_detailed in MODELS.items():
            started = time.perf_counter()
            found = pypsa_cascade.solve(study, heads_m, is_detailed, 3 * options.seconds)
            print(f"PyPSA, {method}: {found.condition} in {time.perf_counter() - started:.1f} s")
            schedule = with_whole_pumps(found.decisions)
            print(f"  promised  {found.income:12,.0f} {found.income / ours - 1:+7.2%}")
            for stage, result in (
                ("as played", evohydro.simulate(study, schedule)),
                ("repaired", repaired(study, schedule)),
            ):
                income = result.objectives["net_income"]
                breaches = "; ".join(worst_breaches(result)) or "no limit"
                print(f"  {stage:9} {income:12,.0f} {income / ours - 1:+7.2%}, breaks {breaches}")
