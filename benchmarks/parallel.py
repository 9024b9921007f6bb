"""Two workers and the default beside one worker, and what a Dask round costs, on loopback."""

import logging
import threading
import time
from pathlib import Path

import distributed
import joblib
import numpy as np

import evohydro
from benchmarks.common import seeds, show
from evohydro.parallel.cluster import connect
from evohydro.search.workers import Batch, score
from evohydro.studies.face import behind
from evohydro.studies.run.kind import RunKind

CORES, GENOMES_A_CORE, TURN_S = (8, 64, 512), 32, 5.0
ONE_OF_EACH_MODEL = ("olt-week", "pangani-variable", "household-summer", "galceag-week")


def searched_s(example, generations, seed, workers):
    result = evohydro.run(example, generations=generations, seed=seed, workers=workers)
    return result.seconds


def beside_one_worker(example, workers, generations, count):
    """Each seed's pair is run back to back, and the pairs alternate their order."""
    for seed in seeds(count):
        order = (1, workers) if seed % 2 else (workers, 1)
        spent = {each: searched_s(example, generations, seed, each) for each in order}
        yield {"example": example, "one s": spent[1], "speed-up": spent[1] / spent[workers]}


def median_s(function, count=15):
    times = []
    for _ in range(count):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def blocks_in(seconds):
    study = evohydro.load("zambezi")
    genomes = study.model.sample(GENOMES_A_CORE, np.random.default_rng(0))
    batch, started, count = Batch(genomes, None, genomes[:, 0]), time.perf_counter(), 0
    while time.perf_counter() < started + seconds:
        count += bool(score(study.model, study.goal, batch))
    return count / (time.perf_counter() - started)


def machine_ceiling():
    """What two processes that never meet get from these cores, which may share their hardware."""
    return sum(joblib.Parallel(2)([joblib.delayed(blocks_in)(3)] * 2)) / blocks_in(3)


def dask_costs():
    """Seconds for a round, and for each batch in it, from rounds of empty work."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, silence_logs=logging.ERROR, **loopback
    ) as cluster:
        study = evohydro.load("zambezi", {"parallel.scheduler": cluster.scheduler_address})
        brief = RunKind(behind(study)).brief
        with connect(study.settings.parallel, Path(), brief, threading.Event()) as pool:
            sizes, empty = [2, 8, 64, 128], ([], 0.0)
            pool.call("work", [empty] * 8)
            rounds_s = [median_s(lambda n=n: pool.call("work", [empty] * n)) for n in sizes]
        local = evohydro.load("zambezi")
        # The polish runs on the client alone, so this is evolution without it.
        options = {"generations": 10, "overrides": {"algorithm.warm_start": False, "bound": False}}
        ratios = [
            evohydro.run(local, seed=seed, workers=1, **options).seconds
            / evohydro.run(local, seed=seed, scheduler=cluster.scheduler_address, **options).seconds
            for seed in seeds(3)
        ]
    print(f"zambezi on two Dask workers: {np.median(ratios):.2f} times one local worker")
    batch_s, round_s = np.polyfit(sizes, rounds_s, 1)
    return round_s, batch_s


def main(options):
    evohydro.run("zambezi", generations=2)  # compiles
    pairs = beside_one_worker("zambezi", 2, 16, min(options.seeds, 5))
    rows = [row | {"machine's ceiling": machine_ceiling()} for row in pairs]
    show(rows, "example")
    print("By seed:", [round(row["speed-up"], 2) for row in rows])
    rows = []
    for example in ONE_OF_EACH_MODEL:
        evohydro.run(example, generations=1)
        generations = len(evohydro.run(example, time=1.5, workers=1).history)
        rows += beside_one_worker(example, None, generations, min(options.seeds, 5))
    print("The default, for the generations that one worker does in 1.5 s:")
    show(rows, "example")

    round_s, batch_s = dask_costs()
    work_s = 1 / blocks_in(2)
    print(f"Dask: {1e3 * round_s:.0f} ms a round and {1e3 * batch_s:.2f} ms a batch")
    print(f"A projection, not a measurement ({GENOMES_A_CORE} policies take {work_s:.3f} s):")
    for cores in CORES:
        one, many = (cores * s / (s + round_s + cores * batch_s) for s in (work_s, TURN_S))
        print(f"{cores} cores: one population {one:.0f} times, seeds or points {many:.0f} times")
