"""Time zones as files name them, and clock times as instants."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Ints

_OFFSETS_H = {
    "z utc gmt wet": 0,
    "cet mez west bst wat": 1,
    "cest mesz eet sast": 2,
    "eest msk": 3,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "adt brt": -3,
    "ast edt": -4,
    "est cdt": -5,
    "cst mdt": -6,
    "mst pdt": -7,
    "pst akdt": -8,
    "akst": -9,
    "hst": -10,
}
_OFFSET_S = {name: 3600 * hours for names, hours in _OFFSETS_H.items() for name in names.split()}
# In a header these stand for a region's clock, summer time included.
_REGIONS = {
    "CET CEST MEZ MESZ": "Europe/Brussels",
    "EET EEST": "Europe/Athens",
    "WET": "Europe/Lisbon",
    "BST": "Europe/London",
    "EDT EPT": "America/New_York",
    "CDT CPT": "America/Chicago",
    "MDT MPT": "America/Denver",
    "PDT PPT": "America/Los_Angeles",
}
_REGION_OF = {name: region for names, region in _REGIONS.items() for name in names.split()}
_AREA = r"(?:Africa|America|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US)/[\w/+-]+"


def zone_named_in(text: str) -> str:
    """The zone that a header names: `UTC`, `UTC+01:00`, a region or `EST`; else empty."""
    if (area := re.search(_AREA, text)) and clock_of(area[0]):
        return area[0]
    if offset := re.search(r"(?:UTC|GMT) ?([-+]\d\d?(?::?\d\d)?)", text.upper()):
        return f"UTC{offset[1]}"
    words = re.findall("[A-Z]{3,4}(?![A-Z])", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).upper())
    words = [
        w for w in words if re.search(rf"(?<![A-Z]){w}|(?<![A-Za-z]){w.lower()}(?![a-z])", text)
    ]
    if regions := [_REGION_OF[word] for word in words if word in _REGION_OF]:
        return regions[0]
    fixed = [word for word in words if word.lower() in _OFFSET_S and word not in ("WEST", "WAT")]
    return fixed[0].replace("GMT", "UTC") if fixed else ""


def zone_in_preamble(preamble: Sequence[Sequence[str]]) -> str:
    """From a line such as `Times are in UTC`, or a `timezone` with its value beside or below."""
    for number, row in enumerate(preamble):
        said = re.search(
            r"\b(?:time ?zone|zeitzone|times|timestamps|time in)\b(.*)",
            " ".join(row),
            re.IGNORECASE,
        )
        if said and (zone := zone_named_in(said[1])):
            return zone
        below = preamble[number + 1] if number + 1 < len(preamble) else ()
        for name, value in zip(row, below, strict=False):
            if name.lower() == "timezone" and (zone := zone_named_in(value)):
                return zone
    return ""


def clock_of(name: str) -> tzinfo | None:
    if (offset := offset_of(name.lower(), None)) is not None:
        return timezone(timedelta(seconds=offset))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


@lru_cache(maxsize=256)
def offset_of(label: str, zone: tzinfo | None) -> int | None:
    """Seconds ahead of UTC for `+02:00` or `cest`. The zone's own abbreviations come first."""
    if number := re.fullmatch(r"(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?", label):
        seconds = 3600 * int(number[2]) + 60 * int(number[3] or 0)
        return (seconds if number[1] == "+" else -seconds) if seconds <= 14 * 3600 else None
    for moment in (datetime(2020, month, 1, tzinfo=zone) for month in (1, 7)):
        if (moment.tzname() or "").lower() == label != "":
            return int((moment.utcoffset() or timedelta()).total_seconds())
    return _OFFSET_S.get(label)


def seconds_of(times: pd.DatetimeIndex) -> Ints:
    """Since 1970: in UTC if the times have a zone, else on their own clock."""
    plain = times.tz_convert(None) if times.tz else times
    return plain.to_numpy().astype("datetime64[s]").astype(np.int64)


def localize(clock_s: Ints, zone: tzinfo | None) -> tuple[Ints, Flags]:
    """Clock times, oldest first, as instants; and which of them the clock skips.

    In the hour that is repeated, a time's first row is summer time and its second is not.
    """
    if zone is None:
        return clock_s, np.zeros(clock_s.size, dtype=np.bool_)
    times = pd.DatetimeIndex(clock_s.astype("datetime64[s]"))
    first_pass = ~times.duplicated()
    skipped = np.asarray(times.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT").isna())
    moved = times.tz_localize(zone, ambiguous=first_pass, nonexistent=timedelta(hours=1))
    return seconds_of(moved), skipped


def show(second: int, zone: tzinfo | str | None) -> str:
    stamp = pd.Timestamp(int(second), unit="s")
    local = stamp.tz_localize("UTC").tz_convert(zone) if zone else stamp
    return local.strftime("%Y-%m-%d %H:%M:%S").removesuffix(":00")


def show_span(start: int, end: int, zone: str | None) -> str:
    return f"{show(start, zone)} to {show(end, zone)}"
