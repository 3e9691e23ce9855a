"""`plan supplies`: choose power feeds, and store the plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Apply, MaxFeedKm, OptionalEnd, Revision
from underlay.inventory.questions.common.proposals import say_outcome
from underlay.inventory.questions.common.supplies import count_only, size_words, subject_words, unfed_notes
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.planning.supplies.plan import FeedChange, Outcome, Strength
    from underlay.analytics.power.connectivity.topology import Pair
    from underlay.inventory.jobs.job import Job

_METHODS = (
    "The default, search, starts from today's feeds and from the other methods, and improves on them. The others are "
    "published methods and a random baseline, to compare with."
)


@dataclass(frozen=True)
class SuppliesPlan:
    a: str | None
    z: str | None
    layer: str
    method: str
    before: Strength
    after: Strength
    upper_bound: int | None
    exact: bool
    """No plan within the limits does better, on either side."""
    supply_network: Outcome | None
    changes: tuple[FeedChange, ...]
    applied: bool


def _show(result: SuppliesPlan, answer: Answer[SuppliesPlan]) -> None:
    if result.changes:
        rows = [(change.action, change.supplier, change.consumer, change.distance_km) for change in result.changes]
        table(["change", "supplier", "consumer", "km"], rows)
    sides = {subject_words(result.a, result.z, result.layer): result, "the supply network": result.supply_network}
    table(
        ["supply connectivity of", "before", "after", "upper bound", "a smallest cut after"],
        [
            (name, size_words(s.before), size_words(s.after), s.upper_bound, s.after.cut)
            for name, s in sides.items()
            if s
        ],
    )
    say("No plan within these limits does better." if result.exact else "A better plan is not ruled out.")
    say_outcome(answer, proposes=bool(result.changes), applied=result.applied)


@question(
    "plan supplies",
    "--add 5 --max-km 80",
    "Aachen Chemnitz --feeds 2 --apply",
    show=_show,
    writes="It writes back a run with the figures before and after. The inventory changes only with --apply.",
)
def plan_supplies(
    job: Job,
    a: OptionalEnd = None,
    z: OptionalEnd = None,
    *,
    add: Annotated[int | None, About("Keep all of today's feeds, and add at most this many.", "K", least=0)] = None,
    feeds: Annotated[
        int | None,
        About(
            "Give each node this many feeds, or with --add at most this many. The default is as many as today.",
            "N",
            least=1,
        ),
    ] = None,
    max_km: MaxFeedKm = None,
    max_consumers: Annotated[int | None, About("Let one supply feed at most this many nodes.", "N", least=1)] = None,
    two_way: Annotated[
        bool, About("Let the grid's buses also depend on the nodes that they feed, and plan for both networks.")
    ] = False,
    method: Annotated[Literal["search", "paths", "dominating", "grouped", "random"], About(_METHODS)] = "search",
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[SuppliesPlan]:
    """Choose power feeds so that a layer is harder to split.

    It chooses which supplies feed which nodes, so that as many supplies as possible must fail before the layer splits
    or, with two nodes, before no route is left between them.
    """
    from underlay.analytics.planning.supplies.plan import plan_supplies as plan
    from underlay.analytics.planning.supplies.problem import Limits
    from underlay.analytics.power.connectivity.topology import layer_topology
    from underlay.inventory.jobs.edits import apply_edits

    count_only(job, "supply")
    limits = Limits(feeds, add, max_km, max_consumers, two_way)
    job.require_revision(revision)
    model = job.model
    pair = job.optional_pair(a, z)
    all_known = model.unknown_links.isdisjoint(job.layer.ends)
    budget = job.budget if all_known else job.budget.share(0.8)
    planned = plan(model, layer_topology(model, job.layer), pair, limits, method, budget)
    if limits.feeds is None or limits.add is not None:
        job.notes += unfed_notes(job)
    if planned.short_of_feeds:
        cause = "The limits, or the lack of time," if budget.expired() else "The limits"
        job.notes.append(f"{cause} leave {listed(planned.short_of_feeds)} with fewer feeds than asked for.")
    outcome, other = planned.layer, planned.supply_network
    if not all_known:
        before = _allowing_for_unknown_links(job, pair, outcome.before, ())
        after = _allowing_for_unknown_links(job, pair, outcome.after, planned.changes)
        outcome = replace(outcome, before=before, after=after, exact=False)
    result = SuppliesPlan(
        a=model.id(pair[0]) if pair else None,
        z=model.id(pair[1]) if pair else None,
        layer=job.layer.name,
        method=method,
        before=outcome.before,
        after=outcome.after,
        upper_bound=outcome.upper_bound,
        exact=outcome.exact and (other is None or other.exact),
        supply_network=other,
        changes=planned.changes,
        applied=apply and bool(planned.changes),
    )
    summary = picked(result, "a", "z", "layer", "upper_bound", "exact")
    summary |= {"before": result.before.cut_size, "after": result.after.cut_size, "changes": len(result.changes)}
    run = job.record(summary)
    if result.applied:
        added = [{"supplier": c.supplier, "consumer": c.consumer} for c in result.changes if c.action == "add"]
        removed = [(c.supplier, c.consumer) for c in result.changes if c.action == "remove"]
        apply_edits(job, {"supplies": added}, {"supplies": removed}, revision=revision)
    return job.answer(result, run)


def _allowing_for_unknown_links(
    job: Job, pair: Pair | None, strength: Strength, changes: tuple[FeedChange, ...]
) -> Strength:
    """The planner sees only the known risks of an unrouted lightpath, which any supply might take down."""
    from underlay.analytics.network import Supply
    from underlay.analytics.power.connectivity.answer import layer_connectivity

    feeds = set(job.network.supplies).symmetric_difference(Supply(c.supplier, c.consumer) for c in changes)
    model = job.compile(replace(job.network, supplies=tuple(sorted(feeds))))
    bound = layer_connectivity(model, model.layer(job.layer.name), pair, budget=job.budget.share(0.5)).lower_bound
    return replace(strength, lower_bound=bound, exact=bound == strength.cut_size)
