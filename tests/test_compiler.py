import os
import subprocess
import sys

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
