"""The figures that `route check`, `route reliable` and `route resilient` give about routes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from underlay.inventory.answer import Answer, picked
from underlay.inventory.output import cell, say
from underlay.inventory.questions.common.routes import Routes, finish_routes, show_routes
from underlay.loaders.wording import counted

if TYPE_CHECKING:
    from underlay.analytics.failure import events
    from underlay.analytics.failure.model import Path
    from underlay.analytics.routing.reliable.odds import RouteOdds
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True, kw_only=True)
class Odds(Routes):
    """The defaults are those of an answer with no routes."""

    failure_probability: float | None = None
    """That all the routes are down at once, given that the two ends stay up."""
    interval: tuple[float, float] | None = None
    confidence: float | None = None
    route_failure_probabilities: tuple[float, ...] = ()
    if_independent: float | None = None
    """Their product: the claim of one who takes the routes to fail independently."""
    cut_size: int | None = None
    cut_count: int = 0
    shared_risks: tuple[str, ...] = ()
    exact: bool
    method: str


Result = TypeVar("Result", bound=Odds)


def chosen_events(job: Job, name: str) -> events.Events:
    """Call this first: under exclusive events only groups count, in every figure of the job."""
    from underlay.analytics.failure import events

    if name == "independent":
        return events.independent(job.model)
    if "group" in job.model.kinds:
        job.count_only("group")
    job.notes.append("Only risk groups count, and at most one of them occurs at a time.")
    return events.exclusive(job.model)


def odds_fields(job: Job, odds: RouteOdds) -> dict[str, Any]:
    """The fields that `Odds` adds to `Routes`."""
    job.notes += odds.notes
    return {
        "failure_probability": odds.probability.value,
        "interval": odds.interval,
        "confidence": odds.probability.confidence,
        "route_failure_probabilities": odds.each_alone,
        "if_independent": math.prod(odds.each_alone),
        "cut_size": odds.cuts.cut_size,
        "cut_count": odds.cuts.cut_count,
        "shared_risks": job.model.names(odds.shared_risks),
    }


def finish_odds(job: Job, result: Result, paths: Sequence[Path], save_as: str | None) -> Answer[Result]:
    summary = picked(result, "failure_probability", "cut_size", "cut_count", "exact")
    return finish_routes(job, result, paths, summary, save_as=save_as, probabilities=True)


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
