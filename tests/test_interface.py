"""Whatever a release offered to programs and files, every later release offers too."""

import pytest
from ruamel.yaml import YAML

from tests.interface import DATA, SECTIONS, broken_promises, keys_in


@pytest.fixture(scope="module")
def released():
    return [YAML(typ="safe").load(path) for path in sorted(DATA.glob("v*/interface.yaml"))]


@pytest.mark.parametrize("section", SECTIONS)
def test_the_released_interface_is_kept(section, released):
    assert released[-1][section]
    current = SECTIONS[section]()
    for release in released:
        assert broken_promises(release.get(section, {}), current) == []


def run_file(required, **keys):
    block = {"properties": keys, "required": required}
    return keys_in({"then": block, "else": {"allOf": []}})


SEED, ENGINE = {"type": "integer"}, {"enum": ["ga", "de"]}


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (run_file(["seed"], seed=SEED, engine=ENGINE, more=SEED), []),
        (run_file([], seed={"type": "number"}, engine={"type": "string"}), []),
        (run_file([], seed={"anyOf": [SEED, {"properties": {}}]}, engine=ENGINE), []),
        (run_file([], seeds=SEED, engine=ENGINE), ["run file has lost seed as integer"]),
        (run_file([], seed=SEED, engine={"const": "ga"}), ['run file has lost engine as "de"']),
        (run_file(["engine"], seed=SEED, engine=ENGINE), ["run file now needs engine"]),
        ({}, ["run file is gone"]),
    ],
)
def test_a_release_may_add_and_widen_but_not_remove_or_demand(later, broken):
    assert broken_promises(run_file(["seed"], seed=SEED, engine=ENGINE), later) == broken
