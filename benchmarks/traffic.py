"""Link loads under every single failure, beside NetGraph and pyNTM, and at carrier size.

    python -m benchmarks.traffic [peers] [carrier] [--failures N] [--nodes N]

A peer runs a few failures in a process of its own, and its time for all is scaled from their mean; its set-up is left
out. Underlay's time is for all failures and includes its set-up, with the kernels compiled beforehand. The first run
installs the peers under .venv-peers. No database takes part.
"""

import argparse
import hashlib
import pickle
import random
import statistics
import time
from contextlib import closing
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.environments import peer_environment
from benchmarks.harness import capped, figure, table, timed
from benchmarks.peers import MEMORY_GB, NETGRAPH
from benchmarks.plants import plant
from benchmarks.scripts import run_script
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.generation.traffic import with_traffic
from underlay.analytics.network import Demand, Network
from underlay.analytics.traffic.loads import Traffic
from underlay.analytics.traffic.sweep import Sweep, sweep
from underlay.inventory.options import Options
from underlay.inventory.tuning import collect_seldom
from underlay.inventory.workers import workers_for

PYNTM = "5.0.0"
PEERS = (
    ("pyNTM", "pyNTM", PYNTM, "sndlib/germany50", 5000),
    ("NetGraph", "ngraph", NETGRAPH, "gabriel/300/0", 250),
)
"""Name, package, version, plant, and how many times quicker we mean to be."""
SAME_GBPS = 1e-6
CARRIER_SECONDS = 120


def full_matrix(name: str) -> Network:
    """One Gb/s between every two nodes. Metrics follow length, in steps coarse enough for equal-cost paths."""
    network = plant(name)
    fibers = tuple(row._replace(metric=1 + int(row.length_km or 0) // 50) for row in network.fibers)
    demands = tuple(Demand(f"{a.id}-{z.id}", a.id, z.id, 1.0) for a, z in permutations(network.nodes, 2))
    return replace(network, fibers=fibers, demands=demands)


def every_link(network: Network, moves: int = 0) -> Sweep:
    return sweep(Traffic(Exposure(FailureModel(network, ["fiber"]))), moves=moves)


def beside(name: str, package: str, version: str, topology: str, target: int, failures: int) -> None:
    network = full_matrix(topology)
    links = len(network.fibers)
    sample = random.Random(0).sample(range(links), min(failures, links))
    print(f"\n{topology}: {len(network.nodes)} nodes, {links} links, {len(network.demands):,} demands")
    question = {
        "nodes": [row.id for row in network.nodes],
        "links": [(row.a, row.z, row.metric) for row in network.fibers],
        "failures": sample,
    }
    peer = run_script(
        peer_environment(package, version).python, f"{name.lower()}_traffic", question, MEMORY_GB, 30 * failures
    )
    if not peer.work:
        figure(name, f"stopped, {peer.stopped}", "some failures to compare", False)
        return
    found, first, apart = every_link(network, 2 * links), len(network.nodes), 0.0
    effects = {effect.risks[0]: effect.moved for effect in found.effects}
    for link, work in zip(sample, peer.work, strict=False):
        load, moved = found.state.load.copy(), effects[first + link]
        load[moved.links, moved.ways] = moved.gbps
        apart = max(apart, np.abs(load[first:] - work["loads"]).max())
    ours = statistics.median(timed(every_link, network)[1] for _ in range(15))
    theirs = peer.seconds("work") / len(peer.work) * links
    rows = [("Underlay", links, ours), (f"{name} {version}", len(peer.work), f"{theirs:,.0f}")]
    table(("tool", "failures run", f"seconds for all {links}"), rows)
    figure(f"loads beside {name}'s", f"at most {apart:.2g} Gb/s apart", "equal", apart <= SAME_GBPS)
    figure(f"speed beside {name}", f"{theirs / ours:,.0f} times", f"{target:,}", theirs >= target * ours)


def every_risk(stored: Path, options: Options) -> tuple[float, int, int, str]:
    """The seconds from the typed network on, the risks, their distinct effects, and a digest of the whole answer."""
    collect_seldom()
    network, start = pickle.loads(stored.read_bytes()), time.perf_counter()
    with closing(workers_for(options)) as workers:
        found = sweep(Traffic(Exposure(FailureModel(network))), budget=Budget(run_chunks=workers))
    seconds, digest = time.perf_counter() - start, hashlib.sha256(found.worst.tobytes() + found.worst_risk.tobytes())
    for effect in found.effects:
        digest.update(repr((effect.risks, effect.lost, list(effect.over))).encode())
    return seconds, found.risks_tried, len(found.effects), digest.hexdigest()


def carrier(nodes: int, scratch: Path) -> None:
    from benchmarks.workers import scheduler

    network, stored = with_traffic(generated_inventory(nodes, 1), 10 * nodes, 1), scratch / "network"
    stored.write_bytes(pickle.dumps(network))
    print(f"\nGenerated: {nodes // 5:,} routers, {len(network.demands):,} demands, {len(network.services):,} services")
    del network
    runs = {"1 process": capped(every_risk, stored, Options(workers=1), seconds=600)}
    runs["2 local processes"] = capped(every_risk, stored, Options(workers=2), seconds=600)
    with scheduler() as address:
        runs["Dask, 2 workers"] = capped(every_risk, stored, Options(scheduler=address), seconds=600)
    rows = [(name, *(run.value or [run.stopped] * 3)[:3], round(run.peak_mb)) for name, run in runs.items()]
    table(("on", "seconds", "risks", "distinct effects", "peak MB of the first process"), rows)
    alone = runs["1 process"]
    seconds, answers = alone.value[0] if alone.value else np.inf, {run.value and run.value[-1] for run in runs.values()}
    figure("every single risk, 1 process", f"{seconds:.0f} s", f"{CARRIER_SECONDS} s", seconds < CARRIER_SECONDS)
    figure("memory, 1 process", f"{alone.peak_mb:,.0f} MB", "2 GB", alone.peak_mb < 2048)
    same = len(answers) == 1 and None not in answers
    figure("answers", "identical" if same else "different", "identical", same)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["peers", "carrier"], metavar="peers|carrier")
    parser.add_argument("--failures", type=int, default=5, help="how many a peer runs")
    parser.add_argument("--nodes", type=int, default=10_000, help="of the carrier, a fifth of them routers")
    asked = parser.parse_args()
    collect_seldom()
    for peer in PEERS if "peers" in asked.parts else ():
        beside(*peer, asked.failures)
    if "carrier" in asked.parts:
        with TemporaryDirectory() as scratch:
            carrier(asked.nodes, Path(scratch))


if __name__ == "__main__":
    main()
