"""`risks regions`: SRLGs for any disaster of a given radius, wherever it strikes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import UnderlayError
from underlay.inventory.output import say
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.groups import OwnGroups, placing_notes, show_groups
from underlay.inventory.questions.common.parameters import Apply, Revision
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.geography.regions.groups import Region
    from underlay.inventory.jobs.job import Job

REGIONS_SOURCE = "risks regions"
_NOUNS = {"supply": "supply node", "line": "power line"}


@dataclass(frozen=True)
class ProposedRegions:
    groups: tuple[Region, ...]
    between_ends: tuple[Region, ...]
    radius_km: float
    tolerance_m: int
    withdrawn: tuple[str, ...]
    taken_as_straight: tuple[str, ...]
    skipped_without_position: tuple[str, ...]
    exact: bool
    applied: bool = False


def _show(result: ProposedRegions, answer: Answer[ProposedRegions]) -> None:
    regions = (*result.between_ends, *result.groups)
    rows = [(each.id, f"{each.lat:.5f}, {each.lon:.5f}", _taken(each.members)) for each in regions]
    if result.between_ends:
        say(
            f"{counted(len(result.between_ends), 'disc')} can take all the routes of protected circuits far from "
            "their ends, and the list starts with those."
        )
    show_groups(answer, ["group", "centre at lat, lon", "takes"], rows)


def _taken(members: tuple[str, ...]) -> str:
    """By name where that fits on a line."""
    if len(names := ", ".join(members)) <= 70:
        return names
    kinds = Counter(member.partition(":")[0] for member in members)
    return listed([counted(count, _NOUNS.get(kind, kind)) for kind, count in kinds.items()], len(kinds))


@question(
    "risks regions",
    "--radius-km 50",
    "--radius-km 50 --apply",
    show=_show,
    writes="It writes back a run with the number of groups. The inventory changes only with --apply.",
)
def risks_regions(
    job: Job,
    *,
    radius_km: Annotated[float, About("The disaster takes everything this near to its centre.", "KM", 0.01, 2000)],
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[ProposedRegions]:
    """Find the SRLGs of any disaster of a given radius.

    It lists each largest set of fibers, nodes and parts of the power grid that one disc can take, wherever its centre
    is. These are the regional SRLGs of the literature.
    """
    from underlay.analytics.failure.model import DISC
    from underlay.analytics.geography.hazards import EXPOSED_KINDS
    from underlay.analytics.geography.regions.groups import find_regions

    kinds = job.model.kinds if job.options.risks else EXPOSED_KINDS
    if apply and "node" not in kinds:
        raise UnderlayError("--risks leaves out nodes, so an audit could not tell a disc over a service's own end")
    found = find_regions(job.model, radius_km, kinds, job.budget)
    if found.complete and not found.groups:
        raise UnderlayError("nothing has a position; load lat and lon for the nodes, or geometry for the fibers")
    job.notes += placing_notes(found.straight, found.unplaced)
    regions, own = (*found.groups, *found.between_ends), OwnGroups(job, REGIONS_SOURCE)
    withdrawn = own.withdrawn([each.id for each in regions]) if found.complete else ()
    result = ProposedRegions(
        found.groups,
        found.between_ends,
        radius_km,
        found.tolerance_m,
        withdrawn,
        found.straight,
        found.unplaced,
        found.complete,
        apply,
    )
    rows = [
        {"id": each.id, "kind": DISC, "area": f"POINT ({each.lon} {each.lat})", "radius_km": radius_km}
        for each in regions
    ]
    members = [{"group": each.id, "member": member} for each in regions for member in each.members]
    return own.conclude(result, rows, members, revision)
