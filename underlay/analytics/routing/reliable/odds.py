"""How likely some routes are to be down together, and how many risks that takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import Probability, bounded, failure_probability
from underlay.analytics.availability.resilience import Resilience, resilience
from underlay.analytics.availability.sampling import DEFAULT_ACCURACY, Accuracy
from underlay.analytics.budget import Budget
from underlay.analytics.failure.events import Events, equally_rare
from underlay.analytics.failure.model import Path
from underlay.analytics.failure.overloads import OVERLOADS_NOTE
from underlay.analytics.routing.scope import Scope


@dataclass(frozen=True)
class RouteOdds:
    probability: Probability
    interval: tuple[float, float]
    """Unlike the probability's own bounds, it allows for links of unknown risk."""
    each_alone: tuple[float, ...]
    cuts: Resilience
    shared_risks: frozenset[int]
    exact: bool
    notes: tuple[str, ...]


def route_odds(
    scope: Scope,
    routes: Sequence[Path],
    events: Events,
    budget: Budget,
    *,
    method: str = "exact",
    accuracy: Accuracy = DEFAULT_ACCURACY,
    probability: Probability | None = None,
    cuts: Resilience | None = None,
) -> RouteOdds:
    """The figures of at least one route, given that the ends stay up; those that a search has found are not redone.

    Each figure costs one BDD of the routes' risks.
    """
    model = scope.exposure.model
    held = model.held_up(scope.a, scope.z)
    causes = Causes(model, events, held, budget.share(0.3))
    cuts = cuts or resilience(Causes(model, equally_rare(model), held, budget.share(0.3)), routes, budget)
    probability = probability or failure_probability(causes, routes, budget, method, accuracy)
    upper, known = probability.upper, [route for route in routes if not scope.unknown_links([route])]
    if len(known) < len(routes):  # a route over a link of unknown risk may be down whenever the others are
        upper = max(upper, bounded(causes, known, budget)[0].upper) if known else 1.0
    alone = [probability] if len(routes) == 1 else [bounded(causes, [route], budget)[0] for route in routes]
    notes = [OVERLOADS_NOTE] if not probability.exact and any(causes.doubt(chain(*routes))) else []
    if not cuts.exact:
        notes.append(
            f"Not all fatal sets were searched: none has fewer than {cuts.least_cut_size} risks, and the size and "
            "count given are of those that were found."
        )
    return RouteOdds(
        probability,
        interval=(probability.lower, upper),
        each_alone=tuple(one.value for one in alone),
        cuts=cuts,
        shared_risks=scope.exposure.between(scope.a, scope.z).fatal_risks(routes),
        exact=probability.exact and cuts.exact and scope.knows(routes),
        notes=tuple(notes),
    )
