"""Exact and estimated reliability, beside a NetworkX loop, plain sampling and Graphillion.

    python -m benchmarks.reliability [path/to/Cogentco.gml]

topohub does not carry Cogentco; the file is in the Internet Topology Zoo. Graphillion is installed into .venv-peers.
"""

import random
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import networkx as nx

from benchmarks.cuts import raised_to
from benchmarks.environments import peer_environment
from benchmarks.harness import Capped, capped, figure, table, timed
from benchmarks.plants import plant
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.intervals import Accuracy
from underlay.analytics.layer_reliability.polynomial import SAMPLED_METHODS, evaluate, failure_polynomial
from underlay.analytics.layer_reliability.probability import Settings, layer_reliability, uniform
from underlay.analytics.layer_reliability.reductions import shrink
from underlay.analytics.layer_reliability.system import layer_circuit
from underlay.analytics.network import Fiber, Lightpath, Network, Node

OVERLAYS = 5
LOOP_STATES = 20_000
SECONDS_A_METHOD = 10
PEER_SECONDS = 15
LINK_FAILURE = 0.01

Edges = list[tuple[str, str]]


def with_spread_overlay(network: Network, routers: int, degree: int, seed: int) -> FailureModel:
    """A generated regular overlay whose routes shun used fibers, which leaves the reductions little to take out."""
    rng = random.Random(seed)
    graph = nx.Graph((row.a, row.z, {"ref": f"fiber:{row.id}", "weight": 1.0}) for row in network.fibers)
    sites = rng.sample([node for node in graph if graph.degree(node) >= degree], routers)
    lightpaths = []
    for a, z in sorted(nx.random_regular_graph(degree, routers, seed=seed).edges):
        hops = [graph[u][v] for u, v in nx.utils.pairwise(nx.dijkstra_path(graph, sites[a], sites[z]))]
        for hop in hops:
            hop["weight"] *= 4
        lightpaths.append(Lightpath(f"L{len(lightpaths)}", sites[a], sites[z], tuple(hop["ref"] for hop in hops)))
    return FailureModel(replace(network, lightpaths=tuple(lightpaths)), ["fiber"])


def loop_rate(network: Network) -> float:
    """States a second, for a sample of them."""
    rng = random.Random(0)
    bit = {f"fiber:{row.id}": 1 << place for place, row in enumerate(network.fibers)}
    links = [(row.a, row.z, sum(bit[ref] for ref in row.route)) for row in network.lightpaths]
    routers = {end for a, z, _ in links for end in (a, z)}
    counts: Counter[int] = Counter()
    start = time.perf_counter()
    for _ in range(LOOP_STATES):
        state, graph = rng.getrandbits(len(bit)), nx.Graph()
        graph.add_nodes_from(routers)
        graph.add_edges_from((a, z) for a, z, fibers in links if not fibers & state)
        counts[state.bit_count()] += not nx.is_connected(graph)
    return LOOP_STATES / (time.perf_counter() - start)


def core_events(model: FailureModel) -> int:
    circuit = layer_circuit(Circuit(model, equally_rare(model, model.things["fiber"])), model.layer())
    return len(shrink(circuit, len(model.probability), UNLIMITED).core.events)


def polynomials() -> None:
    backbone = raised_to(plant("sndlib/nobel-us"), 4)
    fibers = len(backbone.fibers)
    models = [with_spread_overlay(backbone, 10, 4, seed) for seed in range(OVERLAYS)]
    _, first = timed(failure_polynomial, models[0], models[0].layer())
    runs = [timed(failure_polynomial, model, model.layer()) for model in models]
    print(f"nobel-us with {fibers} fibers and generated 10-node overlays; the first call took {first:.2g} s")
    rows = [(n, core_events(models[n]), found.method, seconds) for n, (found, seconds) in enumerate(runs)]
    table(("overlay", "events once shrunk", "method", "seconds"), rows)
    slowest = max(seconds for _, seconds in runs)
    exact = all(found.exact for found, _ in runs)
    figure(f"exact {fibers}-fiber polynomial, slowest", f"{slowest:.3f} s", "under 0.3 s", exact and slowest < 0.3)
    ratio = 2**fibers / slowest / loop_rate(models[0].network)
    name = f"rate beside a NetworkX loop (timed on {LOOP_STATES:,} states)"
    figure(name, f"{ratio:,.0f} times", "at least 30,000 times", ratio >= 30_000)
    print(f"\nSampled methods on overlay 0, epsilon = delta = 0.01, at most {SECONDS_A_METHOD} s each")
    rows = [sampled_row(models[0], method, runs[0][0].coefficients) for method in SAMPLED_METHODS]
    table(("method", "states tried", "seconds", "finished", "largest relative error of F(p)"), rows)


def sampled_row(model: FailureModel, method: str, truth: tuple[tuple[int, ...], ...]) -> tuple[object, ...]:
    budget = Budget().within(SECONDS_A_METHOD)
    found, seconds = timed(failure_polynomial, model, model.layer(), budget, Settings(method))
    error = max(abs(evaluate(found.coefficients, p) / evaluate(truth, p) - 1) for p in (1e-4, 0.01, 0.1, 0.2, 0.5))
    return method, f"{found.samples:,}", seconds, found.accurate, error


def rare_failures() -> None:
    """Both limits of a 1% interval lie within 0.5% of the estimate."""
    backbone = plant("gabriel/100/0")
    plants = {
        "gabriel/100/0 with added fibers": with_more_fibers(backbone, 200),
        "10 by 10 torus": network_of([(str(a), str(z)) for a, z in nx.grid_2d_graph(10, 10, periodic=True).edges]),
    }
    rows, met, slowest = [], True, 0.0
    for name, network in plants.items():
        for routers, degree in ((12, 4), (30, 3), (30, 4)):
            model = with_spread_overlay(network, routers, degree, seed=1)
            question = (model, model.layer(), UNLIMITED)
            odds = uniform(model, {"fiber": 1e-4})
            found, seconds = timed(layer_reliability, *question, Settings(accuracy=Accuracy(0.0049)), odds)
            _, sampled = timed(layer_reliability, *question, Settings("rare-event", Accuracy(0.0049)), odds)
            plain = layer_reliability(*question, Settings("monte-carlo", samples=1_000_000), odds)
            width = (found.high - found.low) / found.failure_probability
            met, slowest = met and width <= 0.01, max(slowest, seconds)
            sizes = f"{len(network.fibers)}, {routers}, {len(model.network.lightpaths)}"
            seen = f"{plain.low:.2g} to {plain.high:.2g}"
            rows.append((name, sizes, found.failure_probability, f"{width:.2%}", found.method, seconds, sampled, seen))
    header = ("plant", "fibers, routers, lightpaths", "F(1e-4)", "width at 99%", "method", "seconds")
    table((*header, "seconds by rare-event alone", "1e6 plain samples"), rows)
    figure("1% interval, 200 fibers, two layers, slowest", f"{slowest:.2f} s", "under 5 s", met and slowest < 5)
    print()


def with_more_fibers(network: Network, fibers: int) -> Network:
    graph = nx.Graph((row.a, row.z) for row in network.fibers)
    while graph.number_of_edges() < fibers:
        a = min(graph, key=graph.degree)
        graph.add_edge(a, min(nx.descendants_at_distance(graph, a, 2), key=lambda z: (graph.degree(z), z)))
    return network_of(list(graph.edges))


def network_of(edges: Edges) -> Network:
    nodes = tuple(Node(node) for node in dict.fromkeys(end for edge in edges for end in edge))
    return Network(nodes, tuple(Fiber(f"F{n}", a, z, 1.0, LINK_FAILURE) for n, (a, z) in enumerate(edges)))


def best_of(work: Callable[[], float]) -> tuple[float, float]:
    """The quickest of the runs that fit in a second."""
    runs = [timed(work)]
    while len(runs) < 20 and sum(seconds for _, seconds in runs) < 1:
        runs.append(timed(work))
    return min(runs, key=lambda run: run[1])


def ours(edges: Edges) -> tuple[float, float]:
    def solve() -> float:
        model = FailureModel(network_of(edges))
        answer = layer_reliability(model, model.layer(), UNLIMITED, Settings())
        assert answer.exact
        return answer.failure_probability

    return best_of(solve)


def graphillion(edges: Edges, packages: str) -> tuple[float, float]:
    sys.path.append(packages)
    from graphillion import GraphSet, Universe

    # It takes no parallel links, so they are merged for it.
    bundles = Counter(tuple(sorted((int(a), int(z)))) for a, z in edges if a != z)
    holds = {edge: 1 - LINK_FAILURE**count for edge, count in bundles.items()}

    def solve() -> float:
        Universe.set_universe(list(holds))
        return 1 - GraphSet.reliability(holds, list({end for edge in holds for end in edge}))

    return best_of(solve)


def zoo_edges(path: Path) -> Edges:
    """The Zoo's files have parallel links without saying so."""
    graph = nx.parse_gml(path.read_text().replace("graph [", "graph [ multigraph 1", 1), label="id")
    return [(str(a), str(z)) for a, z in graph.edges()]


def single_layers(cogentco: Path | None) -> None:
    names = ("sndlib/germany50", "gabriel/150/0", "gabriel/100/0")
    plants = {name: [(row.a, row.z) for row in plant(name).fibers] for name in names}
    if cogentco:
        plants["Cogentco"] = zoo_edges(cogentco)
    else:
        figure("Cogentco", "not run: give the path of Cogentco.gml", "no slower than Graphillion", False)
    packages = str(peer_environment("graphillion", "2.1").packages)
    for name, edges in plants.items():
        mine = capped(ours, edges, memory_gb=2)
        peer = capped(graphillion, edges, packages, memory_gb=4, seconds=PEER_SECONDS)
        met = not mine.stopped and (bool(peer.stopped) or mine.value[1] <= peer.value[1])
        if not mine.stopped and not peer.stopped:
            assert abs(mine.value[0] - peer.value[0]) < 1e-9, (name, mine.value, peer.value)
        measured = f"{described(mine)}; Graphillion {described(peer)}"
        figure(f"exact reliability of {name}", measured, "no slower, and inside 2 GB", met)


def described(run: Capped) -> str:
    return f"stopped, {run.stopped}" if run.stopped else f"{run.value[1]:.3g} s, {run.peak_mb:.0f} MB"


if __name__ == "__main__":
    polynomials()
    rare_failures()
    single_layers(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
