"""The figures that `route check`, `route reliable` and `route resilient` give about routes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from underlay.inventory.answer import picked
from underlay.inventory.output import cell, say
from underlay.inventory.questions.common.routes import Routes, show_routes
from underlay.loaders.wording import counted

if TYPE_CHECKING:
    from underlay.analytics.availability import events
    from underlay.analytics.availability.causes import Causes
    from underlay.analytics.availability.evaluate import Probability
    from underlay.analytics.availability.resilience import Resilience
    from underlay.analytics.failure.model import Path
    from underlay.analytics.routing.reliable.question import Question
    from underlay.inventory.jobs.job import Job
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
    from underlay.analytics.availability import events

    if name == "independent":
        return events.independent(job.model)
    if "group" in job.model.kinds:
        job.count_only("group")
    job.notes.append("Only risk groups count, and at most one of them occurs at a time.")
    return events.exclusive(job.model)


def smallest_cuts(job: Job, a: int, z: int, routes: Sequence[Path]) -> Resilience:
    from underlay.analytics.availability import events
    from underlay.analytics.availability.causes import Causes
    from underlay.analytics.availability.resilience import resilience

    return resilience(Causes(job.model, events.equally_rare(job.model), job.model.held_up(a, z)), routes, job.budget)


def odds_fields(
    job: Job, a: int, z: int, routes: Sequence[Path], chances: events.Events, probability: Probability, cuts: Resilience
) -> dict[str, Any]:
    """The fields that `Odds` adds to `Routes`."""
    from underlay.analytics.availability.causes import Causes
    from underlay.analytics.availability.evaluate import bounded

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
    from underlay.analytics.availability.evaluate import bounded

    known = [route for route in routes if job.model.unknown_links.isdisjoint(route)]
    if len(known) == len(routes):
        return probability.upper
    return max(probability.upper, bounded(causes, known, job.budget)[0].upper) if known else 1.0


def knows_all_links(job: Job, question: Question, fields: dict[str, Any]) -> bool:
    """Routes over links of unknown risk prove nothing; nor does finding none, while such links were left out."""
    return not fields["unknown_links"] if fields["found"] else len(question.layer.ends) == len(job.layer.ends)


def odds_summary(result: Odds, exact: bool) -> Properties:
    return {**picked(result, "failure_probability", "cut_size", "cut_count"), "exact": exact}


def show_odds(result: Odds) -> None:
    from underlay.analytics.failure.assumptions import MINUTES_A_YEAR

    if result.failure_probability is None or result.interval is None:
        say(f"There are no such routes from {result.a} to {result.z} in layer {result.layer}.")
        return
    show_routes(result)
    value, (lower, upper) = result.failure_probability, result.interval
    say(f"Failure probability: {cell(value)} ({cell(value * MINUTES_A_YEAR)} minutes a year)")
    if lower != upper:
        sureness = "for certain" if result.confidence == 1 else f"at {100 * (result.confidence or 0):.10g}% confidence"
        say(f"  between {lower:.6g} and {upper:.6g}, {sureness}")
    if len(result.routes) > 1:
        say(f"  each route alone: {cell(result.route_failure_probabilities)}")
        say(f"  if they failed independently: {cell(result.if_independent)}")
    if result.cut_size is None:
        say("No fatal set of risks is known.")
    else:
        say(f"Smallest fatal sets: {counted(result.cut_count, 'set')} of {counted(result.cut_size, 'risk')}")
    if len(result.routes) > 1 and result.shared_risks:
        say(f"Shared risks: {cell(result.shared_risks)}")
