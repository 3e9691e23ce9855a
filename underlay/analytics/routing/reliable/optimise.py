"""The most reliable and the most resilient routes, by the search or by one of the papers' methods."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import BDD_NODES, Probability, failure_probability
from underlay.analytics.availability.resilience import Resilience, resilience
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.events import RARE, Events, equally_rare, fewest_risks
from underlay.analytics.routing.reliable.published import heuristics
from underlay.analytics.routing.reliable.published.heuristics import Proposal
from underlay.analytics.routing.reliable.published.lagrangian import lagrangian
from underlay.analytics.routing.reliable.published.linearisation import Linearisation, TooLarge
from underlay.analytics.routing.reliable.question import Question, Routes
from underlay.analytics.routing.reliable.risk_graph import RiskGraph
from underlay.analytics.routing.reliable.search import Search
from underlay.analytics.routing.sites import without_steps

QUICK_METHODS = {"shortest": heuristics.shortest, "greedy": heuristics.greedy, "split-risks": heuristics.split_risks}
RESILIENT_METHODS = ("exact", "widest", "ilp-size", "ilp-count")
RELIABLE_METHODS = (*RESILIENT_METHODS, *QUICK_METHODS, "lagrangian", "ilp")
SEARCH_SHARE = 0.95
"""Of the time; the rest is for evaluating the answer."""
TOLERANCE = 1e-9
"""Routes are proven best when no others can be better by more than this share."""


@dataclass(frozen=True)
class Reliable:
    routes: Routes
    """The more reliable first; empty if there are none that are disjoint as asked."""
    probability: Probability | None
    lower_bound: float | None
    """No routes fail less often than this."""
    exact: bool
    """The probability is exact and the least there is, or there are no routes."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Resilient:
    routes: Routes
    resilience: Resilience | None
    largest_cut_size: int | None
    """No routes have a larger cut size; None if nothing is known, or there is no limit."""
    exact: bool
    notes: tuple[str, ...] = ()


def most_reliable(question: Question, events: Events, budget: Budget = UNLIMITED, method: str = "exact") -> Reliable:
    """The routes that are least likely to be down all at once, given that the ends stay up.

    The problem is NP-hard (Zhang and Modiano, "Robust Routing in Interdependent Networks"), so the default branch and
    bound can take exponential time; at the time limit it gives its best routes and a lower bound.
    """
    solver = _Solver(question, events, budget.share(SEARCH_SHARE), lambda best: best * (1 - TOLERANCE))
    proposal, proven = solver.solve(method, RELIABLE_METHODS)
    if not proposal.routes:
        return Reliable((), None, None, exact=True)
    probability = failure_probability(solver.graph.causes, proposal.routes, budget)
    lower_bound = probability.lower if proven else min(proposal.lower_bound, probability.value)
    return Reliable(proposal.routes, probability, lower_bound, proven and probability.exact, proposal.notes)


def most_resilient(question: Question, budget: Budget = UNLIMITED, method: str = "exact") -> Resilient:
    """The routes whose smallest fatal set is largest, and then those with fewest such sets.

    These are the most reliable routes when all risks are equally rare, so the same search finds them.
    """

    def one_cut_fewer(best: float) -> float:
        size = fewest_risks(best)
        return best if size is None else best - RARE**size / 2

    solver = _Solver(question, equally_rare(question.model), budget.share(SEARCH_SHARE), one_cut_fewer)
    proposal, proven = solver.solve(method, RESILIENT_METHODS)
    if not proposal.routes:
        return Resilient((), None, None, exact=True)
    found = resilience(solver.graph.causes, proposal.routes, budget)
    # Past some 30 risks a cut, its probability is too small for a float and the search cannot tell routes apart.
    exact = proven and found.exact and (found.cut_size is None or RARE**found.cut_size > 1e-290)
    largest = found.cut_size if exact else fewest_risks(proposal.lower_bound)
    return Resilient(proposal.routes, found, largest, exact, proposal.notes)


class _Solver:
    def __init__(self, question: Question, events: Events, budget: Budget, cutoff: Callable[[float], float]) -> None:
        self._question, self._budget, self._cutoff = question, budget, cutoff
        self.graph = RiskGraph(question, Causes(question.model, events, question.held, budget.share(0.3)), budget)
        self._linear = Linearisation(self.graph)
        self._search = Search(self.graph, budget, cutoff)

    @cached_property
    def _worst_case(self) -> RiskGraph:
        question, budget = self._question, self._budget
        causes = Causes(question.model, equally_rare(question.model), question.held, budget.share(0.3))
        return RiskGraph(question, causes, budget)

    def solve(self, method: str, methods: Collection[str]) -> tuple[Proposal, bool]:
        """The method's routes with the best lower bound at hand, and whether that proves them best."""
        if method not in methods:
            raise QuestionError(f"{method!r} is no method; the methods are {', '.join(methods)}")
        if method == "widest" and self._question.paths == 2:
            raise QuestionError("the method widest finds one route; for a pair, use ilp-size")
        start = heuristics.greedy(self._linear).routes
        if not start:
            return Proposal(()), True
        if method == "exact":
            proposal = self._best(start, methods)
        else:
            proposal = self._proposal(method, start, self._budget)
            self._search.consider(proposal.routes)
            self._search.run(self._budget, branches=1)
        # The search knows only the clauses, which may overstate what overloads in the grid do together.
        overstated = self.graph.causes.doubt(self._question.layer.ends).overstated
        lower_bound = max(0.0, max(proposal.lower_bound, self._search.lower_bound) - overstated)
        proven = lower_bound >= self._cutoff(self._search.consider(proposal.routes).value)
        routes = sorted(proposal.routes, key=lambda route: (self._probability((route,)), self._length_km(route)))
        return Proposal(tuple(map(without_steps, routes)), proposal.notes, lower_bound), proven

    def _best(self, start: Routes, methods: Collection[str]) -> Proposal:
        """A search that is slow to finish also tries the slow methods, so that it ends no worse than they do."""
        search, budget = self._search, self._budget
        quick = [propose(self._linear) for propose in QUICK_METHODS.values()]
        for proposal in quick:
            search.consider(proposal.routes)
        search.run(budget.share(0.3))
        for method in ("lagrangian", "ilp", "ilp-count"):
            if method in methods and not search.finished and not budget.expired():
                with suppress(TooLarge):
                    search.consider(self._proposal(method, search.routes or start, budget.share(0.3)).routes)
        search.run(budget)
        return Proposal(self._distinct(search.routes), lower_bound=max(proposal.lower_bound for proposal in quick))

    def _distinct(self, routes: Routes) -> Routes:
        """A route twice is never better than it and another, which also helps against risks that nobody recorded."""
        if len(routes) == 1 or routes[0] != routes[1]:
            return routes
        used = self.graph.mask(routes[0])
        return routes[0], self.graph.cheapest_route(np.where(used, 1.0, 0.0))

    def _proposal(self, method: str, start: Routes, budget: Budget) -> Proposal:
        if method in QUICK_METHODS:
            return QUICK_METHODS[method](self._linear)
        if method == "lagrangian":
            return lagrangian(self._linear, budget, self._probability)
        if len(start) == 1 and method == "ilp":
            return heuristics.shortest(self._linear)
        if len(start) == 1:
            widest = heuristics.widest(self._worst_case)
            if method != "ilp-count":
                return widest
            start = widest.routes
        from underlay.analytics.routing.reliable.published import programs

        if method == "ilp":
            return programs.linearised(self._linear, start, budget)
        return (programs.largest_cut if method == "ilp-size" else programs.fewest_cuts)(self._worst_case, start, budget)

    def _probability(self, routes: Routes) -> float:
        return self.graph.probability(routes, self._budget, BDD_NODES).value

    def _length_km(self, route: tuple[int, ...]) -> float:
        return self._question.length_km([route])
