"""Where a change might help, each with a cheap and optimistic estimate of how much."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from underlay.analytics.failure.assumptions import MINUTES_A_YEAR, positions
from underlay.analytics.failure.sweep import LayerSweep
from underlay.analytics.planning.fixes import proposals
from underlay.analytics.planning.fixes.changes import ChangeKind, Flaw
from underlay.analytics.planning.fixes.draft import Draft, Trial
from underlay.analytics.power.nearest import SupplyMap

_CAUSES_A_MOVE = 12

Estimate = tuple[int, float]
"""Urgency, and minutes a year."""


@dataclass(frozen=True)
class Candidate:
    estimate: Estimate
    evaluate: Callable[[], Trial | None]
    """Proposes and judges a change on the draft as it is then."""


def candidates(
    draft: Draft, sweeps: Iterable[LayerSweep], kinds: Collection[ChangeKind], max_feed_km: float | None
) -> Iterator[Candidate]:
    yield from _services(draft, kinds)
    if ChangeKind.MOVE in kinds:
        yield from _lightpaths(draft, sweeps)
    if ChangeKind.FEED in kinds:
        yield from _nodes(draft, max_feed_km)


def _minutes(draft: Draft, risks: Iterable[int]) -> float:
    return MINUTES_A_YEAR * sum(map(draft.model.probability.__getitem__, risks))


def _services(draft: Draft, kinds: Collection[ChangeKind]) -> Iterator[Candidate]:
    grouped = {ref for group in draft.guard.verdicts if group.protection_group for ref in group.circuits}
    for name, state in draft.states.items():
        if f"service:{name}" in grouped and len(state.service.routes) == 1:
            continue  # the other services of its protection group protect it
        if state.shared and ChangeKind.REROUTE in kinds:
            flaw = Flaw.SHARED_RISK
        elif len(state.service.routes) == 1 and ChangeKind.PROTECT in kinds:
            flaw = Flaw.MISSED_TARGET if state.misses_target else Flaw.UNPROTECTED
        else:
            continue
        minutes = min(state.minutes, _minutes(draft, state.diversity.fatal_risks))
        yield Candidate((flaw.urgency, minutes), partial(proposals.reroute, draft, name))


def _lightpaths(draft: Draft, sweeps: Iterable[LayerSweep]) -> Iterator[Candidate]:
    model, risks = draft.model, draft.exposure.risks
    estimates: dict[int, dict[int, Estimate]] = defaultdict(dict)

    def note(link: int, causes: frozenset[int], flaw: Flaw) -> None:
        if link not in model.rides or link in model.unknown_links:
            return
        a, z = model.ends[link]
        if causes := (causes & risks(link)) - risks(a) - risks(z):
            for cause in causes:
                urgency, minutes = estimates[link].get(cause, (0, 0.0))
                estimates[link][cause] = max(urgency, flaw.urgency), minutes + MINUTES_A_YEAR * model.probability[cause]
            for hop in model.rides[link]:
                note(hop, causes, flaw)

    for state in draft.states.values():
        if shared := state.shared:
            for link in {link for route in state.service.routes for link in model.path(route)}:
                note(link, shared, Flaw.SHARED_RISK)
    for swept in sweeps:
        for split in swept.splits:
            cut_off = set(split.cut_off)
            for link in {link for node in cut_off for link, far in swept.layer.neighbours[node] if far not in cut_off}:
                note(link, frozenset([split.risk]), Flaw.SPLIT)
    for link, causes in sorted(estimates.items()):
        gravest = sorted(sorted(causes), key=causes.__getitem__, reverse=True)
        estimate = causes[gravest[0]][0], sum(minutes for _, minutes in causes.values())
        yield Candidate(estimate, partial(proposals.move, draft, link, gravest[:_CAUSES_A_MOVE]))


def _nodes(draft: Draft, max_km: float | None) -> Iterator[Candidate]:
    model = draft.model
    if not (draft.weak_feeds and model.network.supply_nodes):
        return
    supplies, placed = SupplyMap(model.network.supply_nodes), positions(model.network)
    flaws = {model.index[weakness.victim]: weakness.flaw for weakness in draft.weak_feeds}

    def evaluate(node: int) -> Trial | None:
        return proposals.feed(draft, node, supplies.distances_km(placed.get(model.id(node))), max_km)

    for node, flaw in sorted(flaws.items()):
        causes = frozenset.intersection(*map(draft.exposure.risks, model.suppliers[node]))
        victims = [one for one in draft.users(model.spread([node])) if causes & one.diversity.lost_to]
        urgency = max([flaw.urgency, *(Flaw.SHARED_RISK.urgency for one in victims if causes & one.shared)])
        yield Candidate((urgency, len(victims) * _minutes(draft, causes)), partial(evaluate, node))
