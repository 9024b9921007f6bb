"""Which MILPs are small enough to solve, and how hard HiGHS tries at each.

Effort is limited in branch-and-bound nodes and not in seconds, so that a seeded run repeats.
"""

from evohydro.models.program import BRIEF

Options = dict[str, object]

MOST_OUTLET_STEPS = 6000
"""A larger MILP takes longer than the local search needs to do as well."""
MOST_OUTLET_STEPS_FOR_DUALS = 50_000
"""A larger linear relaxation needs gigabytes."""
MOST_BINARIES = 3000
"""In a MILP that is solved for the whole horizon at once."""
MOST_BINARIES_FOR_FRONTS = 600
"""The same where one is needed for each point of a front."""
_MOST_BINARIES_FOR_HEURISTICS = 1200
"""No node limit reaches HiGHS's heuristics, so a larger MILP goes without them."""
_MOST_NODES, _BINARIES_AT_MOST_NODES = 3000, 250
"""With more binary variables than this, the nodes fall with the cube of their number."""

EXACT_GAP, QUICK_GAP, HEDGED_GAP = 4e-6, 1e-3, 1e-4
"""Relative gaps for the whole horizon: as a rule, for one of many runs, and under price risk."""
_FRONT_GAP = 9e-4
"""Keeps a front's point within 0.1 % of the best for its number of starts."""
POLISH_GAP = 2e-5
"""Unless other options say otherwise."""

_WINDOW_NODES, _FEW_NODES = 300, 20
"""For a window that is solved once a generation, and for one of many."""
_ROUNDING = BRIEF | {"mip_heuristic_run_rens": True}
"""Of HiGHS's heuristics, rounding the relaxation (RENS) comes within a loose gap soonest."""

GUESSED_HEADS: Options = {"mip_rel_gap": 2e-3, "mip_max_nodes": 10}
"""For a first MILP, whose heads are too rough to deserve more."""
POLISH_WINDOW = BRIEF | {"mip_max_nodes": _WINDOW_NODES}
FRONT_WHOLE = BRIEF | {"mip_max_nodes": 2000, "mip_rel_gap": _FRONT_GAP}
FRONT_WINDOW = BRIEF | {"mip_max_nodes": _FEW_NODES, "mip_rel_gap": _FRONT_GAP / 10}
HEDGED_WHOLE = _ROUNDING | {"mip_max_nodes": _WINDOW_NODES, "mip_rel_gap": HEDGED_GAP}
HEDGED_WINDOW = HEDGED_WHOLE | {"mip_max_nodes": _FEW_NODES}


def whole_horizon(binary_count: int, gap: float = EXACT_GAP) -> Options:
    """For a MILP with every step free: the smaller it is, the further it is solved."""
    if binary_count > _MOST_BINARIES_FOR_HEURISTICS:
        return BRIEF
    smallness = _BINARIES_AT_MOST_NODES / max(binary_count, _BINARIES_AT_MOST_NODES)
    nodes = int(_MOST_NODES * smallness**3)
    heuristics = {} if gap < HEDGED_GAP else _ROUNDING
    return heuristics | {"mip_max_nodes": nodes, "mip_allow_restart": False, "mip_rel_gap": gap}
