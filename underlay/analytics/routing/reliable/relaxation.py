"""Lower bounds on the failure probability of all routes that agree with a set of decisions."""

from dataclasses import dataclass

import numpy as np

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.ordering import Ints
from underlay.analytics.routing.reliable.partial_routes import PartialRoutes
from underlay.analytics.routing.reliable.path_kernels import dual_ascent, through, usable
from underlay.analytics.routing.reliable.risk_graph import Mask, RiskGraph

ROUNDS = 3


@dataclass
class Decisions:
    met: Mask
    """By route and clause: the route passes an element that holds the clause."""
    allowed: Mask
    """By route and element."""

    @classmethod
    def none(cls, graph: RiskGraph) -> "Decisions":
        paths = graph.question.paths
        return cls(np.zeros((paths, len(graph.clauses)), np.bool_), np.ones((paths, len(graph.things)), np.bool_))

    def copy(self) -> "Decisions":
        return Decisions(self.met.copy(), self.allowed.copy())

    @property
    def symmetric(self) -> bool:
        return len(self.met) == 2 and all(np.array_equal(*rows) for rows in (self.met, self.allowed))


@dataclass(frozen=True)
class Relaxed:
    bound: float
    prices: list[Floats]
    """By route and clause, an estimate of what meeting the clause would cost; 0 if it is met already."""


def relax(graph: RiskGraph, decisions: Decisions, cutoff: float) -> Relaxed | None:
    """Draw what follows from the decisions, in place, and bound what is left; None if nothing there beats `cutoff`."""
    relaxed, met, partial = None, decisions.met, None
    for _ in range(ROUNDS):
        holders = _propagate(graph, decisions)
        if holders is None:
            return None
        if partial is None or not np.array_equal(met, decisions.met):
            met, partial = decisions.met.copy(), PartialRoutes(graph, decisions.met)
        if partial.all_down >= cutoff:
            return None
        completions = [_Completion(graph, partial, decisions, route, count) for route, count in enumerate(holders)]
        bound, prices, barred = partial.all_down, [], False
        for route, own in enumerate(completions):
            by_element = partial.all_down + own.added
            price = own.added_by_clause
            if len(completions) == 2:
                other = completions[1 - route]
                by_element += other.least_added + partial.both_up * other.least_fresh_down * own.fresh_down
                price = price + graph.chance * own.open * other.likely_down
            bound = max(bound, _least(graph, by_element, decisions.met[route]))
            pruned = decisions.allowed[route] & (by_element >= cutoff)
            barred |= bool(pruned.any())
            decisions.allowed[route] &= ~pruned
            prices.append(price)
        if bound >= cutoff:
            return None
        relaxed = Relaxed(bound, prices)
        if not barred:
            break
    return relaxed


def _propagate(graph: RiskGraph, decisions: Decisions) -> list[Ints] | None:
    """Bar dead ends, meet what cannot be avoided and keep the other route off it; count each clause's holders."""
    met, allowed = decisions.met, decisions.allowed
    holders = [np.zeros(0, np.int64)] * len(met)
    stale = set(range(len(met)))
    while stale:
        route = stale.pop()
        use = usable(*graph.adjacent, allowed[route], graph.start, graph.goal)
        allowed[route] = use > 0
        holders[route] = graph.holders(allowed[route])
        if not use[graph.goal] or not holders[route][met[route]].all():
            return None
        needed = use == 2
        needed |= allowed[route] & (graph.totals(met[route] * (holders[route] == 1) * 1.0) > 0)
        met[route] |= graph.holders(needed) > 0
        if len(met) == 2 and (taken := needed & graph.unshared & allowed[1 - route]).any():
            allowed[1 - route] &= ~taken
            stale.add(1 - route)
    return holders


def _least(graph: RiskGraph, by_element: Floats, met: Mask) -> float:
    """A route passes its goal, and some holder of each clause that it meets."""
    least = np.full(len(met), np.inf)
    np.minimum.at(least, graph.clauses_of.items, by_element[graph.holder])
    return float(least[met].max(initial=by_element[graph.goal]))


class _Completion:
    """What the rest of one route must add, for each element that it might pass."""

    def __init__(
        self, graph: RiskGraph, partial: PartialRoutes, decisions: Decisions, route: int, holders: Ints
    ) -> None:
        met, allowed = decisions.met[route], decisions.allowed[route]
        barred = np.where(allowed, 0.0, np.inf)
        self.open: Mask = (holders > 0) & ~met
        # A clause is paid for once, however many of its holders the route passes.
        share = 1 / np.maximum(holders, 1)

        def walk(cost: Floats, by_peak: bool = False) -> Floats:
            return through(*graph.adjacent, cost + barred, graph.start, graph.goal, by_peak)

        def total(price: Floats) -> Floats:
            by_element = walk(graph.totals(price * share))
            if not (price[holders > 1] > 0).any():
                return by_element
            (first, adjacent), (first_toll, tolls) = graph.adjacent, graph.clauses_of
            least = dual_ascent(first, adjacent, first_toll, tolls, price, allowed, graph.start, graph.goal)
            return np.maximum(by_element, least)

        self.added_by_clause = partial.added(route, self.open)
        peaks = np.zeros(len(graph.things))
        np.maximum.at(peaks, graph.holder, self.added_by_clause[graph.clauses_of.items])
        self.added = np.maximum(walk(peaks, True), total(partial.additive(self.added_by_clause)))
        self.fresh_down = np.zeros(len(graph.things))
        if not graph.events.exclusive:
            self.fresh_down = -np.expm1(-total(partial.fresh_hazards(self.open)))
            self.added = np.maximum(self.added, partial.last_up[route] * self.fresh_down)
        self.least_added = _least(graph, self.added, met)
        self.least_fresh_down = _least(graph, self.fresh_down, met)
        self.likely_down = min(1.0, walk(graph.totals(graph.chance * self.open * share))[graph.goal])
