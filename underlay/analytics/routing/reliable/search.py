"""Branch and bound on the true failure probability."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from underlay.analytics.availability.evaluate import Probability
from underlay.analytics.budget import Budget
from underlay.analytics.routing.reliable.branching import on_contested_element, on_costliest_clause, promising
from underlay.analytics.routing.reliable.partial_routes import BDD_NODES
from underlay.analytics.routing.reliable.question import Routes
from underlay.analytics.routing.reliable.relaxation import Decisions, Relaxed, relax
from underlay.analytics.routing.reliable.risk_graph import RiskGraph

LOCAL_SEARCH_EVERY = 32
LOCAL_SEARCH_BRANCHES = 16
QUEUE_BYTES = 2**28
"""Past this much in open branches, the search goes depth first."""


class Search:
    """Each step decides whether a route meets a clause or avoids all that hold it; the lowest bound goes first.

    The problem is NP-hard (Zhang and Modiano, Theorem 4), so the time can be exponential. `cutoff` maps the best
    probability so far to the one that a branch must be able to get below.
    """

    def __init__(self, graph: RiskGraph, budget: Budget, cutoff: Callable[[float], float]) -> None:
        self._graph = graph
        self._budget = budget
        self._cutoff = cutoff
        self.routes: Routes = ()
        self.best = math.inf
        self._tried: dict[Routes, Probability] = {}
        self._unsettled = math.inf
        """The least lower bound of the branches that have ended in routes."""
        self._local_optimum: Routes = ()
        root = Decisions.none(graph)
        self._room = QUEUE_BYTES // (root.met.nbytes + root.allowed.nbytes + 1000)
        self._newest_first = count(0, -1)
        self._queue = [(0.0, next(self._newest_first), root)]
        self._stack: list[tuple[float, int, Decisions]] = []

    @property
    def finished(self) -> bool:
        return not self._queue and not self._stack

    @property
    def lower_bound(self) -> float:
        """No routes are below this, but by less than `cutoff` tells apart."""
        return min([self.best, self._unsettled, *(entry[0] for entry in self._queue[:1] + self._stack)])

    def consider(self, routes: Routes) -> Probability:
        """Keep these routes if they are the best so far; of equally good ones, the shorter."""
        routes = tuple(sorted(routes))
        if routes not in self._tried:
            found = self._tried[routes] = self._graph.probability(routes, self._budget, BDD_NODES)
            length_km = self._graph.question.length_km
            tied = math.isclose(found.value, self.best, rel_tol=1e-14)
            if length_km(routes) < length_km(self.routes) if tied else found.value < self.best:
                self.routes, self.best = routes, found.value
        return self._tried[routes]

    def run(self, budget: Budget, branches: float = math.inf) -> None:
        """Search until all is settled, or the budget or that many branches are spent. A later call carries on."""
        queue, stack = self._queue, self._stack
        taken = 0
        while taken < branches and not self.finished and not budget.expired():
            bound, _, decisions = stack.pop() if stack else heapq.heappop(queue)
            if bound >= self._cutoff(self.best):
                continue
            taken += 1
            if taken % LOCAL_SEARCH_EVERY == 0:
                self._local_search(budget)
            relaxed = relax(self._graph, decisions, self._cutoff(self.best))
            if relaxed is None:
                continue
            for branch in self._branches(decisions, relaxed):
                entry = (max(bound, relaxed.bound), next(self._newest_first), branch)
                if len(queue) < self._room:
                    heapq.heappush(queue, entry)
                else:
                    stack.append(entry)

    def _local_search(self, budget: Budget) -> None:
        """Keep each of the best pair's routes in turn, and search briefly, depth first, for a better partner."""
        while len(self.routes) == 2 and self.routes != self._local_optimum:
            self._local_optimum = self.routes
            for kept in self._local_optimum:
                stack = [Decisions.none(self._graph)]
                stack[0].allowed[0] = self._graph.mask(kept)
                for _ in range(LOCAL_SEARCH_BRANCHES):
                    if not stack or budget.expired():
                        break
                    decisions = stack.pop()
                    if relaxed := relax(self._graph, decisions, self._cutoff(self.best)):
                        stack += self._branches(decisions, relaxed)

    def _branches(self, decisions: Decisions, relaxed: Relaxed) -> list[Decisions]:
        graph = self._graph
        routes = promising(graph, decisions, relaxed.prices)
        if not all(routes):
            return []
        if not graph.question.allows(routes):
            return on_contested_element(graph, decisions, routes)
        found = self.consider(routes)
        if relaxed.bound >= self._cutoff(self.best):
            return []
        branches = on_costliest_clause(graph, decisions, routes, relaxed.prices)
        if not branches:
            self._unsettled = min(self._unsettled, max(relaxed.bound, found.lower))
        return branches
