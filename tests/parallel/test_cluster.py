import os
import shutil
import signal
import socket
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from distributed import Security

import evohydro
from evohydro.inputs import yaml
from evohydro.studies.face import behind
from tests.plants import quick_run, small_plant

INFLOW = "problem.lakes.0.inflow_m3s"


def tasks_done(cluster):
    with cluster.client() as client:
        return sorted(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.long
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGSTOP")
def test_a_cluster_gives_the_local_result_whatever_happens_to_it(start_cluster, tmp_path):
    cluster, prices = start_cluster(), tmp_path / "prices.csv"
    first = cluster.add_worker()
    prices.write_text("price\n" + "\n".join(str(10 + 7 * hour % 50) for hour in range(12)))
    run = quick_run("nsga2", price_per_mwh={"file": str(prices)})
    here = evohydro.run(run, generations=12, workers=1)
    options = {"scheduler": cluster.address}

    def meddle(now):
        if now.generation == 1:
            prices.rename(tmp_path / "gone.csv")
            assert tasks_done(cluster)[0] > 0
            cluster.add_worker()
            with cluster.client() as client:
                client.wait_for_workers(2, timeout=100)
        if now.generation == 6:
            assert min(tasks_done(cluster)) > 0
            first.send_signal(signal.SIGSTOP)  # so that it dies holding a task
            threading.Timer(1, first.kill).start()

    there = evohydro.run(run, generations=9, out=tmp_path / "run", progress=meddle, **options)
    assert first.wait() == -9
    assert "scheduler" not in (there.folder / "config.yaml").read_text()
    assert evohydro.resume(there.folder, generations=12).front.equals(here.front)

    (tmp_path / "gone.csv").rename(prices)
    choice = {"values": [6, 7, 8], "cost_per_unit": 1}
    design = {"design": {"choose": {INFLOW: choice}}, "objectives": ["capital_cost", "net_income"]}
    for function, extra in (
        (evohydro.run, {"repeats": 2}),
        (evohydro.sweep, {"vary": {INFLOW: [6, 8]}}),
        (evohydro.design, {"overrides": design}),
    ):
        before = tasks_done(cluster)
        local, remote = (function(run, generations=3, **extra, **o) for o in ({}, options))
        table = "table" if function is evohydro.sweep else "front"
        assert getattr(remote, table).equals(getattr(local, table))
        assert tasks_done(cluster) > before

    horizon = {"start": "2024-01-01 00:00", "step": "2h", "steps": 1200}
    large = {"problem": small_plant() | {"horizon": horizon}, "bound": False}
    large["algorithm"] = {"name": "ga", "population": 80}
    local, remote = (evohydro.run(large, generations=2, **o) for o in ({}, options))
    assert 80 * behind(remote).genomes.nbytes > 1e6
    assert np.array_equal(behind(remote).genomes, behind(local).genomes)

    def cut(now):
        if now.generation == 4:
            cluster.scheduler.kill()

    with pytest.raises(evohydro.InputError, match="was lost; `evohydro resume`"):
        evohydro.run(run, generations=12, out=tmp_path / "cut", progress=cut, **options)
    assert evohydro.resume(tmp_path / "cut").front.equals(here.front)


@pytest.mark.filterwarnings("ignore:Mismatched versions")  # Dask's own, for the test's client
def test_a_worker_gives_the_local_result_and_its_other_versions_are_named(
    start_cluster, tmp_path, caplog
):
    (other := tmp_path / "numpy-1.0.dist-info").mkdir()
    (other / "METADATA").write_text("Name: numpy\nVersion: 1.0\n")
    (tmp_path / "sitecustomize.py").write_text(
        "import platform\nplatform.python_version = lambda: '3.99.1'\n"
    )
    cluster, run, grid = start_cluster(), quick_run("nsga2"), {INFLOW: [6, 8]}
    here = evohydro.run(run, generations=3, workers=1)
    swept = evohydro.sweep(run, grid, generations=2, workers=1)
    cluster.add_worker(PYTHONPATH=f"{tmp_path}{os.pathsep}{Path(evohydro.__file__).parents[1]}")

    assert evohydro.run(run, generations=3, scheduler=cluster.address).front.equals(here.front)
    (warning,) = [each.message for each in caplog.records if each.name == "evohydro"]
    python = "{}.{}".format(*sys.version_info)
    assert f"has numpy 1.0 (here {np.__version__}), Python 3.99 (here {python})." in warning
    (done,) = tasks_done(cluster)
    there = evohydro.sweep(run, grid, generations=2, scheduler=cluster.address)
    assert there.table.equals(swept.table)
    assert 0 < done < tasks_done(cluster)[0]


def test_a_worker_with_another_version_is_named(start_cluster, tmp_path):
    other = shutil.copytree(Path(evohydro.__file__).parent, tmp_path / "other" / "evohydro")
    start = other / "release.py"
    start.write_text(start.read_text().replace(evohydro.__version__, "0.0.1"))
    cluster = start_cluster()
    cluster.add_worker(PYTHONPATH=str(other.parent))
    with pytest.raises(evohydro.InputError, match=r"127\.0\.0\.1:\d+ has evohydro 0\.0\.1"):
        evohydro.run(small_plant(), scheduler=cluster.address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_tls_admits_only_the_certificate_that_the_cluster_trusts(start_cluster, tmp_path, caplog):
    for name in ("ours", "other"):
        made = Security.temporary()
        (tmp_path / f"{name}.pem").write_text(made.tls_client_cert)
        (tmp_path / f"{name}.key").write_text(made.tls_client_key)
    cert, key = tmp_path / "ours.pem", tmp_path / "ours.key"
    cluster = start_cluster(f"--tls-ca-file={cert}", f"--tls-cert={cert}", f"--tls-key={key}")
    cluster.add_worker()

    def run(name):
        tls = {"ca_file": "ours.pem", "cert_file": f"{name}.pem", "key_file": f"{name}.key"}
        settings = quick_run("nsga2") | {"parallel": {"scheduler": cluster.address, "tls": tls}}
        (tmp_path / "run.yaml").write_text(yaml.dump(settings))
        return evohydro.run(tmp_path / "run.yaml", generations=2)

    assert run("ours").feasible
    assert "install the same versions" not in caplog.text
    with pytest.raises(evohydro.InputError, match="TLS settings"):
        run("other")


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr("evohydro.parallel.cluster._CONNECT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held and not listening, so nothing else can be there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(evohydro.InputError, match=f"no scheduler answers at {address}"):
            evohydro.run(small_plant(), scheduler=address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "evohydro.parallel.cluster", raising=False)
    with pytest.raises(evohydro.InputError, match=r"evohydro\[cluster\]"):
        evohydro.run(small_plant(), scheduler="tcp://127.0.0.1:0")
