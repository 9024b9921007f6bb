import gc
import os
import subprocess
import sys
from functools import partial
from importlib import import_module
from runpy import run_path

import numba
import pytest
from numba.core import event

from evohydro import phases
from evohydro.compiler import beside, entry_point, inner

pytestmark = pytest.mark.skipif(
    "evohydro.compiler.pipeline" not in sys.modules, reason="this numba compiles in the plain way"
)

KERNEL = """from evohydro.compiler import compiled
{imports}
@compiled
def {name}():
    return {value}
"""
REPORT = "from outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
UNTRIED = "import numba; numba.__version__ = '0.999.0'\n"


def printed(script, folder, **settings):
    """By a new interpreter, whose cache is beside the folder that it stands in."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder.parent / "cache")} | settings
    words = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(words, cwd=folder, env=environment, text=True).split()


@pytest.fixture
def source(tmp_path):
    (tmp_path / "source").mkdir()
    return tmp_path / "source"


@pytest.mark.parametrize("release", ["", UNTRIED], ids=["tried", "untried"])
def test_kernels_are_cached_outside_their_folder_and_follow_their_callees(source, release):
    (source / "outer.py").write_text(
        KERNEL.format(imports="from inner import inner", name="outer", value="inner()")
    )

    def value_and_cache_hits(value):
        (source / "inner.py").write_text(KERNEL.format(imports="", name="inner", value=value))
        return printed(release + REPORT, source)

    assert value_and_cache_hits(1) == ["1", "0"]
    assert value_and_cache_hits(1) == ["1", "1"]
    assert value_and_cache_hits(2) == ["2", "0"]
    assert sorted(path.name for path in source.iterdir()) == ["inner.py", "outer.py"]


def save_at_once(first, second, cache):
    """Neither sees the other's index. The first one's index lands last, and the second's code."""
    first()
    indexes = {path: path.read_bytes() for path in cache.rglob("*.nbi")}
    assert indexes
    for path in indexes:
        path.unlink()
    second()
    for path, content in indexes.items():
        path.write_bytes(content)


def test_a_machine_never_runs_the_code_of_another_that_shares_its_cache(source):
    made_on = "import os; MACHINE = int(os.environ['MACHINE'])"  # compiled in as a constant
    (source / "outer.py").write_text(KERNEL.format(imports=made_on, name="outer", value="MACHINE"))
    old = partial(printed, REPORT, source, MACHINE="1", NUMBA_CPU_NAME="generic")
    new = partial(printed, REPORT, source, MACHINE="2")
    save_at_once(old, new, source.parent / "cache")
    assert (old(), new()) == (["1", "1"], ["2", "1"])


def test_code_saved_at_once_for_other_types_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "twice.py"
    source.write_text(KERNEL.replace("()", "(x)").format(imports="", name="twice", value="2 * x"))

    def twice(x):
        return run_path(str(source), run_name=__name__)["twice"](x)

    save_at_once(partial(twice, 1.25), partial(twice, 1), tmp_path / "cache")
    assert (twice(1.25), twice(1)) == (2.5, 2)


@pytest.mark.parametrize("share_kept", [0, 0.5])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, pattern, share_kept):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "seven.py"
    source.write_text(KERNEL.format(imports="", name="seven", value=7))

    def is_compiled_anew():
        with event.install_recorder("numba:compile") as compilations:
            assert run_path(str(source), run_name=__name__)["seven"]() == 7
        assert (phases.current_phase(), gc.isenabled()) == (None, True)
        return bool(compilations.buffer)

    assert is_compiled_anew()
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(path.read_bytes()[: int(share_kept * path.stat().st_size)])
    assert is_compiled_anew()
    assert not is_compiled_anew()


def test_an_inner_kernel_is_compiled_once_and_only_its_caller_becomes_machine_code(
    tmp_path, monkeypatch
):
    """Both rest on numba's internals, and a first run would take twice as long without them."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "nested.py").write_text(
        "from evohydro.compiler import entry_point, inner\n"
        "@inner\ndef twice(x):\n    return 2 * x\n"
        "@entry_point\ndef outer():\n    return twice(1) + twice(3)\n"
    )
    kernels = run_path(str(tmp_path / "nested.py"))
    assert kernels["outer"]() == 8
    [compiled] = kernels["twice"].overloads.values()
    assert compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name) == 0


def test_a_hot_kernel_does_not_force_what_it_calls_inline(tmp_path, monkeypatch):
    """numba hands the flag down, and the cascade's repair then took three times as long in LLVM."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "layers.py").write_text(
        "from evohydro.compiler import compiled, entry_point, formula, hot, inner\n"
        "@formula\ndef half(x):\n    return x / 2\n"
        "@compiled\ndef more(x):\n    return half(x) + 1\n"
        "@inner\ndef large(x):\n    return more(x) * half(x)\n"
        "@hot\ndef body(x):\n    return large(x) + more(x)\n"
        "@entry_point\ndef outer(x):\n    return body(x) + large(x)\n"
    )
    kernels = run_path(str(tmp_path / "layers.py"))
    assert (kernels["outer"](4.0), kernels["more"](4.0), kernels["half"](4.0)) == (15, 3, 2)
    [body], [large] = (kernels[name].overloads.values() for name in ("body", "large"))
    assert (body.fndesc.inline, large.fndesc.inline) == (True, False)


CHECK_ALL = """
import evohydro
from evohydro.cli import display
from numba.core.dispatcher import Dispatcher

used = []
Dispatcher.compile = lambda kernel, _: used.append(kernel)  # the way to the cache too
studies = [evohydro.load(name) for name in evohydro.examples()]
for study in studies:
    display.show_study(study)
print(len({study.spec.model for study in studies}), "models,", len(used), "kernels")
"""


def test_check_compiles_nothing_for_any_example(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    shown = subprocess.check_output([sys.executable, "-c", CHECK_ALL], env=environment, text=True)
    assert shown.splitlines()[-1] == "5 models, 0 kernels"


@pytest.fixture
def beside_us(tmp_path, monkeypatch):
    """Starts compiling a new module's kernel, and gives the kernel and the child."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)

    def start(name, imports=""):
        (tmp_path / f"{name}.py").write_text(KERNEL.format(imports=imports, name=name, value=7))
        kernel = getattr(import_module(name), name)
        beside.compile_beside(kernel, tuple, meanwhile=kernel)
        return kernel, kernel._cache.wait_for_writer.__self__

    return start


def test_a_kernel_compiled_in_a_child_is_waited_for_off_the_clock_and_loaded(beside_us):
    kernel, child = beside_us("made_beside")
    waited_s = phases._waited[0]
    assert (kernel(), child.returncode, sum(kernel.stats.cache_hits.values())) == (7, 0, 1)
    assert phases._waited[0] > waited_s
    beside.compile_beside(kernel, pytest.fail, meanwhile=kernel)


def test_what_a_child_imports_does_not_wait_for_the_reader_of_its_pipe(beside_us):
    """On Windows, loading SciPy's OpenBLAS did. Reading stdin waits likewise on any system."""
    reads = f"import os, scipy.linalg; os.getpid() == {os.getpid()} or os.read(0, 1)"
    kernel, child = beside_us("inspects_stdin", reads)
    child.wait(timeout=90)
    assert (kernel(), sum(kernel.stats.cache_hits.values())) == (7, 1)


def test_a_child_ends_with_its_parent_and_its_kernel_is_then_compiled_here(beside_us):
    stuck = f"import os, time; time.sleep(60 * (os.getpid() != {os.getpid()}))"
    kernel, child = beside_us("left_behind", stuck)
    child.stdin.close()  # as the system does when a process ends, however it ends
    child.wait(timeout=30)
    assert (kernel(), sum(kernel.stats.cache_misses.values())) == (7, 1)


def test_numba_still_lets_a_kernel_go_without_reference_counts():
    """`_nrt` is private. If numba ignored it, every array passed to a kernel would be counted."""

    def first_of(values):
        return values[0]

    def is_counted(kernel):
        kernel.compile((numba.float64[:],))
        return kernel.overloads[kernel.signatures[0]].target_context.enable_nrt

    assert is_counted(numba.njit(first_of))
    assert not is_counted(entry_point(first_of))
    assert not is_counted(inner(first_of))
