"""A stock Dask cluster in real processes, on loopback only."""

import json
import os
import subprocess
import sys
import time

import distributed
import pytest


class Cluster:
    def __init__(self, folder, *tls):
        self._folder, self._tls, self._processes = folder, tls, []
        found = folder / "scheduler.json"
        options = "--port=0", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={found}"
        self.scheduler = self._start("scheduler", *options, *["--protocol=tls"] * bool(tls))
        wait_until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        self.address = json.loads(found.read_text())["address"]

    def add_worker(self, **environment):
        options = "--no-nanny", "--nthreads=1", "--dashboard-address=127.0.0.1:0"
        options += ("--protocol=tls",) * bool(self._tls)
        return self._start("worker", self.address, *options, **environment)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)

    def stop(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, *words, **environment):
        """In an empty folder of its own, so that it finds none of the client's files."""
        home = self._folder / f"home-{len(self._processes)}"
        home.mkdir()
        words = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host=127.0.0.1",
            "--no-dashboard",
            *self._tls,
        ]
        settings = os.environ | {"TMPDIR": str(home)} | environment
        with (home / "log").open("w") as log:
            self._processes.append(subprocess.Popen(words, cwd=home, env=settings, stderr=log))
        return self._processes[-1]


def wait_until(condition):
    ends = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < ends
        time.sleep(0.02)


@pytest.fixture
def start_cluster(tmp_path_factory):
    clusters = []

    def start(*tls):
        clusters.append(Cluster(tmp_path_factory.mktemp("cluster"), *tls))
        return clusters[-1]

    yield start
    for cluster in clusters:
        cluster.stop()
