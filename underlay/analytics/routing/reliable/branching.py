"""Splitting a case of the search in two, guided by the routes that look best in it."""

import numpy as np

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.routing.reliable.partial_routes import PartialRoutes
from underlay.analytics.routing.reliable.question import Routes
from underlay.analytics.routing.reliable.relaxation import Decisions
from underlay.analytics.routing.reliable.risk_graph import Mask, RiskGraph

OUTERMOST = 3.0
"""The extra weight of the undecided elements nearest a route's ends. There are few ways around those, so deciding
them raises the bound soonest."""


def promising(graph: RiskGraph, decisions: Decisions, prices: list[Floats]) -> Routes:
    """The cheapest routes at these prices, disjoint as asked if that comes easily; a missing one is empty."""
    allowed = decisions.allowed
    first = graph.cheapest_route(graph.totals(prices[0]), allowed[0])
    if len(prices) == 1 or not first:
        return (first,)
    used = graph.mask(first)
    cost = graph.totals(prices[1] + graph.chance * ((graph.holders(used) > 0) & ~decisions.met.any(axis=0)))
    apart = graph.cheapest_route(cost, allowed[1] & ~(used & graph.unshared))
    return first, apart or graph.cheapest_route(cost, allowed[1])


def on_contested_element(graph: RiskGraph, decisions: Decisions, routes: Routes) -> list[Decisions]:
    """One route or the other gives up an element that they may not share."""
    element = (graph.mask(routes[0]) & graph.mask(routes[1]) & graph.unshared).argmax()
    branches = [decisions.copy() for _ in range(1 if decisions.symmetric else 2)]
    for route, branch in enumerate(branches):
        branch.allowed[route, element] = False
    return branches


def on_costliest_clause(
    graph: RiskGraph, decisions: Decisions, routes: Routes, prices: list[Floats]
) -> list[Decisions]:
    """A route avoids a clause or meets it. There are no branches if the routes pass only clauses that are met."""
    unmet = np.array([graph.holders(graph.mask(route)) > 0 for route in routes]) & ~decisions.met
    choices = []
    for route, links in enumerate(routes):
        if unmet[route].any():
            cost = prices[route] + _beside_partner(graph, decisions, unmet, route)
            choices.append((*_costliest(graph, graph.elements(links), cost, unmet[route]), route))
    if not choices:
        return []
    _, clause, route = max(choices, key=lambda choice: choice[0])
    avoiding, meeting = decisions.copy(), decisions.copy()
    # While the routes are alike, the second meeting the clause is the same case as the first doing so.
    avoiding.allowed[slice(None) if decisions.symmetric else route, graph.holding(clause)] = False
    meeting.met[route, clause] = True
    return [avoiding, meeting]


def _beside_partner(graph: RiskGraph, decisions: Decisions, unmet: Mask, route: int) -> Floats | float:
    """What the route's clauses would add if the other route were settled as it now looks."""
    if len(unmet) == 1:
        return 0.0
    met = decisions.met.copy()
    met[1 - route] |= unmet[1 - route]
    return PartialRoutes(graph, met).added(route, unmet[route])


def _costliest(graph: RiskGraph, elements: list[int], cost: Floats, unmet: Mask) -> tuple[float, int]:
    """The weight of the costliest of these elements, and its costliest unmet clause."""
    undecided = np.array(elements)[graph.totals(unmet.astype(np.float64))[elements] > 0]
    weights = graph.totals(cost * unmet)[undecided]
    weights[[0, -1]] *= OUTERMOST
    clauses = graph.clauses_of.at(undecided[weights.argmax()])
    clauses = clauses[unmet[clauses]]
    return float(weights.max()), int(clauses[cost[clauses].argmax()])
