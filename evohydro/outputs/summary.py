"""summary.json: a run's outcome and provenance, for programs."""

import hashlib
import json
import math
import platform
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evohydro.errors import InputError
from evohydro.outputs.solutions import Solutions, bottom_line_of

FORMAT_VERSION = 2
SUMMARY = "summary.json"
_LIBRARIES = ("evohydro", "numpy", "numba", "pandas", "pymoo", "deap", "moocore", "highspy")


def refuse_if_newer(path: Path, format_version: int) -> None:
    if format_version > FORMAT_VERSION:
        found = f"has format {format_version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(f"{path} {found}; upgrade evohydro")


def summarise(result: Solutions) -> dict[str, Any]:
    line = result.model.bottom_line
    return {
        "name": result.name,
        "feasible": result.feasible,
        "violations": [asdict(violation) for violation in result.violations],
        "conflicts": [asdict(conflict) for conflict in result.conflicts],
        "objectives": result.objectives,
        "metrics": result.metrics,
        "baseline": result.baseline,
        "bottom_line": line
        and {
            "name": line.total.name,
            "value": bottom_line_of(result.model, result.outcome),
            "baseline": result.plain_bottom_line,
        },
        "warnings": list(result.outcome.warnings),
        "bound": result.bound and asdict(result.bound),
        "bounds": {name: asdict(bound) for name, bound in result.bounds.items()},
        "outer_bound": result.outer_bound and asdict(result.outer_bound),
        "seeks_bound": result.seeks_bound,
        "solutions": len(result.front),
        "recommended": result.recommended,
        "marked": result.marked,
        "algorithm": result.algorithm,
        "generations": int(max(result.history.get("generation", [0]))),
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 3),
        "seed": result.seed,
        "repeats": max(len(result.repeats), 1),
        "stopped": result.stopped,
        "notes": result.notes,
    }


def whole_summary(kind: str, own: Mapping[str, Any], inputs: Mapping[str, bytes]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        **own,
        "versions": {
            "python": platform.python_version(),
            **{library: version(library) for library in _LIBRARIES},
        },
        "input_sha256": {name: hashlib.sha256(data).hexdigest() for name, data in inputs.items()},
    }


def json_bytes(data: object) -> bytes:
    return (json.dumps(_finite(data), indent=2) + "\n").encode()


def _finite(value: object) -> object:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
