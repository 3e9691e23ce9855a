"""`route survivable`: routes of which one outlasts any single risk."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import End, MaxFibers, MaxKm, MaxLinks, SaveAs
from underlay.inventory.questions.common.routes import (
    Routes,
    finish_routes,
    route_fields,
    route_limits,
    route_scope,
    show_routes,
)

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job

_MEASURES = {"paths": "Routes", "fibers": "Distinct fibers", "cost": "Cost (each route's fibers, summed)"}
_METHODS = (
    "The default, exact, proves its answer. The others are published methods to compare with. They begin by listing "
    "every possible route, so they suit only small networks."
)


@dataclass(frozen=True, kw_only=True)
class SurvivableRoutes(Routes):
    minimize: str
    method: str
    value: int | None
    lower_bound: int | None
    exact: bool
    parting_risks: tuple[str, ...]
    """Where there is no set: the risks that each take every route within the limits."""


def _show(result: SurvivableRoutes) -> None:
    subject = f"from {result.a} to {result.z} in layer {result.layer}"
    if result.found:
        show_routes(result)
        quality = "exact" if result.exact else f"at least {result.lower_bound} needed"
        if result.all_known:
            say("No single risk takes all of these routes.")
        say(f"{_MEASURES[result.minimize]}: {result.value} ({quality}).")
    elif result.parting_risks:
        over = "" if result.exact else " over links of known risk"
        say(f"No set of routes {subject}{over} survives. On every route: {cell(result.parting_risks)}")
    elif result.exact:
        say(f"There is no route {subject}.")
    else:
        say(f"No set of routes {subject} was found; there may be one.")


@question(
    "route survivable",
    "Aachen Chemnitz",
    "Aachen Chemnitz --minimize fibers --max-km 1500 --save-as new-circuit",
    show=_show,
    writes="It writes back a run with the routes.",
)
def route_survivable(
    job: Job,
    a: End,
    z: End,
    *,
    minimize: Annotated[
        Literal["paths", "fibers", "cost"],
        About("Use the fewest routes, the fewest distinct fibers, or the smallest sum of each route's fibers."),
    ] = "paths",
    method: Annotated[
        Literal["exact", "ilp", "greedy", "random-sweep", "epsilon-net", "rounding", "fewest-fibers"],
        About(_METHODS, "NAME"),
    ] = "exact",
    max_links: MaxLinks = None,
    max_fibers: MaxFibers = None,
    max_km: MaxKm = None,
    save_as: SaveAs = None,
) -> Answer[SurvivableRoutes]:
    """Find a set of routes that survives any single failure.

    Where no two routes are SRLG-disjoint, three or more may still do: whichever one risk fails, at least one of the
    routes stays up.
    """
    from underlay.analytics.routing.survivable.choices import Goal, Method
    from underlay.analytics.routing.survivable.survivable import survivable_set_in

    limits = route_limits(job, max_links, max_fibers, max_km)
    scope = route_scope(job, a, z)
    found = survivable_set_in(scope, job.budget, Goal(minimize), Method(method), limits)
    job.notes += found.notes
    fields = route_fields(job, scope, found.routes)
    result = SurvivableRoutes(
        **fields,
        minimize=minimize,
        method=method,
        value=found.value,
        lower_bound=found.lower_bound,
        exact=found.exact,
        parting_risks=job.model.names(found.parting_risks),
    )
    summary = {"value": result.value, "parting_risks": list(result.parting_risks), "exact": result.exact}
    return finish_routes(job, result, found.routes, summary, save_as=save_as)
