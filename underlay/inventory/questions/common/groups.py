"""Risk groups that a question proposes from geography, and stores on request."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from underlay.inventory.answer import Answer, picked
from underlay.inventory.errors import UnderlayError
from underlay.inventory.output import say, table
from underlay.inventory.questions.common.proposals import say_how_to_store
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.store.graph import Row

HAZARDS_PREFIX = "hazards:"
_SHOWN = 30

Proposed = TypeVar("Proposed")
"""A result with the fields `withdrawn`, `exact` and `applied`."""


class OwnGroups:
    """Knows where the stored groups came from, so that a question replaces only those of its own source."""

    def __init__(self, job: Job, source: str) -> None:
        from underlay.loaders import provenance
        from underlay.loaders.schema import SOURCE

        self._job, self._source, rows = job, source, job.snapshot.rows
        self.sources = {row["id"]: provenance.sources_of(row.get(SOURCE)) for row in rows["risk_groups"]}
        self._members = rows["risk_members"]

    def is_own(self, source: str) -> bool:
        """A hazard file may be moved or renamed and still speak of the same hazards."""
        return source == self._source or (source.startswith(HAZARDS_PREFIX) and self._source.startswith(HAZARDS_PREFIX))

    def withdrawn(self, proposed: Collection[str]) -> tuple[str, ...]:
        """A group that somebody else has added to, or loaded too, is theirs to remove."""
        from underlay.loaders.schema import SOURCE

        shared = {row["group"] for row in self._members if row.get(SOURCE) != self._source}
        own = {id_ for id_, sources in self.sources.items() if sources == [self._source]}
        return tuple(sorted(own - shared - set(proposed)))

    def conclude(
        self, result: Proposed, groups: Sequence[Row], members: Sequence[Row], revision: int | None
    ) -> Answer[Proposed]:
        """Write the run back and, if the result says `applied`, store the groups."""
        from underlay.inventory.jobs.edits import apply_edits
        from underlay.loaders import provenance
        from underlay.loaders.schema import SOURCE

        job = self._job
        withdrawn, exact, applied = picked(result, "withdrawn", "exact", "applied").values()
        if applied and not exact:
            raise UnderlayError("time ran out before all was looked at, so nothing was stored; raise --time-limit")
        run = job.record({"groups": len(groups), "exact": exact})
        if applied:
            redone = {*withdrawn, *(group["id"] for group in groups)}
            stale = [
                (row["group"], row["member"])
                for row in self._members
                if row["group"] in redone and all(map(self.is_own, provenance.sources_of(row.get(SOURCE)) or [""]))
            ]
            rows = {"risk_groups": groups, "risk_members": members}
            edits = {name: [{**row, SOURCE: self._source} for row in each] for name, each in rows.items()}
            remove: dict[str, Sequence[tuple[str, ...]]] = {
                "risk_groups": [(id_,) for id_ in withdrawn],
                "risk_members": stale,
            }
            job.notes.append(f"Stored as revision {apply_edits(job, edits, remove, revision=revision)}.")
        return job.answer(result, run, gaps=False)


def placing_notes(straight: Sequence[str], unplaced: Sequence[str]) -> list[str]:
    remarks = {"Taken to run straight between their ends": straight, "Not looked at, for want of a position": unplaced}
    return [f"{remark}: {listed(references)}." for remark, references in remarks.items() if references]


def show_groups(answer: Answer[Any], header: list[str], rows: Sequence[Sequence[object]], aside: str = "") -> None:
    result = answer.result
    title = f"{counted(len(rows), 'risk group')} {'stored' if result.applied else 'proposed'}{aside}"
    if rows:
        table(header, rows[:_SHOWN], title + (f"; the first {_SHOWN} (--json has all)" if rows[_SHOWN:] else ""))
    else:
        say(f"{title}.")
    if result.withdrawn:
        say(f"From an earlier run, {'removed' if result.applied else 'to be removed'}: {listed(result.withdrawn)}.")
    if not result.exact:
        say("Time ran out, so there may be more; raise --time-limit.")
    elif not result.applied and (rows or result.withdrawn):
        say_how_to_store(answer)
