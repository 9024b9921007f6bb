"""What a Python program passes, in the types that YAML has, so that a run folder can hold it."""

import os
from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from datetime import UTC, date, timedelta, tzinfo
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from evohydro.inputs.horizon import DAY_S, MAX_STEPS
from evohydro.inputs.tables.frames import has_times, to_text

_ORDERED = (Sequence, KeysView, ValuesView, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)


def plain(value: Any, key: object = "") -> Any:
    """A deep copy of the value under `key`. A type with no equal in YAML is left as it is."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, Mapping):
        return {str(name): plain(item, name) for name, item in value.items()}
    if isinstance(value, BaseModel):
        return {name: plain(item, name) for name, item in value if name in value.model_fields_set}
    if isinstance(value, pd.DataFrame) or (isinstance(value, pd.Series) and has_times(value.index)):
        return to_text(value) if is_file_key(key) else {"file": to_text(value)}
    if isinstance(value, np.ndarray):
        is_timed = value.dtype.kind in "mM" and value.ndim > 0
        return plain(list(value) if is_timed else value.tolist(), key)
    if isinstance(value, Iterator):
        value = list(islice(value, MAX_STEPS + 1))
    if isinstance(value, _ORDERED) and not isinstance(value, str | bytes):
        return [plain(item, key) for item in value]
    return _scalar(value)


def is_file_key(key: object) -> bool:
    return str(key).rpartition(".")[2] == "file"


def _scalar(value: Any) -> Any:
    match value:
        case np.datetime64():
            return str(pd.Timestamp(value))
        case np.timedelta64() | timedelta():
            return _duration_text(pd.Timedelta(value).total_seconds())
        case np.bool_():
            return bool(value)
        case Integral():
            return int(value)
        case Real() | Decimal():
            return float(value)
        case str():
            return str.__str__(value)  # an enum's text, not its name
        case os.PathLike():
            return os.fsdecode(value)
        case date():
            return str(value)
        case tzinfo() if value is UTC:
            return "UTC"
        case tzinfo():  # zoneinfo's name for the name, then pytz's
            return getattr(value, "key", None) or getattr(value, "zone", None) or value
    return value


def _duration_text(seconds: float) -> str:
    for unit, size in (("d", DAY_S), ("h", 3600), ("min", 60), ("s", 1)):
        if seconds % size == 0:
            return f"{seconds / size:.0f}{unit}"
    return f"{seconds:f}s"
