"""All minimum cuts of a cut problem, or bounds where the time runs out."""

import random
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from heapq import nsmallest
from itertools import count, product
from math import prod

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.cuts.problem import CutProblem, in_time, merge_alike
from underlay.analytics.cuts.separation import Separator

GREEDY_TRIES = 8
MOST_FAMILIES = 2_000_000
"""A search stops here as it does at the time limit, so that its memory stays bounded."""


@dataclass(frozen=True)
class Cuts:
    """The smallest cuts found."""

    size: int | None
    """None where no cut was found."""
    at_least: int | None
    """No cut is smaller; None where there is proven to be no cut at all."""
    complete: bool
    """These are all the minimum cuts."""
    count: int
    _families: frozenset[tuple[int, ...]]
    _alike: dict[int, tuple[int, ...]]

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """Each cut as its risks. There can be billions, so take a slice."""
        for family in self._ordered:
            yield from product(*[self._alike[risk] for risk in family])

    def only(self, cuts: Collection[tuple[int, ...]]) -> "Cuts":
        """The same lower bound, and just these cuts of one size, which are not known to be all."""
        alike: dict[int, tuple[int, ...]] = {risk: (risk,) for cut in cuts for risk in cut}
        return Cuts(min(map(len, cuts), default=None), self.at_least, False, len(cuts), frozenset(cuts), alike)

    @cached_property
    def _ordered(self) -> list[tuple[int, ...]]:
        return sorted(self._families)


ALREADY_APART = Cuts(0, 0, True, 1, frozenset({()}), {})
NOT_SEARCHED = Cuts(None, 1, False, 0, frozenset(), {})


def find_cuts(problem: CutProblem, budget: Budget, largest: int | None = None) -> Cuts:
    """The minimum cuts, trying sizes 1, 2, ... up to `largest`.

    Put a team in any order. After a cut, some terminal is up and apart from all before it, of which one is up; so one
    search a terminal finds every cut, and most of them stay local because the earlier terminals are all around. The
    idea is that of Even, "An Algorithm for Determining Whether the Connectivity of a Graph is at Least k".
    """
    if problem.is_apart():
        return ALREADY_APART
    try:
        search = _Search(problem, budget)
    except OutOfBudget:
        return NOT_SEARCHED
    with suppress(OutOfBudget):
        if largest is None:
            search.guess()
        search.deepen(largest)
    return Cuts(search.size, search.at_least, search.complete, search.count, frozenset(search.families), search.alike)


class _Search:
    def __init__(self, problem: CutProblem, budget: Budget) -> None:
        self._budget = budget
        self._problem, self.alike = merge_alike(problem, budget)
        self._separator = Separator(self._problem, budget)
        self.families: set[tuple[int, ...]] = set()
        self.size: int | None = None
        self.at_least: int | None = 1
        self.count = 0
        self.complete = False

    def guess(self) -> None:
        """Cut off the terminals with fewest links, to have an upper bound whatever happens later."""
        team_of = {node: team for team in self._problem.teams if len(team) > 1 for node in team}
        self._separator.budget = self._budget.share(0.5)
        with suppress(OutOfBudget):
            for node in nsmallest(GREEDY_TRIES, team_of, key=self._degree):
                self._separator.aim(node, set(team_of[node]) - {node})
                if cut := self._separator.some_cut():
                    self._keep(cut)
        self._separator.budget = self._budget

    def deepen(self, largest: int | None) -> None:
        rng = random.Random(self._budget.seed)
        # Shuffled, lest a long ring be walked once a node; hubs first, as the early searches are the long ones.
        teams = [sorted(rng.sample(team, len(team)), key=self._degree, reverse=True) for team in self._problem.teams]
        for size in count(1) if largest is None else range(1, largest + 1):
            self._separator.stopped_by_size = False
            for team in teams:
                self._search_team(team, size)
            if self.size == size or not self._separator.stopped_by_size:
                self.at_least, self.complete = self.size, True
                return
            self.at_least = size + 1

    def _search_team(self, team: list[int], size: int) -> None:
        earlier = {team[0]}
        for node in team[1:]:
            self._separator.aim(node, earlier)
            for cut in in_time(self._separator.cuts(size), self._budget):
                self._keep(cut)
            earlier.add(node)

    def _keep(self, cut: tuple[int, ...]) -> None:
        if self.size is None or len(cut) < self.size:
            self.size, self.families, self.count = len(cut), set(), 0
        family = tuple(sorted(cut))
        if len(cut) == self.size and family not in self.families:
            if len(self.families) == MOST_FAMILIES:
                raise OutOfBudget
            self.families.add(family)
            self.count += prod([len(self.alike[risk]) for risk in family])

    def _degree(self, node: int) -> int:
        return len(self._problem.layer.neighbours[node])
