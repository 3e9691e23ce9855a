"""`route resilient`: the route or pair that takes the most risks to bring down."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import say
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.odds import Odds, finish_odds, odds_fields, show_odds
from underlay.inventory.questions.common.parameters import Disjoint, End, Paths, SaveAs
from underlay.inventory.questions.common.routes import route_fields, route_scope
from underlay.loaders.wording import counted

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job

_METHODS = (
    "The default, exact, proves its answer. The published methods widest, ilp-size and ilp-count are there to "
    "compare with."
)


@dataclass(frozen=True, kw_only=True)
class ResilientRoutes(Odds):
    upper_bound: int | None
    """No routes have a larger cut size than this."""


def _show(result: ResilientRoutes) -> None:
    show_odds(result)
    if result.found and result.exact:
        say("Proven: no routes are more resilient.")
    elif result.found:
        limit = f"; any routes fall to {counted(result.upper_bound, 'risk')}" if result.upper_bound else ""
        say(f"Not proven best{limit}.")


@question(
    "route resilient",
    "Aachen Chemnitz --paths 2 --risks supply",
    show=_show,
    writes="It writes back a run with the routes and the size of their smallest cut.",
)
def route_resilient(
    job: Job,
    a: End,
    z: End,
    *,
    paths: Paths = 1,
    disjoint: Disjoint = "none",
    method: Annotated[str, About(_METHODS, "NAME")] = "exact",
    save_as: SaveAs = None,
) -> Answer[ResilientRoutes]:
    """Find the route or pair that withstands the most failures.

    It needs no probabilities. It makes the smallest set of failures that takes down the routes as large as possible,
    and then makes such sets as few as possible.
    """
    from underlay.analytics.failure.events import independent
    from underlay.analytics.routing.reliable.odds import route_odds
    from underlay.analytics.routing.reliable.optimise import most_resilient
    from underlay.analytics.routing.reliable.question import Question

    scope = route_scope(job, a, z)
    found = most_resilient(Question(job.model, scope.layer, scope.a, scope.z, paths, disjoint), job.budget, method)
    job.notes += found.notes
    fields = route_fields(job, scope, found.routes)
    if found.routes:
        odds = route_odds(scope, found.routes, independent(job.model), job.budget, cuts=found.resilience)
        fields |= odds_fields(job, odds)
    exact = found.exact and scope.proves(found.routes)
    result = ResilientRoutes(**fields, upper_bound=found.largest_cut_size, exact=exact, method=method)
    return finish_odds(job, result, found.routes, save_as)
