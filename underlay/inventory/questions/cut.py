"""`cut`: the fewest risks that split a layer or part a pair."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import OptionalEnd
from underlay.inventory.questions.common.routes import note_steps

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job

CUTS_IN_JSON = 1000
CUTS_ON_SCREEN = 20


@dataclass(frozen=True)
class Cut:
    layer: str
    a: str | None
    z: str | None
    cut_size: int | None
    """Of the smallest cut found; None where none was."""
    cut_count: int
    """Where the answer is not exact, how many were found."""
    cuts: tuple[tuple[str, ...], ...]
    exact: bool
    lower_bound: int | None
    """On the size; None is no cut at all."""
    unknown_links: tuple[str, ...]


def _show(result: Cut, max_cuts: int | None) -> None:
    subject = f"layer {result.layer}" if result.a is None else f"{result.a} and {result.z} in layer {result.layer}"
    at_least, size = result.lower_bound, result.cut_size
    if size == 0:
        say(f"There is no route between {subject}, even with nothing down.")
    elif size is None and result.exact:
        say(f"No set of these risks {'splits' if result.a is None else 'parts'} {subject}.")
    elif size is None:
        say(f"No cut of {subject} was found, but one of {at_least} or more risks may exist.")
    elif result.exact:
        say(f"Minimum cut of {subject}: size {size}, count {result.cut_count:,} (exact).")
    elif at_least == size:
        say(f"Minimum cut of {subject}: size {size}, count at least {result.cut_count:,}.")
    else:
        say(f"Minimum cut of {subject}: size {at_least} to {size}; {result.cut_count:,} of size {size} found.")
    if size and (shown := result.cuts[: CUTS_ON_SCREEN if max_cuts is None else None]):
        say()
        table(["risks that fail together"], [[risks] for risks in shown])
        if unlisted := result.cut_count - len(shown):
            say(f"... and {unlisted:,} more (--max-cuts).")


@question(
    "cut",
    "--risks fiber,group",
    "Aachen Chemnitz",
    show=_show,
    writes="It writes back a run with the size and the number of the cuts.",
)
def cut(
    job: Job,
    a: OptionalEnd = None,
    z: OptionalEnd = None,
    *,
    max_cuts: Annotated[
        int | None,
        About(
            f"List at most this many cuts. The default is {CUTS_IN_JSON}, of which {CUTS_ON_SCREEN} are printed.",
            "N",
            least=0,
        ),
    ] = None,
) -> Answer[Cut]:
    """Find the fewest failures that split a layer.

    This is the minimum cut, counted in risks instead of links: an SRLG that takes five links counts once. With two
    nodes, it finds the fewest failures that leave no route between them.
    """
    from underlay.analytics.cuts.minimum import minimum_cut
    from underlay.analytics.failure.overloads import OVERLOADS_NOTE

    model = job.model
    pair = job.optional_pair(a, z)
    found = minimum_cut(model, job.layer, job.budget, pair)
    if found.timed_out:
        job.notes.append("The search stopped at its limit of time or memory, so there may be more cuts.")
    if found.overloads_untried:
        job.notes.append(OVERLOADS_NOTE)
    if found.unknown_links and not found.exact:
        job.notes.append(
            f"Links of unknown risk in this layer ({len(found.unknown_links)}) may hide smaller or further cuts; "
            "the lower bound does not count on them."
        )
    result = Cut(
        layer=job.layer.name,
        a=model.id(pair[0]) if pair else None,
        z=model.id(pair[1]) if pair else None,
        cut_size=found.cuts.size,
        cut_count=found.cuts.count,
        cuts=tuple(sorted(map(model.names, islice(found.cuts, CUTS_IN_JSON if max_cuts is None else max_cuts)))),
        exact=found.exact,
        lower_bound=found.at_least,
        unknown_links=tuple(sorted(map(model.id, found.unknown_links))),
    )
    note_steps(job, pair, result.cuts[:CUTS_ON_SCREEN])
    return job.finish(result, picked(result, "layer", "a", "z", "cut_size", "cut_count", "exact"))
