"""Local search for an assignment that meets the constraints of the cuts found so far."""

import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from underlay.analytics.budget import Budget
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem
from underlay.analytics.planning.supplies.sides import CutConstraint

PATIENCE = 300
"""Steps without a new best before giving up."""
MOVES_A_STEP = 12
CHANCE_OF_A_WORSE_MOVE = 0.05

Move = list[tuple[int, int]]
"""The feeds, each by its two ends in either order, that are switched on if off and off if on."""


def meet_by_local_search(
    problem: FeedProblem, start: Assignment, targets: Mapping[CutConstraint, int], rng: random.Random, budget: Budget
) -> Assignment | None:
    """Move feeds that an unmet constraint wastes, one or two at a time, keeping each node's number and all limits."""
    state = _State(problem, start, targets, rng)
    least, stalled = sum(state.short.values()), 0
    while state.short and stalled < PATIENCE and not budget.expired():
        state.step()
        total = sum(state.short.values())
        least, stalled = (total, 0) if total < least else (least, stalled + 1)
    return None if state.short else {place: frozenset(state.joined[place]) for place in problem.places}


class _State:
    def __init__(
        self, problem: FeedProblem, start: Assignment, targets: Mapping[CutConstraint, int], rng: random.Random
    ) -> None:
        self._problem, self._targets, self._rng = problem, targets, rng
        self.joined: dict[int, set[int]] = defaultdict(set)
        """The supplies of each node, and the nodes of each supply."""
        self._switch([(place, supply) for place, feeds in start.items() for supply in feeds])
        self._constraints_on: dict[int, list[CutConstraint]] = defaultdict(list)
        for constraint in targets:
            for place in constraint.places:
                self._constraints_on[place].append(constraint)
        self.short = {constraint: lack for constraint in targets if (lack := self._lack(constraint))}

    def step(self) -> None:
        moves = itertools.islice(self._moves(self._rng.choice(list(self.short))), MOVES_A_STEP)
        tried = [(self._effect(move), move) for move in moves]
        if not tried:
            return
        (growth, *_), move = min(tried)
        if growth <= 0 or self._rng.random() < CHANCE_OF_A_WORSE_MOVE:
            self._switch(move)
            for constraint in self._touched(move):
                self.short[constraint] = self._lack(constraint)
                if not self.short[constraint]:
                    del self.short[constraint]

    def _moves(self, constraint: CutConstraint) -> Iterator[Move]:
        uses = Counter(partner for place in constraint.places for partner in self.joined[place])
        wasted = [
            (p, old) for p in constraint.places for old in self.joined[p] if uses[old] > 1 or old in constraint.dark
        ]
        for _ in range(3 * MOVES_A_STEP if wasted else 0):
            place, old = self._rng.choice(wasted)
            fresh = [new for new in self._partners(place) if new not in uses and new not in constraint.dark]
            if not fresh:
                continue
            new = fresh[int(len(fresh) * self._rng.random() ** 3)]  # mostly one of the nearest
            move = [(place, old), (place, new)]
            if not self._problem.grid and len(self.joined[new]) < self._problem.room[new]:
                yield move
            elif others := [o for o in self.joined[new] if old not in self.joined[o] and self._allowed(o, old)]:
                other = self._rng.choice(others)
                yield [*move, (other, new), (other, old)]

    def _partners(self, thing: int) -> list[int]:
        if thing in self._problem.today:
            return self._problem.in_reach(thing)
        return [place for place in self._problem.places if self._problem.allows(place, thing)]

    def _allowed(self, one: int, other: int) -> bool:
        return self._problem.allows(*self._as_feed(one, other))

    def _as_feed(self, one: int, other: int) -> tuple[int, int]:
        return (one, other) if one in self._problem.today else (other, one)

    def _effect(self, move: Move) -> tuple[int, int, int]:
        """By how much the move would raise what constraints lack, the number of feeds changed, and their length."""
        self._switch(move)
        growth = sum(self._lack(constraint) - self.short.get(constraint, 0) for constraint in self._touched(move))
        changes = length = 0
        for place, supply in itertools.starmap(self._as_feed, move):
            sign = 1 if supply in self.joined[place] else -1
            changes += sign * (supply not in self._problem.today[place])
            length += sign * self._problem.cost(place, supply)
        self._switch(move)
        return growth, changes, length

    def _switch(self, move: Move) -> None:
        for one, other in move:
            self.joined[one] ^= {other}
            self.joined[other] ^= {one}

    def _touched(self, move: Move) -> set[CutConstraint]:
        return {constraint for feed in move for end in feed for constraint in self._constraints_on[end]}

    def _lack(self, constraint: CutConstraint) -> int:
        return max(0, self._targets[constraint] - constraint.size(self.joined))
