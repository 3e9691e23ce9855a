"""Supply connectivity, feed plans and grid cascades.

    python -m benchmarks.power [--case300 FILE] [--program-seconds S]

The IEEE grids are PYPOWER's copies, unless a MATPOWER file is given. Supplies, feeds and the IP layer are generated.
"""

import argparse
import itertools
import random
import statistics
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
from pypower.api import case14, case300, ppoption, rundcpf

from benchmarks.harness import capped, figure, table, timed
from tests.analytics.power.grids import FEEDS, OUTAGES, case_text, loaded
from tests.analytics.power.networks import fed_network
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.grid.cascade import Grid
from underlay.analytics.network import Lightpath, Network, RiskGroup, RiskMember, Supply, SupplyNode
from underlay.analytics.planning.supplies.plan import Method, plan_supplies
from underlay.analytics.planning.supplies.problem import Limits
from underlay.analytics.power.connectivity import answer
from underlay.analytics.power.connectivity.topology import layer_topology
from underlay.analytics.power.nearest import nearest_feeds
from underlay.analytics.routing.survivable.survivable import survivable_set

INSTANCES = 10
PUBLISHED_TABLE_I = {0.1: "4.8 / 4.7 of 4.8", 0.2: "10.2 / 10.0 of 10.8"}
PUBLISHED_TABLE_VI = (57.77, 15.55, 31.11, 100.0, 97.77)
ADDED_LINES = ((1, 3), (1, 4), (1, 6), (1, 13), (2, 9))
"""The lines of the paper's Table IV that the IEEE 14-bus grid does not have."""


def germany50(feeds: str, seed: int) -> Network:
    """Three feeds a node from 36 supplies scattered over the network's area."""
    rng, network = random.Random(seed), loaded("topohub:sndlib/germany50")
    lats, lons = ([getattr(node, axis) for node in network.nodes] for axis in ("lat", "lon"))
    supplies = tuple(
        SupplyNode(f"P{n}", lat=rng.uniform(min(lats), max(lats)), lon=rng.uniform(min(lons), max(lons)))
        for n in range(36)
    )
    network = replace(network, supply_nodes=supplies)
    if feeds == "nearest":
        rows = [Supply(feed.supplier, feed.consumer) for feed in nearest_feeds(network, 3).feeds]
    else:
        rows = [Supply(f"supply:{s.id}", f"node:{node.id}") for node in network.nodes for s in rng.sample(supplies, 3)]
    return replace(network, supplies=tuple(rows))


def connectivity(network: Network, method: answer.Method, seconds: float | None = None) -> answer.Connectivity:
    model = FailureModel(network, ["supply"])
    return answer.layer_connectivity(model, model.layer("fiber"), None, method, Budget().within(seconds))


def compare_connectivity(program_seconds: float) -> None:
    print(f"germany50, 3 feeds a node from 36 supplies; the paper's program is stopped at {program_seconds:g} s\n")
    rows, slowest, proven = [], 0.0, True
    for feeds in ("nearest", "random"):
        networks = [germany50(feeds, seed) for seed in range(5)]
        runs = [timed(connectivity, network, "search") for network in networks]
        slowest, proven = max(slowest, *(s for _, s in runs)), proven and all(found.exact for found, _ in runs)
        program = capped(connectivity, networks[0], "program", program_seconds, seconds=program_seconds + 30)
        for method, (found, seconds) in {
            "search": runs[0],
            "program": (program.value, program.seconds),
            "contraction": timed(connectivity, networks[0], "contraction", 5),
        }.items():
            figures = (found.cut_size, found.lower_bound, found.exact) if found else (program.stopped, "-", False)
            rows.append((feeds, method, *figures, seconds, f"{seconds / runs[0][1]:,.0f}"))
    table(("feeds", "method", "cut", "lower bound", "proven", "seconds", "times the search"), rows)
    figure("germany50 proven, slowest of 10 instances", f"{slowest:.3f} s", "under 1 s", proven and slowest < 1)


def random_pair_of_networks(density: float, seed: int) -> Network:
    """Connected random graphs of 50 nodes and 75 buses, with no feeds yet."""
    rng = random.Random(seed)
    graphs = [
        next(filter(nx.is_connected, (nx.gnp_random_graph(size, density, rng) for _ in itertools.count())))
        for size in (50, 75)
    ]
    return fed_network(graphs[0], 75, [0], seed, graphs[1].edges)


def two_way_sizes(network: Network, method: Method, seed: int) -> tuple[list[int], list[int]]:
    """The proven connectivity of both sides, and their upper bounds."""
    model = FailureModel(network, ["supply"], cascade=False)
    topology, limits = layer_topology(model, model.layer()), Limits(feeds=3, two_way=True)
    plan = plan_supplies(model, topology, None, limits, method, Budget(seed=seed).within(20))
    sides = [side for side in (plan.layer, plan.supply_network) if side]
    return [side.after.lower_bound or 0 for side in sides], [side.upper_bound or 0 for side in sides]


def repeat_table_i() -> None:
    print(f"\nTable I of 'Connectivity in Interdependent Networks': means of {INSTANCES} generated instances\n")
    methods: tuple[Method, ...] = ("grouped", "random", "search")
    rows, never_worse, at_bound = [], 0, 0
    for density, published in PUBLISHED_TABLE_I.items():
        networks = [random_pair_of_networks(density, seed) for seed in range(INSTANCES)]
        runs = [[two_way_sizes(network, method, seed) for method in methods] for seed, network in enumerate(networks)]
        sizes = np.array([[found for found, _ in instance] for instance in runs])  # instance, method, side
        bounds = np.array([instance[-1][1] for instance in runs])
        never_worse += int((sizes[:, -1] >= sizes.max(axis=1)).all(axis=1).sum())
        at_bound += int((sizes[:, -1] == bounds).all(axis=1).sum())
        for side, nodes in enumerate((50, 75)):
            means = [*sizes[:, :, side].mean(axis=0).tolist(), float(bounds[:, side].mean())]
            rows.append((nodes, density, *means, "-" if side else published))
    table(("nodes", "p", "grouped", "random", "default", "possible", "paper: grouped / random"), rows)
    measured = f"{never_worse} of {2 * INSTANCES} instances ({at_bound} at the upper bound on both sides)"
    figure("default at least as good as both methods", measured, "every instance", never_worse == 2 * INSTANCES)


def us_backbone() -> Network:
    """janos-us with a generated IP layer: 10 routers, each joined to its 3 nearest by routes that shun used fibers."""
    network = loaded("topohub:sndlib/janos-us")
    plant = nx.Graph((fiber.a, fiber.z, {"km": fiber.length_km, "id": fiber.id}) for fiber in network.fibers)
    routers = sorted(plant, key=lambda node: (-plant.degree[node], node))[:10]
    km = dict(nx.all_pairs_dijkstra_path_length(plant, weight="km"))
    pairs = sorted({(min(a, z), max(a, z)) for a in routers for z in sorted(routers, key=km[a].get)[1:4]})
    lightpaths = []
    for a, z in pairs:
        hops = list(itertools.pairwise(nx.shortest_path(plant, a, z, weight="km")))
        for u, v in hops:
            plant[u][v]["km"] *= 3
        lightpaths.append(Lightpath(f"{a}-{z}", a, z, tuple(f"fiber:{plant[u][v]['id']}" for u, v in hops)))
    return replace(network, lightpaths=tuple(lightpaths), services=())


def augmented_case14(folder: Path) -> Network:
    """With the paper's added lines, each at its neighbours' mean reactance, and limits of twice the base flow."""
    case = case14()
    old = case["branch"]
    added = np.tile(old[0], (len(ADDED_LINES), 1))
    for row, ends in zip(added, ADDED_LINES, strict=True):
        row[:2], row[3] = ends, old[np.isin(old[:, :2], ends).any(axis=1), 3].mean()
    case["branch"] = np.vstack([old, added])
    case["branch"][:, 5] = 0
    (folder / "case14.m").write_text(case_text(case))
    return loaded(folder / "case14.m", limit_margin=1.0)


def scenario(network: Network, feeds: tuple[str, ...], kinds: tuple[str, ...], cascade: bool) -> list[object]:
    """Pairs by the routes that they need, with Table V's feeds dealt out from west to east."""
    nodes = sorted(network.nodes, key=lambda node: node.lon or 0)
    rows = [
        Supply(f"supply:{FEEDS[name][at * len(FEEDS[name]) // len(nodes)]}", f"node:{node.id}")
        for name in feeds
        for at, node in enumerate(nodes)
    ]
    model = FailureModel(replace(network, supplies=tuple(rows)), kinds, cascade=cascade)
    exposure, layer = Exposure(model), model.layer()
    counts = Counter(survivable_set(exposure, layer, *pair).value for pair in itertools.combinations(layer.nodes, 2))
    more = sum(count for routes, count in counts.items() if routes and routes > 2)
    return [counts[1], counts[2], more, counts[None], f"{100 * (1 - counts[None] / counts.total()):.2f}"]


def repeat_table_vi(folder: Path) -> None:
    print("\nTable VI of 'Survivable Path Sets', on janos-us over the IEEE 14-bus grid (the paper's own backbone and")
    print("line limits are not published), with line failures by our cascade and by the paper's Table IV\n")
    backbone, grid = us_backbone(), augmented_case14(folder)
    cascading = replace(backbone, supply_nodes=grid.supply_nodes, power_lines=grid.power_lines)
    tabled = replace(
        backbone,
        supply_nodes=grid.supply_nodes,
        risk_groups=tuple(RiskGroup(str(line)) for line in OUTAGES),
        risk_members=tuple(RiskMember(str(line), f"supply:{bus}") for line, buses in OUTAGES.items() for bus in buses),
    )
    scenarios = (
        (("primary",), ("supply",)),
        (("primary",), ("line",)),
        (("primary", "A"), ("line",)),
        (("primary", "B"), ("line",)),
        (("primary", "B"), ("line", "fiber")),
    )
    rows = []
    for number, ((feeds, kinds), published) in enumerate(zip(scenarios, PUBLISHED_TABLE_VI, strict=True), 1):
        title = (number, " + ".join(feeds), ", ".join(kinds))
        rows.append(
            (
                *title,
                "cascade" if "line" in kinds else "-",
                *scenario(cascading, feeds, kinds, "line" in kinds),
                f"{published}",
            )
        )
        if "line" in kinds:
            rows.append((*title, "Table IV", *scenario(tabled, feeds, ("group", *kinds[1:]), True), f"{published}"))
    table(("scenario", "feeds", "risks", "outages", "1 path", "2", "3+", "none", "survivability %", "paper %"), rows)


def time_cascades(path: Path | None, folder: Path) -> None:
    if path is None:
        case, path = case300(), folder / "case300.m"
        case["branch"][:, 5] = 0  # PYPOWER's stand-in for no limit
        path.write_text(case_text(case))
    options = ppoption(VERBOSE=0, OUT_ALL=0)
    one_flow = statistics.median(timed(rundcpf, case300(), options)[1] for _ in range(9))
    rows = []
    for margin in (0.05, 0.2, 1.0):
        network = loaded(path, limit_margin=margin)
        rounds, seconds = timed(every_line_cascade, network)
        rows.append((f"{margin:.0%}", len(network.power_lines), rounds, seconds, rounds * one_flow / seconds))
    print("Every single-line cascade of case300, beside one PYPOWER DC flow (median of 9) for each round\n")
    table(("limit margin", "lines", "rounds", "seconds", "times as fast as PYPOWER"), rows)
    slowest = max(row[3] for row in rows)
    figure("case300, every single-line cascade, slowest margin", f"{slowest:.2f} s", "under 5 s", slowest < 5)


def every_line_cascade(network: Network) -> int:
    grid = Grid(network)
    return sum(len(grid.cascade([f"line:{line}"]).rounds) for line in grid.lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--case300", type=Path, metavar="FILE")
    parser.add_argument("--program-seconds", type=float, default=20, metavar="S")
    options = parser.parse_args()
    compare_connectivity(options.program_seconds)
    repeat_table_i()
    with tempfile.TemporaryDirectory() as folder:
        repeat_table_vi(Path(folder))
        time_cascades(options.case300, Path(folder))


if __name__ == "__main__":
    main()
