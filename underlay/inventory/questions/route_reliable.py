"""`route reliable`: the route or pair that is least likely to fail."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.odds import Odds, chosen_events, finish_odds, odds_fields, show_odds
from underlay.inventory.questions.common.parameters import Disjoint, End, Events, Paths, SaveAs
from underlay.inventory.questions.common.routes import route_fields, route_scope

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job

_METHODS = (
    "The default, exact, proves its answer. The published methods shortest, greedy, split-risks, lagrangian, ilp, "
    "widest, ilp-size and ilp-count are there to compare with."
)


@dataclass(frozen=True, kw_only=True)
class ReliableRoutes(Odds):
    lower_bound: float | None
    """No routes fail less often than this."""


def _show(result: ReliableRoutes) -> None:
    show_odds(result)
    if result.found and result.exact:
        say("Proven: no routes are more reliable.")
    elif result.found:
        say(f"Not proven best; no routes fail with a probability below {cell(result.lower_bound)}.")


@question(
    "route reliable",
    "Aachen Chemnitz --paths 2 --disjoint node",
    show=_show,
    writes="It writes back a run with the routes and their failure probability.",
)
def route_reliable(
    job: Job,
    a: End,
    z: End,
    *,
    paths: Paths = 1,
    disjoint: Disjoint = "none",
    events: Events = "independent",
    method: Annotated[str, About(_METHODS, "NAME")] = "exact",
    save_as: SaveAs = None,
) -> Answer[ReliableRoutes]:
    """Find the route or pair that is least likely to fail.

    A pair fails when both of its routes are down, so the SRLGs that they share weigh most. Failures of the two ends
    themselves are not counted.
    """
    from underlay.analytics.routing.reliable.odds import route_odds
    from underlay.analytics.routing.reliable.optimise import most_reliable
    from underlay.analytics.routing.reliable.question import Question

    chances = chosen_events(job, events)
    scope = route_scope(job, a, z)
    found = most_reliable(
        Question(job.model, scope.layer, scope.a, scope.z, paths, disjoint), chances, job.budget, method
    )
    job.notes += found.notes
    fields = route_fields(job, scope, found.routes)
    if found.routes:
        fields |= odds_fields(job, route_odds(scope, found.routes, chances, job.budget, probability=found.probability))
    exact = found.exact and scope.proves(found.routes)
    result = ReliableRoutes(**fields, lower_bound=found.lower_bound, exact=exact, method=method)
    return finish_odds(job, result, found.routes, save_as)
