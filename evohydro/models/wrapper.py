"""A model that adds objectives to another, and is otherwise that one."""

import inspect
from abc import abstractmethod
from collections.abc import Sequence

import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Outcome


class Wrapper(Model):
    """Whatever of the contract a subclass does not define is the base's, so none can be forgotten.

    It must define all that takes weights, since it has more objectives than its base.
    """

    def __init__(self, base: Model) -> None:
        self._base = base
        own = {*vars(type(self)), *vars(Wrapper)}
        for name in {*vars(Model), *inspect.get_annotations(Model), "horizon"} - own:
            if not name.startswith("_"):
                setattr(self, name, getattr(base, name))

    @abstractmethod
    def _around(self, base: Model) -> Model:
        """The same wrapper round another base."""

    @abstractmethod
    def _extended(self, outcome: Outcome) -> Outcome:
        """The base's outcome, with the further objectives."""

    def for_objectives(self, names: Sequence[str]) -> Model:
        return self._around(self._base.for_objectives(names))

    def for_many_runs(self) -> Model:
        return self._around(self._base.for_many_runs())

    def as_in_release(self, release: object) -> tuple[Model, list[str]]:
        base, notes = self._base.as_in_release(release)
        return self if base is self._base else self._around(base), notes

    def outcome(self, genome: Floats) -> Outcome:
        return self._extended(self._base.outcome(genome))

    def stored_outcome(self, genome: Floats) -> Outcome:
        return self._extended(self._base.stored_outcome(genome))

    def replay(self, table: Table) -> Outcome:
        return self._extended(self._base.replay(table))

    def plain_rule(self) -> Outcome:
        return self._extended(self._base.plain_rule())

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return self._base.audit(schedule)
