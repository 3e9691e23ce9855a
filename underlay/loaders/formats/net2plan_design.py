"""A Net2Plan design as it is saved: one-way links, couplings, and the paths of its demands."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, shown
from underlay.loaders.formats.net2plan_elements import (
    add_nodes,
    attribute,
    figure,
    id_of,
    is_anycast,
    place,
)

if TYPE_CHECKING:
    from lxml.etree import _Element

ANYCAST = "\0anycast"
"""Stands for either virtual node. It is no node's id."""


class Link(NamedTuple):
    id: str
    a: str
    z: str
    element: "_Element"
    layer: "_Element"


class Design:
    def __init__(self, builder: Builder, root: "_Element") -> None:
        self._builder = builder
        self._nodes = add_nodes(builder, root)
        for node in filter(is_anycast, root.iterfind("node")):
            self._nodes[id_of(node)] = ANYCAST
            builder.count("virtual anycast nodes, skipped with their links", node.get("name"))
        self.links = {
            id_of(link): Link(id_of(link), *self.ends(link, "originNodeId", "destinationNodeId"), link, layer)
            for layer in root.iterfind("layer")
            for link in layer.iterfind("link")
        }
        self.resources = {each.get("id") for each in root.iterfind("resource")}
        self._routes, self._rules = _by_demand(root, "route"), _by_demand(root, "forwardingRule")
        self._demands = {id_of(demand): demand for demand in root.iterfind("layer/demand")}
        self.carrier = {
            attribute(coupling, link): attribute(coupling, demand)
            for name, link, demand in (
                ("layerCouplingDemand", "upperLayerLinkId", "lowerLayerDemandId"),
                ("sameLayerCouplingDemand", "layerLinkId", "layerDemandId"),
            )
            for coupling in root.iterfind(name)
        }
        """By link, the demand that carries it."""
        self.on_trees = {
            link
            for coupling in root.iterfind("layerCouplingMulticastDemand")
            for link in coupling.get("upperLayerLinkIds", "").split()
        }
        """The links that a multicast demand carries."""

    def paths(self, demand: str) -> list[list[str]]:
        """The path that carries most of a demand, then its declared backups. Sharing the load is not protection."""
        routes = {id_of(route): route for route in self._routes.get(demand, [])}
        if not routes:
            return self._forwarded(demand)
        backups = {backup for route in routes.values() for backup in route.get("backupRoutes", "").split()}
        primaries = [route for key, route in routes.items() if key not in backups] or list(routes.values())
        if len(primaries) > 1:
            self._builder.count("demands split over several paths, loaded on the busiest")
        working = max(primaries, key=_carried)
        if working.get("backupSegmentList", "").strip():
            self._builder.count("routes with protection segments, loaded without them")
        chosen = [working, *(routes[key] for key in working.get("backupRoutes", "").split() if key in routes)]
        paths = [self.known((each.get("currentPath") or each.get("seqLinks", "")).split(), each) for each in chosen]
        return [path for path in paths if path]

    def _forwarded(self, demand: str) -> list[list[str]]:
        """Hop-by-hop routing, followed along the largest share at each node."""
        if demand not in self._demands:
            raise Malformed(f"a coupling names the demand {shown(demand)}, which is not in the file")
        onward: dict[str, list[tuple[float, Link]]] = defaultdict(list)
        for rule in self._rules.get(demand, []):
            share = figure(rule, "splittingRatio") or 0
            for link in self.known([attribute(rule, "linkId")], rule) if share > 0 else ():
                onward[self.links[link].a].append((share, self.links[link]))
        if any(len(choices) > 1 for choices in onward.values()):
            self._builder.count("demands split over several paths, loaded on the busiest")
        here, goal = self.ends(self._demands[demand], "ingressNodeId", "egressNodeId")
        path = []
        while here != goal and here in onward:
            _, step = max(onward.pop(here), key=lambda choice: choice[0])
            path.append(step.id)
            here = step.z
        return [path] if path and here == goal else []

    def known(self, hops: list[str], owner: "_Element") -> list[str]:
        """The links among these ids. A service chain's path also lists the resources that it visits."""
        for hop in hops:
            if hop not in self.links and hop not in self.resources:
                raise Malformed(f"{place(owner)} names the link {shown(hop)}, which is not in the file")
        return [hop for hop in hops if hop in self.links]

    def ends(self, element: "_Element", start: str, end: str) -> tuple[str, str]:
        return self.node(attribute(element, start), element), self.node(attribute(element, end), element)

    def node(self, key: str, owner: "_Element") -> str:
        if key not in self._nodes:
            raise Malformed(f"{place(owner)} names the node {shown(key)}, which is not in the file")
        return self._nodes[key]


def _carried(route: "_Element") -> float:
    """Each version has another name for it."""
    names = ("currentCarriedTrafficIfNotFailing", "carriedTrafficIfNotFailing", "carriedTraffic")
    return next((figure(route, name) or 0 for name in names if name in route.attrib), 0)


def _by_demand(root: "_Element", name: str) -> dict[str, list["_Element"]]:
    found = defaultdict(list)
    for element in root.iter(name):
        found[attribute(element, "demandId")].append(element)
    return found
