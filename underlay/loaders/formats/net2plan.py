"""Net2Plan designs (.n2p): layers, the routes that couple them, demands and shared risk groups."""

import re
from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from underlay.loaders.dataset import Dataset
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder, route_cells
from underlay.loaders.formats.common.fields import Malformed, shown, text
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.formats.common.pairing import count_lone, pair_opposites, two_way_route
from underlay.loaders.formats.common.states import doubt_logical_links
from underlay.loaders.formats.common.traffic import reverse_metric
from underlay.loaders.formats.net2plan_design import ANYCAST, Design, Link
from underlay.loaders.formats.net2plan_elements import (
    extras,
    figure,
    gbps,
    id_of,
    status,
)
from underlay.loaders.formats.net2plan_versions import current_form
from underlay.loaders.schema import PHYSICAL_LAYER, ROUTE_SEPARATOR
from underlay.loaders.source import ReadOptions, Source

if TYPE_CHECKING:
    from lxml.etree import _Element

_OPTICAL = re.compile("wdm|fib(er|re)|optic|physical", re.IGNORECASE)
_LOGICAL = re.compile(r"\b(ip|mpls|otn|ethernet|sdh|sonet)\b", re.IGNORECASE)


def recognises(source: Source) -> bool:
    root = source.xml
    marks = ("layer", "node[@xCoord]", "physicalTopology")
    return tag(root) == "network" and any(root.find(path) is not None for path in marks)


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            _Layers(builder, current_form(source.xml)).add()
    return builder.dataset()


class _Layers:
    """Turns a design into two-way links, services and risk groups."""

    def __init__(self, builder: Builder, root: "_Element") -> None:
        self._builder, self._root, self._design = builder, root, Design(builder, root)
        self._links = self._design.links
        self._references: dict[str, str] = {}

    def add(self) -> None:
        paths = {link: self._design.paths(demand) for link, demand in self._design.carrier.items()}
        rides = {link: found[0] for link, found in paths.items() if found}
        for found in paths.values():
            if len(found) > 1:
                self._builder.count("links carried with backup routes, loaded on the working route alone")
        for layer, links in self._layers(rides):
            self._add_links(layer, links, rides)
        self._add_services()
        for group in self._root.iterfind("srg"):
            self._add_group(group)
        for _ in self._root.iterfind("layer/multicastDemand"):
            self._builder.count("multicast demands, skipped")
        if self._design.resources:
            self._builder.account("resource", "skipped", "a resource fails only with its node")

    def _layers(self, rides: dict[str, list[str]]) -> list[tuple[str, list[Link]]]:
        """The links by the name of their layer, lower layers first."""
        bottom = self._bottom_layer(rides)
        names: dict[_Element, str] = {}
        for layer in self._root.iterfind("layer"):
            name = (text(layer.get("name")) or "layer").lower()
            names[layer] = f"{name}-{id_of(layer)}" if name in (PHYSICAL_LAYER, *names.values()) else name
        layer_of = {}
        for link in self._links.values():
            bundle = any(self._links[hop].layer is link.layer for hop in rides.get(link.id, ()))
            physical = (
                link.layer is bottom and link.id not in self._design.carrier and link.id not in self._design.on_trees
            )
            layer_of[link.id] = PHYSICAL_LAYER if physical else names[link.layer] + "-bundle" * bundle
        members: dict[str, list[Link]] = defaultdict(list)
        below: dict[str, set[str]] = defaultdict(set)
        for link in self._links.values():
            members[layer_of[link.id]].append(link)
            below[layer_of[link.id]].update(layer_of[hop] for hop in rides.get(link.id, ()))
        try:
            order = list(TopologicalSorter({name: sorted(lower) for name, lower in below.items()}).static_order())
        except CycleError:
            raise Malformed("its layers carry each other in a circle") from None
        return [(name, members[name]) for name in order]

    def _bottom_layer(self, rides: dict[str, list[str]]) -> "_Element | None":
        """Of the layers that no other carries: one that carries another, else one named as optical, else the first."""
        steps = [
            (self._links[link].layer, self._links[hop].layer)
            for link in rides.keys() & self._links
            for hop in rides[link]
        ]
        carried = {upper for upper, lower in steps if upper is not lower}
        carried |= {self._links[link].layer for link in self._design.on_trees & self._links.keys()}
        carrying = {lower for upper, lower in steps if upper is not lower}
        free = [layer for layer in self._root.iterfind("layer[link]") if layer not in carried]
        return max(
            free, key=lambda layer: (layer in carrying, bool(_OPTICAL.search(layer.get("name", "")))), default=None
        )

    def _add_links(self, layer: str, arcs: list[Link], rides: dict[str, list[str]]) -> None:
        builder = self._builder
        routes = {arc.id: self._route(rides.get(arc.id, [])) for arc in arcs}
        links = pair_opposites(
            builder,
            [arc for arc in arcs if ANYCAST not in (arc.a, arc.z) and not builder.is_loop(arc.a, arc.z)],
            lambda arc: frozenset((arc.id, arc.element.get("bidirectionalPairId"))),
            lambda arc: frozenset(routes[arc.id]) or None,
            lambda arc: arc.element.get("lengthInKm"),
        )
        count_lone(builder, links)
        for link in links:
            arc = link[0]
            table, kind = ("fibers", "fiber") if layer == PHYSICAL_LAYER else ("lightpaths", "lightpath")
            identifier = builder.unique(table, self._name(arc.a, arc.z, arc.id))
            cells: dict[str, object] = {"id": identifier, "a": arc.a, "z": arc.z, "name": text(arc.element.get("name"))}
            cells["status"] = status(builder, identifier, *(each.element for each in link))
            cells |= reverse_metric(builder, [extras(each.element) for each in link])
            if layer == PHYSICAL_LAYER:
                builder.add(table, extras(arc.element), **cells, length_km=figure(arc.element, "lengthInKm"))
            else:
                route = two_way_route(builder, identifier, *(routes[each.id] for each in link))
                if not route:
                    builder.count("upper-layer links that nothing carries, loaded with no route", identifier)
                capacity = gbps(figure(arc.element, "capacity"), arc.layer.get("linkCapacityUnitsName"))
                cells |= {"layer": layer, "route": ROUTE_SEPARATOR.join(route), "capacity_gbps": capacity}
                builder.add(table, extras(arc.element), **cells)
            for opposite in link[1:]:
                builder.srlgs(f"{kind}:{identifier}", extras(opposite.element))
            self._references |= {each.id: f"{kind}:{identifier}" for each in link}
        name = arcs[0].layer.get("name", "")
        if layer == PHYSICAL_LAYER and _LOGICAL.search(name) and not _OPTICAL.search(name):
            doubt_logical_links(builder, name, (self._references[link[0].id] for link in links))

    def _add_services(self) -> None:
        carriers = set(self._design.carrier.values())
        for layer in self._root.iterfind("layer"):
            for demand in layer.iterfind("demand"):
                if id_of(demand) in carriers:
                    continue
                a, z = self._design.ends(demand, "ingressNodeId", "egressNodeId")
                paths = self._design.paths(id_of(demand))
                if ANYCAST in (a, z):
                    ends = [self._real_ends(path) for path in paths]
                    if not ends or ends[0] is None:
                        self._builder.count("anycast demands that use no link, skipped", demand.get("name"))
                        continue
                    a, z = ends[0]
                    if len(set(ends)) > 1:
                        self._builder.count("anycast demands, loaded without their backups to other nodes")
                    paths = [path for path, own in zip(paths, ends, strict=True) if own == (a, z)]
                if self._builder.is_loop(a, z, what="demands"):
                    continue
                routes = [self._route(path) for path in paths]
                if not routes:
                    self._builder.count("demands that are not routed, loaded as services with no route")
                traffic = figure(demand, "offeredTraffic")
                self._builder.add(
                    "services",
                    id=self._name(a, z, id_of(demand)),
                    a=a,
                    z=z,
                    name=text(demand.get("name")),
                    demand=text(traffic),
                    bandwidth_gbps=gbps(traffic, layer.get("demandTrafficUnitsName")),
                    **route_cells(routes),
                )

    def _real_ends(self, path: list[str]) -> tuple[str, str] | None:
        """Where a path leaves the virtual links, and where it returns to them."""
        real = [self._links[hop] for hop in path if hop in self._references]
        return (real[0].a, real[-1].z) if real else None

    def _add_group(self, group: "_Element") -> None:
        if group.get("isDynamic") == "true":
            name = text(group.get("name")) or id_of(group)
            self._builder.count("dynamic SRGs, whose members only Net2Plan can compute, skipped", name)
            cause = f"only Net2Plan can compute the members of the dynamic SRG {shown(name)}"
            self._builder.doubt(Doubt("unread-input", cause, "replace it with an SRG that lists its members"))
            return
        nodes, links = (
            group.get(f"{kind}s", "").split() + [each.get(f"{kind}Id") or id_of(each) for each in group.iterfind(kind)]
            for kind in ("node", "link")
        )
        members = [f"node:{node}" for key in nodes if (node := self._design.node(key, group)) != ANYCAST]
        members += self._route(self._design.known(links, group))
        up, down = figure(group, "meanTimeToFailInHours"), figure(group, "meanTimeToRepairInHours")
        probability = down / (up + down) if up and down and min(up, down) > 0 else None
        identifier = f"{self._builder.scope}/srg#{id_of(group)}"
        self._builder.group(identifier, "srlg", members, probability=probability, name=text(group.get("name")))

    def _route(self, hops: list[str]) -> list[str]:
        return [self._references[hop] for hop in hops if hop in self._references]

    def _name(self, a: str, z: str, key: str) -> str:
        """Net2Plan keeps an element's number for good, so that tells parallel ones apart."""
        prefix = f"{self._builder.scope}/"
        return f"{prefix}{a.removeprefix(prefix)}-{z.removeprefix(prefix)}#{key}"
