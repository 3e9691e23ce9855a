"""The attributes of a Net2Plan design's elements, and its nodes."""

import re
from typing import TYPE_CHECKING

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Record, number, required, text
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.formats.common.states import stated_statuses, worst_status

if TYPE_CHECKING:
    from lxml.etree import _Element

_GBPS_PER_UNIT = {"kbps": 1e-6, "mbps": 1e-3, "gbps": 1.0, "tbps": 1e3}
_INTERNAL = "$$$"
"""What the tags and attributes of Net2Plan's IP-over-WDM library start with."""


def add_nodes(builder: Builder, root: "_Element") -> dict[str, str]:
    """The id of each node that is plant, by Net2Plan's number."""
    nodes = {id_of(node): node for node in root.iterfind("node") if not is_anycast(node)}
    ids = builder.node_ids({key: text(node.get("name")) for key, node in nodes.items()})
    points = {key: (figure(node, "xCoord") or 0.0, figure(node, "yCoord") or 0.0) for key, node in nodes.items()}
    degrees = earth.are_degrees(points.values())
    if not degrees:
        builder.note("its coordinates are not degrees: kept as x and y")
    sites = {key: site for key, node in nodes.items() if (site := text(node.get("siteName"))) and site != ids[key]}
    for key, node in nodes.items():
        cells = {"name": text(node.get("name")), "site": sites.get(key), "status": status(builder, ids[key], node)}
        builder.add("nodes", extras(node), id=ids[key], **cells, **earth.position_cells(points[key], degrees))
    for site in sites.values():
        if not builder.has("nodes", site):
            builder.add("nodes", id=site)
            builder.count("sites, added as nodes that house others", site)
    return ids


def is_anycast(node: "_Element") -> bool:
    """Whether it is one of the two virtual nodes, linked to every other, at which service chains start and end."""
    return any("TAGNODE_INDICATIONVIRTUAL" in each.get("value", "") for each in node.iterfind("tag"))


def status(builder: Builder, name: str, *elements: "_Element") -> str | None:
    """Of a node, or of a link's directions. One that is up clears what an earlier load stored."""
    states = {element.get("isUp") for element in elements}
    if "false" in states:
        builder.count("nodes and links saved as failed, loaded as offline", name)
        return "offline"
    stated = worst_status(stated_statuses("nodes" if tag(elements[0]) == "node" else "fibers", *map(extras, elements)))
    return stated or ("" if "true" in states else None)


def extras(element: "_Element") -> Record:
    """The user's own attributes and tags."""
    tags = [value for each in element.iterfind("tag") if not (value := each.get("value", "")).startswith(_INTERNAL)]
    named = {each.get("key", ""): each.get("value") for each in element.iterfind("attribute")}
    return {"tags": ", ".join(tags)} | {key: value for key, value in named.items() if not key.startswith(_INTERNAL)}


def gbps(amount: float | None, unit: str | None) -> float | None:
    scale = _GBPS_PER_UNIT.get(re.sub(r"b(it)?/s$", "bps", (unit or "").strip().lower()))
    return None if amount is None or scale is None else amount * scale


def place(element: "_Element") -> str:
    return f"the {tag(element)} on line {element.sourceline}"


def attribute(element: "_Element", name: str) -> str:
    return required(element.get(name), f"{name} of {place(element)}")


def id_of(element: "_Element") -> str:
    return attribute(element, "id")


def figure(element: "_Element", name: str) -> float | None:
    return number(element.get(name), f"{name} of {place(element)}")
