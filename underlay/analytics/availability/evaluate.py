"""The probability that all of a set of routes are down."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from underlay.analytics.availability.bdd import Bdd, bdd_of
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.clauses import Formula, Omission, all_of, omitted
from underlay.analytics.availability.published.bounds import lower_bound, upper_bound
from underlay.analytics.availability.sampling import DEFAULT_ACCURACY, Accuracy, karp_luby
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import Path
from underlay.analytics.failure.overloads import Doubt

METHODS = ("exact", "karp-luby", "bounds")
BDD_NODES = 4_000_000
PRODUCTS = 100_000


@dataclass(frozen=True)
class Probability:
    value: float
    """The best figure: where a formula was cut short, it errs on the high side."""
    lower: float
    upper: float
    confidence: float = 1.0
    """That the truth lies between `lower` and `upper`; below 1 only for a sampled value."""

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


def failure_probability(
    causes: Causes,
    routes: Sequence[Path],
    budget: Budget = UNLIMITED,
    method: str = "exact",
    accuracy: Accuracy = DEFAULT_ACCURACY,
) -> Probability:
    """The probability that every route, of at least one, is down.

    `exact` builds a BDD, in time linear in the events and exponential in how entangled they are. If that outgrows its
    room it gives bounds, and if those are wider than the accuracy asked for, it samples. The other methods are from
    Zhang and Modiano, "Robust Routing in Interdependent Networks". All bounds allow for the circuit's `doubt`.
    """
    if method == "exact":
        return refined(causes, routes, *bounded(causes, routes, budget), budget, accuracy)
    if method not in METHODS:
        raise QuestionError(f"{method!r} is no method; the methods are {', '.join(METHODS)}")
    formula = multiplied_out(causes, routes, budget)
    upper = min(1.0, upper_bound(formula.clauses, causes.events) + omitted(formula.omissions))
    doubt = causes.doubt(chain(*routes))
    bounds = Probability(upper, *doubt.around(min(upper, lower_bound(formula.clauses, causes.events)), upper))
    return bounds if method == "bounds" else _sampled(causes, formula, doubt, bounds, budget, accuracy, at_least=0.0)


def bounded(causes: Causes, routes: Sequence[Path], budget: Budget, nodes: int = BDD_NODES) -> tuple[Probability, Bdd]:
    """What a BDD of that size proves."""
    literals: list[bytes] = []
    omissions: set[Omission] = set()
    for route in routes:
        parts = [causes.encoded(thing, budget) for thing in route]
        literals.append(b"".join([part[0] for part in parts]))
        omissions.update(*[part[1] for part in parts])
    bdd = bdd_of(literals, causes.events, nodes)
    lower = bdd.all_down
    upper = min(1.0, lower + bdd.dropped + omitted(omissions))
    return Probability(upper, *causes.doubt(chain(*routes)).around(lower, upper)), bdd


def refined(
    causes: Causes,
    routes: Sequence[Path],
    bounds: Probability,
    bdd: Bdd,
    budget: Budget,
    accuracy: Accuracy = DEFAULT_ACCURACY,
) -> Probability:
    """Sample if there is time and the bounds are too far apart, unless the formulas themselves omit too much."""
    gap = bounds.upper - bounds.lower
    if gap <= bounds.lower * accuracy.epsilon or bdd.dropped < gap / 2 or budget.expired():
        return bounds
    formula, doubt = multiplied_out(causes, routes, budget), causes.doubt(chain(*routes))
    return _sampled(causes, formula, doubt, bounds, budget, accuracy, at_least=bounds.lower)


def multiplied_out(causes: Causes, routes: Sequence[Path], budget: Budget) -> Formula:
    """The sets of events that take every route; minimal ones, if there is time."""
    return all_of([causes.formula(route, budget) for route in routes], causes.events, PRODUCTS, budget)


def _sampled(
    causes: Causes,
    formula: Formula,
    doubt: Doubt,
    bounds: Probability,
    budget: Budget,
    accuracy: Accuracy,
    at_least: float,
) -> Probability:
    sample = karp_luby(formula.clauses, causes.events, budget, accuracy, at_least - omitted(formula.omissions))
    if sample is None:
        return bounds
    lower, upper = doubt.around(sample.lower, sample.upper + omitted(formula.omissions))
    lower, upper = max(bounds.lower, lower), min(bounds.upper, upper)
    if bounds.exact or lower >= upper:
        return bounds
    return Probability(min(max(sample.value, lower), upper), lower, upper, confidence=1 - accuracy.delta)
