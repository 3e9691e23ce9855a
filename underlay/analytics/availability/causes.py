"""The minimal cut sets of the circuit's wires: the sets of events that take a thing down."""

import math
from collections import deque
from collections.abc import Collection, Iterable

from underlay.analytics.availability.clauses import (
    NEVER,
    Clause,
    Formula,
    Omission,
    all_of,
    any_of,
    encoded,
    omitted,
    trimmed,
)
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import Events
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.walks import closure

PRODUCTS = 20_000
"""How many clauses one supply step may form. """
PRODUCTS_A_CIRCLE = 200_000
INEXACT_PRODUCTS = 1_000
FEWEST_PRODUCTS = 144
"""The allowance in a large circle, and when the time is up."""


class Causes:
    """Formulas by thing, worked out when first asked for and then kept.

    ANDs are multiplied out, and taken to their least fixed point where supply runs in circles. A formula that
    would grow too large keeps its likeliest clauses and says how much it omits.
    """

    def __init__(
        self, model: FailureModel, events: Events, held: Collection[int] = NOTHING, budget: Budget = UNLIMITED
    ) -> None:
        self.model = model
        self.events = events
        self.circuit = Circuit(model, events, held, budget)
        self.doubt = self.circuit.doubt
        self._inner_gates = sum(map(bool, self.circuit.all_of[len(model.refs) :]))
        self._own: dict[int, Formula] = {}
        self._own_encoded: dict[int, bytes] = {}
        self._encoded: dict[int, tuple[bytes, frozenset[Omission]]] = {}
        self._feeds: dict[int, Formula] = {}
        """By feed: a supplier, or its complement for the supplier with its own supply left aside."""

    def formula(self, things: Iterable[int], budget: Budget = UNLIMITED) -> Formula:
        """When any of the things is down, in minimal clauses."""
        return any_of((self._own_formula(part, budget) for part in self._parts(things)), self.events)

    def clauses(self, thing: int, budget: Budget = UNLIMITED) -> set[Clause]:
        """Causes of one thing's failure, not minimal."""
        return {clause for part in self._parts((thing,)) for clause in self._own_formula(part, budget).clauses}

    def encoded(self, thing: int, budget: Budget = UNLIMITED) -> tuple[bytes, frozenset[Omission]]:
        """The clauses of one thing, not minimal but ready for the kernels, and what they omit."""
        if thing not in self._encoded:
            parts = self._parts((thing,))
            for part in parts:
                if part not in self._own_encoded:
                    self._own_encoded[part] = encoded(self._own_formula(part, budget).clauses)
            literals = b"".join([self._own_encoded[part] for part in parts])
            self._encoded[thing] = literals, frozenset().union(*[self._own[part].omissions for part in parts])
        return self._encoded[thing]

    def _parts(self, things: Iterable[int]) -> list[int]:
        """The things with all that they need, to any depth."""
        return closure(things, self.circuit.any_of.__getitem__)

    def _own_formula(self, thing: int, budget: Budget) -> Formula:
        """When a thing is struck or loses its supply."""
        if thing not in self._own:
            formula = self._struck(thing)
            if feeds := self._feeds_of(thing):
                self._solve(feeds, budget)
                unfed = self._unfed(feeds, _allowance(budget))
                formula = Formula(formula.clauses + unfed.clauses, unfed.omissions)
            self._own[thing] = formula
        return self._own[thing]

    def _unfed(self, feeds: list[int], limit: int) -> Formula:
        """When all the feeds are down. Where the answer cannot be exact any more, it gets less work."""
        formulas = [self._feeds[feed] for feed in feeds]
        if any(formula.omissions for formula in formulas):
            limit = min(limit, INEXACT_PRODUCTS)
        return trimmed(all_of(formulas, self.events, limit), self.events)

    def _struck(self, thing: int) -> Formula:
        terms = self.circuit.terms[thing]
        return Formula(tuple(map(frozenset, terms))) if terms else NEVER

    def _feeds_of(self, thing: int) -> list[int]:
        """A supplier that this thing supplies in turn cannot be the first of the two to run out of supply."""
        suppliers = self.circuit.all_of
        if thing < 0:
            return []
        return [~supplier if thing in suppliers[supplier] else supplier for supplier in suppliers[thing]]

    def _inputs(self, feed: int) -> list[int]:
        return sorted({*self.circuit.any_of[max(feed, ~feed)], *self._feeds_of(feed)})

    def _solve(self, feeds: list[int], budget: Budget) -> None:
        """Give a formula to these feeds and to all that they depend on."""
        unsolved: dict[int, list[int]] = {}
        frontier = list(feeds)
        while frontier:
            feed = frontier.pop()
            if feed in self._feeds or feed in unsolved:
                continue
            if inputs := self._inputs(feed):
                unsolved[feed] = inputs
                frontier += inputs
            else:
                self._feeds[feed] = self._first_guess(feed)
        unsolved = {feed: [other for other in inputs if other in unsolved] for feed, inputs in unsolved.items()}
        circles = _circles_inputs_first(unsolved) if any(unsolved.values()) else [[feed] for feed in unsolved]
        for circle in circles:
            self._solve_circle(circle, budget)

    def _solve_circle(self, circle: list[int], budget: Budget) -> None:
        """Start with nothing down, and revise each feed whose inputs changed until none does."""
        # The wires that are no things are mostly the grid's, and share one allowance as the feeds of a circle do.
        sharers = len(circle) + (self._inner_gates if max(circle) >= len(self.model.refs) else 0)
        limit = _allowance(budget, sharers)
        kept = max(math.isqrt(limit), PRODUCTS // len(circle))
        readers: dict[int, list[int]] = {feed: [] for feed in circle}
        for feed in circle:
            self._feeds[feed] = self._first_guess(feed)
            for other in self._inputs(feed):
                if other in readers:
                    readers[other].append(feed)
        waiting = deque(circle)
        queued, omissions = set(waiting), {}
        while waiting and (len(circle) == 1 or not budget.expired()):
            feed = waiting.popleft()
            queued.remove(feed)
            clauses, omissions[feed] = self._revised(feed, limit, kept)
            if clauses != self._feeds[feed].clauses:
                self._feeds[feed] = Formula(clauses)
                waiting.extend(reader for reader in readers[feed] if reader not in queued)
                queued.update(readers[feed])
        # What one feed omits may spread to any other of the circle.
        left_out = frozenset().union(*omissions.values())
        if waiting or (left_out and len(circle) > 1):
            left_out = frozenset([Omission(1.0 if waiting else omitted(left_out))])
        for feed in circle:
            self._feeds[feed] = Formula(self._feeds[feed].clauses, left_out)

    def _first_guess(self, feed: int) -> Formula:
        struck = self._struck(max(feed, ~feed))
        return struck if len(struck.clauses) <= 1 else any_of([struck], self.events)

    def _revised(self, feed: int, limit: int, kept: int) -> Formula:
        thing = max(feed, ~feed)
        causes = [self._feeds[feed], self._struck(thing), *(self._feeds[site] for site in self.circuit.any_of[thing])]
        if feeds := self._feeds_of(feed):
            causes.append(self._unfed(feeds, limit))
        revised = any_of(causes, self.events, kept)
        if revised.omissions:
            # News that matters less than what is omitted anyway is not worth another trip around the circle.
            news = math.fsum(map(self.events.of_all, set(revised.clauses).difference(self._feeds[feed].clauses)))
            if news < omitted(revised.omissions) and self._feeds[feed].clauses:
                return Formula(self._feeds[feed].clauses, revised.omissions | {Omission(news)})
        return revised


def _allowance(budget: Budget, sharers: int = 1) -> int:
    return FEWEST_PRODUCTS if budget.expired() else max(FEWEST_PRODUCTS, min(PRODUCTS, PRODUCTS_A_CIRCLE // sharers))


def _circles_inputs_first(inputs: dict[int, list[int]]) -> list[list[int]]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph((feed, other) for feed, others in inputs.items() for other in others)
    graph.add_nodes_from(inputs)
    circles = nx.condensation(graph)
    return [sorted(circles.nodes[circle]["members"]) for circle in reversed(list(nx.topological_sort(circles)))]
