"""What a network's geometry shows, kept on disk for as long as the geometry stays the same."""

import hashlib
import json
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from underlay.analytics.geography.close_sites import may_have_close_sites, pinned_apart
from underlay.analytics.geography.survey import Routes, with_shared_ground
from underlay.analytics.network import Network, SharedGround, Survey
from underlay.inventory import settings
from underlay.inventory.conversion import Rows
from underlay.inventory.kept import keep, read_kept, source_digest
from underlay.loaders.schema import SOURCE

if TYPE_CHECKING:
    from underlay.analytics.geography.layout import Layout

DUCTS_SOURCE = "risks ducts"
DRAWN_AS = "geometry_hash"
"""The column in which a group from `risks ducts` keeps the `fingerprint` of its fibers."""
_FRESH: dict[str, "Layout"] = {}
"""A layout that has just been made waits here for the audit that usually follows, or until its network goes."""
_FEWEST_FIBERS = 20
"""Fewer are compared again in less time than it takes to keep files for them."""


def fingerprint(geometries: Iterable[str | None]) -> str:
    return "g" + hashlib.sha256("|".join(sorted(each or "" for each in geometries)).encode()).hexdigest()[:12]


def outdated_ducts(rows: Rows) -> set[str]:
    """The groups that `risks ducts` stored, that nobody has added to, and whose fibers have been redrawn since."""
    own = (row for row in rows.get("risk_groups", ()) if row.get(SOURCE) == DUCTS_SOURCE)
    if not (stored := {row["id"]: row[DRAWN_AS] for row in own if DRAWN_AS in row}):
        return set()
    geometry = {f"fiber:{row['id']}": row.get("geometry") for row in rows["fibers"]}
    drawn, adopted = defaultdict(list), set()
    for row in rows["risk_members"]:
        drawn[row["group"]].append(geometry.get(row["member"]))
        adopted |= set() if row.get(SOURCE) == DUCTS_SOURCE else {row["group"]}
    # Geometry that was taken away shows nothing new.
    return {key for key in stored.keys() - adopted if all(drawn[key]) and fingerprint(drawn[key]) != stored[key]}


def surveyed(network: Network) -> Network:
    """The network with the risks that its geometry shows."""
    distance = settings.distance_m()
    if not distance or not (any(each.geometry for each in network.fibers) or may_have_close_sites(network, distance)):
        return network

    def find() -> Any:
        from underlay.analytics.geography.layout import Layout
        from underlay.analytics.geography.shared_ground import shared_ground

        _FRESH[key] = layout = Layout(network, distance)
        found = shared_ground(layout) if layout.refs else []
        return (found, layout.surveyed) if layout.fibers else (pinned_apart(network, found), ())

    key = _key(network, distance)
    found, fibers = _kept(network, key, find)
    whole = with_shared_ground(network, map(SharedGround._make, found), Survey({}, frozenset(fibers), distance, key))
    weakref.finalize(whole, _FRESH.pop, key, None)
    return whole


def separations(network: Network, asked: Sequence[Routes]) -> list[float | None]:
    """How close each two routes come, in metres; None where one of them has no surveyed line."""

    def find() -> list[float | None]:
        from underlay.analytics.geography.layout import Layout

        used = {ref for one, other, _ in asked for ref in (*one, *other)}
        part = replace(network, fibers=tuple(fiber for fiber in network.fibers if f"fiber:{fiber.id}" in used))
        layout = _FRESH.pop(network.survey.key, None) or Layout(part, network.survey.distance_m)
        return layout.separations(asked) if layout.fibers else [None] * len(asked)

    key = hashlib.sha256(json.dumps([network.survey.key, asked]).encode()).hexdigest()
    return list(_kept(network, key, find)) if asked else []


def _key(network: Network, distance: float) -> str:
    """Of all that the result follows from, which includes the code that finds it."""
    places = [(node.id, node.lat, node.lon, node.site) for node in network.nodes]
    digest = hashlib.sha256(json.dumps([distance, places]).encode())
    for fiber in network.fibers:
        digest.update(f"{(fiber.id, fiber.a, fiber.z, fiber.length_km, fiber.part_of)}{fiber.geometry}".encode())
    digest.update(source_digest("analytics/geography").encode())
    return digest.hexdigest()


def _kept(network: Network, key: str, find: Callable[[], Any]) -> Any:
    if len(network.fibers) < _FEWEST_FIBERS:
        return find()
    if (data := read_kept("geometry", key)) is not None:
        return json.loads(data)
    found = find()
    keep("geometry", key, json.dumps(found, separators=(",", ":")).encode())
    return found
