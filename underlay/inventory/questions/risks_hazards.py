"""`risks hazards`: SRLGs from the things that hazard areas reach."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import UnderlayError
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.groups import HAZARDS_PREFIX, OwnGroups, placing_notes, show_groups
from underlay.inventory.questions.common.parameters import Apply, Encoding, Revision
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.geography.hazards import Hazard, HazardGroup
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True)
class ProposedHazards:
    groups: tuple[HazardGroup, ...]
    withdrawn: tuple[str, ...]
    taken_as_straight: tuple[str, ...]
    skipped_without_position: tuple[str, ...]
    exact: bool
    applied: bool = False


def _show(result: ProposedHazards, answer: Answer[ProposedHazards]) -> None:
    rows = [(each.id, each.kind, each.probability, len(each.members), _worst(each.members)) for each in result.groups]
    show_groups(answer, ["group", "kind", "probability", "members", "most exposed"], rows)


def _worst(members: dict[str, float]) -> str:
    return listed([f"{name} ({members[name]:.3g})" for name in sorted(members, key=lambda name: -members[name])], 4)


def _area(hazard: Hazard) -> dict[str, object]:
    """The columns from which the report draws it."""
    from underlay.analytics.geography.hazards import sketch

    return {"area": sketch(hazard.geometry), "radius_km": hazard.radius_km, "fade_km": hazard.fade_km}


@question(
    "risks hazards",
    "floods.geojson --apply",
    show=_show,
    writes="It writes back a run with the number of groups. The inventory changes only with --apply.",
)
def risks_hazards(
    job: Job,
    file: Annotated[Path, About("The hazards, as areas or circles in GeoJSON or CSV.")],
    *,
    encoding: Encoding = None,
    apply: Apply = False,
    revision: Revision = None,
) -> Answer[ProposedHazards]:
    """Turn hazard areas, such as flood plains, into SRLGs.

    Each hazard becomes a risk group of the fibers, nodes and parts of the power grid that it reaches.
    """
    from underlay.analytics.geography.hazards import EXPOSED_KINDS, Hazard, expose
    from underlay.loaders import provenance
    from underlay.loaders.hazards import read_hazards

    records, notes = read_hazards(file, encoding)
    source = HAZARDS_PREFIX + provenance.source_name(file)
    own = OwnGroups(job, source)
    kinds = job.model.kinds if job.options.risks else EXPOSED_KINDS
    taken = [each["id"] for each in records if not any(map(own.is_own, own.sources.get(each["id"], [source])))]
    if taken:
        raise UnderlayError(f"the network has risk groups of its own called {listed(taken)}; rename those hazards")
    hazards = [Hazard(**record) for record in records]
    found = expose(job.network, hazards, kinds, job.budget)
    groups = tuple(group for group in found.groups if group.members)
    complete = len(found.groups) == len(records)
    job.notes += notes
    for references, remark in (
        ([group.id for group in found.groups if not group.members], "Left out, as they reach nothing"),
        ([group.id for group in groups if group.probability is None], "With no event probability, which counts as 0"),
    ):
        if references:
            job.notes.append(f"{remark}: {listed(references)}.")
    job.notes += placing_notes(found.straight, found.unplaced)
    withdrawn = own.withdrawn([group.id for group in groups]) if complete else ()
    result = ProposedHazards(groups, withdrawn, found.straight, found.unplaced, complete, apply)
    areas = {hazard.id: _area(hazard) for hazard in hazards}
    rows = [{"id": each.id, "kind": each.kind, "probability": each.probability, **areas[each.id]} for each in groups]
    members = [
        {"group": group.id, "member": member, "probability": chance}
        for group in groups
        for member, chance in group.members.items()
    ]
    return own.conclude(result, rows, members, revision)
