"""An all-pairs census and a sampling job on one process, on two, and on a Dask cluster of two workers on loopback.

    python -m benchmarks.workers

Every run starts from a new failure model and a new runner, as a command does: starting local processes, connecting to
the scheduler and sending the model all count. Starting the cluster does not. No database takes part.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import distributed
import loky

from benchmarks.harness import figure, table, timed
from benchmarks.plants import plant, with_overlay
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.probability import Reliability, Settings, layer_reliability, uniform
from underlay.analytics.network import Network
from underlay.analytics.routing.survivable.census import Census, take_census
from underlay.inventory.tuning import collect_seldom
from underlay.inventory.workers import Workers
from underlay.inventory.workers.cluster import Cluster
from underlay.inventory.workers.local import WORTH_A_PROCESS_SECONDS, LocalCores

PLANT, ROUTERS, LIGHTPATHS = "gabriel/500/0", 220, 660
SAMPLES = 15_000_000
FIBER_FAILURE = 0.001

Job = Callable[[FailureModel, Budget], object]


def census(model: FailureModel, budget: Budget) -> Census:
    return take_census(Exposure(model), model.layer(), budget)


def sampling(model: FailureModel, budget: Budget) -> Reliability:
    settings, odds = Settings("monte-carlo", samples=SAMPLES), uniform(model, {"fiber": FIBER_FAILURE})
    return layer_reliability(model, model.layer(), budget, settings, odds)


@contextmanager
def scheduler() -> Iterator[str]:
    dask: Any = distributed
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with dask.LocalCluster(n_workers=2, threads_per_worker=1, memory_limit="2GB", **loopback) as cluster:
        yield cluster.scheduler_address


def run(job: Job, network: Network, start_workers: Callable[[], Workers]) -> object:
    with closing(start_workers()) as workers:
        return job(FailureModel(network, ["fiber"]), Budget(seed=7, run_chunks=workers))


def compare(name: str, job: Job, network: Network, address: str) -> None:
    runners: dict[str, Callable[[], Workers]] = {
        "1 process": partial(LocalCores, 1),
        "2 local processes": partial(LocalCores, 2),
        "Dask, 2 worker processes": partial(Cluster, address),
    }
    answers, times = zip(*(timed(run, job, network, start) for start in runners.values()), strict=True)
    table((name, "seconds", "speed-up"), zip(runners, times, (times[0] / seconds for seconds in times), strict=True))
    same = all(answer == answers[0] for answer in answers)
    figure(f"{name}, results", "identical" if same else "different", "identical", same)
    print()


def main() -> None:
    collect_seldom()
    network = with_overlay(plant(PLANT), ROUTERS, LIGHTPATHS, reach=10)
    print(
        f"{PLANT} with a generated overlay of {ROUTERS} routers and {LIGHTPATHS} lightpaths, fiber risks,"
        f" {loky.cpu_count()} cores.\nA second local process starts after {WORTH_A_PROCESS_SECONDS:g} s of work.\n"
    )
    with scheduler() as address:
        compare(f"census of {ROUTERS * (ROUTERS - 1) // 2:,} pairs", census, network, address)
        compare(f"{SAMPLES:,} samples", sampling, network, address)


if __name__ == "__main__":
    main()
