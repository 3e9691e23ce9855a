"""Raise the smallest cut step by step: find the cuts that are too small, mend them all, and look again."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from underlay.analytics.budget import Budget
from underlay.analytics.planning.supplies.guarding import FeedGuard
from underlay.analytics.planning.supplies.local_search import meet_by_local_search
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem
from underlay.analytics.planning.supplies.program import meet_by_program
from underlay.analytics.planning.supplies.sides import CutConstraint, Side
from underlay.analytics.power.connectivity.search import Bounded


@dataclass(frozen=True)
class Scored:
    assignment: Assignment
    cuts: tuple[Bounded, ...]
    """One for each side."""

    @property
    def sizes(self) -> list[float]:
        """What is proven of each side's connectivity."""
        return [cut.lower_bound for cut in self.cuts]

    def reaches(self, sizes: Sequence[float]) -> bool:
        return all(own >= size for own, size in zip(self.sizes, sizes, strict=True))


def score(sides: Sequence[Side], assignment: Assignment, budget: Budget) -> Scored:
    shares = [1 / (len(sides) - done) for done in range(len(sides))]
    cuts = (side.smallest_cut(assignment, budget.share(share)) for side, share in zip(sides, shares, strict=True))
    return Scored(assignment, tuple(cuts))


class Improver:
    """Keeps the cuts that it has met, which hold for every assignment, from one start to the next."""

    def __init__(
        self, problem: FeedProblem, sides: Sequence[Side], upper_bounds: Sequence[float], guard: FeedGuard, seed: int
    ) -> None:
        self.guard = guard
        self.upper_bounds = list(upper_bounds)
        """Lowered whenever a target is proven out of reach."""
        self._problem, self._sides, self._rng = problem, sides, random.Random(seed)
        self._constraints: list[set[CutConstraint]] = [set() for _ in sides]
        self._to_spare: set[CutConstraint] = set()
        """What the guard has asked for. Each needs one feed, whatever the target."""
        self._too_hard = math.inf
        """A target on which the program has already spent its effort in vain."""

    def guarded(self, start: Scored, budget: Budget) -> Scored:
        """The start, changed so that it weakens nothing; if no way is found, what it weakens is put up with."""
        if not (weakened := self.guard.objections(start.assignment)):
            return start
        if mended := self.reach(start.assignment, [0] * len(self._sides), budget):
            return mended
        self.guard.tolerated = {one.after.circuits for one in weakened}
        self._to_spare.clear()
        return start

    def climb(self, best: Scored, budget: Budget) -> Scored:
        """Raise each side in turn by one, never lowering another, until none will go further."""
        stuck: set[int] = set()
        while rising := [at for at, size in enumerate(best.sizes) if at not in stuck and size < self.upper_bounds[at]]:
            at = min(rising, key=best.sizes.__getitem__)
            targets = [size + (side == at) for side, size in enumerate(best.sizes)]
            if better := self.reach(best.assignment, targets, budget):
                best = better
            else:
                stuck.add(at)
        return best

    def reach(self, assignment: Assignment, sizes: Sequence[float], budget: Budget) -> Scored | None:
        """An assignment with at least these connectivities that passes the guard, if one is found from this start."""
        # Only a side that nothing cuts has an infinite size, and no assignment changes that.
        targets = [0 if math.isinf(size) else int(size) for size in sizes]
        while not budget.expired():
            constraints = {d: target for known, target in zip(self._constraints, targets, strict=True) for d in known}
            constraints |= {one: max(1, constraints.get(one, 1)) for one in self._to_spare}
            mended = self._mend(assignment, constraints, budget) if constraints else assignment
            if mended is None:
                return None
            assignment = mended
            found = [side.constraints(assignment, t, budget) for side, t in zip(self._sides, targets, strict=True)]
            weakened = [] if any(found) else self.guard.objections(assignment)
            if not any(found) and not weakened:
                scored = score(self._sides, assignment, budget)
                return scored if scored.reaches(sizes) else None
            found.append(self.guard.constraints(assignment, weakened) if weakened else set())
            news = list(zip([*self._constraints, self._to_spare], found, strict=True))
            if all(known.issuperset(new) for known, new in news):
                return None
            for known, new in news:
                known.update(new)
        return None

    def _mend(self, assignment: Assignment, targets: dict[CutConstraint, int], budget: Budget) -> Assignment | None:
        problem = self._problem
        target = max(targets.values())
        if problem.limits.add is None:
            moved = meet_by_local_search(problem, assignment, targets, self._rng, budget)
            if moved is not None or problem.grid or target >= self._too_hard:
                return moved
        attempt = meet_by_program(problem, assignment, targets, budget)
        if attempt.impossible and not self._to_spare and target <= self._sides[0].sure_below:
            self.upper_bounds[0] = min(self.upper_bounds[0], target - 1)
        elif attempt.assignment is None:
            self._too_hard = target
        return attempt.assignment
