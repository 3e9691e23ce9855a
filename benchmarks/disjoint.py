"""`route disjoint` beside the plain two-flow CP-SAT model.

    python -m benchmarks.disjoint [FOLDER]

FOLDER holds the tables of a network with regional risk groups (the Sprint topology of hajduzs/regsrlg).
"""

import math
import random
import statistics
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

from benchmarks.harness import figure, table, timed
from benchmarks.plants import plant, with_ducts
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Network
from underlay.analytics.routing.diverse.pair import diverse_pair
from underlay.analytics.solver import solve
from underlay.inventory.conversion import network_from_rows, rows_from_tables
from underlay.loaders.merge import merge
from underlay.loaders.reading import read

PAIRS = 11
MORE_PAIRS = 200
SECONDS_A_BASELINE = 10
SECONDS_A_NETWORK = 30
UNITS_A_KM = 100


def two_flows(model: FailureModel, a: int, z: int) -> tuple[int, float] | None:
    """Shared risks and length at the optimum, with one weighted objective. Fibers are risks, so links need no term."""
    layer, exposure, program = model.layer("fiber"), Exposure(model).between(a, z), cp_model.CpModel()
    takes = defaultdict(list)
    for link in layer.ends:
        for risk in exposure.link_risks(link):
            takes[risk].append(link)
    units = {link: round(model.length_km(link) * UNITS_A_KM) for link in layer.ends}
    length, exposed = 0, []
    for _ in range(2):
        arcs = {(link, tail): program.new_bool_var("") for link, ends in layer.ends.items() for tail in ends}
        for node, steps in layer.neighbours.items():
            program.add(sum(arcs[link, node] - arcs[link, far] for link, far in steps) == (node == a) - (node == z))
        exposed.append({risk: program.new_bool_var("") for risk in takes})
        for risk, links in takes.items():
            for link in links:
                program.add(exposed[-1][risk] >= sum(arcs[link, tail] for tail in layer.ends[link]))
        length += sum(units[link] * arc for (link, _), arc in arcs.items())
    shared = [program.new_bool_var("") for _ in takes]
    for risk, both in zip(takes, shared, strict=True):
        program.add(both >= exposed[0][risk] + exposed[1][risk] - 1)
    program.minimize((2 * sum(units.values()) + 1) * sum(shared) + length)
    solution = solve(program, Budget().within(SECONDS_A_BASELINE), num_workers=0)
    if not solution.proven:
        return None
    return solution.solver.value(sum(shared)), solution.solver.value(length) / UNITS_A_KM


def ours(model: FailureModel, a: int, z: int) -> tuple[int, float]:
    found = diverse_pair(Exposure(model), model.layer("fiber"), a, z)
    assert found.exact
    return len(found.shared_risks), found.length_km


def compare(name: str, network: Network, target: int) -> None:
    model, rng = FailureModel(network, ["fiber", "group"]), random.Random(0)
    pairs = [rng.sample(model.layer("fiber").nodes, 2) for _ in range(MORE_PAIRS)]
    ours(model, *pairs[-1])  # compiles the model, which both sides use
    answers, seconds = zip(*(timed(ours, model, *pair) for pair in pairs), strict=True)
    budget = Budget().within(SECONDS_A_NETWORK)
    baseline = [timed(two_flows, model, *pair) for pair in pairs[:PAIRS] if not budget.expired()]
    plain, fast = statistics.median(s for _, s in baseline), statistics.median(seconds[: len(baseline)])
    solved = [(found, answer) for (found, _), answer in zip(baseline, answers, strict=False) if found]
    equal = sum(one[0] == other[0] and math.isclose(one[1], other[1], abs_tol=0.011) for one, other in solved)
    print(f"{name}; the plain model gets all cores, {SECONDS_A_BASELINE} s a pair and {SECONDS_A_NETWORK} s in all")
    table(
        ["method", "pairs", "median s", "slowest s"],
        [
            ("two-flow CP-SAT", len(baseline), plain, max(s for _, s in baseline)),
            ("route disjoint", len(baseline), fast, max(seconds[: len(baseline)])),
            ("route disjoint", len(pairs), statistics.median(seconds), max(seconds)),
        ],
    )
    figure("speed-up at the median", f"{plain / fast:.0f}x", f"{target}x", plain / fast >= target)
    figure("equal optima", f"{equal} of the {len(solved)} that the plain model proved", "all", 0 < equal == len(solved))
    print()


def read_tables(folder: Path) -> Network:
    return network_from_rows(rows_from_tables(merge({}, read([folder]))))


def main() -> None:
    gabriel = plant("gabriel/500/0")
    compare("gabriel/500/0, 250 generated ducts of two adjacent fibers", with_ducts(gabriel, 250, adjacent=True), 50)
    compare("gabriel/500/0, 250 generated ducts of any two fibers", with_ducts(gabriel, 250, adjacent=False), 50)
    if len(sys.argv) > 1:
        compare(Path(sys.argv[1]).name, read_tables(Path(sys.argv[1])), 5)
    else:
        print("No folder was given, so the comparison on regional risks is left out.")


if __name__ == "__main__":
    main()
