"""Choosing changes one after another, the best first."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from heapq import heapify, heappop, heappush

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.planning.fixes.candidates import Candidate
from underlay.analytics.planning.fixes.changes import NewRoutes
from underlay.analytics.planning.fixes.draft import Draft, Trial

CANDIDATES_A_CHANGE = 60
"""Once so many are evaluated and one of them helps, the best of them is taken."""


class Search:
    """Lazy greedy choice (Minoux, "Accelerated greedy algorithms for maximizing submodular set functions").

    A candidate is evaluated again only while its last estimate beats the best change found for this place in the plan.
    Changes can help each other, so this is a good order and not provably the best.
    """

    def __init__(self, draft: Draft, candidates: Iterable[Candidate]) -> None:
        self._draft, self._candidates = draft, list(candidates)
        self._queue = [
            (-candidate.estimate[0], -candidate.estimate[1], at) for at, candidate in enumerate(self._candidates)
        ]
        heapify(self._queue)
        self._rejected: list[int] = []

    @property
    def exhausted(self) -> bool:
        return not self._queue

    def changes(self, most: int) -> Iterator[Trial]:
        """Each is taken into the draft when the next is asked for."""
        for taken in range(most):
            best = self._best(self._draft.budget.share(1 / (most - taken)))
            if best is None:
                return
            yield best
            self._draft.take(best)
            if not isinstance(best.change, NewRoutes):
                # The network has changed, so what failed may work now; it waits behind the others of its urgency.
                for at in self._rejected:
                    heappush(self._queue, (-self._candidates[at].estimate[0], float("inf"), at))
                self._rejected = []

    def _best(self, share: Budget) -> Trial | None:
        best, found, evaluated = None, [], 0
        with suppress(OutOfBudget):
            while self._queue and not self._draft.budget.expired():
                urgency, minutes, at = self._queue[0]
                if best and (
                    best.merit[:2] > (-urgency, -minutes) or evaluated >= CANDIDATES_A_CHANGE or share.expired()
                ):
                    break
                trial = self._candidates[at].evaluate()
                heappop(self._queue)
                evaluated += 1
                if trial is None:
                    self._rejected.append(at)
                    continue
                found.append((-trial.merit[0], -trial.merit[1], at))
                best = trial if best is None or trial.merit > best.merit else best
        for entry in found:
            heappush(self._queue, entry)
        return best
