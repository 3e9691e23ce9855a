"""Bounds in linear time: Lemmas 1 and 2 of Zhang and Modiano, "Robust Routing in Interdependent Networks"."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from underlay.analytics.availability.clauses import Clause
from underlay.analytics.failure.events import Events


def hazard(probability: float) -> float:
    """-ln(1 - p), which adds up over independent failures."""
    return -math.log1p(-probability) if probability < 1 else math.inf


def any_independent(probabilities: Iterable[float]) -> float:
    return -math.expm1(-sum(map(hazard, probabilities))) + 0.0  # Adding 0 turns -0.0 into 0.0.


def split(probability: float, copies: int) -> float:
    """What each of that many independent copies of an event gets, so that any of them is as likely as the event."""
    return probability if copies == 1 else -math.expm1(-hazard(probability) / copies)


def upper_bound(clauses: Sequence[Clause], events: Events) -> float:
    """Lemma 1: clauses are positively correlated, so taking them as independent overstates their union."""
    return _over_cases(clauses, events, lambda case: any_independent(map(events.of_all, case)))


def lower_bound(clauses: Sequence[Clause], events: Events) -> float:
    """Lemma 2: give each clause its own copy of every event, with the event's probability split among the copies."""

    def with_copies(case: Sequence[Clause]) -> float:
        uses = Counter(event for clause in case for event in clause)
        copy = {event: split(events.probability[event], count) for event, count in uses.items()}
        return any_independent(math.prod(copy[event] for event in clause) for clause in case)

    return _over_cases(clauses, events, with_copies)


def _over_cases(clauses: Sequence[Clause], events: Events, bound: Callable[[Sequence[Clause]], float]) -> float:
    """The lemmas need independent events, which exclusive ones leave once it is known which of them occurred."""
    if not events.exclusive:
        return bound(clauses)
    given: dict[int, list[Clause]] = defaultdict(list)
    for clause in clauses:
        given[min(clause)].append(clause - {min(clause)})
    return sum(events.probability[group] * bound(case) for group, case in given.items())
