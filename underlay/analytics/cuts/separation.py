"""The sets of a few risks that part one node from a set of others.

A bounded search tree. A surviving path has a *support*: risks such that the path stays up while none of them occurs
(for a consumer with several suppliers, those of one supplier). Every cut meets every support, so the search branches
on the smallest that it knows, and paths with disjoint supports bound it: more of them than risks left to choose
rule the branch out, and exactly as many rule out every risk outside them. The worst case is O(s^k) path searches for
supports of s risks and cuts of k; the problem is NP-hard (Lee, Modiano and Lee, "Cross-Layer Survivability in
WDM-Based Networks").
"""

import math
from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.cuts.problem import CutProblem, in_time
from underlay.analytics.cuts.supports import KnownSupports
from underlay.analytics.dijkstra import dijkstra, route_to
from underlay.analytics.failure.flat import gates_among
from underlay.analytics.failure.model import NOTHING, Path

HOPS_A_RISK = 1024
"""Paths are ranked by their risks; hops only break ties, which keeps a search near its source."""
FEW_RISKS = 2
"""Trying this many is cheaper than trying to rule them out."""


class Separator:
    """Aim it at a source and targets, then ask for cuts. A cut leaves the source and some target up."""

    def __init__(self, problem: CutProblem, budget: Budget) -> None:
        self.budget = budget
        self.stopped_by_size = False
        """Whether any search so far might have found more with a larger size."""
        self._causes = problem.causes
        self._gates = problem.gates
        self._layer, self._neighbours = problem.layer, problem.layer.neighbours
        self._breadth: Counter[int] = Counter()
        self._gates_on: dict[int, list[int]] = {}
        for link in in_time(problem.layer.ends, budget):
            self._breadth.update(problem.causes[link])
            if problem.gates.feeds and (gates := gates_among(problem.causes[link])):
                self._gates_on[link] = gates
        behind_gates = (risk for feeds in problem.gates.feeds.values() for feed in feeds for risk in feed)
        self._free = {risk for risk in (*self._breadth, *behind_gates) if risk >= 0}
        self._barred = self._held = NOTHING
        self._known = KnownSupports()
        self._source = 0
        self._targets: set[int] = set()

    def aim(self, source: int, targets: set[int]) -> None:
        self._source, self._targets = source, targets
        self._known = KnownSupports()
        must_stay_up = self._causes[source]
        if len(targets) == 1:
            must_stay_up |= self._causes[min(targets)]
        self._held = frozenset(gates_among(must_stay_up))
        self._free |= self._barred
        self._barred = must_stay_up.intersection(self._free)
        self._free -= self._barred

    def cuts(self, size: int) -> Iterator[tuple[int, ...]]:
        """Every cut of this size, once each, provided that none is smaller."""
        return self._extend((), NOTHING, self._free, size)

    def some_cut(self) -> tuple[int, ...] | None:
        """A minimal cut close to the source, found greedily, or None where greed finds none."""
        chosen: list[int] = []
        down = NOTHING
        while walk := self._walk(down, self._free):
            takes = self._harm_near_source(down)
            ranked = sorted(self._support(walk, down, self._free), key=lambda risk: (-takes[risk], risk))
            risk = next((risk for risk in ranked if self._leaves_ends_up(self._after(down, risk))), None)
            if risk is None:
                return None
            chosen.append(risk)
            down = self._after(down, risk)
        for risk in list(chosen):
            others = [other for other in chosen if other != risk]
            if not self._walk(self._after(NOTHING, *others), self._free):
                chosen = others
        return tuple(chosen)

    def _harm_near_source(self, down: frozenset[int]) -> Counter[int]:
        """For each risk, two points for a surviving link of the source that it takes, and one for a supplier."""
        harm: Counter[int] = Counter()
        for link, _ in self._neighbours[self._source]:
            if self._causes[link].isdisjoint(down):
                harm.update(dict.fromkeys(self._causes[link], 2))
                for gate in self._gates_on.get(link, ()):
                    harm.update(self._best_feed(gate, down, self._free))
        return harm

    def _extend(
        self, chosen: tuple[int, ...], down: frozenset[int], free: set[int], left: int
    ) -> Iterator[tuple[int, ...]]:
        """The cuts made of `chosen` and `left` more risks out of `free`."""
        if not self._leaves_ends_up(down):
            return
        if left == 1:
            for risk in self._last_risks(down, self._known.meeting_all(chosen, free)):
                if self._leaves_ends_up(self._after(down, risk)):
                    yield (*chosen, risk)
            return
        support, free = self._narrow(chosen, down, free, left)
        # Broad risks go first: their later siblings do without them, and so find disjoint supports more easily.
        branches = sorted(support, key=lambda risk: (-self._breadth[risk], risk))
        try:
            for risk in branches:
                free.remove(risk)
                yield from self._extend((*chosen, risk), self._after(down, risk), free, left - 1)
        finally:
            free.update(branches)

    def _narrow(
        self, chosen: tuple[int, ...], down: frozenset[int], free: set[int], left: int
    ) -> tuple[set[int], set[int]]:
        """The support to branch on (empty where no cut lies ahead), and the risks that can still be in a cut."""
        supports = self._pack(self._known.packing(chosen, free, left + 1), down, free, left + 1)
        smallest, recalled = min(supports, key=len, default=set()), True
        while smallest:
            tight = len(supports) >= left
            self.stopped_by_size |= tight
            if len(supports) > left:
                return set(), free
            before = len(free)
            if tight:
                free = set().union(*supports)
                smallest = min(*supports, smallest & free, key=len)
            if (tight and len(smallest) <= FEW_RISKS) or (len(free) == before and not recalled):
                break
            supports, recalled = self._pack([], down, free, left + 1), False
            smallest = min(*supports, smallest, key=len)
        return smallest, free

    def _pack(self, supports: list[set[int]], down: frozenset[int], free: set[int], enough: int) -> list[set[int]]:
        """Add the supports of new paths to these disjoint ones, until there are `enough` or one is empty."""
        if len(supports) < enough:
            down = self._after(down, *chain.from_iterable(supports))
        while len(supports) < enough and all(supports) and (walk := self._walk(down, free)):
            supports.append(self._support(walk, down, free))
            down = self._after(down, *supports[-1])
        return supports

    def _last_risks(self, down: frozenset[int], free: set[int]) -> Iterator[int]:
        """The free risks that alone take every surviving path."""
        walk = self._walk(down, free) if free else None
        candidates = self._support(walk, down, free) if walk else set()
        # Only a support that is empty under the whole of the free risks rules larger cuts out as well.
        self.stopped_by_size |= bool(candidates) or free is not self._free
        if walk and len(candidates) > FEW_RISKS:
            others = self._after(down, *candidates)
            if detour := self._walk(others, candidates):
                self._support(detour, others, candidates)
                return
            on_bridges = candidates & NOTHING.union(*[self._causes[link] for link in self._bridges(walk, down)])
            yield from on_bridges
            candidates -= on_bridges
        while candidates:
            risk = candidates.pop()
            with_risk = self._after(down, risk)
            if detour := self._walk(with_risk, candidates):
                candidates = self._support(detour, with_risk, candidates)
            else:
                yield risk

    def _bridges(self, walk: Path, down: frozenset[int]) -> Iterator[int]:
        """The links of the walk that no surviving path avoids, in one pass over the graph."""
        nodes = self._layer.walk(self._source, walk)
        position = {node: number for number, node in enumerate(nodes)}
        seen = set(nodes)
        farthest = 0
        for number, own_link in enumerate(walk):
            queue = deque([nodes[number]])
            while queue:
                for link, node in self._neighbours[queue.popleft()]:
                    if link == own_link or not self._causes[link].isdisjoint(down):
                        continue
                    if node in self._targets:
                        return
                    farthest = max(farthest, position.get(node, 0))
                    if node not in seen:
                        seen.add(node)
                        queue.append(node)
            if farthest <= number:
                yield own_link

    def _walk(self, down: frozenset[int], free: set[int]) -> Path | None:
        """A surviving path from the source to a target, with few free risks."""
        if self.budget.expired():
            raise OutOfBudget("time is up")
        causes, gates_on = self._causes, self._gates_on
        gate_risks: dict[int, int] = {}

        def cost(link: int) -> float:
            if not causes[link].isdisjoint(down):
                return math.inf
            risks = len(causes[link] & free)
            for gate in gates_on.get(link, ()):
                if gate not in gate_risks:
                    gate_risks[gate] = len(self._best_feed(gate, down, free) & free)
                risks += gate_risks[gate]
            return risks * HOPS_A_RISK + 1

        _, tree, end = dijkstra(self._neighbours.__getitem__, self._source, cost, self._targets)
        return None if end is None else route_to(tree, end)

    def _support(self, walk: Path, down: frozenset[int], free: set[int]) -> set[int]:
        """The free part of the walk's support. The whole is remembered."""
        causes = set().union(*[self._causes[link] for link in walk])
        gates = gates_among(causes) if self._gates_on else []
        while gates:
            more = self._best_feed(gates.pop(), down, free) - causes
            causes |= more
            gates += gates_among(more)
        self._known.add(causes)
        return causes & free

    def _best_feed(self, gate: int, down: frozenset[int], free: set[int]) -> frozenset[int]:
        """The causes of the surviving supplier with the fewest free risks."""
        if gate in self._held:
            return NOTHING
        best, fewest = NOTHING, len(free) + 1
        for feed in self._gates.feeds[gate]:
            if feed.isdisjoint(down) and (risks := len(feed & free)) < fewest:
                best, fewest = feed, risks
        return best

    def _after(self, down: frozenset[int], *risks: int) -> frozenset[int]:
        return self._gates.after(down, risks, self._held)

    def _leaves_ends_up(self, down: frozenset[int]) -> bool:
        if any(self._gates.fires(gate, down) for gate in self._held):
            return False
        return any(self._causes[target].isdisjoint(down) for target in self._targets)
