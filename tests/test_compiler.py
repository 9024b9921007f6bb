import os
import subprocess
import sys
from runpy import run_path

import pytest

from evohydro import compiler

KERNEL = """from evohydro.compiler import compiled
{imports}
@compiled
def {name}():
    return {value}
"""
REPORT = "from outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def test_kernels_are_cached_outside_their_folder_and_follow_their_callees(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "outer.py").write_text(
        KERNEL.format(imports="from inner import inner", name="outer", value="inner()")
    )

    def value_and_cache_hits(value):
        (source / "inner.py").write_text(KERNEL.format(imports="", name="inner", value=value))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        words = [sys.executable, "-B", "-c", REPORT]
        return subprocess.check_output(words, cwd=source, env=environment, text=True).split()

    assert value_and_cache_hits(1) == ["1", "0"]
    assert value_and_cache_hits(1) == ["1", "1"]
    assert value_and_cache_hits(2) == ["2", "0"]
    assert sorted(path.name for path in source.iterdir()) == ["inner.py", "outer.py"]


@pytest.mark.parametrize("share_kept", [0, 0.5])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, pattern, share_kept):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    source, compiling = tmp_path / "seven.py", []
    source.write_text(KERNEL.format(imports="", name="seven", value=7))
    monkeypatch.setattr(compiler, "set_compiling", compiling.append)

    def is_compiled_anew():
        compiling.clear()
        assert run_path(str(source), run_name=__name__)["seven"]() == 7
        assert compiling[-1:] != [True]
        return any(compiling)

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
