"""`route disjoint`: the two routes that share least."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say
from underlay.inventory.questions.common.parameters import End, SaveAs
from underlay.inventory.questions.common.routes import Routes, finish_routes, route_fields, route_scope, show_routes
from underlay.loaders.wording import counted

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True)
class PairBound:
    """No pair comes before this, comparing the fields in order."""

    shared_count: int
    shared_link_count: int
    length_km: float


@dataclass(frozen=True, kw_only=True)
class DisjointRoutes(Routes):
    shared_risks: tuple[str, ...]
    shared_count: int | None
    """None with no routes, and where none is known but a link of unknown risk or a doubt could hide one."""
    unavoidable_risks: tuple[str, ...]
    """Those of the shared risks that take every route."""
    shared_links: tuple[str, ...]
    length_km: float | None
    exact: bool
    lower_bound: PairBound | None


def _show(result: DisjointRoutes) -> None:
    bound = result.lower_bound
    if bound is None:
        say(f"There is no route from {result.a} to {result.z} in layer {result.layer}.")
        return
    show_routes(result)
    known = "" if result.all_known else " known"
    shared = counted(len(result.shared_risks), "risk") if result.shared_risks else f"no{known} risk"
    say(f"The routes share {shared}; {cell(result.length_km)} km in all{' (exact)' if result.exact else ''}.")
    if result.unavoidable_risks:
        say(f"On every route: {cell(result.unavoidable_risks)}")
    if others := [risk for risk in result.shared_risks if risk not in result.unavoidable_risks]:
        say(f"On both of these: {cell(others)}")
    if result.shared_links:
        say(f"Shared links: {cell(result.shared_links)}")
    if not result.exact and result.all_known:
        least = f"{counted(bound.shared_count, 'risk')}, {counted(bound.shared_link_count, 'link')}"
        say(f"Not proven best. No pair does better than {least} and {cell(bound.length_km)} km.")
    elif result.exact and others and not result.unavoidable_risks:
        say("More than two routes can survive every risk: try `underlay route survivable`.")


@question(
    "route disjoint",
    "Hamburg Muenchen --layer fiber",
    show=_show,
    writes="It writes back a run with the routes and the risks that they share.",
)
def route_disjoint(job: Job, a: End, z: End, *, save_as: SaveAs = None) -> Answer[DisjointRoutes]:
    """Find two SRLG-disjoint routes between two nodes.

    The routes share no SRLG, fiber, node or power supply if such a pair exists, and otherwise as few as possible.
    Among equally diverse pairs it takes the one with the fewest shared links, and then the shortest.
    """
    from underlay.analytics.routing.diverse.pair import diverse_pair_in

    scope = route_scope(job, a, z)
    model = job.model
    pair = diverse_pair_in(scope, job.budget, job.snapshot.layer_risks(model, scope.layer))
    job.notes += pair.notes
    fields = route_fields(job, scope, pair.routes)
    countable = pair.routes and (pair.shared_risks or scope.knows(pair.routes))
    result = DisjointRoutes(
        **fields,
        shared_risks=model.names(pair.shared_risks),
        shared_count=len(pair.shared_risks) if countable else None,
        unavoidable_risks=model.names(pair.unavoidable_risks),
        shared_links=tuple(sorted(map(model.id, pair.shared_links))),
        length_km=pair.length_km if pair.routes else None,
        exact=pair.exact,
        lower_bound=PairBound(*pair.lower_bound) if pair.routes else None,
    )
    summary = {"shared_risks": list(result.shared_risks), "length_km": result.length_km, "exact": result.exact}
    return finish_routes(job, result, pair.routes, summary, save_as=save_as)
