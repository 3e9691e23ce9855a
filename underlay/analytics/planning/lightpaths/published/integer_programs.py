"""SURVIVE and MCF_MinCut, on CP-SAT. Each returns None where it has no solution, or finds none in time."""

import math
from collections.abc import Iterator

import networkx as nx
from ortools.sat.python import cp_model

from underlay.analytics.budget import Budget
from underlay.analytics.cuts.problem import pieces
from underlay.analytics.planning.lightpaths.in_turn import shortest
from underlay.analytics.planning.lightpaths.published.flows import Flows, Outage
from underlay.analytics.planning.lightpaths.setting import Routing, Setting
from underlay.analytics.routing.shortest import shortest_route
from underlay.analytics.solver import solve

FINEST_WEIGHT = 27_720
"""Every whole number up to 12 divides it."""


def survive(setting: Setting, budget: Budget) -> Routing | None:
    """The fewest hops such that no single risk takes every lightpath across any cut of the layer.

    The cuts are exponentially many, so the program starts with none and gains those that its solutions break.
    """
    program = _Program(setting, budget)
    flows = program.flows
    program.model.minimize(sum(flows.hops()))
    while routing := program.solve(budget):
        broken = set(_broken_cuts(flows, routing))
        if not broken:
            return routing
        for across in sorted(broken):
            ridden = {hop for link in across for hop in routing[link]}
            for outage in flows.outages:
                threatens = not outage.hops.isdisjoint(ridden) or not outage.lightpaths.isdisjoint(across)
                # With an end of a lightpath down, these are still a cut of the nodes that are up, if any is left.
                if threatens and (exposed := flows.exposed(outage, across)):
                    flows.require(sum(flows.lost(link, outage) for link in exposed) <= len(exposed) - 1)
    return None


def _broken_cuts(flows: Flows, routing: Routing) -> Iterator[tuple[int, ...]]:
    """The lightpaths around each part that a single risk cuts off, where rerouting might prevent that."""
    layer = flows.setting.layer
    for outage in flows.outages:
        lost = {link for link in layer.ends if link in outage.lightpaths or not outage.hops.isdisjoint(routing[link])}
        for part in map(set, pieces(layer.without(lost)) if lost else ()):
            across = tuple(sorted(link for link in lost if len(part.intersection(layer.ends[link])) == 1))
            if flows.exposed(outage, across):
                yield across


def mcf_min_cut(setting: Setting, budget: Budget) -> Routing | None:
    """The least weight that one risk can take, a lightpath weighing 1 / (the layer's minimum cut between its ends)."""
    program = _Program(setting, budget)
    flows = program.flows
    cuts = _cut_sizes(setting, budget)
    unit = min(math.lcm(*cuts.values()), FINEST_WEIGHT)
    weights = {link: max(1, unit // size) for link, size in cuts.items()}
    heaviest = program.model.new_int_var(0, sum(weights.values()), "")

    def weight_lost(outage: Outage) -> cp_model.LinearExprT:
        return sum(weights[link] * flows.lost(link, outage) for link in flows.exposed(outage, weights))

    for outage in flows.outages:
        flows.require(heaviest >= weight_lost(outage))
    program.model.minimize(heaviest)
    if routing := program.solve(budget.share(0.7)):
        return routing
    # Only as a last resort: it draws the solver to optima that are close to shortest routes, and have smaller cuts.
    program.suggest(shortest(setting, budget))
    return program.solve(budget)


def _cut_sizes(setting: Setting, budget: Budget) -> dict[int, int]:
    graph: nx.Graph[int] = nx.Graph()
    links = {link: (a, z) for link, (a, z) in setting.layer.ends.items() if a != z}
    for a, z in links.values():
        graph.add_edge(a, z, capacity=graph.get_edge_data(a, z, {}).get("capacity", 0) + 1)
    sizes = {}
    for link, (a, z) in links.items():
        budget.check()
        sizes[link] = int(nx.maximum_flow_value(graph, a, z, flow_func=nx.flow.edmonds_karp))
    return sizes


class _Program:
    def __init__(self, setting: Setting, budget: Budget) -> None:
        self._setting = setting
        self.model = cp_model.CpModel()
        self.flows = Flows(setting, lambda: self.model.new_bool_var(""), self.model.add, budget)

    def suggest(self, routing: Routing) -> None:
        """Somewhere to start: the solver is slow to find whole flows by itself."""
        setting = self._setting
        for link, arcs in self.flows.arcs.items():
            stays = link in self.flows.kept and routing[link] == setting.present[link]
            route = () if stays or not all(hop in arcs for hop in routing[link]) else routing[link]
            steps = dict(zip(route, setting.carrier.walk(setting.places[link][0], route), strict=False))
            for hop, both in arcs.items():
                for arc, tail in zip(both, setting.carrier.ends[hop], strict=True):
                    self.model.add_hint(arc, steps.get(hop) == tail)

    def solve(self, budget: Budget) -> Routing | None:
        if budget.expired():
            return None
        solution = solve(self.model, budget, linearization_level=2, cp_model_probing_level=0, symmetry_level=0)
        if not solution.found:
            return None
        setting, value = self._setting, solution.solver.value
        routing = dict(setting.present)
        for link, arcs in self.flows.arcs.items():
            if not value(self.flows.kept.get(link, 0)):
                # A flow may hold idle loops; a route within it takes nothing that the flow does not.
                unused = {hop for hop, (forth, back) in arcs.items() if not value(forth) and not value(back)}
                routing[link] = shortest_route(setting.carrier, *setting.places[link], setting.lengths, unused) or ()
        return routing
