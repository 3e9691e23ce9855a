"""The papers' methods that take a few shortest routes. Where there are routes to be found, they find some."""

import math
from typing import NamedTuple

import numpy as np

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.reliable.marginals import hazards
from underlay.analytics.routing.reliable.path_kernels import through
from underlay.analytics.routing.reliable.published.linearisation import Linearisation
from underlay.analytics.routing.reliable.question import Routes
from underlay.analytics.routing.reliable.risk_graph import Mask, RiskGraph
from underlay.analytics.routing.shortest import disjoint_pair


class Proposal(NamedTuple):
    routes: Routes
    """Empty if there are none that are disjoint as asked."""
    notes: tuple[str, ...] = ()
    lower_bound: float = 0.0
    """What the method proves about the failure probability of the best routes."""


def lightest(graph: RiskGraph, cost: Floats) -> Routes:
    """The route, or disjoint pair, of least total cost. Routes that may share get the first that exists of a
    node-disjoint pair, a link-disjoint pair, and the lightest route twice."""
    question, layer = graph.question, graph.layer
    if question.paths == 2:
        of_thing = dict(zip(graph.things, graph.with_tie_break(cost).tolist(), strict=True))
        weight = {
            link: of_thing.get(link, 0.0) + (of_thing[a] + of_thing[z]) / 2 for link, (a, z) in layer.ends.items()
        }
        for nodes in (True, False) if question.disjoint == "none" else (question.disjoint == "node",):
            if pair := disjoint_pair(layer, graph.a, graph.z, weight, nodes=nodes):
                return pair
    route = graph.cheapest_route(cost)
    return (route,) * question.paths if route and question.disjoint == "none" else ()


def shortest(linear: Linearisation) -> Proposal:
    """Lee, Modiano and Lee: the shortest route by -log(1 - p) (P1.1L), or the shortest disjoint pair by p."""
    graph = linear.graph
    return Proposal(lightest(graph, hazards(linear.alone) if graph.question.paths == 1 else linear.alone))


def greedy(linear: Linearisation) -> Proposal:
    """Lee, Modiano and Lee, Algorithms 1, 3 and 4: the shortest route by p, then its best partner to first order."""
    graph = linear.graph
    first = graph.cheapest_route(linear.alone)
    if not first or graph.question.paths == 1:
        return Proposal((first,) if first else ())
    if second := partner(linear, first):
        return Proposal((first, second))
    # With links that fail both ways, the first route can cut every other off.
    pair = lightest(graph, linear.alone)
    note = "The greedy first route left no partner, so it was taken from the shortest disjoint pair."
    return Proposal((pair[0], partner(linear, pair[0])), (note,)) if pair else Proposal(())


def partner(linear: Linearisation, first: Path) -> Path:
    graph = linear.graph
    used = graph.mask(first)
    return graph.cheapest_route(np.where(used, linear.alone, linear.beside(used)), ~(used & graph.unshared))


def split_risks(linear: Linearisation) -> Proposal:
    """Zhang and Modiano, Algorithms 2 and 3: split each event among those that depend on it, then take the shortest
    route or disjoint pair. By their Lemma 2 that route's length bounds the failure probability of every route."""
    graph, (first, events) = linear.graph, linear.graph.events_of
    sizes = np.diff(first)
    holders = graph.holders(np.ones(len(graph.things), np.bool_))
    uses = np.bincount(events, np.repeat(holders, sizes), len(graph.events.array))[events]
    copies = -np.expm1(-hazards(graph.events.array[events]) / uses)
    cost = graph.totals(hazards(np.multiply.reduceat(copies, first[:-1])))
    routes = lightest(graph, cost)
    if len(routes) != 1:
        return Proposal(routes)
    return Proposal(routes, lower_bound=-math.expm1(-float(cost[graph.mask(routes[0])].sum())))


def widest(worst_case: RiskGraph) -> Proposal:
    """Zhang and Modiano, IV-A: a route whose smallest fatal set is largest, by the maximum capacity path."""
    route = worst_case.cheapest_route(worst_case.totals(worst_case.chance), wide_elements(worst_case)[1])
    return Proposal((route,) if route else ())


def wide_elements(worst_case: RiskGraph) -> tuple[float, Mask]:
    """The largest cut size of any one route, which may be infinite, and the elements that such routes may use."""
    capacity = np.full(len(worst_case.things), np.inf)
    np.minimum.at(capacity, worst_case.holder, np.diff(worst_case.events_of.first)[worst_case.clauses_of.items])
    narrowness = through(*worst_case.adjacent, 1 / capacity, worst_case.start, worst_case.goal, True)
    wide = 1 / capacity <= narrowness[worst_case.goal]
    return float(capacity[wide].min()), wide
