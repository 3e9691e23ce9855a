"""A cut question as a graph whose links carry causes, and its reduction to risks that differ in effect."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

from networkx.utils import UnionFind

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.flat import Gates
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.walks import components

Item = TypeVar("Item")
ITEMS_BETWEEN_CLOCK_CHECKS = 256


@dataclass(frozen=True)
class CutProblem:
    """A cut is a set of risks that leaves two terminals of one team up and apart."""

    layer: Layer
    causes: Mapping[int, frozenset[int]]
    """Of every link and terminal. A link has all the causes of its ends."""
    gates: Gates
    teams: Sequence[Sequence[int]]

    @property
    def terminals(self) -> Iterator[int]:
        return chain.from_iterable(self.teams)

    def is_apart(self) -> bool:
        """Whether some team is apart before anything fails."""
        piece_of = {node: number for number, piece in enumerate(pieces(self.layer)) for node in piece}
        return any(piece_of[node] != piece_of[team[0]] for team in self.teams for node in team)


def in_time(items: Iterable[Item], budget: Budget) -> Iterator[Item]:
    for number, item in enumerate(items, 1):
        if number % ITEMS_BETWEEN_CLOCK_CHECKS == 0 and budget.expired():
            raise OutOfBudget
        yield item


def pieces(layer: Layer) -> list[list[int]]:
    return [sorted(piece) for piece in components(layer.nodes, layer.reach)]


def merge_alike(problem: CutProblem, budget: Budget) -> tuple[CutProblem, dict[int, tuple[int, ...]]]:
    """Keep one of each set of risks with the same effect, and say which risks each one stands for.

    A minimum cut never holds two risks of one set, and any of them serves, so counts multiply.
    """
    feeds = [feed for suppliers in problem.gates.feeds.values() for feed in suppliers]
    parts = chain(
        ([problem.causes[link] for link in links] for links in _series(problem)),
        ([problem.causes[terminal]] for terminal in problem.terminals),
        ([feed] for feed in feeds),
    )
    effects: dict[int, list[int]] = defaultdict(list)
    for number, (first, *others) in enumerate(in_time(parts, budget)):
        for cause in first.union(*others) if others else first:
            effects[cause].append(number)
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for cause in in_time(sorted(effects), budget):
        if cause >= 0:
            alike[tuple(effects[cause])].append(cause)
    spare = {risk for risks in alike.values() for risk in risks[1:]}

    def kept(causes: frozenset[int]) -> frozenset[int]:
        return causes if causes.isdisjoint(spare) else causes - spare

    merged = replace(
        problem,
        causes={t: kept(problem.causes[t]) for t in in_time(chain(problem.layer.ends, problem.terminals), budget)},
        gates=Gates({gate: tuple(map(kept, suppliers)) for gate, suppliers in problem.gates.feeds.items()}),
    )
    return merged, {risks[0]: tuple(risks) for risks in alike.values()}


def _series(problem: CutProblem) -> Iterable[Iterable[int]]:
    """The links, grouped into chains through nodes that only pass traffic on: losing any link loses the chain."""
    terminals = set(problem.terminals)
    if len(terminals) == len(problem.layer.nodes):
        return ((link,) for link in problem.layer.ends)
    chains = UnionFind(problem.layer.ends)
    for node, links in problem.layer.neighbours.items():
        if len(links) == 2 and node not in terminals:
            chains.union(links[0][0], links[1][0])
    return list(chains.to_sets())
