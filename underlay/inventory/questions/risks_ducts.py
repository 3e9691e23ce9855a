"""`risks ducts`: SRLGs from fibers whose routes run together or cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.groups import OwnGroups, show_groups
from underlay.inventory.questions.common.parameters import Apply, Revision
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.geography.ducts import SharedPlace
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True)
class ProposedDucts:
    groups: tuple[SharedPlace, ...]
    already_recorded: int
    """Places that a duct of the operator's own covers already. They are not among the groups."""
    withdrawn: tuple[str, ...]
    """Groups from an earlier run that this one no longer proposes."""
    skipped_straight: tuple[str, ...]
    skipped_without_geometry: tuple[str, ...]
    exact: bool
    applied: bool = False


def _show(result: ProposedDucts, answer: Answer[ProposedDucts]) -> None:
    rows = [
        (each.id, listed(each.fibers, 8), round(each.length_m) or None, f"{each.lat:.5f}, {each.lon:.5f}")
        for each in result.groups
    ]
    aside = f" ({result.already_recorded:,} more recorded already)" if result.already_recorded else ""
    show_groups(answer, ["group", "fibers", "metres together", "at lat, lon"], rows, aside)


@question(
    "risks ducts",
    "--distance 10 --length 500 --apply",
    show=_show,
    writes="It writes back a run with the number of groups. The inventory changes only with --apply.",
)
def risks_ducts(
    job: Job,
    *,
    distance: Annotated[
        float, About("Fibers count as running together while they are at most this far apart.", "METRES")
    ] = 25.0,
    length: Annotated[
        float, About("Fibers share a duct if they run together for at least this long a way.", "METRES")
    ] = 200.0,
    crossings: Annotated[bool, About("Propose an SRLG where fibers only cross.")] = True,
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[ProposedDucts]:
    """Find SRLGs where fibers run together or cross on the map.

    It compares the drawn routes of the fibers, and proposes a risk group for each place where one dig could cut
    several of them.
    """
    from underlay.analytics.geography.ducts import find_ducts
    from underlay.inventory.geometry import DRAWN_AS, DUCTS_SOURCE, fingerprint

    own = OwnGroups(job, DUCTS_SOURCE)
    found = find_ducts(job.snapshot.recorded, distance, length, crossings=crossings, budget=job.budget)
    places = _unrecorded(job, own, found.places)
    withdrawn = own.withdrawn([place.id for place in places]) if found.complete else ()
    if found.straight:
        job.notes.append(
            f"Skipped {counted(len(found.straight), 'fiber')} drawn as a straight line between sites, which is no "
            f"evidence of a shared duct: {listed(found.straight)}."
        )
    if found.undrawn:
        job.notes.append(
            f"Skipped {counted(len(found.undrawn), 'fiber')} with no geometry, as a straight line between sites is no "
            f"evidence of a shared duct: {listed(found.undrawn)}."
        )
    recorded = len(found.places) - len(places)
    result = ProposedDucts(places, recorded, withdrawn, found.straight, found.undrawn, found.complete, apply)
    geometry = {fiber.id: fiber.geometry for fiber in job.snapshot.recorded.fibers}
    groups = [
        picked(place, "id", "kind", "length_m", "lat", "lon") | {DRAWN_AS: fingerprint(map(geometry.get, place.fibers))}
        for place in places
    ]
    members = [{"group": place.id, "member": f"fiber:{fiber}"} for place in places for fiber in place.fibers]
    return own.conclude(result, groups, members, revision)


def _unrecorded(job: Job, own: OwnGroups, places: Sequence[SharedPlace]) -> tuple[SharedPlace, ...]:
    from underlay.analytics.geography.survey import RecordedDucts
    from underlay.inventory.geometry import DUCTS_SOURCE

    network = job.snapshot.recorded
    theirs = (group for group in network.risk_groups if DUCTS_SOURCE not in own.sources[group.id])
    ducts = RecordedDucts(theirs, network.risk_members)
    return tuple(each for each in places if not ducts.holding([f"fiber:{id_}" for id_ in each.fibers]))
