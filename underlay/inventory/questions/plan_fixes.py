"""`plan fixes`: propose the fixes worth making, and store them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import BadArgument
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About, kinds_named
from underlay.inventory.questions.common.parameters import Apply, MaxFeedKm, Revision, StoredRun
from underlay.inventory.questions.common.proposals import say_how_to_store
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.network import Network, Route
    from underlay.inventory.audit.fixes import Fix, FixPlan
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.store.graph import Row
    from underlay.inventory.store.results import ProposedRoute

_FINDINGS_NAMED = 3
_ENDINGS = {
    "max-changes": "More changes may help; --max-changes allows more.",
    "time-limit": "Time ran out; a larger --time-limit may find more.",
}


@dataclass(frozen=True)
class AppliedFixes:
    descriptions: tuple[str, ...]
    applied: bool


def _show(result: FixPlan | AppliedFixes, answer: Answer[Any]) -> None:
    if isinstance(result, AppliedFixes):
        for description in result.descriptions:
            say(description)
        say("The changes are stored." if result.applied else "That plan has no changes.")
        return
    _show_plan(result)
    if result.changes and not result.applied:
        say_how_to_store(answer, "plan fixes")


@question(
    "plan fixes",
    "",
    "--kinds reroute,protect --max-changes 5 --apply",
    show=_show,
    parallel=True,
    writes="It writes back a run with the plan. The inventory changes only with --apply.",
)
def plan_fixes(
    job: Job,
    *,
    max_changes: Annotated[int, About("Propose at most this many changes.", "K", least=0)] = 20,
    kinds: Annotated[
        Sequence[str] | None,
        About(
            "Propose only these kinds of change, out of reroute (a service), protect (a service), move (a lightpath) "
            "and feed (a node). By default all are tried.",
            "KINDS",
            parse=kinds_named,
        ),
    ] = None,
    max_feed_km: MaxFeedKm = None,
    apply: Apply = False,
    revision: Revision = None,
    run: StoredRun = None,
) -> Answer[FixPlan | AppliedFixes]:
    """Rank the changes that close the audit's findings.

    It proposes new routes for services and lightpaths, and further power feeds. The changed network is audited before
    the plan is shown, so that no change makes something else worse.
    """
    from underlay.analytics.planning.fixes.changes import ChangeKind
    from underlay.inventory.audit import fixes
    from underlay.inventory.audit.fixes import FixLimits
    from underlay.inventory.jobs.edits import apply_edits, stored_plan

    if run is not None:  # planning again under a time limit might find other changes
        planned = stored_plan(job, "fix_plans.read", run, revision, apply=apply)
        if descriptions := tuple(planned["descriptions"]):
            apply_edits(job, json.loads(planned["edits"]))
        return job.answer(AppliedFixes(descriptions, bool(descriptions)), run)
    names = list(ChangeKind) if kinds is None else kinds
    if unknown := [name for name in names if name not in tuple(ChangeKind)]:
        raise BadArgument(f"{unknown[0]!r} is no kind of change; the kinds are {', '.join(ChangeKind)}")
    limits = FixLimits(max_changes, tuple(map(ChangeKind, names)), max_feed_km)
    job.require_revision(revision)
    plan, changed = fixes.plan_fixes(job.exposure, job.compile, limits, job.budget)
    if job.options.risks is not None:
        job.notes.append(f"The changes were checked only against these risks: {', '.join(job.options.risks)}.")
    if job.options.layer is not None:
        job.notes.append("A change can touch every layer, so --layer has no effect here.")
    edits = _edits(job.network, changed)
    summary = {
        "descriptions": [change.description for change in plan.changes],
        "edits": json.dumps(edits),
        "changes": len(plan.changes),
        "findings_before": plan.before.findings,
        "findings_after": plan.after.findings,
        "minutes_saved_per_year": plan.before.downtime_minutes_per_year - plan.after.downtime_minutes_per_year,
    }
    run = job.record(summary, routes=_proposed(job.network, changed))
    if apply and plan.changes:
        apply_edits(job, edits, revision=revision)
        plan = replace(plan, applied=True)
    return job.answer(plan, run, probabilities=True)


def _new_routes(old: Network, new: Network) -> tuple[dict[str, Route], dict[str, tuple[Route, ...]]]:
    """Of the lightpaths and of the services that differ."""
    return (
        {row.id: row.route for was, row in zip(old.lightpaths, new.lightpaths, strict=True) if row != was},
        {row.id: row.routes for was, row in zip(old.services, new.services, strict=True) if row != was},
    )


def _proposed(old: Network, new: Network) -> list[ProposedRoute]:
    from underlay.inventory.store.results import ProposedRoute
    from underlay.loaders.schema import service_route

    lightpaths, services = _new_routes(old, new)
    return [
        *(ProposedRoute(route, {"lightpath": name}) for name, route in lightpaths.items()),
        *(
            ProposedRoute(route, {"service": name, "role": service_route(position)})
            for name, routes in services.items()
            for position, route in enumerate(routes)
        ),
    ]


def _edits(old: Network, new: Network) -> dict[str, list[Row]]:
    from underlay.loaders.schema import ROUTE_SEPARATOR, service_route

    lightpaths, services = _new_routes(old, new)
    columns = max((len(service.routes) for service in old.services), default=0)
    cleared: Row = {service_route(position): None for position in range(columns)}
    return {
        "lightpaths": [{"id": name, "route": ROUTE_SEPARATOR.join(route)} for name, route in lightpaths.items()],
        "services": [
            {"id": name, **cleared, **{service_route(at): ROUTE_SEPARATOR.join(one) for at, one in enumerate(routes)}}
            for name, routes in services.items()
        ],
        "supplies": [supply._asdict() for supply in new.supplies[len(old.supplies) :]],
    }


def _show_plan(result: FixPlan) -> None:
    if result.changes:
        rows = [[rank, *_cells(fix)] for rank, fix in enumerate(result.changes, 1)]
        table(["", "change", "closes", "eases", "minutes a year saved"], rows)
    elif not result.stopped_by:
        say("No change was found that helps and harms nothing.\n" if result.remaining else "There is nothing to fix.\n")
    table(
        ["", "findings", *result.before.by_severity, "diverse services", "minutes down a year"],
        [
            [name, one.findings, *one.by_severity.values(), one.services_diverse, one.downtime_minutes_per_year]
            for name, one in (("before", result.before), ("after", result.after))
        ],
    )
    if result.regrouped:
        say(f"Targets that are still missed now come under {listed(result.regrouped)}.")
    if not result.exact:
        say("Some downtimes are estimates, or leave out what has no route.")
    if result.stopped_by in _ENDINGS:
        say(_ENDINGS[result.stopped_by])
    if result.applied:
        say("The changes are stored.")


def _cells(fix: Fix) -> list[object]:
    closes = listed(fix.closes, _FINDINGS_NAMED) if fix.closes else None
    return [fix.description, closes, len(fix.eases) or None, round(fix.minutes_saved_per_year, 1) + 0.0]
