"""Minimum cuts on a 500-node plant, and lightpath plans on 50 generated overlays."""

import random
import time
from dataclasses import replace
from math import comb
from statistics import mean
from typing import Any

import networkx as nx

from benchmarks.harness import figure, table, timed
from benchmarks.plants import plant, with_ducts, with_overlay
from underlay.analytics.budget import Budget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Fiber, Lightpath, Network, Supply, SupplyNode
from underlay.analytics.planning.lightpaths.plan import STARTS, LightpathPlan, plan_lightpaths
from underlay.analytics.planning.lightpaths.score import Scored

OVERLAYS = 50
SECONDS_A_PLAN = 4
SECONDS_A_CUT = 10
PAPERS_METHODS = ("survive", "mcf-mincut", "mcf-lf")


def raised_to(network: Network, degree: int) -> Network:
    """With generated fibers between near nodes, until each node has that many."""
    graph = nx.Graph((row.a, row.z, {"km": row.length_km}) for row in network.fibers)
    added = []
    while short := [node for node in graph if graph.degree(node) < degree]:
        a = short[0]
        km = nx.single_source_dijkstra_path_length(graph, a, weight="km")
        z = min(nx.non_neighbors(graph, a), key=lambda node: (node not in short, km[node], node))
        graph.add_edge(a, z, km=km[z])
        added.append(Fiber(f"X{len(added)}", a, z, km[z]))
    return replace(network, fibers=(*network.fibers, *added))


def with_two_feeds(network: Network, supplies: int) -> Network:
    rng = random.Random(0)
    feeds = [
        Supply(f"supply:P{n}", f"node:{node.id}") for node in network.nodes for n in rng.sample(range(supplies), 2)
    ]
    return replace(network, supply_nodes=tuple(SupplyNode(f"P{n}") for n in range(supplies)), supplies=tuple(feeds))


def random_overlay(network: Network, seed: int) -> Network:
    """6 to 12 nodes, with unrouted lightpaths that no three lost ones split."""
    rng = random.Random(seed)
    sites = rng.sample([node.id for node in network.nodes], rng.randint(6, 12))
    while nx.edge_connectivity(graph := nx.random_regular_graph(4, len(sites), seed=rng)) < 4:
        pass
    rows = (Lightpath(f"L{n}", sites[a], sites[z]) for n, (a, z) in enumerate(sorted(graph.edges)))
    return replace(network, lightpaths=tuple(rows))


def seconds_to_try_all(model: FailureModel, layer_name: str, size: int) -> float:
    """How long a NetworkX test of every set of that size would take, from a sample of 20."""
    layer, rng = model.layer(layer_name), random.Random(0)
    start = time.perf_counter()
    for _ in range(20):
        down = model.down(rng.sample(model.risks, size))
        nx.number_connected_components(nx.MultiGraph(list(layer.without(down).ends.values())))
    return (time.perf_counter() - start) / 20 * comb(len(model.risks), size)


def cuts() -> None:
    public = plant("gabriel/500/0")
    rows = []
    for name, base in (("gabriel/500/0", public), ("the same at degree 4", raised_to(public, 4))):
        network = with_two_feeds(with_ducts(with_overlay(base, 60, 180, reach=10), 100, adjacent=True), 250)
        for kinds in (("fiber",), RISK_KINDS):
            model = FailureModel(network, kinds)
            for layer in map(model.layer, ("fiber", "ip")):
                well_joined = [node for node in layer.nodes if len(layer.neighbours[node]) >= 4]
                for pair in (None, (well_joined[0], well_joined[-1])):
                    found, seconds = timed(minimum_cut, model, layer, Budget().within(SECONDS_A_CUT), pair)
                    ratio = seconds_to_try_all(model, layer.name, found.cuts.size or 1) / seconds
                    question = (name, "fiber" if len(kinds) == 1 else "all", layer.name, "pair" if pair else "layer")
                    rows.append((*question, found.cuts.size, found.cuts.count, found.exact, seconds, ratio))
    print("Generated: 100 ducts, two of 250 supplies a node, 180 lightpaths. The loop's time is scaled from 20 sets.")
    table(["plant", "risks", "layer", "of", "size", "count", "exact", "seconds", "times a NetworkX loop"], rows)
    exact = sum(row[6] for row in rows)
    measured = f"{exact} of {len(rows)} exact, the slowest in {max(row[7] for row in rows):.2f} s"
    figure("cut on a 500-node plant", measured, "exact", exact == len(rows))


def merit(scored: Scored | None) -> tuple[Any, ...]:
    """Lower is better; a method that found nothing is last."""
    return scored.rank.merit if scored else ((float("inf"),),)


def method_row(name: str, results: list[Scored | None], plans: list[LightpathPlan]) -> tuple[object, ...]:
    found = [result for result in results if result]
    pairs = [(merit(plan.after), merit(result)) for plan, result in zip(plans, results, strict=True)]
    return (
        name,
        len(found),
        mean(result.cuts.size or 0 for result in found) * 1.0,
        sum(ours[:2] < theirs[:2] for ours, theirs in pairs),
        sum(ours < theirs for ours, theirs in pairs),
        sum(ours > theirs for ours, theirs in pairs),
    )


def plans() -> None:
    base = raised_to(plant("sndlib/nobel-us"), 4)
    models = [FailureModel(random_overlay(base, seed), ["fiber"]) for seed in range(OVERLAYS)]
    runs = [timed(plan_lightpaths, model, model.layer(), Budget().within(SECONDS_A_PLAN)) for model in models]
    made = [plan for plan, _ in runs]
    print(f"nobel-us raised to degree 4 ({len(base.fibers)} fibers); {OVERLAYS} generated overlays of 6 to 12 nodes.")
    print(f"A plan has {SECONDS_A_PLAN} s and took {mean(s for _, s in runs):.2f} s, the other methods included.")
    rows = [method_row(name, [plan.starts[name] for plan in made], made) for name in STARTS]
    rows.append(method_row("reroute (default)", [plan.after for plan in made], made))
    table(["method", "routed", "mean cut", "default's cut larger", "default better", "default worse"], rows)
    rivals = [(merit(plan.after), min(merit(plan.starts[name]) for name in PAPERS_METHODS)) for plan in made]
    worse, better = sum(ours > best for ours, best in rivals), sum(ours < best for ours, best in rivals)
    measured = (
        f"worse on {worse}, better on {better} of {OVERLAYS} "
        f"(a larger cut on {sum(ours[:2] < best[:2] for ours, best in rivals)}); "
        f"at the upper bound on {sum(plan.after.cuts.size == plan.upper_bound.size for plan in made)}"
    )
    figure("default against the best of the paper's three", measured, "never worse", worse == 0)


if __name__ == "__main__":
    cuts()
    plans()
