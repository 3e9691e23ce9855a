"""Shared ground as risk groups of a network. This needs none of the libraries that finding it does."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from underlay.analytics.network import Network, RiskGroup, RiskMember, SharedGround, Survey, id_of

_DUCT_KINDS = {"", "duct", "conduit", "trench", "crossing"}
_LONGEST_ID = 60


class Routes(NamedTuple):
    """Two routes as references to their fibers and nodes, and the ids of the ends that they have in common."""

    one: Sequence[str]
    other: Sequence[str]
    ends: Sequence[str]


class RecordedDucts:
    """The groups on record that say that their members lie together."""

    def __init__(self, groups: Iterable[RiskGroup], members: Iterable[RiskMember]) -> None:
        self.groups = {group.id: group for group in groups if (group.kind or "").casefold() in _DUCT_KINDS}
        self.sizes: dict[str, int] = defaultdict(int)
        self._of: dict[str, set[str]] = defaultdict(set)
        for row in members:
            if row.group in self.groups and row.probability > 0:
                self._of[row.member].add(row.group)
                self.sizes[row.group] += 1

    def holding(self, refs: Sequence[str]) -> set[str]:
        return self._of[refs[0]].intersection(*(self._of[ref] for ref in refs[1:])) if refs[0] in self._of else set()


def with_shared_ground(network: Network, found: Iterable[SharedGround], survey: Survey) -> Network:
    """The network with a group for each shared ground, and with these as the places of its `survey`.

    No cut counts twice. A duct on record that has the members and a probability stands for the ground as it is. One
    that has just those members and no probability stands for it too, and takes its probability from the length.
    """
    ducts = RecordedDucts(network.risk_groups, network.risk_members)
    taken = {group.id for group in network.risk_groups}
    places, groups, members = {}, [], []
    for ground in found:
        if holding := ducts.holding(ground.members):
            duct = min(holding, key=lambda key: (ducts.groups[key].probability is None, ducts.sizes[key], key))
            if ducts.groups[duct].probability is not None:
                continue
            ground = ground._replace(recorded_as=duct)
            if ducts.sizes[duct] == len(ground.members):
                places[duct] = ground
                continue
        key = _id_for(ground, taken)
        taken.add(key)
        places[key] = ground
        groups.append(RiskGroup(key, ground.kind, 0.0))
        members += [RiskMember(key, ref) for ref in ground.members]
    return replace(
        network,
        risk_groups=(*network.risk_groups, *groups),
        risk_members=(*network.risk_members, *members),
        survey=replace(survey, places=places),
    )


def _id_for(ground: SharedGround, taken: set[str]) -> str:
    """It follows from the members, so it stays the same when a line is redrawn."""
    prefix, names = "place" if ground.kind == "site" else "together", list(map(id_of, ground.members))
    key = f"{prefix}/{'+'.join(names)}"
    if key in taken or (len(names) > 3 and len(key) > _LONGEST_ID):
        digest = hashlib.sha256("|".join(ground.members).encode()).hexdigest()[:8]
        key = f"{prefix}/{names[0]}+{len(names) - 1}-more-{digest}"
    return key
