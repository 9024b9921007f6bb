"""Five lakes over 8,760 hours, from the command line with its defaults. One seed."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.scaling import long_olt


def main(_):
    with tempfile.TemporaryDirectory() as folder:
        problem, out = Path(folder, "year.yaml"), Path(folder, "out")
        problem.write_text(json.dumps(long_olt(5, 8760, seed=1)))
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "evohydro", "run", problem, "--out", out], check=True)
        peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        report_mb = (out / "report.html").stat().st_size / 1e6
        print(f"{time.perf_counter() - started:.0f} s, {peak_mb:.0f} MB, report {report_mb:.1f} MB")
