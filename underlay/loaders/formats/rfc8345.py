"""RFC 8345 network topologies in JSON, with the shared risk link groups of TE (RFC 8795) and OpenROADM."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from underlay.loaders.dataset import FILE, Dataset
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats import rfc8345_fields as fields
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import (
    Malformed,
    Record,
    inside,
    items,
    records,
    required,
    shown,
    text,
)
from underlay.loaders.formats.common.pairing import count_lone, pair_opposites, two_way_route
from underlay.loaders.formats.common.walks import walk
from underlay.loaders.formats.rfc8345_document import account_for, networks_of, respell_references, unwrapped
from underlay.loaders.formats.rfc8345_fields import Templates, found, without_modules
from underlay.loaders.formats.rfc8345_nodes import Key, Nodes, distinct_ids, supports
from underlay.loaders.schema import PHYSICAL_LAYER, ROUTE_SEPARATOR
from underlay.loaders.source import ReadOptions, Source

_PATCH_CORD = re.compile(r"(ADD|DROP|EXPRESS|TURNBACK)-LINK|(XPONDER|REGEN)-(INPUT|OUTPUT)|XPONDER-\w+-LINK")
_LOGICAL_TYPE = re.compile(r"l[23]-|ospf|isis|otn-|eth-tran|packet|mpls|srv6")


class _Arc(NamedTuple):
    key: Key
    a: str
    z: str
    fields: Record

    @property
    def what(self) -> str:
        return f"link {shown(self.key[1])}"

    @property
    def srlgs(self) -> list[str]:
        return fields.srlgs(self.fields, self.what)


Link = tuple[_Arc, ...]


def recognises(source: Source) -> bool:
    return any(inside(network, "network-id") for network in networks_of(source.json))


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    networks: dict[str, Record] = {}
    origins: dict[str, str] = {}
    templates = Templates()
    # One layer's file may refer to another's, so all are read as one.
    for source in sources:
        with builder.reading(source.name, source.stem):
            templates.add(without_modules(unwrapped(source.json, "data", "networks")))
            for network in records(networks_of(source.json), "the networks"):
                name = required(network.get("network-id"), "a network-id")
                if name in networks:
                    raise Malformed(f"two networks have the id {shown(name)}")
                networks[name], origins[name] = network, source.name
                account_for(builder, network)
    with builder.reading(sources[0].name, sources[0].stem):
        respell_references(builder, networks)
        _Topology(builder, networks, origins, templates).add()
    return builder.dataset("holds no RFC 8345 network with nodes")


class _Topology:
    def __init__(
        self, builder: Builder, networks: Mapping[str, Record], origins: Mapping[str, str], templates: Templates
    ) -> None:
        self._builder, self._networks, self._origins = builder, networks, origins
        self._templates = templates
        self._nodes = Nodes(builder, networks, origins, templates)
        self._listed = {name: self._arcs(name) for name in networks}
        self._ids = distinct_ids([arc.key for listed in self._listed.values() for arc in listed])
        self._references: dict[Key, str] = {}
        self._ends: dict[str, tuple[str, str]] = {}

    def add(self) -> None:
        fibers, lightpaths = [], []
        for name, listed in self._listed.items():
            upper = self._is_upper(name)
            logical = {arc.key for arc in listed if _is_logical(arc, upper)}
            abstract = [arc for arc in listed if fields.is_abstract(arc.fields, "link")]
            hidden = {frozenset((arc.a, arc.z)) for arc in abstract}
            # Among fibers an abstract link is a doubted fiber, so that routes can be sought over both.
            if all(arc.key in logical or frozenset((arc.a, arc.z)) in hidden for arc in listed):
                logical |= {arc.key for arc in abstract}
            # A link is logical if either of its directions says so.
            ways = {(arc.a, arc.z) for arc in listed if arc.key in logical}
            logical |= {arc.key for arc in listed if (arc.z, arc.a) in ways and (arc.a, arc.z) not in ways}
            fibers += self._paired([arc for arc in listed if arc.key not in logical], "fibers")
            lightpaths += self._paired([arc for arc in listed if arc.key in logical], "lightpaths")
        for link in fibers:
            self._builder.add("fibers", **self._cells(link), length_km=_length_km(link))
        for link in lightpaths:
            cells = self._cells(link)
            layer = link[0].key[0] + "-links" * (link[0].key[0].lower() == PHYSICAL_LAYER)
            self._builder.add("lightpaths", **cells, layer=layer, route=self._route(link, cells["id"]))
        self._add_srlgs(fibers + lightpaths)
        arcs = [arc for link in fibers + lightpaths for arc in link]
        self._add_bundles(arcs)
        self._add_amplifier_sites(arcs)
        self._doubt_missing_templates(arcs)
        self._doubt_abstract([arc for link in fibers for arc in link])

    def _doubt_abstract(self, arcs: list[_Arc]) -> None:
        if about := sorted({self._references[arc.key] for arc in arcs if fields.is_abstract(arc.fields, "link")}):
            cause = "an abstract link stands for plant that the topology does not show"
            self._builder.doubt(Doubt("abstract-link", cause, "load the native topology", tuple(about)))

    def _arcs(self, network: str) -> list[_Arc]:
        arcs: dict[Key, _Arc] = {}
        for link in records(self._networks[network].get("link"), "the links"):
            own = required(link.get("link-id"), f"a link-id in network {shown(network)}")
            if (network, own) in arcs:
                raise Malformed(f"two links of network {shown(network)} have the id {shown(own)}")
            ends = inside(link, "source", "source-node"), inside(link, "destination", "dest-node")
            a, z = (self._nodes.id((network, text(end) or "")) for end in ends)
            if a is None or z is None:
                self._builder.count("links that leave their network or lack an end, skipped", own)
            elif not self._builder.is_loop(a, z, own):
                arcs[network, own] = _Arc((network, own), a, z, self._templates.applied(link, "link"))
        return list(arcs.values())

    def _is_upper(self, name: str) -> bool:
        """Whether a network's type, or its standing on another that has links, shows that its own are not cables."""
        network = self._networks[name]
        entries = records(network.get("supporting-network"), "the supporting networks")
        lower = {text(entry.get("network-ref")) or name for entry in entries} - {name}
        on_links = any(other not in self._networks or self._networks[other].get("link") for other in lower)
        return on_links or _LOGICAL_TYPE.search(str(network.get("network-types"))) is not None

    def _paired(self, arcs: list[_Arc], table: str) -> list[Link]:
        def carriers(arc: _Arc) -> object:
            return frozenset(map(self._references.get, supports(arc.fields, "link", arc.key[0]))) or None

        links = pair_opposites(
            self._builder,
            arcs,
            lambda arc: frozenset((arc.key[1], text(arc.fields.get("opposite-link")))),
            lambda arc: frozenset(_ports(arc)) if all(port for _, port in _ports(arc)) else None,
            carriers,
            lambda arc: frozenset(arc.srlgs) or None,
        )
        count_lone(self._builder, links)
        links = [tuple(sorted(link, key=lambda arc: arc.key)) for link in links]
        for link in links:
            reference = f"{table.removesuffix('s')}:{self._builder.unique(table, self._ids[link[0].key])}"
            self._references |= {arc.key: reference for arc in link}
            self._ends[reference] = self._nodes.outermost(link[0].a), self._nodes.outermost(link[0].z)
        return links

    def _cells(self, link: Link) -> dict[str, Any]:
        arc = link[0]
        capacities = list(filter(None, (fields.capacity_gbps(each.fields) for each in link)))
        return {
            FILE: self._origins[arc.key[0]],
            "id": self._references[arc.key].partition(":")[2],
            "a": arc.a,
            "z": arc.z,
            "status": self._status(link),
            "merged_with": link[1].key[1] if len(link) > 1 else None,
            "link_type": text(arc.fields.get("link-type")),
            "clfi": text(arc.fields.get("clfi")),
            **dict(zip(("metric", "metric_reverse"), (fields.metric(each.fields) for each in link), strict=False)),
            **({"capacity_gbps": min(capacities)} if capacities else {}),
        }

    def _status(self, link: Link) -> str | None:
        """A link needs both its directions, its ports and each of its amplified sections."""
        parts = [arc.fields for arc in link]
        for arc in link:
            parts += [self._nodes.port(arc.key[0], *port) for port in _ports(arc)]
            parts += items(inside(arc.fields, "OMS-attributes", "amplified-link", "amplified-link"))
            parts += [*found(arc.fields, "ila"), *found(arc.fields, "span")]
        status = fields.status(*parts)
        if status not in (None, "active"):
            self._builder.count(f"links that are {status}", link[0].key[1])
        return status

    def _route(self, link: Link, name: str) -> str:
        """Supporting links come in no order. If those of either direction make no walk, the route is unknown."""
        routes = []
        for arc in link:
            below = supports(arc.fields, "link", arc.key[0])
            hops = {
                self._references[key]: self._ends[self._references[key]] for key in below if key in self._references
            }
            complete = all(key in self._references for key in below)
            routes.append(walk(hops, self._nodes.outermost(arc.a), self._nodes.outermost(arc.z)) if complete else [])
            if below and not routes[-1]:
                self._builder.count("links whose supporting links are absent or no one walk, given no route", name)
                return ""
        if not any(routes):
            self._builder.count("abstract and upper-layer links with no supporting links, given no route", name)
        return ROUTE_SEPARATOR.join(two_way_route(self._builder, name, *routes))

    def _add_srlgs(self, links: list[Link]) -> None:
        listed = [(value, self._references[arc.key]) for link in links for arc in link for value in arc.srlgs]
        if listed and all(value == "0" for value, _ in listed):
            self._builder.note("every SRLG id is 0, a placeholder: no risk group is made, and shared risks are unknown")
            about = tuple(dict.fromkeys(member for _, member in listed))
            cause, settle = "every SRLG id is 0, a placeholder", "give the links their real SRLG ids"
            self._builder.doubt(Doubt("unknown-value", cause, settle, about, column="SRLG-Id", value="0"))
            return
        declared = [each for network in self._networks.values() for each in items(network.get("SRLG-list"))]
        names = {text(inside(each, "SRLG-Id")): text(inside(each, "SRLG-name")) for each in declared}
        for value, member in listed:
            self._builder.group(value, "srlg", [member], name=names.get(value))
        if self._builder.has("risk_groups", "0"):
            self._builder.note("SRLG id 0 stands beside other ids, so it is kept as a group")

    def _add_bundles(self, arcs: list[_Arc]) -> None:
        """A TE bundle and its component links are one connection listed several times."""
        by_ports = {(arc.key[0], *_ports(arc)): arc for arc in arcs}
        for arc in arcs:
            parts = records(inside(arc.fields, "te", "bundled-links", "bundled-link"), "the bundled links")
            keys = [
                (arc.key[0], (arc.a, text(part.get("src-tp-ref"))), (arc.z, text(part.get("des-tp-ref"))))
                for part in parts
            ]
            if members := [self._references[by_ports[key].key] for key in keys if key in by_ports]:
                bundle = self._references[arc.key]
                self._builder.group(f"{bundle.partition(':')[2]}/bundle", "bundle", [bundle, *members])
                self._builder.count("bundles, each put in one risk group with its component links", arc.key[1])

    def _add_amplifier_sites(self, arcs: list[_Arc]) -> None:
        passing: dict[str, dict[str, None]] = defaultdict(dict)
        for arc in arcs:
            for site in filter(None, (text(inside(each, "node-id")) for each in found(arc.fields, "ila"))):
                passing[site][self._references[arc.key]] = None
        for site, links in passing.items():
            sharing = [*links, *([f"node:{site}"] if self._builder.has("nodes", site) else [])]
            if len(sharing) > 1:
                self._builder.group(f"{site}/amplifier", "site", sharing)
                self._builder.count("amplifier sites that are shared, each made a risk group", site)

    def _doubt_missing_templates(self, arcs: list[_Arc]) -> None:
        naming: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for arc in arcs:
            for name in self._templates.missing(arc.fields, "link"):
                naming[self._origins[arc.key[0]], name][self._references[arc.key]] = None
        for (file, name), links in naming.items():
            cause = f"the link template {shown(name)}, which may hold SRLGs, is not in the load"
            settle = "export the whole of ietf-network:networks, with its TE templates"
            self._builder.doubt(Doubt("unread-input", cause, settle, tuple(links), file=file))


def _is_logical(arc: _Arc, in_upper_network: bool) -> bool:
    underlay = inside(arc.fields, "te", "te-link-attributes", "underlay") or inside(arc.fields, "te", "underlay")
    if arc.fields.get("supporting-link") or underlay:
        return True
    kind = text(arc.fields.get("link-type"))
    return kind != "ROADM-TO-ROADM" and not _is_patch_cord(arc) and (in_upper_network or kind == "OTN-LINK")


def _is_patch_cord(arc: _Arc) -> bool:
    return _PATCH_CORD.fullmatch(text(arc.fields.get("link-type")) or "") is not None


def _ports(arc: _Arc) -> tuple[tuple[str, str | None], tuple[str, str | None]]:
    source, destination = inside(arc.fields, "source", "source-tp"), inside(arc.fields, "destination", "dest-tp")
    return (arc.a, text(source)), (arc.z, text(destination))


def _length_km(link: Link) -> float | None:
    if _is_patch_cord(link[0]):
        return 0.0
    return max(filter(None, (fields.length_km(arc.fields, arc.what) for arc in link)), default=None)
