"""`risks feeds`: assume each site's nearest supplies where no feed is recorded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Apply, MaxFeedKm, Revision
from underlay.inventory.questions.common.proposals import say_outcome

if TYPE_CHECKING:
    from underlay.analytics.power.nearest import AssumedFeed
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True)
class Feeds:
    feeds: tuple[AssumedFeed, ...]
    withdrawn: tuple[dict[str, str], ...]
    """Feeds assumed earlier that give way to these, or to recorded ones."""
    new_count: int
    """Of `feeds`, those that are not stored yet."""
    without_position: tuple[str, ...]
    out_of_reach: tuple[str, ...]
    applied: bool
    exact: bool = False
    """These are guesses."""


def _show(result: Feeds, answer: Answer[Feeds]) -> None:
    rows = [("assume", feed.supplier, feed.consumer, feed.distance_km) for feed in result.feeds]
    withdrawn = [("withdraw", feed["supplier"], feed["consumer"], None) for feed in result.withdrawn]
    if rows or withdrawn:
        table(["change", "supplier", "consumer", "km"], [*rows, *withdrawn])
    for title, names in (("No position", result.without_position), ("No supply in reach", result.out_of_reach)):
        if names:
            say(f"{title}: {cell(names)}")
    say_outcome(answer, proposes=bool(result.new_count or withdrawn), applied=result.applied)


@question(
    "risks feeds",
    "--count 2 --max-km 50",
    "--apply",
    show=_show,
    writes="It writes back a run with the number of feeds. The inventory changes only with --apply.",
)
def risks_feeds(
    job: Job,
    *,
    count: Annotated[int, About("Propose this many supplies for each site.", "K", least=1)] = 1,
    max_km: MaxFeedKm = None,
    kind: Annotated[str | None, About("Consider only supply nodes of this kind, such as substation.", "NAME")] = None,
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[Feeds]:
    """Guess the power feeds of sites that have none on record.

    It proposes the nearest supplies. Stored guesses are marked as assumed, and each run replaces those of the last.
    """
    from underlay.analytics.network import Supply, id_of
    from underlay.analytics.power.nearest import nearest_feeds
    from underlay.inventory.jobs.edits import apply_edits
    from underlay.inventory.snapshot import ASSUMED, is_assumed

    earlier = {Supply(row["supplier"], row["consumer"]) for row in job.snapshot.rows["supplies"] if is_assumed(row)}
    job.require_revision(revision)
    recorded = tuple(supply for supply in job.network.supplies if supply not in earlier)
    found = nearest_feeds(replace(job.network, supplies=recorded), count, max_km, kind)
    proposed = {Supply(feed.supplier, feed.consumer) for feed in found.feeds}
    withdrawn = sorted(earlier - proposed)
    result = Feeds(
        found.feeds,
        tuple(supply._asdict() for supply in withdrawn),
        len(proposed - earlier),
        found.without_position,
        tuple(map(id_of, found.out_of_reach)),
        applied=apply and proposed != earlier,
    )
    run = job.record({"feeds": len(proposed), "withdrawn": len(withdrawn)})
    if result.applied:
        rows = [{**supply._asdict(), ASSUMED: "true"} for supply in sorted(proposed - earlier)]
        apply_edits(job, {"supplies": rows}, {"supplies": withdrawn}, revision=revision)
    return job.answer(result, run, gaps=False)
