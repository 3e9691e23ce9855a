"""The figures that `route check`, `route reliable` and `route resilient` give about routes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from underlay.analytics.availability import events
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import Probability, bounded
from underlay.analytics.availability.resilience import Resilience, resilience
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel, Path
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.routes import Routes
from underlay.inventory.store.graph import Properties


@dataclass(frozen=True, kw_only=True)
class Odds(Routes):
    """The defaults are those of an answer with no routes."""

    failure_probability: float | None = None
    """That all the routes are down at once, with the ends held up."""
    interval: tuple[float, float] | None = None
    confidence: float | None = None
    route_failure_probabilities: tuple[float, ...] = ()
    if_independent: float | None = None
    """Their product: the claim of one who takes the routes to fail independently."""
    cut_size: int | None = None
    cut_count: int = 0
    shared_risks: tuple[str, ...] = ()


def chosen_events(job: Job, name: str) -> events.Events:
    """Call this first: under exclusive events only groups count, in every figure of the job."""
    if name == "independent":
        return events.independent(job.model)
    if name != "exclusive":
        raise QuestionError(f"events are independent or exclusive, not {name!r}")
    if "group" in job.model.kinds and len(job.model.kinds) > 1:
        job.model = FailureModel(job.network, ["group"], cascade=job.model.cascade, cut_rate=job.model.cut_rate)
    job.notes.append("Only risk groups count, and at most one of them occurs at a time.")
    return events.exclusive(job.model)


def smallest_cuts(job: Job, a: int, z: int, routes: Sequence[Path]) -> Resilience:
    return resilience(Causes(job.model, events.equally_rare(job.model), job.model.held_up(a, z)), routes, job.budget)


def odds_fields(
    job: Job, a: int, z: int, routes: Sequence[Path], chances: events.Events, probability: Probability, cuts: Resilience
) -> dict[str, Any]:
    """The fields that `Odds` adds to `Routes`."""
    causes = Causes(job.model, chances, job.model.held_up(a, z))
    each = [probability.value] if len(routes) == 1 else [bounded(causes, [r], job.budget)[0].value for r in routes]
    if not cuts.exact:
        job.notes.append(
            f"Not all fatal sets were searched: none has fewer than {cuts.least_cut_size} risks, and the size and "
            "count given are of those that were found."
        )
    return {
        "failure_probability": probability.value,
        "interval": (probability.lower, _upper_limit(job, causes, routes, probability)),
        "confidence": probability.confidence,
        "route_failure_probabilities": tuple(each),
        "if_independent": math.prod(each),
        "cut_size": cuts.cut_size,
        "cut_count": cuts.cut_count,
        "shared_risks": job.model.names(job.exposure.between(a, z).fatal_risks(routes)),
    }


def _upper_limit(job: Job, causes: Causes, routes: Sequence[Path], probability: Probability) -> float:
    """A route over a link of unknown risk may be down whenever the others are."""
    known = [route for route in routes if job.model.unknown_links.isdisjoint(route)]
    if len(known) == len(routes):
        return probability.upper
    return max(probability.upper, bounded(causes, known, job.budget)[0].upper) if known else 1.0


def odds_summary(result: Odds, exact: bool) -> Properties:
    """For the Run. A count too large for the database's integers is stored as a float."""
    count = result.cut_count if result.cut_count < 2**63 else float(result.cut_count)
    return {
        "failure_probability": result.failure_probability,
        "cut_size": result.cut_size,
        "cut_count": count,
        "exact": exact,
    }
