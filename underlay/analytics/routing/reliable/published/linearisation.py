"""The first-order view of Lee, Modiano and Lee, "Diverse Routing in Networks With Probabilistic Failures"."""

from functools import cached_property

import numpy as np

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.ordering import Ints
from underlay.analytics.errors import QuestionError
from underlay.analytics.routing.reliable.marginals import hazards
from underlay.analytics.routing.reliable.risk_graph import Mask, RiskGraph

MOST_PAIRS = 250_000


class TooLarge(QuestionError):
    """A method that has a variable for every pair of things was given too many."""


def check_pairs(count: int, things: str) -> None:
    if count**2 > MOST_PAIRS:
        raise TooLarge(
            f"this method has a variable for every pair of {things}, and takes {int(MOST_PAIRS**0.5)} of them at most; "
            f"here there are {count}. Use the default method"
        )


class Linearisation:
    """How likely each element is to fail, and each two to fail together.

    Two elements weigh p(e) p(f) for failing apart, as in (P1.2L), plus the sum over risks r of π(r) p(e|r) p(f|r), as
    in (12). Exclusive events have no first term, and links that share no risk have no second.
    """

    def __init__(self, graph: RiskGraph) -> None:
        self.graph = graph
        first, events = graph.events_of
        is_risk = events < graph.events.first_chance
        given = np.multiply.reduceat(np.where(is_risk, 1.0, graph.events.array[events]), first[:-1])
        lone_risk = np.add.reduceat(is_risk.astype(np.int64), first[:-1])[graph.clauses_of.items] == 1
        clauses = graph.clauses_of.items[lone_risk]
        width = graph.events.first_chance
        cells, cell = np.unique(graph.holder[lone_risk] * width + events[first[clauses]], return_inverse=True)
        self._element, self._risk = np.divmod(cells, width)
        self._given = -np.expm1(-np.bincount(cell, hazards(given[clauses]), len(cells)))
        self._joint = self._given * graph.events.array[self._risk]
        self.alone: Floats = (
            self._by_element(self._joint) if graph.events.exclusive else -np.expm1(-graph.totals(hazards(graph.chance)))
        )

    def beside(self, used: Mask) -> Floats:
        """By element, the sum of its weights with the used ones."""
        exposed = np.bincount(self._risk, self._given * used[self._element], self.graph.events.first_chance)
        together = self._by_element(self._joint * exposed[self._risk])
        return together if self.graph.events.exclusive else together + self.alone * self.alone[used].sum()

    @cached_property
    def pairs(self) -> tuple[Ints, Floats]:
        """The elements that can fail and the matrix of their weights; an element with itself weighs its p."""
        fallible = self.alone.nonzero()[0]
        check_pairs(len(fallible), "nodes and links that can fail")
        weights = np.zeros((len(fallible), len(fallible)))
        for row, element in enumerate(fallible):
            weights[row] = self.beside(np.arange(len(self.alone)) == element)[fallible]
        np.fill_diagonal(weights, self.alone[fallible])
        return fallible, weights

    def _by_element(self, values: Floats) -> Floats:
        return np.bincount(self._element, values, len(self.graph.things)).astype(np.float64)
