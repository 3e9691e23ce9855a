"""Monte Carlo failure sampling beside NetGraph, and link-disjoint pairs of CORONET CONUS beside GNPy.

    python -m benchmarks.peers

The first run installs both peers under .venv-peers. Each side runs in a new process under the same caps, and times
its imports, its set-up and its work apart. No database takes part. The scripts are in benchmarks/peer_scripts.
"""

import itertools
import math
import random
import statistics
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import networkx as nx

from benchmarks.disjoint import read_tables
from benchmarks.environments import peer_environment
from benchmarks.harness import figure, table
from benchmarks.plants import plant, with_overlay
from benchmarks.scripts import ScriptRun, run_script
from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.intervals import share_interval
from underlay.analytics.layer_reliability.probability import layer_reliability, uniform
from underlay.analytics.network import Network

NETGRAPH, GNPY = "0.24.1", "3.0.1"
OUR_PYTHON = Path(sys.executable)
MEMORY_GB = 2
SAMPLES = 100_000
SAMPLING_SECONDS = 25
DELTA = 0.01
PAIRS = 150
SECONDS_A_PAIR = 5
ROUTING_SECONDS = 45
SAME_KM = 0.01

COSTS = ("import, s", "set-up, s", "work, s", "peak MB")


def sampling(conus: Network) -> None:
    python = peer_environment("ngraph", NETGRAPH).python
    print(
        f"NetGraph {NETGRAPH}: the chance that the top layer splits when each fiber fails with p, from {SAMPLES:,}"
        f" samples.\nUnderlay has one process, NetGraph the faster of one thread and two."
        f" Caps: {MEMORY_GB} GB, {SAMPLING_SECONDS} s."
    )
    cases = (
        ("CORONET CONUS", conus, 0.01),
        ("CORONET CONUS", conus, 0.001),
        ("germany50 with a generated overlay", with_overlay(plant("sndlib/germany50"), 20, 40, 5), 0.01),
    )
    for name, network, p in cases:
        print(f"\n{name}: {len(network.fibers)} fibers, {len(network.lightpaths)} lightpaths, p = {p:g}")
        compare_sampling(python, network, p)


def compare_sampling(python: Path, network: Network, p: float) -> None:
    question = {
        "fibers": [(row.id, row.a, row.z) for row in network.fibers],
        "lightpaths": [(row.id, row.a, row.z, row.route) for row in network.lightpaths],
        "p": p,
        "samples": SAMPLES,
        "seed": 0,
        "threads": (1, 2),
    }
    sides = (("Underlay", OUR_PYTHON, "our_sampling"), ("NetGraph", python, "netgraph_sampling"))
    rows, intervals, seconds = [], [], []
    for name, interpreter, script in sides:
        run = run_script(interpreter, script, question, MEMORY_GB, SAMPLING_SECONDS)
        if not run.work:
            figure("sampling", f"{name} stopped, {run.stopped}", "an estimate from each", False)
            return
        best = min(run.work, key=lambda work: work["seconds"])
        assert best["samples"] == SAMPLES, (name, best)
        low, high = share_interval(best["hits"], SAMPLES, DELTA)
        intervals.append((low, high))
        seconds.append(best["seconds"])
        estimate = (best["hits"] / SAMPLES, f"{low:.3g} to {high:.3g}")
        rows.append((name, *estimate, *costs(run, best["seconds"]), run.stopped or "no"))
    table(("tool", "estimate", f"{1 - DELTA:.0%} interval", *COSTS, "capped"), rows)
    model = FailureModel(network, ["fiber"])
    truth = layer_reliability(model, model.layer(), Budget().within(5), probabilities=uniform(model, {"fiber": p}))
    lows, highs = zip(*intervals, (truth.low, truth.high), strict=True)
    measured = f"the {truth.method} method gives {truth.failure_probability:.4g}, {'' if truth.exact else 'in'}exact"
    figure("agreement", measured, "inside both intervals", max(lows) <= min(highs))
    figure("sampling rate", f"{seconds[1] / seconds[0]:,.0f} times NetGraph's", "no slower", seconds[0] <= seconds[1])


def costs(run: ScriptRun, work: float) -> tuple[object, ...]:
    return run.seconds("import"), run.seconds("set-up"), work, round(run.peak_mb)


def routing(python: Path, topology: Path, conus: Network) -> None:
    graph: nx.Graph[str] = nx.Graph((row.a, row.z, {"km": row.length_km}) for row in conus.fibers)
    assert graph.number_of_edges() == len(conus.fibers), "the nodes along a route must name its fibers"
    pairs = list(itertools.combinations(sorted(graph), 2))
    random.Random(0).shuffle(pairs)
    print(
        f"\nGNPy {GNPY}: two routes with no fiber in common, for {PAIRS} random pairs of CORONET CONUS"
        f" ({len(graph)} nodes, {len(conus.fibers)} fibers).\nCaps: {MEMORY_GB} GB, {SECONDS_A_PAIR} s a pair,"
        f" {ROUTING_SECONDS} s in all. GNPy has its example equipment and its own placing of amplifiers."
        "\nIt lists routes of up to 80 elements, spans and amplifiers included, so it finds none between distant ends."
        "\nIt does not promise the least total length."
    )
    question = {"topology": str(topology), "pairs": pairs[:PAIRS], "seconds": SECONDS_A_PAIR}
    peer = run_script(python, "gnpy_pairs", question, MEMORY_GB, ROUTING_SECONDS)
    ours = run_script(OUR_PYTHON, "our_pairs", question, MEMORY_GB, ROUTING_SECONDS)
    tried = min(len(ours.work), len(peer.work))
    rows = []
    for name, run in (("Underlay", ours), ("GNPy", peer)):
        for ends, answer in zip(pairs, run.work, strict=False):
            if answer["outcome"] == "answered":
                check_pair(graph, ends, answer)
        outcomes = Counter(answer["outcome"] for answer in run.work[:tried])
        counts = (outcomes[outcome] for outcome in ("answered", "found none", "out of time"))
        work = sum(answer["seconds"] for answer in run.work[:tried])
        rows.append((name, tried, *counts, *costs(run, work), run.stopped or "no"))
    table(("tool", "pairs", "answered", "found none", "out of time", *COSTS, "capped"), rows)
    least = sum(
        answer["outcome"] == "answered" and abs(answer["km"] - least_km(graph, *ends)) < SAME_KM
        for ends, answer in zip(pairs, ours.work, strict=False)
    )
    figure("our pairs as short as NetworkX's min-cost flow", f"{least} of {PAIRS}", "all", least == PAIRS)
    both = zip(ours.work, peer.work, strict=False)
    compare_pairs([(mine, theirs) for mine, theirs in both if mine["outcome"] == theirs["outcome"] == "answered"])


def compare_pairs(answers: list[tuple[dict[str, Any], dict[str, Any]]]) -> None:
    if not answers:
        figure("pairs that both answer", "none", "at least one", False)
        return
    longer = [theirs["km"] / mine["km"] - 1 for mine, theirs in answers if theirs["km"] > mine["km"] + SAME_KM]
    shorter = sum(theirs["km"] < mine["km"] - SAME_KM for mine, theirs in answers)
    measured = f"GNPy's is shorter in {shorter} and longer in {len(longer)}"
    if longer:
        measured += f", by up to {max(longer):.1%}"
    figure(f"total length of the {len(answers)} pairs that both answer", measured, "ours never longer", not shorter)
    ours, peer = (statistics.median(answer["seconds"] for answer in side) for side in zip(*answers, strict=True))
    measured = f"{ours * 1000:,.2f} ms, GNPy {peer * 1000:,.0f} ms, {peer / ours:,.0f} times"
    figure("median time of those", measured, "no slower", ours <= peer)


def check_pair(graph: "nx.Graph[str]", ends: tuple[str, str], answer: dict[str, Any]) -> None:
    """Two walks between the ends, with no fiber twice in either direction, and as long as was said."""
    assert [(route[0], route[-1]) for route in answer["routes"]] == [ends, ends], (ends, answer)
    hops = [hop for route in answer["routes"] for hop in itertools.pairwise(route)]
    assert len(set(map(frozenset, hops))) == len(hops), (ends, answer)
    assert math.isclose(sum(graph.edges[hop]["km"] for hop in hops), answer["km"], abs_tol=SAME_KM), (ends, answer)


def least_km(graph: "nx.Graph[str]", a: str, z: str) -> float:
    """In whole metres, since the network simplex method is not safe with fractions."""
    flow = graph.to_directed()
    for _, _, arc in flow.edges(data=True):
        arc.update(capacity=1, weight=round(arc["km"] * 1000))
    flow.nodes[a]["demand"], flow.nodes[z]["demand"] = -2, 2
    return float(nx.min_cost_flow_cost(flow)) / 1000


def main() -> None:
    gnpy = peer_environment("gnpy", GNPY)
    topology = gnpy.packages / "gnpy" / "example-data" / "CORONET_CONUS_Topology.json"
    conus = read_tables(topology)
    sampling(conus)
    routing(gnpy.python, topology, conus)


if __name__ == "__main__":
    main()
