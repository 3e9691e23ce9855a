"""`plan supplies`: choose power feeds, and store the plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Apply, MaxFeedKm, OptionalEnd, Revision
from underlay.inventory.questions.common.proposals import say_outcome
from underlay.inventory.questions.common.supplies import count_only, size_words, subject_words, unfed_notes
from underlay.inventory.questions.common.weakening import AllowWeakening, warn_of_weakening
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.planning.supplies.plan import FeedChange, Outcome, Strength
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
    services_weakened: tuple[str, ...]
    pairs_weakened: tuple[tuple[str, ...], ...]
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
    warn_of_weakening(result.services_weakened, result.pairs_weakened)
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
    allow_weakening: AllowWeakening = False,
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[SuppliesPlan]:
    """Choose power feeds so that a layer is harder to split.

    It chooses which supplies feed which nodes, so that as many supplies as possible must fail before the layer splits
    or, with two nodes, before no route is left between them. By default it avoids feeds that weaken a protected service
    or a declared pair.
    """
    from underlay.analytics.planning.supplies.plan import plan_layer_supplies
    from underlay.analytics.planning.supplies.problem import Limits
    from underlay.inventory.jobs.edits import apply_edits

    count_only(job, "supply")
    limits = Limits(feeds, add, max_km, max_consumers, two_way, allow_weakening)
    job.require_revision(revision)
    model = job.model
    pair = job.optional_pair(a, z)
    planned = plan_layer_supplies(model, job.layer, pair, limits, method, job.budget)
    if limits.feeds is None or limits.add is not None:
        job.notes += unfed_notes(job)
    if planned.short_of_feeds:
        cause = "The limits, or the lack of time," if job.budget.expired() else "The limits"
        job.notes.append(f"{cause} leave {listed(planned.short_of_feeds)} with fewer feeds than asked for.")
    outcome = planned.layer
    result = SuppliesPlan(
        a=model.id(pair[0]) if pair else None,
        z=model.id(pair[1]) if pair else None,
        layer=job.layer.name,
        method=method,
        before=outcome.before,
        after=outcome.after,
        upper_bound=outcome.upper_bound,
        exact=planned.exact,
        supply_network=planned.supply_network,
        changes=planned.changes,
        services_weakened=planned.victims.services,
        pairs_weakened=planned.victims.pairs,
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
