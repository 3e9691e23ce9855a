"""MCF_LF: a linear program on GLOP, and randomized rounding."""

import random

import numpy as np
from networkx.utils import UnionFind
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import Path
from underlay.analytics.planning.lightpaths.in_turn import within_limits
from underlay.analytics.planning.lightpaths.published.flows import Flows, Outage, Term
from underlay.analytics.planning.lightpaths.score import score
from underlay.analytics.planning.lightpaths.setting import Routing, Setting
from underlay.analytics.routing.shortest import without_loops
from underlay.analytics.solver import solve_linear

ROUNDINGS = 10
MOST_NODES_FOR_ALL_CUTS = 16
CUTS_AN_OUTAGE_A_ROUND = 3
HOP_COST = 1e-4
"""Spread over the lightpaths; enough to keep idle loops out of the flows."""
TOLERANCE = 1e-6


def mcf_load_factor(setting: Setting, budget: Budget) -> Routing | None:
    """The least share of any cut of the layer that one risk can take, with fractional routes, then rounded.

    Cuts are added as solutions break them. All are tried in a layer of up to 16 nodes, and in a larger one those
    that single linkage suggests, since finding the worst is NP-hard.
    """
    relaxation = _Relaxation(setting, budget.share(0.7))
    if not relaxation.solve():
        return None
    rng = random.Random(budget.seed)
    best = score(setting, relaxation.rounded(rng, budget), budget.share(0.5))
    for _ in range(ROUNDINGS - 1):
        if not budget.expired():
            best = min(best, score(setting, relaxation.rounded(rng, budget), budget), key=lambda scored: scored.rank)
    return best.routing


class _Relaxation:
    def __init__(self, setting: Setting, budget: Budget) -> None:
        self._setting, self._budget = setting, budget
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve, each round starts from the basis of the last.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
        self._flows = Flows(setting, lambda: self._solver.NumVar(0, 1, ""), self._solver.Add, budget)
        self._share = self._solver.NumVar(0, 1, "")
        hop_cost = HOP_COST / max(1, len(setting.movable))
        self._solver.Minimize(self._share + hop_cost * self._solver.Sum(list(self._flows.hops())))
        self._links = list(setting.layer.ends)
        column = {node: number for number, node in enumerate(setting.layer.nodes)}
        self._ends = np.array([[column[end] for end in ends] for ends in setting.layer.ends.values()]).reshape(-1, 2)
        self._all_cuts = self._across(_all_sides(len(column))) if len(column) <= MOST_NODES_FOR_ALL_CUTS else None
        self._values: list[float] = []

    def solve(self) -> bool:
        """Whether there is a solution to round; at the time limit, the last one serves."""
        budget = self._budget
        while not budget.expired() and (status := solve_linear(self._solver, budget)) == pywraplp.Solver.OPTIMAL:
            self._values = [variable.solution_value() for variable in self._solver.variables()]
            broken = [(outage, across) for outage in self._flows.outages for across in self._broken_cuts(outage)]
            if not broken:
                break
            for outage, across in broken:
                self._solver.Add(len(across) * self._share >= sum(self._flows.lost(link, outage) for link in across))
        else:
            return bool(self._values) and status != pywraplp.Solver.INFEASIBLE
        return True

    def _value(self, variable: Term) -> float:
        return self._values[variable.index()]  # type: ignore[no-any-return]

    def _lost(self, link: int, outage: Outage) -> float:
        if link in outage.lightpaths:
            return 1.0
        arcs, kept = self._flows.arcs.get(link, {}), self._flows.kept.get(link)
        staying = float(not arcs) if kept is None else self._value(kept)
        present = self._setting.present[link]
        rides = (sum(map(self._value, arcs.get(hop, ()))) + staying * (hop in present) for hop in outage.hops)
        return min(1.0, max(rides, default=0.0))

    def _broken_cuts(self, outage: Outage) -> list[list[int]]:
        if self._budget.expired():
            return []
        exposed = np.isin(self._links, self._flows.exposed(outage, self._links))
        lost = np.array([self._lost(link, outage) for link in self._links]) * exposed
        share = self._value(self._share) + TOLERANCE
        if lost.max(initial=0) <= share:
            return []
        cuts = self._across(self._clusters(lost)) if self._all_cuts is None else self._all_cuts
        shares = cuts @ lost / np.maximum(1, cuts @ exposed)
        worst = [cut for cut in np.argsort(-shares, kind="stable")[:CUTS_AN_OUTAGE_A_ROUND] if shares[cut] > share]
        return [[self._links[number] for number in np.flatnonzero(cuts[cut] * exposed)] for cut in worst]

    def _clusters(self, lost: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Single nodes, and every set that forms as they are joined by the lightpaths least lost first."""
        count = len(self._setting.layer.nodes)
        sides = list(np.eye(count, dtype=bool))
        joined, side_of = UnionFind(range(count)), dict(enumerate(sides))
        for a, z in self._ends[np.argsort(lost, kind="stable")].tolist():
            if joined[a] != joined[z]:
                sides.append(side_of[joined[a]] | side_of[joined[z]])
                joined.union(a, z)
                side_of[joined[a]] = sides[-1]
        return np.array(sides)

    def _across(self, sides: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.asarray(sides[:, self._ends[:, 0]] != sides[:, self._ends[:, 1]], dtype=np.float64)

    def rounded(self, rng: random.Random, budget: Budget) -> Routing:
        setting = self._setting
        kept = {link: self._value(variable) for link, variable in self._flows.kept.items()}
        preferred = {
            link: setting.present[link] if rng.random() < kept.get(link, 0) else self._follow_flow(link, rng)
            for link in setting.movable
        }
        return within_limits(setting, preferred, sorted(preferred, key=lambda link: kept.get(link, 0)), budget)

    def _follow_flow(self, link: int, rng: random.Random) -> Path:
        """A random walk along the flow, which takes each link about as often as the flow does."""
        carrier = self._setting.carrier
        source, sink = self._setting.places[link]
        place, hops = source, list[int]()
        while place != sink:
            steps = carrier.neighbours[place]
            flows = [max(0.0, self._value(self._flows.leaving(link, hop, place))) for hop, _ in steps]
            if sum(flows) < TOLERANCE or len(hops) > 10 * len(carrier.ends):  # astray in the solver's rounding errors
                return self._setting.route(link, self._setting.lengths) or self._setting.present[link]
            hop, place = rng.choices(steps, flows)[0]
            hops.append(hop)
        return without_loops(carrier, source, hops)


def _all_sides(nodes: int) -> NDArray[np.bool_]:
    return np.asarray(np.arange(1, 2 ** (nodes - 1))[:, None] >> np.arange(nodes) & 1, dtype=bool)
