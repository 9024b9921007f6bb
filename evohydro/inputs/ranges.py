"""Lists of values to try, in which a range such as 0:1:0.25 stands for its members."""

import json
import re
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

MAX_POINTS = 100_000
# No leading zeros, so that a time such as 06:00 is no range.
_NUMBER = r"\s*([-+]?(?:(?:0|[1-9]\d{0,15})(?:\.\d+)?|\.\d+)(?:e[-+]?\d\d?)?)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?::|\.\.){_NUMBER}(?::{_NUMBER})?", re.IGNORECASE)


def _expanded(typed: object) -> list[Any]:
    values: list[Any] = []
    for item in typed if isinstance(typed, list) else [typed]:
        found = _RANGE.fullmatch(item) if isinstance(item, str) else None
        values += _range(found[0], *found.groups("1")) if found else [item]
        if len(values) > MAX_POINTS:
            raise ValueError(f"has over {MAX_POINTS:,} values; take longer steps")
    return [*{repr(value): value for value in values}.values()]


def _range(typed: str, *parts: str) -> list[float]:
    """Both ends are included. Decimals keep 0.1 + 0.2 at 0.3."""
    first, last, step = map(Decimal, parts)
    if not step:
        raise ValueError(f"the step of {typed} is 0; write first:last:step, as in 0:1:0.25")
    step = step.copy_sign(last - first)
    count = int((last - first) / step) + 1
    if count > MAX_POINTS:
        raise ValueError(f"{typed} has over {MAX_POINTS:,} values; take longer steps")
    kind = int if first == int(first) and step == int(step) else float
    return [kind(first + index * step) for index in range(count)]


Values = Annotated[
    list[Any],
    Field(min_length=1),
    BeforeValidator(_expanded),
    WithJsonSchema({"type": ["array", "string", "number", "boolean"]}),
]


def cell(value: Any) -> Any:
    """A varied value as it stands in the table."""
    if isinstance(value, str) or type(value) in (int, float):
        return value
    return json.dumps(value, ensure_ascii=False)
