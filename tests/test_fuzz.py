"""Damaged input gives a result or an InputError, and nothing else."""

import copy
import random
import shutil

import pytest

import evohydro
from evohydro.cli import options
from evohydro.inputs.document import Document
from evohydro.outputs.choose import rank
from evohydro.studies.face import behind
from evohydro.studies.sweep.spec import SweepSpec
from tests.conftest import FUZZ_ROUNDS, ROOT

MODELS = ("cascade", "pumpback", "microgrid", "basin", "waterway")
STORED = ROOT / "tests" / "data" / "v1"
ODD_VALUES = [
    *(
        None,
        True,
        0,
        -1,
        93,
        0.5,
        1e-12,
        1e-300,
        1e12,
        1e19,
        -1e19,
        1e300,
        10**400,
        float("nan"),
        float("inf"),
    ),
    *("", "x", "1,5", "06:00", "24:00", "2024-02-30", "9999-01-01", "0s", "999999999d", "\0"),
    *([], {}, [[]], [1, 2], [[1, 1], [1, 1]], [[2, 1], [1, 2]], ["x"], [None], [10**400], [{}]),
    *({"file": "."}, {"file": 3}, {"monthly": 1}, {"weekday": [], "weekend": 1}, {"name": []}),
]
PIECES = [
    *":-[]{},&*!|>'\"#%@`?\t\n\\ 019.e<=",
    "",
    "",
    "<<: ",
    "---\n",
    "!!float ",
    "\x85",
    "\ufeff",
]


def places(node):
    for key in list(node) if isinstance(node, dict) else range(min(len(node), 3)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mangled(text, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 9]) :]
    return text


def refusals(attempts):
    """How many were refused. A crash shows the input that caused it."""
    count = 0
    for shown, attempt in attempts:
        try:
            attempt()
        except evohydro.InputError:
            count += 1
        except Exception as error:
            error.add_note(repr(shown)[:2000])
            raise
    return count


@pytest.mark.parametrize("model", MODELS)
def test_damaged_values_in_a_problem(model, monkeypatch):
    monkeypatch.chdir(STORED / model)
    rng, sound = random.Random(1), evohydro.load("config.yaml").config

    def attempts():
        for _ in range(FUZZ_ROUNDS):
            node, key = rng.choice(list(places(run := copy.deepcopy(sound))))
            node[key] = copy.deepcopy(rng.choice(ODD_VALUES))
            yield (key, node[key]), lambda run=run: evohydro.simulate(run)

    assert 0 < refusals(attempts()) < FUZZ_ROUNDS


def test_damaged_yaml(tmp_path):
    rng, path = random.Random(2), tmp_path / "plant.yaml"
    texts = [(ROOT / "problems" / n).read_text() for n in ("olt/week.yaml", "pangani/dry.yaml")]

    def attempts():
        for _ in range(FUZZ_ROUNDS):
            path.write_text(text := mangled(rng.choice(texts), rng), "utf-8")
            yield text, lambda: evohydro.load(path)

    assert 0 < refusals(attempts()) < FUZZ_ROUNDS


def test_damaged_options():
    rng, stored = random.Random(3), evohydro.read(STORED / "cascade")
    front, objectives = stored.front, behind(stored).goal.objectives
    readers = {
        "problem.lakes.0.inflow_m3s=[1, 2.5]": lambda t: evohydro.load(
            STORED / "cascade", options.overrides([t])
        ),
        "seed=1:9:2,20": lambda t: Document.of({"vary": options.varied([t])}, "x").validate(
            SweepSpec
        ),
        "unit_starts<=4.5": lambda text: rank(front, objectives, None, [text]),
        "net_income=2,unit_starts=1": lambda text: rank(front, objectives, options.weights([text])),
    }
    typed = [
        (mangled(text, rng), read)
        for text, read in readers.items()
        for _ in range(FUZZ_ROUNDS // 2)
    ]
    assert 0 < refusals((t, lambda t=t, read=read: read(t)) for t, read in typed) < len(typed)


def test_damaged_run_folders(tmp_path):
    rng, folder = random.Random(4), shutil.copytree(STORED / "cascade", tmp_path / "run")
    files = {path: path.read_bytes() for path in sorted(folder.glob("*.*"))}

    def attempts():
        for _ in range(FUZZ_ROUNDS // 2):
            path = rng.choice(list(files))
            path.write_bytes(
                mangled(files[path].decode("latin-1"), rng).encode("latin-1", "replace")
            )
            yield path.name, lambda: evohydro.pick(folder, solution=1)
            path.write_bytes(files[path])

    assert 0 < refusals(attempts()) < FUZZ_ROUNDS // 2
