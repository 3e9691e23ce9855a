"""A layer as arrays for the search: its nodes and links, and the clauses that take each of them down."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.clauses import Clause, encoded
from underlay.analytics.availability.evaluate import Probability, bounded
from underlay.analytics.availability.ordering import Ints
from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.reliable.path_kernels import cheapest
from underlay.analytics.routing.reliable.question import Question, Routes
from underlay.analytics.routing.sites import without_steps

Mask = NDArray[np.bool_]


class Lists(NamedTuple):
    """Lists of integers in two arrays: list `n` is `items[first[n] : first[n + 1]]`."""

    first: Ints
    items: Ints

    def at(self, number: int) -> Ints:
        return self.items[self.first[number] : self.first[number + 1]]


def packed(lists: Sequence[Collection[int]]) -> Lists:
    return Lists(np.cumsum([0, *map(len, lists)], dtype=np.int64), np.fromiter(chain.from_iterable(lists), np.int64))


class RiskGraph:
    """Nodes and links alike are *elements*, numbered from 0; a link is adjacent to its two ends.

    A link holds only the clauses that its ends do not, so a route meets few clauses twice.
    """

    def __init__(self, question: Question, causes: Causes, budget: Budget) -> None:
        self.question = question
        self.causes = causes
        self.events = causes.events
        self.layer, self.a, self.z = question.graph
        layer = self.layer
        links = [link for link, (a, z) in layer.ends.items() if a != z]
        self.things = [*layer.nodes, *links]
        self.element = {thing: element for element, thing in enumerate(self.things)}
        self.start, self.goal = self.element[self.a], self.element[self.z]
        adjacent = [[link for link, _ in layer.neighbours[node]] for node in layer.nodes]
        adjacent += [list(layer.ends[link]) for link in links]
        self.adjacent = packed([[self.element[thing] for thing in things] for things in adjacent])
        self.length_km = np.array([0.0] * len(layer.nodes) + [question.length_km([(link,)]) for link in links])
        self._tie_break: Floats = (self.length_km + 1e-3) / (self.length_km.sum() + 1)
        self.unshared: Mask = np.full(len(self.things), question.disjoint != "none")
        """The elements that only one route may use."""
        self.unshared[: len(layer.nodes)] = question.disjoint == "node"
        self.unshared[[self.start, self.goal]] = False

        of_node = {node: causes.clauses(node, budget) for node in layer.nodes}
        held = [*of_node.values()]
        for link in links:
            own = causes.clauses(link, budget) if link >= 0 else set()
            held.append(own.difference(*map(of_node.__getitem__, layer.ends[link])))
        chance = {clause: self.events.of_all(clause) for clause in set().union(*held)}
        self.clauses: list[Clause] = sorted(chance, key=lambda clause: (-chance[clause], len(clause), sorted(clause)))
        """The likeliest first."""
        number = {clause: position for position, clause in enumerate(self.clauses)}
        self.chance = np.array([chance[clause] for clause in self.clauses], dtype=np.float64)
        first, items = packed([list(map(number.__getitem__, clauses)) for clauses in held])
        self.holder: Ints = np.repeat(np.arange(len(self.things)), np.diff(first))
        """The element of each item of `clauses_of`."""
        self.clauses_of = Lists(first, items[np.lexsort((items, -np.bincount(items)[items], self.holder))])
        """By element, the most widely held first."""
        self.events_of = packed([sorted(clause) for clause in self.clauses])
        self.encoded = [encoded([clause]) for clause in self.clauses]

    def probability(self, routes: Routes, budget: Budget, nodes: int) -> Probability:
        """That all these routes are down, as far as a BDD of so many nodes proves it."""
        return bounded(self.causes, [without_steps(route) for route in routes], budget, nodes)[0]

    def with_tie_break(self, cost: Floats) -> Floats:
        """Of equal costs the shorter way wins; the change is far below the least cost."""
        return cost + self._tie_break * max(1e-10 * float(cost.min(initial=1.0, where=cost > 0)), 1e-300)

    def cheapest_route(self, cost: Floats, allowed: Mask | bool = True) -> Path:
        """By costs of elements; empty if there is no route."""
        walk = cheapest(*self.adjacent, np.where(allowed, self.with_tie_break(cost), np.inf), self.start, self.goal)
        return tuple(self.things[element] for element in walk[1::2].tolist())

    def elements(self, route: Path) -> list[int]:
        """Its nodes and links, in order."""
        nodes = self.layer.walk(self.a, route)
        return [self.start, *(self.element[thing] for hop in zip(route, nodes[1:], strict=True) for thing in hop)]

    def mask(self, route: Path) -> Mask:
        on_route = np.zeros(len(self.things), np.bool_)
        on_route[self.elements(route)] = True
        return on_route

    def holders(self, elements: Mask) -> Ints:
        """By clause, how many of these elements hold it."""
        return np.bincount(self.clauses_of.items[elements[self.holder]], minlength=len(self.clauses))

    def holding(self, clause: int) -> Ints:
        return self.holder[np.flatnonzero(self.clauses_of.items == clause)]

    def totals(self, by_clause: Floats) -> Floats:
        """By element, the sum over its clauses."""
        return np.bincount(self.holder, by_clause[self.clauses_of.items], len(self.things)).astype(np.float64)
