"""Failures as monotone formulas in disjunctive normal form."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import filterfalse
from typing import NamedTuple

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.events import Events

NEGLIGIBLE = 0.01
HURRIED_CLAUSES = 1_000
"""With time up, so many are still compared, or multiplied out in a step."""

Clause = frozenset[int]
"""Events that cause a failure when all of them occur."""


@dataclass(frozen=True, eq=False)
class Omission:
    """Causes that were left out to keep a formula small. Formulas that inherit the same omission count it once."""

    probability: float
    """At most."""


class Formula(NamedTuple):
    """A failure that happens when any clause does."""

    clauses: tuple[Clause, ...] = ()
    omissions: frozenset[Omission] = frozenset()


NEVER = Formula()


def omitted(omissions: Iterable[Omission]) -> float:
    return min(1.0, math.fsum([omission.probability for omission in omissions]))


def any_of(
    formulas: Iterable[Formula], events: Events, limit: int | None = None, budget: Budget = UNLIMITED
) -> Formula:
    """The minimal clauses of the formulas, likeliest first, and no more than `limit` of them."""
    listed = list(formulas)
    clauses = _minimal({clause for formula in listed for clause in formula.clauses}, budget)
    clauses.sort(key=lambda clause: (-events.of_all(clause), len(clause), sorted(clause)))
    whole = Formula(tuple(clauses), frozenset().union(*[formula.omissions for formula in listed]))
    return whole if limit is None else _likeliest(whole, events, limit)


def all_of(formulas: Sequence[Formula], events: Events, limit: int, budget: Budget = UNLIMITED) -> Formula:
    """Multiply out at least one formula, each with its likeliest clause first, in `limit` products a step."""
    if NEVER in formulas:
        return NEVER
    if all(len(formula.clauses) == 1 and not formula.omissions for formula in formulas):
        union = frozenset().union(*[formula.clauses[0] for formula in formulas])
        return Formula((union,) if events.can_coincide(union) else ())
    return reduce(lambda product, factor: _both(product, factor, events, limit, budget), formulas)


def _both(first: Formula, second: Formula, events: Events, limit: int, budget: Budget) -> Formula:
    """A clause that the two have in common is one of the product as it stands, and needs no multiplying."""
    if budget.expired():
        limit = min(limit, HURRIED_CLAUSES)
    common = set(first.clauses).intersection(second.clauses)
    apart = (Formula(tuple(filterfalse(common.__contains__, each.clauses)), each.omissions) for each in (first, second))
    smaller, larger = sorted(apart, key=lambda formula: len(formula.clauses))
    smaller = _likeliest(smaller, events, math.isqrt(limit))
    if smaller.clauses:
        larger = _likeliest(larger, events, limit // len(smaller.clauses))
    unions = (one | other for one in smaller.clauses for other in larger.clauses)
    possible = (*common, *filter(events.can_coincide, unions))
    return any_of([Formula(possible, smaller.omissions | larger.omissions)], events, budget=budget)


def trimmed(formula: Formula, events: Events) -> Formula:
    """A formula that is not exact anyway, without the last clauses, which matter far less than what it omits."""
    if not formula.omissions:
        return formula
    known = sum(map(events.of_all, formula.clauses))
    spare, count = NEGLIGIBLE * min(known, omitted(formula.omissions)), len(formula.clauses)
    while count and (spare := spare - events.of_all(formula.clauses[count - 1])) > 0:
        count -= 1
    return _likeliest(formula, events, count)


def encoded(clauses: Iterable[Iterable[int]]) -> bytes:
    """Clauses for the kernels: 32-bit events in a row, with the last of each clause complemented."""
    literals = array("i")
    for clause in clauses:
        literals.extend(sorted(clause))
        literals[-1] = ~literals[-1]
    return literals.tobytes()


def _likeliest(formula: Formula, events: Events, count: int) -> Formula:
    if len(formula.clauses) <= count:
        return formula
    dropped = max(sum(map(events.of_all, formula.clauses[count:])), math.ulp(0.0))
    return Formula(formula.clauses[:count], formula.omissions | {Omission(dropped)})


def _minimal(clauses: set[Clause], budget: Budget) -> list[Clause]:
    """The clauses that contain no other. Each is filed under one of its events, so that few are compared.

    When time runs out the rest are kept as they are, which is the same formula at greater length.
    """
    filed: dict[int, list[Clause]] = defaultdict(list)
    kept: list[Clause] = []
    unfiled = 0
    by_size = sorted(clauses, key=len)
    for done, clause in enumerate(by_size):
        if done >= HURRIED_CLAUSES and budget.expired():
            return kept + by_size[done:]
        while unfiled < len(kept) and len(kept[unfiled]) < len(clause):
            filed[min(kept[unfiled], key=lambda event: len(filed[event]))].append(kept[unfiled])
            unfiled += 1
        if not unfiled or not any(any(map(clause.issuperset, filed[event])) for event in clause):
            kept.append(clause)
    return kept
