"""`route survivable`: routes of which one outlasts any single risk."""

import math
from dataclasses import dataclass, replace
from typing import Any

from underlay.analytics.errors import QuestionError
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.survivable import SurvivableSet, survivable_set
from underlay.inventory.answer import Answer
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.routes import Routes, finish_routes, leaves_links_out, route_fields, route_question
from underlay.inventory.options import Options
from underlay.inventory.store.networks import Store


@dataclass(frozen=True, kw_only=True)
class SurvivableRoutes(Routes):
    minimize: str
    method: str
    value: int | None
    lower_bound: int | None
    exact: bool
    parting_risks: tuple[str, ...]
    """Where there is no set: the risks that each take every route within the limits."""


def route_limits(job: Job, max_links: int | None, max_fibers: int | None, max_km: float | None) -> RouteLimits:
    given = {"links": max_links, "fibers": max_fibers, "km": max_km}
    limits = {unit: most for unit, most in given.items() if most is not None}
    for unit, most in limits.items():
        if math.isnan(most) or most < 0:
            raise QuestionError(f"--max-{unit} must be a number of 0 or more, not {most}")
    if limits:
        within = ", ".join(f"{most:g} {unit}" for unit, most in limits.items())
        job.notes.append(f"Only routes of at most {within} count.")
    return RouteLimits(**limits)


def survivable(
    store: Store,
    options: Options,
    a: str,
    z: str,
    *,
    minimize: str = Goal.PATHS,
    method: str = Method.EXACT,
    max_links: int | None = None,
    max_fibers: int | None = None,
    max_km: float | None = None,
    save_as: str | None = None,
) -> Answer[SurvivableRoutes]:
    for name, word, choices in (("goal", minimize, list(Goal)), ("method", method, list(Method))):
        if word not in choices:
            raise QuestionError(f"{word!r} is no {name}; choose from {', '.join(choices)}")
    most: dict[str, Any] = {"max_links": max_links, "max_fibers": max_fibers, "max_km": max_km}
    job = Job(store, options, "route survivable", a=a, z=z, minimize=minimize, method=method, **most)
    limits = route_limits(job, max_links, max_fibers, max_km)
    layer, start, end = route_question(job, a, z)
    found = survivable_set(
        job.exposure, layer, start, end, job.budget, goal=Goal(minimize), method=Method(method), limits=limits
    )
    if found.exact and not found.routes and leaves_links_out(job, layer):
        found = _allowing_for_unknown_links(job, found, start, end, limits)
    if found.out_of_time:
        job.notes.append("The time limit was reached; this is the best that was known by then.")
    fields = route_fields(job, start, end, found.routes)
    result = SurvivableRoutes(
        **fields,
        minimize=str(minimize),
        method=str(method),
        value=found.value,
        lower_bound=found.lower_bound,
        exact=found.exact and not fields["unknown_links"],
        parting_risks=job.model.names(found.parting_risks),
    )
    summary = {"value": result.value, "parting_risks": list(result.parting_risks), "exact": result.exact}
    return finish_routes(job, result, found.routes, summary, save_as=save_as)


def _allowing_for_unknown_links(job: Job, none: SurvivableSet, a: int, z: int, limits: RouteLimits) -> SurvivableSet:
    """That there is no set is proven only if there is none where those links have no risks beyond the known ones."""
    any_set_will_do = job.budget.within(0)
    at_best = survivable_set(job.exposure, job.layer, a, z, any_set_will_do, limits=limits)
    if at_best.exact and not at_best.routes:
        return at_best
    job.notes.append("Routes over the links that were left out might survive.")
    return replace(none, exact=False)
