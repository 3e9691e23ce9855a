"""The papers' integer programs, on CP-SAT. Each starts from given routes, and returns them if time runs out."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from ortools.sat.python import cp_model

from underlay.analytics.availability.clauses import Clause
from underlay.analytics.budget import Budget
from underlay.analytics.routing.reliable.published.heuristics import Proposal, wide_elements
from underlay.analytics.routing.reliable.published.linearisation import Linearisation, check_pairs
from underlay.analytics.routing.reliable.question import Routes
from underlay.analytics.routing.reliable.risk_graph import RiskGraph
from underlay.analytics.solver import solve

UNITS = 10**9
"""The starting routes' objective, in the integers that CP-SAT needs."""
UNFINISHED = "The time ran out before the integer program was solved."


class _Flows:
    """A unit of flow from end to end for each route, disjoint as asked; `uses[route][element]`."""

    def __init__(self, graph: RiskGraph, start: Routes) -> None:
        self._graph, self._start = graph, start
        self.program = cp_model.CpModel()
        self.uses = [self._flow() for _ in start]
        for uses, route in zip(self.uses, start, strict=True):
            for variable, used in zip(uses, graph.mask(route).tolist(), strict=True):
                self.program.add_hint(variable, used)
        for element in graph.unshared.nonzero()[0].tolist():
            self.program.add_at_most_one(uses[element] for uses in self.uses)

    def _flow(self) -> list[cp_model.IntVar]:
        graph, program = self._graph, self.program
        uses = [program.new_bool_var("") for _ in graph.things]
        nodes = len(graph.layer.nodes)
        leaving, entering = defaultdict(list), defaultdict(list)
        for link in range(nodes, len(graph.things)):
            ends = graph.adjacent.at(link).tolist()
            arcs = [program.new_bool_var("") for _ in ends]
            program.add(sum(arcs) == uses[link])
            for arc, tail, head in zip(arcs, ends, reversed(ends), strict=True):
                leaving[tail].append(arc)
                entering[head].append(arc)
        for node in range(nodes):
            program.add(sum(leaving[node]) + (node == graph.goal) == uses[node])
            program.add(sum(entering[node]) + (node == graph.start) == uses[node])
        return uses

    def meets(self) -> list[list[cp_model.IntVar]]:
        """By route and clause, a variable that is true if the route passes a holder of the clause."""
        graph = self._graph
        meets = [[self.program.new_bool_var("") for _ in graph.clauses] for _ in self.uses]
        for uses, met in zip(self.uses, meets, strict=True):
            for element, clause in zip(graph.holder.tolist(), graph.clauses_of.items.tolist(), strict=True):
                self.program.add_implication(uses[element], met[clause])
        return meets

    def solved(self, budget: Budget) -> Proposal:
        solution = solve(self.program, budget)
        if not solution.found:
            return Proposal(self._start, (UNFINISHED,))
        graph = self._graph
        used = [np.array([solution.solver.boolean_value(variable) for variable in uses]) for uses in self.uses]
        routes = tuple(graph.cheapest_route(graph.length_km, mask) for mask in used)
        return Proposal(routes, () if solution.proven else (UNFINISHED,))


def linearised(linear: Linearisation, start: Routes, budget: Budget) -> Proposal:
    """Lee, Modiano and Lee's (P1.2L), (P1.3L) and (12): the least sum of weights over pairs of elements, one of each
    route. An element that both routes use counts alone, and in no pair."""
    graph, (fallible, weights) = linear.graph, linear.pairs
    first, second = (graph.mask(route)[fallible] for route in start)
    objective = weights[np.ix_(first & ~second, second & ~first)].sum() + weights.diagonal()[first & second].sum()
    if objective == 0:
        return Proposal(start)
    units = np.rint(np.minimum(weights, 2 * objective) / objective * UNITS).astype(np.int64)
    flows = _Flows(graph, start)
    program, terms = flows.program, []
    only: list[list[cp_model.IntVar]] = [[], []]
    for row, element in enumerate(fallible.tolist()):
        shared = program.new_bool_var("")
        program.add_multiplication_equality(shared, [uses[element] for uses in flows.uses])
        terms.append(int(units[row, row]) * shared)
        for uses, alone in zip(flows.uses, only, strict=True):
            alone.append(program.new_bool_var(""))
            program.add(alone[-1] == uses[element] - shared)
    for row, column in np.argwhere(units - np.diag(units.diagonal())).tolist():
        if budget.expired():
            return Proposal(start, (UNFINISHED,))
        both = program.new_bool_var("")
        program.add_bool_or(~only[0][row], ~only[1][column], both)
        terms.append(int(units[row, column]) * both)
    program.minimize(sum(terms))
    return flows.solved(budget)


def largest_cut(worst_case: RiskGraph, start: Routes, budget: Budget) -> Proposal:
    """Zhang and Modiano's (5): a pair of routes that withstands the most risks."""
    check_pairs(len(worst_case.clauses), "causes of failure")
    flows = _Flows(worst_case, start)
    largest = sum(max(map(len, worst_case.clauses), default=0) for _ in start)
    survives = [flows.program.new_bool_var("") for _ in range(largest)]
    for fewer, more in itertools.pairwise(survives):
        flows.program.add_implication(more, fewer)
    for cut, unmet in _cuts(worst_case, flows, budget):
        flows.program.add_bool_or(*unmet, ~survives[len(cut) - 1])
    flows.program.maximize(sum(survives))
    return Proposal(start, (UNFINISHED,)) if budget.expired() else flows.solved(budget)


def fewest_cuts(worst_case: RiskGraph, start: Routes, budget: Budget) -> Proposal:
    """Zhang and Modiano's (2) and (8): the fewest smallest fatal sets, at the largest size.

    The size comes first, from the widest route or from (5); that takes the place of (8)'s very large weights.
    """
    widest = Proposal(start) if len(start) == 1 else largest_cut(worst_case, start, budget.share(0.5))
    met = [worst_case.holders(worst_case.mask(route)).nonzero()[0].tolist() for route in widest.routes]
    sizes = (len(_union(worst_case, clauses)) for clauses in itertools.product(*met))
    size = wide_elements(worst_case)[0] if len(start) == 1 else min(sizes, default=np.inf)
    flows = _Flows(worst_case, widest.routes)
    fatal: dict[Clause, cp_model.IntVar] = defaultdict(lambda: flows.program.new_bool_var(""))
    for cut, unmet in _cuts(worst_case, flows, budget):
        if len(cut) <= size:
            flows.program.add_bool_or(*unmet, *([fatal[cut]] if len(cut) == size else []))
    flows.program.minimize(sum(fatal.values()))
    fewest = Proposal(widest.routes, (UNFINISHED,)) if budget.expired() else flows.solved(budget)
    return Proposal(fewest.routes, fewest.notes or widest.notes)


def _cuts(worst_case: RiskGraph, flows: _Flows, budget: Budget) -> Iterator[tuple[Clause, list[cp_model.LiteralT]]]:
    """For each choice of one clause a route: their risks, and the literals that say that a route avoids its clause."""
    meets = flows.meets()
    for clauses in itertools.product(range(len(worst_case.clauses)), repeat=len(meets)):
        if budget.expired():
            return
        yield _union(worst_case, clauses), [~met[clause] for met, clause in zip(meets, clauses, strict=True)]


def _union(graph: RiskGraph, clauses: tuple[int, ...]) -> Clause:
    return frozenset().union(*(graph.clauses[clause] for clause in clauses))
