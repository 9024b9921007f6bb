"""Describes the public interface of the evohydro that is imported, through public names alone.

Each part of it `has` some things and `needs` others from its user. A later release may have more
and need less. `python tests/interface.py`, with a release installed, prints its description.
"""

import contextlib
import inspect
import io
import json
import os
import re
import runpy
import sys
import tempfile
from pathlib import Path
from unittest import mock

import pandas as pd
from python_calamine import CalamineWorkbook
from ruamel.yaml import YAML

import evohydro
from evohydro import plugin

DATA = Path(__file__).parent / "data"
STORED = DATA / "v1"
MODELS = ("cascade", "pumpback", "microgrid", "basin", "waterway")
EXAMPLES = ("olt-market", "pangani-variable", "household-summer", "zambezi", "galceag-week")
MORE_PROBLEMS = {
    "cascade": [
        DATA / "v2" / f"cascade-{name}" for name in ("junction", "water-value", "scenarios")
    ]
    + [DATA / "cases" / "pumped.yaml"],
    "pumpback": [DATA / "cases" / "pangani-dry.yaml"],
    "basin": [DATA / "v2" / "basin"],
}
_MADE_BY_EVOHYDRO = {"Choice", "Progress", "Result", "Study", "Sweep", "Table", "Curve", "Series"}
_MADE_BY_EVOHYDRO |= {"DesignResult"}
_TAKE_INTERNAL_TYPES = {"of_search", "of_simulation", "resolve"}


def broken_promises(released, current):
    """What a program written against `released` would miss in `current`."""
    broken = []
    for name, was in released.items():
        if (now := current.get(name)) is None:
            broken.append(f"{name} is gone")
            continue
        broken += [f"{name} has lost {it}" for it in was["has"] if not _holds(it, now["has"])]
        broken += [f"{name} now needs {it}" for it in now["needs"] if it not in was["needs"]]
    return broken


def _holds(fact, facts):
    """A key that takes any text still takes each of its former choices."""
    return fact in facts or re.sub(r' as ".*"$', " as string", fact) in facts


def _part(has, needs=()):
    return {"has": sorted(set(has)), "needs": sorted(set(needs))}


def python_names():
    parts = {}
    for module in (evohydro, plugin):
        parts[module.__name__] = _part(module.__all__)
        for name in module.__all__:
            found, title = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(found):
                parts |= _class(title, found)
            if name not in _MADE_BY_EVOHYDRO and not hasattr(found, "model_fields"):
                parts[f"{title}()"] = _call(found)
    study = evohydro.load(STORED / "cascade")
    horizon = study.spec.horizon
    parts |= _class("horizon", type(horizon)) | _class("study.problem", type(study.problem))
    made_in_init = {
        "an InputError": (evohydro.InputError("wrong"), ["messages"]),
        "an Audit": (plugin.Audit(horizon, "lake"), ["violations"]),
        "a Model": (study.model, ["horizon"]),
        "a study.problem": (study.problem, ["repair", "sampling", "crossover", "model"]),
    }
    for title, (instance, names) in made_in_init.items():
        parts[title] = _part(name for name in names if hasattr(instance, name))
    return parts | _model_contract(plugin.Model)


def _model_contract(model):
    """A plug-in's own method must take all that evohydro passes, and it inherits the defaults."""
    public = {name: each for name, each in inspect.getmembers(model) if name[0] != "_"}
    parts = {
        f"an override of Model.{name}": _part([], inspect.signature(each).parameters)
        for name, each in public.items()
        if callable(each)
    }
    defaults = [f"{name}={each!r}" for name, each in public.items() if not callable(each)]
    return parts | {"the defaults of Model": _part(defaults)}


def _class(title, kind):
    """Less what it inherits from other libraries."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("evohydro")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    names = {name for name in names if name[0] != "_"} - _TAKE_INTERNAL_TYPES - {"model_config"}
    methods = {name for name in names if callable(getattr(kind, name, None))}
    return {
        title: _part(names, getattr(kind, "__abstractmethods__", ())),
        **{f"{title}.{name}()": _call(getattr(kind, name)) for name in sorted(methods)},
    }


def _call(function):
    has, needs = [], []
    for place, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            has.append(f"{each.kind.description} arguments")
            continue
        has += [name] * (each.kind != each.POSITIONAL_ONLY)
        has += [f"{name} at {place}"] * (each.kind != each.KEYWORD_ONLY)
        if each.default is each.empty:
            needs.append(name)
        else:
            has.append(f"{name}={each.default!r}")
    return _part(has, needs)


def commands():
    about = _printed("--help")
    parts = {"evohydro --help": _command(about)}
    for name in re.findall(r"^[│|] ([a-z][\w-]*)", about.partition("Commands")[2], re.MULTILINE):
        parts[f"evohydro {name}"] = _command(_printed(name, "--help"))
    return parts


def _command(text):
    """From its help, where a star marks what is required."""
    arguments, _, options = text.partition("─ Options")
    rows = re.findall(r"^[│|] (\*?) *\S", arguments.partition("─ Arguments")[2], re.MULTILINE)
    has = [f"argument {place}" for place in range(1, len(rows) + 1)]
    needs = [argument for argument, star in zip(has, rows, strict=True) if star]
    for star, names in re.findall(r"^[│|] (\*?) {0,3}((?:-[\w-]+[ ,]+)+)", options, re.MULTILINE):
        flags = re.findall(r"-[\w-]+", names)
        has += flags
        needs += flags * bool(star)
    return _part(has, needs)


def _printed(*words):
    with (
        mock.patch.object(sys, "argv", ["evohydro", *words]),
        mock.patch.dict(os.environ, COLUMNS="400"),
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("evohydro", run_name="__main__")
    return re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue())


def yaml_keys():
    return keys_in(json.loads(_printed("schema")))


def keys_in(schema):
    """Each block by its dotted place, so that the classes behind it may be renamed."""
    parts = {}

    def forms(node):
        if "$ref" in node:
            return forms(schema["$defs"][node["$ref"].rpartition("/")[2]])
        choices = [*node.get("anyOf", ()), *node.get("oneOf", ())]
        return [form for choice in choices for form in forms(choice)] or [node]

    def walk(place, nodes, above):
        found = [form for node in nodes for form in forms(node) if form not in above]
        keys = {}
        blocks = [form for form in found if "properties" in form]
        for block in blocks:
            for key, node in block["properties"].items():
                keys.setdefault(key, []).append(node)
        if blocks:
            kinds = {key: [form for n in keys[key] for form in forms(n)] for key in keys}
            parts[place] = _part(
                [f"{key} as {it}" for key in keys for form in kinds[key] for it in _kinds(form)],
                set.intersection(*(set(block.get("required", ())) for block in blocks)),
            )
        for step, word in (("N", "items"), ("NAME", "additionalProperties")):
            if inner := [form[word] for form in found if isinstance(form.get(word), dict)]:
                keys[step] = inner
        for key, inner in keys.items():
            if (place, key) != ("run file", "problem"):
                walk(f"{place}.{key}", inner, above + blocks)

    walk("run file", [schema["then"]], [])
    for case in forms(schema["else"])[0]["allOf"]:
        walk(case["if"]["properties"]["model"]["const"], [case["then"]], [])
    return parts


def _kinds(form):
    if choices := form.get("enum", [form["const"]] if "const" in form else []):
        return [json.dumps(choice) for choice in choices]
    named = form.get("type", ["array", "boolean", "null", "number", "object", "string"])
    kinds = [named] if isinstance(named, str) else named
    return kinds + ["integer"] * ("number" in kinds)


def model_outputs(model):
    """Of small problems and of a bundled example, which between them use most parts."""
    parts = {}
    for target in (STORED / model, EXAMPLES[MODELS.index(model)], *MORE_PROBLEMS.get(model, ())):
        name = "basin, format 2" if target == DATA / "v2" / "basin" else Path(target).name
        result, title = evohydro.simulate(target), f"{model}: {name}"
        frames = {"schedule": result.schedule, "front": result.front, **result.tables}
        parts |= {f"{title}: {name}": _part(frame) for name, frame in frames.items()}
        parts[f"{title}: totals"] = _part(result.objectives | result.metrics)
        objectives = evohydro.load(target).model.objectives
        parts[f"{title}: objectives"] = _part(f"{it.sense} {it.name}" for it in objectives)
    return parts


def folders():
    target = STORED / "cascade"
    single = {"objectives": "net_income"}
    front = {"objectives": ["net_income", "unit_starts"]}
    quick = {"generations": 1, "workers": 1}
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        evohydro.run(target, out=root / "run", overrides=single, **quick)
        evohydro.run(target, out=root / "front", overrides=front, repeats=2, **quick)
        evohydro.sweep(target, {"seed": [1]}, out=root / "sweep", overrides=single, **quick)
        return _files_in(root) | {"study.series": _part(evohydro.load(target).series)}


def study_folders():
    """A design's points are left out: which of them are kept depends on the front."""
    quick = {"generations": 1, "workers": 1}
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        evohydro.backtest(DATA / "v2" / "backtest", out=root / "backtest", **quick)
        found = evohydro.design(DATA / "v2" / "design", out=root / "design", **quick)
        parts = {name: part for name, part in _files_in(root).items() if "/points/" not in name}
        return parts | {"a design's front": _part(found.front)}


def _files_in(root):
    return {
        path.relative_to(root).as_posix(): _part(_headings(path))
        for path in sorted(root.rglob("[!.]*.*"))
        if "previous" not in path.name  # whether there is one depends on the clock
    }


def examples():
    return {"examples": _part(evohydro.examples())}


def _headings(path):
    if path.suffix == ".csv":
        return list(pd.read_csv(path, nrows=0))
    if path.suffix == ".json":
        return list(pd.json_normalize(summary := json.loads(path.read_bytes()))) + list(summary)
    if path.suffix == ".xlsx":
        with CalamineWorkbook.from_path(path) as book:
            rows = {name: book.get_sheet_by_name(name).to_python()[0] for name in book.sheet_names}
        return [f"{name}: {heading}" for name, row in rows.items() for heading in row]
    return []


SECTIONS = {
    "python": python_names,
    "commands": commands,
    "yaml": yaml_keys,
    "folders": folders,
    "studies": study_folders,
    "examples": examples,
    **{model: lambda model=model: model_outputs(model) for model in MODELS},
}

if __name__ == "__main__":
    alike = {}  # equal parts become one object, which YAML writes once
    whole = {
        section: {name: alike.setdefault(str(part), part) for name, part in describe().items()}
        for section, describe in SECTIONS.items()
    }
    print(
        f"# The interface of evohydro {evohydro.__version__}, by tests/interface.py. Never edit it."
    )
    writer = YAML(typ="safe", pure=True)
    writer.width = 100
    writer.dump(whole, sys.stdout)
