"""A graph with attributes, as GML, GraphML and node-link JSON hold it, turned into nodes and fibers."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Position
from underlay.loaders.formats.common.fields import Malformed, Record, first, is_serial, items, number, shown, text
from underlay.loaders.formats.common.pairing import count_lone, pair_opposites, two_way_route
from underlay.loaders.formats.common.states import doubt_logical_links, stated_statuses, worst_status
from underlay.loaders.formats.common.traffic import reverse_metric
from underlay.loaders.schema import PHYSICAL_LAYER, ROUTE_SEPARATOR, SOURCE

_LATITUDE = ("latitude", "lat")
_LONGITUDE = ("longitude", "lon", "lng", "long")
_LENGTH = ("length_km", "distance_km", "km", "dist")
_CONSUMED = {*_LATITUDE, *_LONGITUDE, *_LENGTH, "key", "source", "target"}


@dataclass(frozen=True)
class Edge:
    a: str
    z: str
    attributes: Record
    directed: bool = False
    copies: tuple[Record, ...] = ()
    """The attributes of later edges with its id and ends."""


@dataclass
class Graph:
    attributes: Record = field(default_factory=dict)
    nodes: dict[str, Record] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)

    def add_node(self, key: str, attributes: Record) -> None:
        if key in self.nodes:
            raise Malformed(f"two nodes have the id {shown(key)}")
        self.nodes[key] = attributes


def add_graph(builder: Builder, graph: Graph) -> dict[str, str]:
    """Add the nodes and links, and return the id that each of the file's node keys was given."""
    for edge in graph.edges:
        for end in (edge.a, edge.z):
            if end not in graph.nodes:
                raise Malformed(f"an edge ends at {shown(end)}, which is not one of the nodes")
    ids, positions = _add_nodes(builder, graph)
    edges = _without_copies(builder, [edge for edge in graph.edges if not builder.is_loop(ids[edge.a], ids[edge.z])])
    one_way: dict[str | None, list[Edge]] = defaultdict(list)
    for edge in edges:
        if edge.directed:
            one_way[text(edge.attributes.get("layer"))].append(edge)
    links = [link for layer in one_way.values() for link in pair_opposites(builder, layer, _own_id, _length)]
    count_lone(builder, links)
    between: dict[frozenset[str], list[str]] = defaultdict(list)
    for link in links + [(edge,) for edge in edges if not edge.directed]:
        reference = _add_link(builder, link, ids, positions)
        for attributes in _listings(link)[1:]:
            builder.srlgs(reference, attributes)
        if reference.startswith("fiber:"):
            between[frozenset((link[0].a, link[0].z))].append(reference)
    _note_sharing(builder, list(between.values()), graph)
    return ids


def _listings(link: tuple[Edge, ...]) -> list[Record]:
    return [attributes for edge in link for attributes in (edge.attributes, *edge.copies)]


def _without_copies(builder: Builder, edges: list[Edge]) -> list[Edge]:
    """Drop what repeats an edge's own id and ends. Where all edges are listed both ways, each is a direction."""
    distinct: dict[object, Edge] = {}
    for index, edge in enumerate(edges):
        own = _own_id(edge)
        ends = (edge.a, edge.z) if edge.directed else frozenset((edge.a, edge.z))
        if (earlier := distinct.setdefault((own, ends) if own else index, edge)) is not edge:
            distinct[own, ends] = replace(earlier, copies=(*earlier.copies, edge.attributes))
            builder.count("edges listed twice under one id, merged", own)
    ways = Counter((edge.a, edge.z) for edge in distinct.values())
    mirrored = len(ways) > 2 and all(ways[z, a] == listed for (a, z), listed in ways.items())
    return [replace(edge, directed=True) if mirrored else edge for edge in distinct.values()]


def _add_nodes(builder: Builder, graph: Graph) -> tuple[dict[str, str], dict[str, Position]]:
    labels = {key: text(first(attributes, "name", "label")) for key, attributes in graph.nodes.items()}
    numbered = any(labels.values()) and all(is_serial(key) and SOURCE not in graph.nodes[key] for key in labels)
    ids = builder.node_ids(labels) if numbered else {key: key for key in labels}
    positions = {key: found for key, attributes in graph.nodes.items() if (found := _position(key, attributes))}
    drawn = {key: point for key, attributes in graph.nodes.items() if (point := _drawn_at(key, attributes))}
    if drawn and not positions:
        if earth.are_degrees(drawn.values()):
            positions = {key: Position(*point) for key, point in drawn.items()}
            builder.note("pos is read as longitude and latitude")
        else:
            builder.note("pos is a place in a drawing, not on the globe: kept as x and y")
    for key, attributes in graph.nodes.items():
        if key not in positions:
            builder.count("nodes with no position", ids[key])
        if text(attributes.get("Internal")) == "0":
            builder.count("nodes of other networks (Internal 0), loaded like the rest", ids[key])
        site = text(attributes.get("site"))
        builder.add(
            "nodes",
            _extras(attributes, "label"),
            id=ids[key],
            name=labels[key],
            site=site and ids.get(site, site),
            failure_probability=text(attributes.get("failure_probability")),
            **earth.position_cells(positions.get(key) or drawn.get(key), key in positions),
        )
    return ids, positions


def _position(key: str, attributes: Record) -> Position | None:
    lon = number(first(attributes, *_LONGITUDE), f"the longitude of node {shown(key)}")
    lat = number(first(attributes, *_LATITUDE), f"the latitude of node {shown(key)}")
    return None if lon is None or lat is None else earth.position((lon, lat), f"node {shown(key)}")


def _drawn_at(key: str, attributes: Record) -> tuple[float, float] | None:
    pair = items(attributes.get("pos"))
    if len(pair) < 2:
        return None
    x, y = (number(value, f"pos of node {shown(key)}") for value in pair[:2])
    return None if x is None or y is None else (x, y)


def _add_link(builder: Builder, link: tuple[Edge, ...], ids: dict[str, str], positions: dict[str, Position]) -> str:
    edge = link[0]
    a, z, attributes = ids[edge.a], ids[edge.z], edge.attributes
    layer = text(attributes.get("layer"))
    status = worst_status(stated_statuses("fibers", *_listings(link)))
    reverse = reverse_metric(builder, [each.attributes for each in link])
    if layer and not _is_physical(layer):
        identifier = builder.link_id("lightpaths", a, z, _own_id(edge))
        cells = {"route": _route(builder, identifier, link), "capacity_gbps": text(attributes.get("capacity_gbps"))}
        cells |= reverse
        builder.add("lightpaths", _extras(attributes), id=identifier, a=a, z=z, layer=layer, status=status, **cells)
        return f"lightpath:{identifier}"
    identifier = builder.link_id("fibers", a, z, _own_id(edge))
    length = _length(edge)
    if length is None and not attributes.get("geometry") and edge.a in positions and edge.z in positions:
        length = earth.length_km((positions[edge.a], positions[edge.z]))
        builder.count("fibers with no length, given the distance between their ends")
    cells = {"failure_probability": text(attributes.get("failure_probability")), "geometry": _geometry(link)}
    cells |= reverse
    builder.add("fibers", _extras(attributes), id=identifier, a=a, z=z, length_km=length, status=status, **cells)
    return f"fiber:{identifier}"


def _route(builder: Builder, identifier: str, link: tuple[Edge, ...]) -> str | None:
    routes = [text(edge.attributes.get("route")) or "" for edge in link]
    hops = [[hop.strip() for hop in route.split(ROUTE_SEPARATOR)] if route else [] for route in routes]
    return ROUTE_SEPARATOR.join(two_way_route(builder, identifier, *hops)) or None


def _geometry(link: tuple[Edge, ...]) -> str | None:
    """The lines of both directions, where they differ."""
    given = list(dict.fromkeys(filter(None, (text(each.get("geometry")) for each in _listings(link)))))
    if len(given) < 2:
        return next(iter(given), None)
    lines = {earth.fingerprint(line): line for cell in given for line in _lines(cell)}
    return earth.wkt(*lines.values())


def _lines(cell: str) -> list[earth.Line]:
    if not re.match(r"(MULTI)?LINESTRING", cell, re.IGNORECASE):
        raise Malformed(f"the geometry {shown(cell)} is not a line in WKT")
    parts = re.findall(r"\(([^()]*)\)", cell)
    return [earth.line([point.split() for point in part.split(",")], "an edge's geometry") for part in parts]


def _note_sharing(builder: Builder, bundles: list[list[str]], graph: Graph) -> None:
    """`bundles` are the fibers between each pair of nodes."""
    layer = text(first(graph.attributes, "layer")) or PHYSICAL_LAYER
    logical = not _is_physical(layer)
    if logical:
        doubt_logical_links(builder, layer, (fiber for fibers in bundles for fiber in fibers))
    for fibers in (fibers for fibers in bundles if len(fibers) > 1):
        name = fibers[0].removeprefix("fiber:")
        if logical:
            builder.group(f"{name}/parallel", "assumed", fibers)
            builder.count("sets of parallel logical links, each put in one risk group", name)
        else:
            for _ in fibers[1:]:
                builder.count("links parallel to another, kept as fibers of their own", name)


def _is_physical(layer: str) -> bool:
    return re.search(f"{PHYSICAL_LAYER}|fibre|physical", layer, re.IGNORECASE) is not None


def _own_id(edge: Edge) -> str | None:
    """A writer's counter is no id. Underlay's own exports, which say where rows were loaded from, have no counters."""
    own = text(edge.attributes.get("id")) or text(edge.attributes.get("key"))
    return None if own and is_serial(own) and SOURCE not in edge.attributes else own


def _length(edge: Edge) -> float | None:
    return number(first(edge.attributes, *_LENGTH), f"the length of the edge from {shown(edge.a)} to {shown(edge.z)}")


def _extras(attributes: Record, *used: str) -> Record:
    return {key: value for key, value in attributes.items() if key.lower() not in _CONSUMED and key.lower() not in used}
