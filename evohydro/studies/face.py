"""What evohydro exports is kept for good, so an exported class is a thin face.

It shows some fields of an object that the package passes round, and documents a few methods.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Generic, TypeVar

Inner = TypeVar("Inner", covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Face(Generic[Inner]):
    _inner: Inner = field(kw_only=True)

    def __post_init__(self) -> None:
        """After `dataclasses.replace`, its methods follow the new values."""
        inner: Any = self._inner
        shown = _shown(type(self), inner)
        if new := {k: getattr(self, k) for k, old in shown.items() if getattr(self, k) is not old}:
            object.__setattr__(self, "_inner", replace(inner, **new))


SomeFace = TypeVar("SomeFace", bound=Face[object])


def shown_as(face: type[SomeFace], inner: object) -> SomeFace:
    return face(**_shown(face, inner), _inner=inner)


def _shown(face: type[Face[object]], inner: object) -> dict[str, object]:
    return {each.name: getattr(inner, each.name) for each in fields(face) if each.name != "_inner"}


def behind(face: Face[Inner]) -> Inner:
    return face._inner  # noqa: SLF001
