"""What every question that answers with routes between two nodes has in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from underlay.inventory.answer import Answer
from underlay.inventory.errors import UnderlayError
from underlay.inventory.output import cell, say
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.failure.model import Path
    from underlay.analytics.routing.limits import RouteLimits
    from underlay.analytics.routing.scope import Scope
    from underlay.analytics.verdicts.evidence import Evidence
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.store.graph import Properties


@dataclass(frozen=True, kw_only=True)
class Routes:
    """The base of every `route` result."""

    a: str
    z: str
    layer: str
    found: bool
    routes: tuple[tuple[str, ...], ...]
    """Link ids from `a` to `z`."""
    route_nodes: tuple[tuple[str, ...], ...]
    route_lengths_km: tuple[float, ...]
    unknown_links: tuple[str, ...]
    """Links on these routes whose risks are unknown. While there are any, nothing here proves diversity."""
    doubts: tuple[str, ...]
    """The ids of open doubts about the data that could hide a risk which these routes share."""
    evidence: Evidence
    separation_m: float | None
    """As for a service with these routes in the audit."""

    @property
    def all_known(self) -> bool:
        return not self.unknown_links and not self.doubts


Result = TypeVar("Result", bound=Routes)


def route_scope(job: Job, a: str, z: str) -> Scope:
    """The two ends, and the links of the job's layer that may be searched."""
    from underlay.analytics.routing.scope import Scope, route_end

    start, end = job.pair(a, z, route_end)
    scope = Scope(job.exposure, job.layer, start, end)
    if scope.left_out:
        job.notes.append(f"Links of unknown risk ({scope.left_out}) were left out of the search.")
    if not job.model.held_up(start).isdisjoint(job.model.held_up(end)):
        job.notes.append("Both ends are in one site. Inside it, the search follows only the links on record.")
    return scope


def note_steps(job: Job, pair: tuple[int, int] | None, cuts: Iterable[Iterable[str]]) -> None:
    """A cut is of the links as they are, so a route search may find a way round it. The answer has to say so."""
    from underlay.analytics.routing.sites import joined_by_steps

    if pair and any(joined_by_steps(job.model, job.layer, *pair, job.model.path(cut)) for cut in cuts):
        job.notes.append(
            "A cut counts only the links on record. Here a route that steps between two nodes of one site, "
            "as over a cross-connect, would get round it."
        )


def route_limits(job: Job, max_links: int | None, max_fibers: int | None, max_km: float | None) -> RouteLimits:
    from underlay.analytics.routing.limits import RouteLimits

    given: dict[str, Any] = {"links": max_links, "fibers": max_fibers, "km": max_km}
    if limits := {unit: most for unit, most in given.items() if most is not None}:
        within = ", ".join(f"{most:g} {unit}" for unit, most in limits.items())
        job.notes.append(f"Only routes of at most {within} count.")
    return RouteLimits(**limits)


def route_fields(job: Job, scope: Scope, paths: Sequence[Path]) -> dict[str, Any]:
    """The fields of `Routes` for these paths, which may mix layers."""
    from underlay.analytics.routing.sites import cross_connects, nodes_along
    from underlay.analytics.verdicts.evidence import Records
    from underlay.inventory.audit.separation import route_separations

    model, a, z = job.model, scope.a, scope.z
    if sites := sorted({model.id(site) for path in paths for site in cross_connects(model, a, z, path)}):
        job.notes.append(f"The routes need a cross-connect inside {listed(sites)}.")
    return {
        "a": model.id(a),
        "z": model.id(z),
        "layer": job.layer.name,
        "found": bool(paths),
        "routes": tuple(tuple(map(model.id, path)) for path in paths),
        "route_nodes": tuple(tuple(map(model.id, nodes_along(model, a, z, path))) for path in paths),
        "route_lengths_km": tuple(sum(map(model.length_km, path), 0.0) for path in paths),
        "unknown_links": tuple(sorted(map(model.id, scope.unknown_links(paths)))),
        "doubts": tuple(doubt.id for doubt in scope.doubts(paths)),
        "evidence": job.snapshot.cached(("records", model), lambda: Records(model)).evidence(paths),
        "separation_m": route_separations(model, [(paths, model.held_up(a, z))])[0],
    }


def finish_routes(
    job: Job,
    result: Result,
    paths: Sequence[Path],
    summary: Properties,
    *,
    save_as: str | None = None,
    probabilities: bool = False,
) -> Answer[Result]:
    """Write the routes back as proposed and, under `save_as`, store them as that service's."""
    from underlay.inventory.jobs.edits import apply_edits
    from underlay.inventory.store.results import ProposedRoute

    links = [[job.model.refs[link] for link in path] for path in paths]
    proposed = [
        ProposedRoute(route, {"a": result.a, "z": result.z, "layer": result.layer, "length_km": length})
        for route, length in zip(links, result.route_lengths_km, strict=True)
    ]
    run = job.record({"a": result.a, "z": result.z, "found": result.found, **summary}, routes=proposed)
    if save_as is not None and paths:
        apply_edits(job, {"services": [_service_row(job, save_as, result, links)]})
        job.notes.append(f"The routes are stored as service {save_as}.")
    elif save_as is not None:
        job.notes.append(f"There are no routes to store, so service {save_as} is unchanged.")
    return job.answer(result, run, probabilities=probabilities)


def _service_row(job: Job, service_id: str, result: Routes, links: list[list[str]]) -> Properties:
    from underlay.loaders.schema import ROUTE_SEPARATOR, service_route

    row: Properties = {"id": service_id, "a": result.a, "z": result.z}
    stored = next((service for service in job.network.services if service.id == service_id), None)
    if stored:
        model = job.model

        def same_place(first: str, second: str) -> bool:
            return not model.held_up(model.node(first)).isdisjoint(model.held_up(model.node(second)))

        if not any(
            same_place(stored.a, a) and same_place(stored.z, z) for a, z in ((result.a, result.z), (result.z, result.a))
        ):
            raise UnderlayError(
                f"service {service_id} runs from {stored.a} to {stored.z}, not from {result.a} to {result.z}; "
                "save these routes under another id"
            )
        # Every old route goes, also those of the columns that the new set does not reach.
        row = {"id": service_id, **{service_route(n): None for n in range(len(stored.routes) + 1)}}
    distinct = dict.fromkeys(ROUTE_SEPARATOR.join(route) for route in links)
    return row | {service_route(position): route for position, route in enumerate(distinct)}


def show_routes(result: Routes) -> None:
    rows = zip(result.routes, result.route_nodes, result.route_lengths_km, strict=True)
    say(f"From {result.a} to {result.z} in layer {result.layer}\n")
    # Not a table: a route stays one unbroken word, to paste into --path or a file, however long its ids are.
    for number, (links, nodes, km) in enumerate(rows, 1):
        say(f"Route {number}, {cell(km)} km: {' > '.join(nodes)}")
        say(f"  {'|'.join(links)}\n")
    if result.separation_m is not None:
        partly = "" if result.evidence == "surveyed" else " where they are drawn, but parts of them are not surveyed"
        say(f"The routes come within {result.separation_m:,.0f} m of each other{partly}.")
    if result.unknown_links:
        say(f"The risks of {cell(result.unknown_links)} are unknown, so this proves no diversity.")
    if result.doubts:
        say(f"Doubts about the data could hide a shared risk, so this proves no diversity: {listed(result.doubts)}.")
