"""Survivable path sets: the paper's comparisons on a US backbone, and `survivability` on a large overlay.

The paper's own topology is only drawn, so this takes SNDlib's janos-us (26 nodes) and generates the overlay.
"""

import itertools
import statistics
from collections.abc import Sequence

from benchmarks.harness import capped, figure, table, timed
from benchmarks.plants import plant, with_overlay
from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Network
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.risks import LayerRisks, PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import measure
from underlay.analytics.routing.survivable.census import Census, take_census
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.published.listing import simple_routes
from underlay.analytics.routing.survivable.survivable import survivable_set

PAPERS_LIMIT = RouteLimits(links=4)
TABLE_II = [Method.EXACT, Method.ILP, Method.RANDOM_SWEEP, Method.GREEDY, Method.ROUNDING, Method.EPSILON_NET]
TABLE_III = [
    (Goal.FIBERS, Method.EXACT),
    (Goal.FIBERS, Method.ILP),
    (Goal.FIBERS, Method.FEWEST_FIBERS),
    (Goal.PATHS, Method.EXACT),
    (Goal.PATHS, Method.ILP),
    (Goal.COST, Method.EXACT),
    (Goal.COST, Method.ILP),
]
SECONDS_TO_LIST = 10
SEED = 6
"""The first whose overlay, like the paper's, protects nearly all pairs and has some that need three routes."""


def compare_methods(model: FailureModel, limits: RouteLimits, runs: Sequence[tuple[Goal, Method]]) -> None:
    layer, exposure = model.layer(), Exposure(model)
    pairs = [PairRisks(LayerRisks(exposure, layer), a, z) for a, z in itertools.combinations(layer.nodes, 2)]
    values, rows = {}, []
    for goal, method in runs:
        answers = [
            timed(survivable_set, exposure, layer, p.a, p.z, Budget(seed=n), goal=goal, method=method, limits=limits)
            for n, p in enumerate([pairs[0], *pairs])
        ][1:]  # the first call pays for imports
        values[goal, method] = [(found.value, found.exact) for found, _ in answers]
        sets = [(pair, found.routes) for pair, (found, _) in zip(pairs, answers, strict=True) if found.routes]
        sizes = [statistics.mean(measure(pair, by, routes) for pair, routes in sets) for by in Goal]
        rows.append(
            (goal, method, len(sets), *(f"{n:.3f}" for n in sizes), 1000 * statistics.mean(s for _, s in answers))
        )
    table(["minimize", "method", "pairs with a set", *Goal, "ms a pair"], rows)
    for goal in dict.fromkeys(goal for goal, _ in runs):
        both = zip(values[goal, Method.EXACT], values[goal, Method.ILP], strict=True)
        equal = sum(ours == theirs and ours[1] for ours, theirs in both)
        figure(
            f"default equals the ILP's optimum ({goal})", f"{equal} of {len(pairs)} pairs", "all", equal == len(pairs)
        )
    print()


def census_of(network: Network, kinds: Sequence[str]) -> Census:
    model = FailureModel(network, kinds)
    return take_census(Exposure(model), model.layer())


def routes_listed(network: Network) -> tuple[int, bool]:
    """How many routes of one pair are listed in the time, and whether that is all of them."""
    model = FailureModel(network)
    pair = PairRisks(LayerRisks(Exposure(model), model.layer()), *model.layer().nodes[:2])
    count = 0
    try:
        for _ in simple_routes(Router(pair, Budget().within(SECONDS_TO_LIST))):
            count += 1
    except OutOfBudget:
        return count, False
    return count, True


def large_overlays() -> None:
    gabriel = plant("gabriel/500/0")
    overlays = {"near": with_overlay(gabriel, 100, 300, reach=10), "far": with_overlay(gabriel, 100, 300, reach=99)}
    print("100 routers and 300 generated lightpaths on gabriel/500/0, to near or to any routers; one process")
    for (name, network), kinds in itertools.product(overlays.items(), (["fiber"], RISK_KINDS)):
        run = capped(census_of, network, kinds, memory_gb=1, seconds=25)
        title = f"survivability, {name} overlay, {'all' if kinds is RISK_KINDS else 'fiber'} risks"
        if run.stopped:
            figure(title, run.stopped, "under 20 s and 1 GB", False)
            continue
        census = run.value
        counts = {**census.by_routes, "none": census.parted}
        measured = f"{census.pairs - census.unsettled} pairs exact {counts}, {run.seconds:.1f} s, {run.peak_mb:.0f} MB"
        met = census.pairs == 4950 and not census.unsettled and run.seconds < 20 and run.peak_mb < 1024
        figure(title, measured, "4950 pairs, under 20 s and 1 GB", met)
    count, finished = routes_listed(overlays["far"])
    measured = f"{'finished with' if finished else 'unfinished after'} {count:,} routes in {SECONDS_TO_LIST} s"
    figure("listing one pair's routes for the path ILP", measured, "cannot finish", not finished)


def main() -> None:
    model = FailureModel(with_overlay(plant("sndlib/janos-us"), 10, 18, reach=9, seed=SEED), ["fiber"])
    print("Table II: janos-us, a generated overlay of 10 routers and 18 lightpaths, routes of at most 4 links")
    compare_methods(model, PAPERS_LIMIT, [(Goal.PATHS, method) for method in TABLE_II])
    print("Table III: the same")
    compare_methods(model, PAPERS_LIMIT, TABLE_III)
    print("Table III with no limit on routes")
    compare_methods(model, RouteLimits(), TABLE_III)
    large_overlays()


if __name__ == "__main__":
    main()
