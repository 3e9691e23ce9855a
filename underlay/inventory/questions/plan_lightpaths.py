"""`plan lightpaths`: propose routes for a layer's lightpaths, and store a proposal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Apply, MaxKm, Revision, StoredRun
from underlay.inventory.questions.common.proposals import say_how_to_store
from underlay.inventory.questions.common.weakening import AllowWeakening, warn, warn_of_weakening

if TYPE_CHECKING:
    from underlay.analytics.planning.lightpaths.score import Scored
    from underlay.analytics.planning.lightpaths.setting import Setting
    from underlay.inventory.jobs.job import Job

_METHODS = (
    "The default, reroute, improves the routing by local search. The methods shortest, survive, mcf-mincut and mcf-lf "
    "are there to compare with."
)


@dataclass(frozen=True)
class RoutingFigures:
    """The cuts count on no lightpath of unknown risk."""

    cut_size: int | None
    cut_count: int
    exact: bool
    length_km: float
    unknown_links: tuple[str, ...]
    over_limits: tuple[str, ...]
    """Lightpaths that are too long, and lower links that carry too many."""


@dataclass(frozen=True)
class RouteChange:
    lightpath: str
    before: tuple[str, ...]
    after: tuple[str, ...]
    length_km: float


@dataclass(frozen=True)
class LightpathPlan:
    layer: str
    over: str
    method: str
    found: bool
    before: RoutingFigures
    after: RoutingFigures
    changes: tuple[RouteChange, ...]
    exact: bool
    """No routing is better."""
    upper_bound: int | None
    certain_below_p: float | None
    starts: Mapping[str, RoutingFigures | None]
    services_weakened: tuple[str, ...]
    pairs_weakened: tuple[tuple[str, ...], ...]
    applied: bool = False


@dataclass(frozen=True)
class AppliedPlan:
    changes: tuple[RouteChange, ...]
    applied: bool


def _show(result: LightpathPlan | AppliedPlan, answer: Answer[Any]) -> None:
    if isinstance(result, AppliedPlan):
        _show_changes(result.changes)
    else:
        _show_plan(result)
    if result.applied:
        say("The routes are stored.")
    elif result.changes:
        say_how_to_store(answer, "plan lightpaths")


@question(
    "plan lightpaths",
    "--max-changes 3",
    "--unrouted --max-km 1200 --apply",
    show=_show,
    writes="It writes back a run with the proposed routes. The inventory changes only with --apply.",
)
def plan_lightpaths(
    job: Job,
    *,
    method: Annotated[str, About(_METHODS, "NAME", parse=str.lower)] = "reroute",
    unrouted: Annotated[bool, About("Route only the lightpaths that have no route yet.")] = False,
    max_changes: Annotated[int | None, About("Change at most this many lightpaths.", "K", least=0)] = None,
    max_km: MaxKm = None,
    max_per_fiber: Annotated[
        int | None, About("Allow at most this many lightpaths on one fiber.", "N", least=1)
    ] = None,
    over: Annotated[
        str | None, About("Route over this layer. The default is the one that the lightpaths ride most today.", "LAYER")
    ] = None,
    allow_weakening: AllowWeakening = False,
    apply: Apply = False,
    revision: Revision = None,
    run: StoredRun = None,
) -> Answer[LightpathPlan | AppliedPlan]:
    """Reroute lightpaths so that their layer is harder to split.

    It looks for the routes over the layer below that make the minimum cut largest, and then such cuts fewest. By
    default it makes no change that weakens a protected service or a declared pair.
    """
    from underlay.analytics.planning.lightpaths import plan as planning
    from underlay.analytics.planning.lightpaths.setting import Limits
    from underlay.inventory.jobs.edits import stored_plan
    from underlay.inventory.store.results import ProposedRoute

    if run is not None:  # planning again under a time limit might find other routes
        routes = dict(stored_plan(job, "lightpath_plans.read", run, revision, apply=apply)["routes"])
        return job.answer(AppliedPlan(_changes(job, routes), _store(job, routes, revision)), run)
    limits = Limits(unrouted, max_changes, max_km, max_per_fiber, allow_weakening)
    job.require_revision(revision)
    model = job.model
    plan = planning.plan_lightpaths(model, job.layer, job.budget, limits, method, over)
    moved = {link: plan.after.routing[link] for link in sorted(plan.setting.changed(plan.after.routing))}
    routes = {model.id(link): [model.refs[hop] for hop in route] for link, route in moved.items()}
    result = LightpathPlan(
        layer=job.layer.name,
        over=plan.setting.carrier.name,
        method=method,
        found=plan.found,
        before=_figures(plan.setting, plan.before),
        after=_figures(plan.setting, plan.after),
        changes=_changes(job, routes),
        exact=plan.optimal,
        upper_bound=plan.upper_bound.size,
        certain_below_p=plan.certain_below,
        starts={name: _figures(plan.setting, got) if got else None for name, got in plan.starts.items()},
        services_weakened=plan.victims.services,
        pairs_weakened=plan.victims.pairs,
    )
    if plan.worse_than_before:
        job.notes.append(f"The present routing is better than that of {method}.")
    proposed = [ProposedRoute(route, {"lightpath": name, "layer": result.layer}) for name, route in routes.items()]
    run = job.record(_summary(result), routes=proposed)
    return job.answer(replace(result, applied=apply and _store(job, routes, revision)), run)


def _store(job: Job, routes: Mapping[str, Sequence[str]], revision: int | None) -> bool:
    from underlay.inventory.jobs.edits import apply_edits
    from underlay.loaders.schema import ROUTE_SEPARATOR

    if routes:
        rows = [{"id": name, "route": ROUTE_SEPARATOR.join(route)} for name, route in routes.items()]
        apply_edits(job, {"lightpaths": rows}, revision=revision)
    return bool(routes)


def _changes(job: Job, routes: Mapping[str, Sequence[str]]) -> tuple[RouteChange, ...]:
    model = job.model
    return tuple(
        RouteChange(
            name,
            before=tuple(map(model.id, model.rides[model.index[f"lightpath:{name}"]])),
            after=tuple(map(model.id, model.path(route))),
            length_km=sum(map(model.length_km, model.path(route)), 0.0),
        )
        for name, route in routes.items()
    )


def _figures(setting: Setting, scored: Scored) -> RoutingFigures:
    model, routing = setting.model, scored.routing
    return RoutingFigures(
        cut_size=scored.cuts.size,
        cut_count=scored.cuts.count,
        exact=setting.proves(scored.cuts),
        length_km=scored.costs[-1],
        unknown_links=tuple(sorted(model.id(link) for link, route in routing.items() if not setting.is_known(route))),
        over_limits=model.names(setting.excess(routing)),
    )


def _summary(plan: LightpathPlan) -> dict[str, object]:
    return {
        "layer": plan.layer,
        "changes": len(plan.changes),
        "cut_size_before": plan.before.cut_size,
        "cut_count_before": plan.before.cut_count,
        "cut_size": plan.after.cut_size,
        "cut_count": plan.after.cut_count,
        "upper_bound": plan.upper_bound,
        "exact": plan.exact,
    }


def _show_plan(result: LightpathPlan) -> None:
    if not result.found:
        say(f"{result.method} has no routing within the limits, or found none in time.")
    rows = [_row("before", result.before), _row("after", result.after)]
    table(
        ["", "minimum cut", "such cuts", "length km", "unknown risk", "over limits"],
        rows,
        f"Layer {result.layer} over {result.over}, by {result.method}",
    )
    _show_changes(result.changes)
    if result.exact:
        say(f"No routing is better over {result.over}.")
    elif result.upper_bound is not None:
        say(f"No routing over {result.over} has a minimum cut above {result.upper_bound}.")
    if result.certain_below_p is not None:
        say(f"A split is surely less likely if every risk has one probability p below {result.certain_below_p:.3g}.")
    warn("Still of unknown risk, and left out of the cuts", result.after.unknown_links)
    warn("Still over a limit", result.after.over_limits)
    warn_of_weakening(result.services_weakened, result.pairs_weakened)


def _row(name: str, figures: RoutingFigures) -> list[object]:
    size, count = figures.cut_size, figures.cut_count
    if not figures.exact:
        cuts: list[object] = ["unknown", None] if size is None else [f"at most {size}", f"{count:,} found"]
    else:
        cuts = ["no cut", None] if size is None else [size, count if size else None]
    return [name, *cuts, figures.length_km, len(figures.unknown_links), len(figures.over_limits)]


def _show_changes(changes: tuple[RouteChange, ...]) -> None:
    if not changes:
        say("No changes.")
        return
    rows = [[row.lightpath, "|".join(row.before) or None, "|".join(row.after), row.length_km] for row in changes]
    table(["lightpath", "route before", "route after", "km"], rows)
