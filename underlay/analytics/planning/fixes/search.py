"""Choosing changes one after another, the best first."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from heapq import heapify, heappop, heappush

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.planning.fixes.candidates import Lead
from underlay.analytics.planning.fixes.changes import NewRoutes
from underlay.analytics.planning.fixes.draft import Draft, Trial

LEADS_A_CHANGE = 60
"""Once one of so many has borne fruit, the best of them is taken."""


class Search:
    """Lazy greedy choice (Minoux, "Accelerated greedy algorithms for maximizing submodular set functions").

    A lead is followed again only while what it last promised beats the best change found for this place in the plan.
    Changes can help each other, so this is a good order and not provably the best.
    """

    def __init__(self, draft: Draft, leads: Iterable[Lead]) -> None:
        self._draft, self._leads = draft, list(leads)
        self._queue = [(-lead.hope[0], -lead.hope[1], at) for at, lead in enumerate(self._leads)]
        heapify(self._queue)
        self._fruitless: list[int] = []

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
                # The ground has changed, so what failed may work now; it waits behind the others of its urgency.
                for at in self._fruitless:
                    heappush(self._queue, (-self._leads[at].hope[0], float("inf"), at))
                self._fruitless = []

    def _best(self, patience: Budget) -> Trial | None:
        best, found, followed = None, [], 0
        with suppress(OutOfBudget):
            while self._queue and not self._draft.budget.expired():
                urgency, minutes, at = self._queue[0]
                if best and (best.merit[:2] > (-urgency, -minutes) or followed >= LEADS_A_CHANGE or patience.expired()):
                    break
                trial = self._leads[at].follow()
                heappop(self._queue)
                followed += 1
                if trial is None:
                    self._fruitless.append(at)
                    continue
                found.append((-trial.merit[0], -trial.merit[1], at))
                best = trial if best is None or trial.merit > best.merit else best
        for entry in found:
            heappush(self._queue, entry)
        return best
