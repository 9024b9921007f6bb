"""Settings together with where each came from, so that an error can point there."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import ValidationError

from evohydro.errors import InputError, suggest
from evohydro.inputs import yaml
from evohydro.inputs.context import Context
from evohydro.inputs.faults import Fault, Place, faults_in, type_complaint
from evohydro.inputs.key_aliases import ALIASES
from evohydro.inputs.python_values import is_file_key, plain
from evohydro.inputs.schema import Spec
from evohydro.inputs.tables.settings import holds_table
from evohydro.inputs.tables.sources import exists
from evohydro.inputs.text import read_text

MAX_NUMBER = 1e20
SomeSpec = TypeVar("SomeSpec", bound=Spec)
_parsed = lru_cache(maxsize=4)(yaml.parse)  # a sweep reads the same text at every point


@dataclass
class Document:
    data: dict[str, Any]
    name: str
    folder: Path
    """Paths in it are relative to this."""
    origins: dict[Place, int | str]
    """A place's line, or the override that set it."""

    @classmethod
    def read(cls, path: Path) -> Self:
        data, lines = _parsed(read_text(path), str(path))
        if not isinstance(data, dict):
            raise InputError(
                f"{path}, line 1: expected keys such as 'model:' or 'problem:'; "
                "`evohydro init olt-week DIR` gives a file to start from"
            )
        return cls(plain(data), str(path), path.parent, dict(lines))

    @classmethod
    def of(cls, data: Mapping[str, Any], name: str) -> Self:
        return cls(plain(data), name, Path(), {})

    def part(self, key: str) -> Self:
        """The block under `key`, as a document of its own."""
        origins = {place[1:]: at for place, at in self.origins.items() if place[:1] == (key,)}
        return type(self)(self.data[key], self.name, self.folder, origins)

    def override(self, key: str, value: object, origin: str) -> None:
        """As `--set` does. A file that it names is looked for first where the user stands."""
        _set(self, key, with_files(key, plain(value, key), _from_working_folder), origin)

    def at(self, key: str) -> object:
        """What is typed under a dotted key that exists."""
        node: Any = self.data
        parts = key.split(".")
        while parts:
            step, parts = _next_step(node, parts, key)
            node = node[step]
        return node

    def validate(self, spec_type: type[SomeSpec], context: Context | None = None) -> SomeSpec:
        if faults := list(_unfit_values(self.data, ())):
            raise self.error(faults)
        try:
            return spec_type.model_validate(self.data, context=context)
        except ValidationError as error:
            raise self.error(faults_in(error, self.data)) from None

    def error(self, faults: Iterable[Fault]) -> InputError:
        """One error for all the faults, in the file's order."""
        faults = list(faults)
        # A misspelt key is also a missing one; saying so twice would confuse.
        misspelt = {
            (*fault.place[:-1], fault.message.rpartition("did you mean ")[2].strip("'?"))
            for fault in faults
            if fault.message.startswith("unknown key")
        }
        lines = []
        for fault in faults:
            if fault.place in misspelt and fault.message.startswith("is missing"):
                continue
            at = self._origin(fault.place)
            where = f"{self.name}, line {at}" if isinstance(at, int) else at
            text = ": ".join(filter(None, [where, self.dotted(fault.place), fault.message]))
            lines.append((at if isinstance(at, int) else 0, text))
        return InputError(*dict.fromkeys(text for _, text in sorted(lines, key=lambda x: x[0])))

    def dotted(self, place: Place) -> str:
        """A place as `override` takes it."""
        return ".".join(self._step_names(place))

    def _step_names(self, place: Place) -> Iterator[str]:
        node: Any = self.data
        for step in place:
            try:
                node = node[step]
            except (KeyError, IndexError, TypeError):
                node = None
            named = isinstance(step, int) and isinstance(node, dict) and "name" in node
            yield str(node["name"] if named else step)

    def _origin(self, place: Place) -> int | str:
        nearest = (place[:length] for length in range(len(place), -1, -1))
        return next((self.origins[at] for at in nearest if at in self.origins), self.name)


def overridden(data: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """A deep copy of `data` with dotted keys set as by `--set`. File names stay as they are typed.

    A key that leads nowhere raises InputError, which is a ValueError.
    """
    document = Document.of(data, "")
    for key, value in changes.items():
        _set(document, key, plain(value, key), key)
    return document.data


def _set(document: Document, key: str, value: object, origin: str) -> None:
    """Set a dotted key. List items go by their name or index; None removes a key."""
    parts, place = key.split("."), list[str | int]()
    node: Any = document.data
    while True:
        step, parts = _next_step(node, parts, origin)
        place.append(step)
        if not parts:
            break
        if parts == ["scale"] and isinstance(node, dict) and _is_plain_series(node.get(step)):
            node[step] = {"values": node[step]}
        if isinstance(node, dict) and not isinstance(node.get(step), dict | list):
            node[step] = {}
            document.origins[tuple(place)] = origin
        node = node[step]
    if value is None and isinstance(node, dict) and step in node:
        del node[step]
    else:
        node[step] = value
    start = tuple(place)
    for inner in [at for at in document.origins if at[: len(start)] == start]:
        del document.origins[inner]
    document.origins[start] = origin


def _is_plain_series(value: object) -> bool:
    items = value if isinstance(value, list) else [value]
    return all(isinstance(item, int | float) for item in items)


def _unfit_values(value: Any, place: Place) -> Iterator[Fault]:
    """Types that a run folder cannot hold, and numbers whose squares and cubes would overflow."""
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _unfit_values(item, (*place, step))
    elif not isinstance(value, str | int | float | None):
        wanted = "a number, text, a list, a dict, or a pandas Series or DataFrame"
        yield Fault(place, type_complaint(value, wanted))
    elif "missing" in place[-2:]:
        return
    elif isinstance(value, int | float) and MAX_NUMBER < abs(value) != math.inf:
        remedy = "correct it, or leave the key out for no limit"
        yield Fault(place, f"{Decimal(value):.3g} is beyond {MAX_NUMBER:g}; {remedy}")
    elif (
        isinstance(value, float) and isinstance(place[-1], str) and 0 < abs(value) < MAX_NUMBER**-2
    ):
        yield Fault(place, f"{value:g} is next to nothing; correct it, or write 0")


def _next_step(node: Any, parts: list[str], origin: str) -> tuple[str | int, list[str]]:
    """The key or index that `parts` begins with, and the parts left. Names may hold dots."""
    known: dict[str, str | int] = {}
    if isinstance(node, dict):
        known = {key: key for key in node}
        for pair in ALIASES.items():  # either spelling reaches the one that the file uses
            if given := [key for key in pair if key in node]:
                known = dict.fromkeys(pair, given[0]) | known
    elif isinstance(node, list):
        known = {str(index): index for index in range(len(node))}
        for index, item in enumerate(node):
            if isinstance(item, dict) and "name" in item:
                known[str(item["name"])] = index
    for length in range(len(parts), 0, -1):
        if (name := ".".join(parts[:length])) in known:
            return known[name], parts[length:]
    if isinstance(node, dict):
        return parts[0], parts[1:]
    raise InputError(f"{origin}: the list has no item '{parts[0]}'; {suggest(parts[0], known)}")


def with_files(key: str | int, value: Any, change: Callable[[str], str]) -> Any:
    """A copy of the value under `key`, with each file name in it changed."""
    if isinstance(value, Mapping):
        return {name: with_files(name, item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [with_files(key, item, change) for item in value]
    names_file = (key == "problem" or is_file_key(key)) and isinstance(value, str)
    return change(value) if names_file and not holds_table(value) else value


def _from_working_folder(typed: str) -> str:
    return str(Path(typed).resolve()) if exists(Path(typed)) else typed
