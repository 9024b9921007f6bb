"""Every public function and class is documented, and each example prints what it says."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import evohydro
from evohydro import plugin

PUBLIC = {name: getattr(module, name) for module in (evohydro, plugin) for name in module.__all__}


def examples_of(found):
    return doctest.DocTestParser().get_examples(inspect.getdoc(found) or "")


def session_of(name):
    """A class's own examples, and then those of its members, which go on from them."""
    found = PUBLIC[name]
    own = vars(found) if inspect.isclass(found) else {}
    members = [getattr(found, key) for key in own if key[0] != "_" and hasattr(found, key)]
    return [example for each in (found, *members) for example in examples_of(each)]


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_its_parameters_and_an_example(name):
    found = PUBLIC[name]
    assert examples_of(found)
    for parameter in inspect.signature(found).parameters if inspect.isfunction(found) else ():
        assert re.search(rf"^ +\*?{parameter}: ", inspect.getdoc(found), re.MULTILINE), parameter


@pytest.mark.parametrize("name", PUBLIC)
def test_its_examples_print_what_they_say(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names, report = session_of(name), {"evohydro": evohydro, "__name__": __name__}, []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    ran = runner.run(doctest.DocTest(examples, names, name, None, None, None), out=report.append)
    assert not ran.failed, "".join(report)
    assert any(each.want for each in examples), "no example shows a result"


def test_no_example_in_the_package_is_left_out():
    run = {each.source.splitlines()[0] for name in PUBLIC for each in session_of(name)}
    for path in Path(evohydro.__file__).parent.rglob("*.py"):
        written = re.findall(r"^ *>>> (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        assert set(written) <= run, path
