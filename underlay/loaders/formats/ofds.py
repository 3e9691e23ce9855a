"""The Open Fibre Data Standard: nodes, and spans that become fibers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats import ofds_forms
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Line, Position
from underlay.loaders.formats.common.fields import Record, inside, is_serial, items, number, required, shown, text
from underlay.loaders.formats.common.pairing import pair_opposites
from underlay.loaders.formats.common.sites import Sites
from underlay.loaders.formats.common.states import worst_status
from underlay.loaders.formats.ofds_forms import Entry
from underlay.loaders.source import ReadOptions, Source
from underlay.loaders.status import status_of

_CONSUMED = ("start", "end", "featureType", "fibreLength", "network", "directed", "status", "location", "route")
_METRES_NOT_KM = 100
"""How many times longer than its route a stated length must be to be in metres, as in the standard's own example."""


@dataclass(frozen=True)
class _Span:
    entry: Entry
    id: str | None
    a: str
    z: str
    route: Line
    status: str | None
    directed: bool
    back: Line = ()
    """The route of the opposite direction, from `a` to `z`, where that takes another."""
    merged: tuple[Entry, ...] = ()
    """Its copies and its opposite, whose risks it has too."""


def recognises(source: Source) -> bool:
    return ofds_forms.is_ofds(source)


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    entries: list[Entry] = []
    for source in sources:
        with builder.reading(source.name, source.stem):
            entries += ofds_forms.entries(source)
            if ofds_forms.links_elsewhere(source):
                builder.note("links to nodes or spans kept elsewhere, which are not fetched")
                builder.account("links", "skipped", "nothing that a file links to is fetched")
    network = _Network(builder, entries)
    for entry in entries:
        if entry.kind == "node":
            with builder.reading(entry.source.name, entry.source.stem):
                network.add_node(entry, entry.fields)
    spans = []
    for entry in entries:
        if entry.kind == "span":
            with builder.reading(entry.source.name, entry.source.stem):
                spans += network.span(entry)
    for span in _without_copies(builder, spans):
        with builder.reading(span.entry.source.name, span.entry.source.stem):
            network.add_fiber(span)
    if entries:
        return builder.dataset("holds no node, and no span with two ends or a route")
    if any(map(ofds_forms.links_elsewhere, sources)):
        return builder.dataset("only links to its nodes and spans, which are never fetched; load those files instead")
    return builder.dataset("holds no nodes or spans")


class _Network:
    def __init__(self, builder: Builder, entries: list[Entry]) -> None:
        self._builder = builder
        self._sites = Sites(builder)
        self._with_nodes = {entry.network for entry in entries if entry.kind == "node"}
        self._networks_using: dict[str | None, set[str]] = defaultdict(set)
        for entry in entries:
            self._networks_using[text(entry.fields.get("id"))].add(entry.network)

    def add_node(self, entry: Entry, fields: Record) -> None:
        node = self._id(entry, required(fields.get("id"), "a node's id"))
        if self._builder.has("nodes", node):
            self._builder.count("nodes listed twice, merged", node)
            return
        coordinates = inside(fields, "location", "coordinates")
        position = earth.position(coordinates, f"node {shown(node)}") if coordinates else None
        if position:
            self._sites.add(node, position)
        else:
            self._builder.count("nodes with no position", node)
        cells = {"id": node, "name": text(fields.get("name")), "status": text(fields.get("status"))}
        self._builder.add("nodes", _extras(self._builder, fields), **cells, **earth.position_cells(position))

    def span(self, entry: Entry) -> list[_Span]:
        """The span with its ends settled, or nothing if it cannot be a fiber."""
        own = text(entry.fields.get("id"))
        label = text(entry.fields.get("name")) or own
        route = _route(entry.fields, f"span {shown(label)}")
        a, z = (self._named_end(entry, end) for end in ("start", "end"))
        if route and self._runs_backwards(route, a, z):
            route = route[::-1]
        if route:
            a, z = self._end(entry, a, route[0], label), self._end(entry, z, route[-1], label)
        if a is None or z is None or not (self._exists(entry, a, route) and self._exists(entry, z, route)):
            self._builder.count("spans with a missing end and no route, skipped", label)
            return []
        if self._builder.is_loop(a, z, label, "spans"):
            return []
        directed = (text(entry.fields.get("directed")) or "").lower() == "true"
        return [_Span(entry, own and self._id(entry, own), a, z, route, text(entry.fields.get("status")), directed)]

    def add_fiber(self, span: _Span) -> None:
        self._sites.use(span.a, span.z)
        identifier = self._builder.link_id("fibers", span.a, span.z, span.id)
        surveyed = [route for route in (span.route, span.back) if earth.is_surveyed(route)]
        if span.route and not surveyed:
            self._builder.count("straight routes, which give a length but no geometry")
        if len(surveyed) > 1:
            self._builder.count("spans whose two directions take different routes, given the geometry of both", span.id)
        if status_of(span.status) != "active":
            self._builder.count(f"spans that are {span.status}", text(span.entry.fields.get("name")) or span.id)
        cells = {"id": identifier, "a": span.a, "z": span.z, "length_km": self._length(span), "status": span.status}
        geometry = earth.wkt(*surveyed) if surveyed else ""
        self._builder.add("fibers", _extras(self._builder, span.entry.fields), **cells, geometry=geometry)
        for entry in span.merged:
            self._builder.srlgs(f"fiber:{identifier}", _extras(self._builder, entry.fields))

    def _id(self, entry: Entry, own: str) -> str:
        """The standard makes ids unique only within a network, so counters and clashes get the network's id."""
        if entry.network and (is_serial(own) or len(self._networks_using.get(own, ())) > 1):
            return re.sub(r"^([0-9a-f]{8})-[-0-9a-f]{27}$", r"\1", entry.network) + f"/{own}"
        return own

    def _named_end(self, entry: Entry, end: str) -> str | None:
        """GeoJSON spans embed their end nodes; the other forms give the id."""
        given = entry.fields.get(end)
        own = text(inside(given, "id") if isinstance(given, dict) else given)
        node = own and self._id(entry, own)
        if node and isinstance(given, dict) and len(given) > 1 and not self._builder.has("nodes", node):
            self.add_node(entry, given)
        return node

    def _exists(self, entry: Entry, node: str, route: Line) -> bool:
        """Spans that come without any nodes may end at those that the network already has."""
        return bool(route) or self._builder.has("nodes", node) or entry.network not in self._with_nodes

    def _runs_backwards(self, route: Line, a: str | None, z: str | None) -> bool:
        def gap(first: Position, last: Position) -> float:
            ends = ((self._sites.positions.get(a or ""), first), (self._sites.positions.get(z or ""), last))
            return sum(earth.length_km((node, tip)) for node, tip in ends if node)

        return gap(route[-1], route[0]) < gap(route[0], route[-1])

    def _end(self, entry: Entry, node: str | None, tip: Position, label: str | None) -> str:
        if node and self._exists(entry, node, ()):
            return node
        self._builder.count("missing ends of spans, taken from where the route stops", label)
        return self._sites.end_at(tip)

    def _length(self, span: _Span) -> float | None:
        ends = [self._sites.positions[end] for end in (span.a, span.z) if end in self._sites.positions]
        drawn = earth.length_km(span.route or ends) if span.route or len(ends) == 2 else None
        stated = number(span.entry.fields.get("fibreLength"), f"fibreLength of span {shown(span.id)}")
        if stated and drawn and stated > _METRES_NOT_KM * drawn:
            self._builder.count("lengths far beyond the route's, read as metres instead of km", span.id)
            return stated / 1000
        if not stated and drawn is not None:
            self._builder.count("lengths measured " + ("along the route" if span.route else "between the ends"))
        return stated or drawn


def _route(fields: Record, what: str) -> Line:
    coordinates = inside(fields, "route", "coordinates")
    if inside(fields, "route", "type") == "MultiLineString":  # not in the standard, but GIS programs write it
        coordinates = [point for part in items(coordinates) for point in items(part)]
    points = earth.line(coordinates, what)
    return points if len(points) > 1 else ()


def _without_copies(builder: Builder, spans: list[_Span]) -> list[_Span]:
    """Spans with the same ends and the same route are one fiber, and so are two directed spans that face each other."""
    kept: dict[object, _Span] = {}
    for span in spans:
        evidence = earth.fingerprint(span.route) if span.route else text(span.entry.fields.get("name")) or span.id
        # A planned cable along a live one is no copy of it.
        key = frozenset((span.a, span.z)), evidence, status_of(span.status)
        if (other := kept.setdefault(key, span)) is not span:
            with builder.reading(span.entry.source.name, span.entry.source.stem):
                builder.count("spans stored twice, merged", text(span.entry.fields.get("name")))
            kept[key] = _merged(*sorted((other, span), key=lambda each: each.id or ""))  # in whatever order they come
    spans = list(kept.values())
    pairs = pair_opposites(
        builder, [span for span in spans if span.directed], lambda span: status_of(span.status) or ""
    )
    return [span for span in spans if not span.directed] + [reduce(_merged, pair) for pair in pairs]


def _merged(span: _Span, other: _Span) -> _Span:
    """One span with the risks of both. It is still one-way only if both run the same way."""
    route = other.route if other.a == span.a else other.route[::-1]
    if not earth.is_surveyed(span.route) and earth.is_surveyed(route):
        span, route = replace(span, route=route), span.route
    differs = span.route and earth.fingerprint(route) != earth.fingerprint(span.route)
    return replace(
        span,
        route=span.route or route,
        back=route if differs else (),
        status=worst_status((span.status, other.status)),
        directed=span.directed and other.directed and span.a == other.a,
        merged=(*span.merged, other.entry, *other.merged),
    )


def _extras(builder: Builder, fields: Record) -> Record:
    """Plain fields as they are, lists of codes joined, and the organisations and phases by name."""
    extras = {}
    for key, value in fields.items():
        if key in _CONSUMED:
            continue
        words = [text(inside(each, "name") if isinstance(each, dict) else each) for each in items(value)]
        if key.endswith("_id") and f"{key.removesuffix('_id')}_name" in fields:
            continue  # a table gives an organisation or a phase by id and by name
        if any(words):
            extras[key.removesuffix("_name")] = ";".join(filter(None, words))
        elif value and isinstance(value, dict | list):
            builder.account(key, "skipped", "holds objects, and no plain value or name")
    return extras
