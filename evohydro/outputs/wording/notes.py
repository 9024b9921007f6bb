"""What a reader must know beside the totals: what was assumed, and what a metric means."""

from collections.abc import Iterable, Mapping

from evohydro.models.metric_objectives import HELD_OUT
from evohydro.outputs.wording.labels import END_TOLERANCE, listed
from evohydro.outputs.wording.numbers import amount

RESCORED = (
    "Another release wrote the checkpoint, so its schedules were repaired and scored anew by this "
    "release's rules, and any bounds were sought again. The history before that is as it was."
)
_MOST_KEYS = 4
"""That are named for one assumption. Of more, the last are only counted."""
_LEAST_HM3 = 0.01
"""Less water is given in m³."""


def is_assumption(note: str) -> bool:
    return " is assumed" in note and ": " in note


def assumptions(notes: Iterable[str]) -> list[tuple[str, str]]:
    """What was assumed about data files, each once, after the keys of the series concerned."""
    keys: dict[str, list[str]] = {}
    for key, _, said in (note.partition(": ") for note in notes if is_assumption(note)):
        keys.setdefault(said, []).append(key)
    return [(_some_of(own), said) for said, own in keys.items()]


def _some_of(keys: list[str]) -> str:
    named = _MOST_KEYS - 1
    return listed(keys if len(keys) <= _MOST_KEYS else [*keys[:named], f"{len(keys) - named} more"])


def end_tolerance(metrics: Mapping[str, float]) -> str:
    if not (used_hm3 := metrics.get(END_TOLERANCE, 0.0)) > 0:
        return ""
    return (
        f"The tolerance on end levels (level_tolerance_m) gave this schedule {_water(used_hm3)} "
        "of water, which is not put back."
    )


def stress_tests(metrics: Mapping[str, float]) -> list[str]:
    """Why a total may count broken limits, though the audit found none."""
    sentences = []
    if share_pct := metrics.get("samples_breaking_a_limit_pct"):
        sentences.append(
            "The audit takes the load as given. The samples replay the schedule with random errors "
            f"in the load (load_uncertainty), and {amount(share_pct, '%')} of them break a limit. "
            "Half or more is usual for a schedule that runs right at a limit."
        )
        if short_hm3 := metrics.get("worst_sample_water_short_hm3"):
            sentences[-1] += f" The worst sample is {_water(short_hm3)} short of water."
    return sentences


def held_out_used(typed: Iterable[str]) -> list[str]:
    """For names, weights or limits that choose by data which was kept for a test."""
    return [
        f"Choosing by {each} uses the held-out scenarios, so they are no longer a fair test."
        for each in typed
        if HELD_OUT in each
    ]


def _water(volume_hm3: float) -> str:
    if volume_hm3 >= _LEAST_HM3:
        return amount(volume_hm3, "hm3")
    return amount(volume_hm3 * 1e6, "m3")
