"""The SRLGs that routers advertise, as risk groups."""

from collections import defaultdict
from collections.abc import Mapping

from underlay.loaders.formats.igp.housing import Housing
from underlay.loaders.formats.igp.records import SOURCE_PREFIX, Row, Stored, is_ours, others_of
from underlay.loaders.formats.igp.topology import Link
from underlay.loaders.names import name_key
from underlay.loaders.schema import SOURCE


def record_srlgs(rows: Stored, held: Mapping[Link, Row], housing: Housing) -> None:
    """Replace the memberships that earlier dumps gave. SRLG 101 is the inventory's group `101` or `SRLG 101`."""
    members = {(r["group"], r["member"]): r for r in rows["risk_members"] if not is_ours(r)}
    groups = {row["id"]: row for row in rows["risk_groups"]}
    for row in (*members.values(), *groups.values()):
        if others := others_of(row):
            row[SOURCE] = others
    ids = {name_key(id_).removeprefix("srlg"): id_ for id_ in sorted(groups, key=lambda id_: not is_ours(groups[id_]))}
    # Where parallel links are matched by guess, each may have the SRLGs of any of them.
    guessed: dict[frozenset[str], set[str]] = defaultdict(set)
    for link in held:
        guessed[housing.outermost_ends(link)].update(link.srlgs if link.guessed else ())
    for link, row in held.items():
        source = {SOURCE: SOURCE_PREFIX + link.source}
        for value in sorted(guessed[housing.outermost_ends(link)] if link.guessed else link.srlgs):
            group, member = ids.get(value, value), f"lightpath:{row['id']}"
            groups.setdefault(group, {"id": group, "kind": "srlg", **source})
            members.setdefault((group, member), {"group": group, "member": member, "probability": 1.0, **source})
    needed = {name for group, member in members for name in (group, member.removeprefix("group:"))}
    rows["risk_groups"] = [row for id_, row in groups.items() if id_ in needed or not is_ours(row)]
    rows["risk_members"] = list(members.values())
