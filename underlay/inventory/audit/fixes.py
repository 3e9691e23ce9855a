"""A ranked plan of fixes for the audit's findings, checked by auditing the changed network. No database."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Network, Route, id_of
from underlay.analytics.planning.fixes.candidates import candidates
from underlay.analytics.planning.fixes.changes import (
    Change,
    ChangeKind,
    Flaw,
    Move,
    NewRoutes,
    Weakness,
    changed_network,
)
from underlay.analytics.planning.fixes.draft import Draft, Trial
from underlay.analytics.planning.fixes.search import Search
from underlay.inventory.audit.review import Review, review, worsened
from underlay.inventory.progress import Progress, log
from underlay.inventory.severity import Severity
from underlay.loaders.wording import listed

MAX_CHANGES = 20
_LEAST_SEARCH_SHARE = 0.25
"""Of the time that is left, even where the closing audit then ends late."""


@dataclass(frozen=True)
class FixLimits:
    max_changes: int = MAX_CHANGES
    kinds: Collection[ChangeKind] = tuple(ChangeKind)
    max_feed_km: float | None = None


@dataclass(frozen=True)
class AuditFigures:
    findings: int
    by_severity: dict[str, int]
    services_diverse: int
    downtime_minutes_per_year: float
    """Summed over the services."""


@dataclass(frozen=True)
class Fix:
    kind: str
    target: str
    description: str
    before: tuple[tuple[str, ...], ...]
    """The routes of the service or lightpath as link ids, or one list of the node's suppliers."""
    after: tuple[tuple[str, ...], ...]
    closes: tuple[str, ...] = ()
    eases: tuple[str, ...] = ()
    """Findings that it takes something off, and that stay open or wait for a later change."""
    minutes_saved_per_year: float = 0.0
    exact: bool = True


@dataclass(frozen=True)
class FixPlan:
    before: AuditFigures
    after: AuditFigures
    changes: tuple[Fix, ...]
    remaining: tuple[str, ...]
    regrouped: tuple[str, ...]
    """Findings that tell of missed targets or overloads that were there before, under another leading risk."""
    stopped_by: str | None
    exact: bool
    """Of the figures. The choice of changes is greedy."""
    applied: bool = False


@dataclass(frozen=True)
class _Step:
    change: Change
    fix: Fix
    touches: frozenset[str]


def plan_fixes(
    exposure: Exposure, compile_model: Callable[[Network], FailureModel], limits: FixLimits, budget: Budget
) -> tuple[FixPlan, Network]:
    """The plan, and the network that it leads to."""
    model, started = exposure.model, time.perf_counter()
    after = before = review(exposure, budget)
    left, audit_seconds = budget.remaining(), time.perf_counter() - started
    steps, stopped_by = _search(
        exposure, before, limits, budget.within(max(left - audit_seconds, left * _LEAST_SEARCH_SHARE))
    )
    while steps:
        after = review(Exposure(compile_model(changed_network(model, [step.change for step in steps]))), budget)
        if not (worse := worsened(before, after)):
            break
        # Changes are judged as the audit judges, but two estimates of one downtime can fall either side of a target.
        log.warning("The audit of the changed network objects (%s), so the plan is cut short.", listed(worse))
        steps, after, stopped_by = steps[: len(steps) // 2], before, "audit"
    plan = FixPlan(
        before=_figures(before),
        after=_figures(after),
        changes=_credited(steps, before, after),
        remaining=tuple(after.findings),
        regrouped=tuple(name for name in after.findings if name not in before.findings),
        stopped_by=stopped_by,
        exact=all(state.exact for state in (*before.states, *after.states)),
    )
    return plan, changed_network(model, [step.change for step in steps])


def _search(exposure: Exposure, before: Review, limits: FixLimits, budget: Budget) -> tuple[list[_Step], str | None]:
    if budget.expired():
        return [], "time-limit"
    draft, progress = Draft(exposure, before.states, budget), Progress("Planning change")
    search = Search(draft, candidates(draft, before.sweeps, limits.kinds, limits.max_feed_km))
    steps = []
    for trial in search.changes(limits.max_changes):
        touches = frozenset(_finding_id(draft.model, before, weakness) for weakness in trial.gone)
        fix = replace(_described(draft, trial), minutes_saved_per_year=trial.minutes_saved, exact=trial.exact)
        steps.append(_Step(trial.change, fix, touches))
        progress(len(steps), limits.max_changes)
    if search.exhausted:
        return steps, None
    return steps, "max-changes" if len(steps) == limits.max_changes else "time-limit"


def _finding_id(model: FailureModel, before: Review, weakness: Weakness) -> str:
    if weakness.thing is None:
        return weakness.flaw.value
    ref = model.refs[weakness.thing]
    if weakness.flaw is Flaw.OVERLOAD and weakness.victim.isdigit():
        return before.overloads.get((ref, model.refs[int(weakness.victim)]), f"{weakness.flaw}:{ref}")
    return f"{weakness.flaw}:{ref}"


def _credited(steps: Sequence[_Step], before: Review, after: Review) -> tuple[Fix, ...]:
    """A finding that the audit no longer makes was closed by the last change to take something off it."""
    still_open = {*after.findings, *(name for pair, name in before.overloads.items() if pair in after.overloads)}
    last = {name: step for step in steps for name in step.touches if name not in still_open}
    fixes = []
    for step in steps:
        touched = [name for name in before.findings if name in step.touches]
        closes = tuple(name for name in touched if last.get(name) is step)
        # An earlier change may have put a missed target under an id that the first audit did not have.
        eases = (*(name for name in touched if name not in closes), *sorted(step.touches - before.findings.keys()))
        fixes.append(replace(step.fix, closes=closes, eases=eases))
    return tuple(fixes)


def _figures(found: Review) -> AuditFigures:
    severities = Counter(finding.severity for finding in found.findings.values())
    return AuditFigures(
        findings=len(found.findings),
        by_severity={severity.value: severities[severity] for severity in reversed(Severity)},
        services_diverse=sum(state.diversity.diverse is True for state in found.states),
        downtime_minutes_per_year=sum((state.minutes for state in found.states), 0.0),
    )


def _described(draft: Draft, trial: Trial) -> Fix:
    model, change = draft.model, trial.change
    if isinstance(change, NewRoutes):
        return _new_routes(change, draft.states[change.service].service.routes)
    if isinstance(change, Move):
        old, new = (tuple(map(model.id, route)) for route in (model.rides[change.lightpath], change.route))
        words = f"Move lightpath {model.id(change.lightpath)} to {'|'.join(new)}"
        return Fix(ChangeKind.MOVE.value, model.refs[change.lightpath], words, (old,), (new,))
    feeds = model.names(model.suppliers[change.node])
    words = f"Add a feed to {model.id(change.node)} from {model.id(change.supplier)}"
    words += " (distance unknown)" if change.distance_km is None else f" ({change.distance_km:,.1f} km away)"
    return Fix(
        ChangeKind.FEED.value, model.refs[change.node], words, (feeds,), ((*feeds, model.refs[change.supplier]),)
    )


def _new_routes(change: NewRoutes, present: Sequence[Route]) -> Fix:
    old, new = (tuple(tuple(map(id_of, route)) for route in routes) for routes in (present, change.routes))
    kind = ChangeKind.PROTECT if len(old) == 1 else ChangeKind.REROUTE
    working, *protections = ("|".join(route) for route in new)
    protection = " and ".join(protections)
    if present[0] != change.routes[0]:
        words = f"Reroute {change.service}: working {working}, protection {protection}"
    elif kind is ChangeKind.PROTECT:
        words = f"Protect {change.service} with {protection}"
    else:
        words = f"Reroute the protection of {change.service} to {protection}"
    return Fix(kind.value, f"service:{change.service}", words, old, new)
