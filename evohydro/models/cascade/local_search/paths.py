"""Samples the paths of outlets that the local search tries, and sizes their tables."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Records
from evohydro.models.cascade.local_search.dp import LABEL, TRACK, DpTables
from evohydro.models.cascade.local_search.marginal_values import Rates
from evohydro.models.cascade.local_search.moves import MEMBER, MOST_TRACKS, MOVE, OutletPath
from evohydro.models.cascade.local_search.operating_points import (
    MOST_PARTNER_FLOWS,
    POINT,
    SEGMENTS,
    SITUATION,
)
from evohydro.models.cascade.local_search.redispatch import TRIM
from evohydro.models.cascade.local_search.stages import SMALL_MOVES, STAGE
from evohydro.models.cascade.river.arrays import NONE, UNIT_CELL, River

LONGEST_WINDOW = 400
"""In steps, unless one day has more."""
_SINGLE_CHANCE, _USUAL_PATH = 0.5, 6
"""A path is one outlet with this chance, and otherwise from two to so many."""
_WHOLE_RIVER_CHANCE, _LONGEST_PATH = 0.25, 30
"""Where every lake's end is fixed, more water can be sent only down the whole river."""
_PLAIN, _WITH_STARTS, _WITH_PARTNER = (28, 1), (14, 4), (10, 9)
"""Buckets of volume, and lanes in each that keep labels with different commitments apart."""
_COUNTING = ((9, 5, 5), (22, 5, 3), (6, 5, 9))
"""Where starts are counted, lanes also have levels, for more or fewer starts than the plan's."""
_LEEWAY = 0.12
"""A member that follows another may miss the wanted flow by this share of one unit's."""
_CORRIDOR_STEPS = 0.3
"""The narrowest corridor, in steps of the leader's usual flow. Wider ones are log-uniform, up to
about the window's length times that."""
_STRIDE_EXPONENTS = (-2, -0.7)
"""A stride is log-uniform, from 1 % to 20 % of the leader's usual flow."""
_EXCHANGE_CHANCE, _PRICE_SPREAD = 0.3, 0.2
"""Of an exchange between two routes, and the log-normal spread of the water value that sets it."""
_FREE_END_CHANCE = 0.5
"""Where power is limited, the chance that a window may end with other volumes, at a price."""
_CHAIN_CHANCE, _LONGEST_CHAIN = 0.3, 3
"""Of a chain of paths, and the most in it that ignore the lake below them."""


class Proposal(NamedTuple):
    """The arguments of one call of `dp.propose`."""

    path: OutletPath
    tables: DpTables


class PathSampler:
    """All its proposals share one set of arrays, so they are solved one at a time."""

    def __init__(self, river: River, longest_window: int) -> None:
        self._river, outlets, lakes = river, river.outlets, river.lakes
        self._outlets_of = [range(lake["first_outlet"], lake["end_outlet"]) for lake in lakes]
        self._siblings = [range(each["first_sibling"], each["end_sibling"]) for each in outlets]
        # A fixed-speed pump has one operating point for each mode.
        segments = np.where(river.modes["units"] > 0, SEGMENTS, 1)
        size = int(np.add.reduceat(segments, outlets["first_mode"]).max())
        size += SEGMENTS * int((outlets["count"] * outlets["has_variable_speed"]).max())
        size *= MOST_PARTNER_FLOWS if max(map(len, self._siblings)) > 1 else 1
        rows = longest_window, min(lakes.size, _LONGEST_PATH)
        self._limits_power = bool(river.steps["limits_power"].any())
        trims = outlets.size if self._limits_power else 0
        self._situations, self._points = np.empty(rows, SITUATION), np.empty((*rows, size), POINT)
        self._trims = np.empty((*rows, 2, trims), TRIM)
        shapes = _PLAIN, _WITH_STARTS, _WITH_PARTNER
        slots = max((buckets + 1) * lanes for buckets, lanes in shapes)
        slots *= max(levels for *_, levels in _COUNTING)
        self._tables = (
            np.empty(longest_window, STAGE),
            np.empty((longest_window, 2 * size + SMALL_MOVES + 1), MOVE),
            np.empty((longest_window + 1, slots), LABEL),
            np.empty(1, MOVE),
            np.zeros(len(river.steps), UNIT_CELL),
        )
        self._leeway = _LEEWAY * outlets["installed_flow"] * lakes["has_storage"][outlets["lake"]]
        limits = river.limits[1:]
        natural = np.abs(limits["inflow"]).mean(axis=0) + limits["min_release"].max(axis=0)
        machines = np.bincount(outlets["lake"], outlets["installed_flow"] * outlets["count"])
        usual = np.maximum(machines, natural)
        below = np.where(outlets["count"], 0.0, np.maximum(usual[outlets["below"]], 1.0))
        self._usual_flow = np.maximum(usual[outlets["lake"]], below)

    def draw(
        self, first: int, last: int, rates: Rates, spare_starts: float, rng: np.random.Generator
    ) -> list[Proposal]:
        """One path; or two that leave a lake by different routes, to exchange water between them.

        The first of two then moves water whatever the lakes' limits, and the second must restore
        them.
        """
        outlets, g = self._river.outlets, int(rng.integers(self._river.outlets.size))
        proposal = self._proposal(g, first, last, rates, spare_starts, rng)
        at_lake = self._outlets_of[outlets["lake"][g]]
        other_routes = [each for each in at_lake if each not in self._siblings[g]]
        if other_routes and rng.random() < _EXCHANGE_CHANCE:
            other = int(rng.choice(other_routes))
            path, tables = self._proposal(other, first, last, rates, spare_starts, rng)
            price = self._water_value(proposal.path) * np.exp(rng.normal(0, _PRICE_SPREAD))
            path = path._replace(end_price=price, ignores_volumes=True)
            return [Proposal(path, tables), proposal]
        is_mid_horizon = last < len(self._river.steps) - 1
        if is_mid_horizon and self._limits_power and rng.random() < _FREE_END_CHANCE:
            price = self._water_value(proposal.path)
            return [Proposal(proposal.path._replace(end_price=price), proposal.tables)]
        if proposal.path.bottom != NONE and rng.random() < _CHAIN_CHANCE:
            return self._chain(proposal, rates, spare_starts, rng)
        return [proposal]

    def _chain(
        self, proposal: Proposal, rates: Rates, spare_starts: float, rng: np.random.Generator
    ) -> list[Proposal]:
        """A path that ignores the limits of the lake below it, then paths that put that lake right.

        Plants of different sizes round small lakes can change only together. Under a limit on
        starts each may take one from, or leave one to, those that follow.
        """
        proposals, (path, tables) = list[Proposal](), proposal
        while path.bottom != NONE and len(proposals) < _LONGEST_CHAIN:
            tables = tables._replace(spare_starts=spare_starts + float(rng.integers(-1, 2)))
            proposals.append(Proposal(path._replace(bottom=NONE), tables))
            g = int(rng.choice(self._outlets_of[path.bottom]))
            path, tables = self._proposal(g, path.first, path.last, rates, spare_starts, rng)
            path = path._replace(corridor=max(path.corridor, 2 * proposals[-1].path.corridor))
        return [*proposals, Proposal(path, tables)]

    def _water_value(self, path: OutletPath) -> float:
        return float(self._river.outlets["water_value"][path.members["lead"]].sum())

    def _walk_down(self, g: int, rng: np.random.Generator) -> tuple[list[int], list[float]]:
        """Outlets from g on, and the steps that water takes to each and to the lake at the end."""
        outlets, lakes = self._river.outlets, self._river.lakes
        leads, delays = [g], [0.0]
        length = 1 if rng.random() < _SINGLE_CHANCE else rng.integers(2, _USUAL_PATH + 1)
        if lakes.size > _USUAL_PATH and rng.random() < _WHOLE_RIVER_CHANCE:
            length = _LONGEST_PATH
        while True:
            outlet = outlets[leads[-1]]
            below = int(outlet["below"])
            delays.append(delays[-1] + outlet["lag"] + outlet["late_share"])
            # A weir can only pass the water on.
            is_long_enough = len(leads) >= length and lakes["has_storage"][below]
            if below == NONE or is_long_enough or len(leads) == _LONGEST_PATH:
                return leads, delays
            choices = self._outlets_of[below]
            leads.append(choices[int(rng.integers(len(choices))) if len(choices) > 1 else 0])

    def _proposal(
        self,
        g: int,
        first: int,
        last: int,
        rates: Rates,
        spare_starts: float,
        rng: np.random.Generator,
    ) -> Proposal:
        outlets, lakes = self._river.outlets, self._river.lakes
        leads, delays = self._walk_down(g, rng)
        below = int(outlets["below"][leads[-1]])
        leader = int(rng.integers(len(leads)))
        is_counting = bool(np.isfinite(spare_starts))
        members, tracks = self._members(leads, delays, leader, rates, is_counting, rng)
        flow = self._usual_flow[leads[leader]]
        corridor = flow * _CORRIDOR_STEPS * (last - first + 2) ** rng.random()
        path = OutletPath(
            members,
            leader,
            top=int(outlets["lake"][g]),
            bottom=below if below != NONE and lakes["has_storage"][below] else NONE,
            bottom_delay=round(delays[-1]),
            first=first,
            last=last,
            stride=float(flow * 10 ** rng.uniform(*_STRIDE_EXPONENTS)),
            corridor=float(corridor),
            end_price=np.nan,
            ignores_volumes=False,
            situations=self._situations,
            points=self._points,
            trims=self._trims,
        )
        has_partner = members["partner"][leader] != NONE
        shape = _PLAIN if not tracks.size else _WITH_PARTNER if has_partner else _WITH_STARTS
        buckets, lanes, levels = *shape, 1
        if is_counting:
            buckets, lanes, levels = _COUNTING[int(rng.integers(len(_COUNTING)))]
            buckets, lanes = (min(buckets, shape[0]), shape[1]) if has_partner else (buckets, lanes)
        tables = DpTables(*self._tables, tracks, buckets, lanes, levels, float(spare_starts))
        return Proposal(path, tables)

    def _members(
        self,
        leads: list[int],
        delays: list[float],
        leader: int,
        rates: Rates,
        is_counting: bool,
        rng: np.random.Generator,
    ) -> tuple[Records, Records]:
        """The leader is tracked first, and followers while there is room."""
        outlets = self._river.outlets
        members = np.zeros(len(leads), MEMBER)
        tracks: list[tuple[float, ...]] = []
        for place in sorted(range(len(leads)), key=lambda place: place != leader):
            lead, delay = leads[place], round(delays[place])
            others = [each for each in self._siblings[lead] if each != lead]
            free = [lead, others[int(rng.integers(len(others)))]] if others else [lead]
            matters = is_counting or any(
                rates.start[each] or outlets["has_time_rules"][each] for each in free
            )
            is_tracked = matters and len(tracks) + len(free) <= MOST_TRACKS
            share, partner = (rng.random(), free[1]) if others else (0.0, NONE)
            track = len(tracks) if is_tracked else NONE
            members[place] = share, self._leeway[lead], 0.0, lead, partner, delay, track
            for each in free if is_tracked else ():
                tracks.append((rates.start[each] - rates.start_hint, each, delay, 0, 0))
        return members, np.array(tracks, TRACK)
