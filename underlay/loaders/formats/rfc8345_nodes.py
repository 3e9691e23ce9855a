"""The nodes of RFC 8345 networks. A node is housed in the node that supports it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from underlay.loaders.dataset import FILE
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, Record, inside, items, records, required, shown, text
from underlay.loaders.formats.rfc8345_fields import Templates, is_abstract, status

Key = tuple[str, str]
"""A network's id, and the id of a node or link in it."""


def supports(element: Record, kind: str, network: str) -> list[Key]:
    """What a node or link lists under `supporting-node` or `supporting-link`."""
    return [
        (text(entry.get("network-ref")) or network, required(entry.get(f"{kind}-ref"), f"a {kind}-ref"))
        for entry in records(element.get(f"supporting-{kind}"), f"the supporting {kind}s")
    ]


def distinct_ids(keys: list[Key]) -> dict[Key, str]:
    """Ids are unique only within a network, so those that clash get the network's in front."""
    uses = Counter(own for _, own in keys)
    return {(network, own): own if uses[own] == 1 else f"{network}/{own}" for network, own in keys}


class Nodes:
    def __init__(
        self, builder: Builder, networks: Mapping[str, Record], origins: Mapping[str, str], templates: Templates
    ) -> None:
        self._builder = builder
        self._listed: dict[Key, Record] = {}
        for name, network in networks.items():
            for node in records(network.get("node"), "the nodes"):
                key = name, required(node.get("node-id"), f"a node-id in network {shown(name)}")
                if key in self._listed:
                    raise Malformed(f"two nodes of network {shown(name)} have the id {shown(key[1])}")
                self._listed[key] = templates.applied(node, "node")
        self._below = {
            key: [other for other in supports(node, "node", key[0]) if other != key]
            for key, node in self._listed.items()
        }
        keys = list(dict.fromkeys([*self._listed, *(other for below in self._below.values() for other in below)]))
        same = {key: self._lowest_namesake(key) for key in keys}
        ids = distinct_ids(list(dict.fromkeys(same.values())))
        self._ids = {key: ids[same[key]] for key in keys}
        self._sites = self._housing()
        self._ports = {
            (key[0], self._ids[key], text(inside(port, "tp-id"))): port
            for key, node in self._listed.items()
            for port in items(node.get("termination-point"))
        }
        self._add(origins)
        self._doubt_abstract(origins)

    def id(self, key: Key) -> str | None:
        return self._ids.get(key)

    def port(self, network: str, node: str, port: str | None) -> Any:
        return self._ports.get((network, node, port))

    def outermost(self, node: str) -> str:
        return self._upwards(node, self._sites)[-1]

    def _lowest_namesake(self, key: Key) -> Key:
        """A node that is supported by one of its own id is that node, seen from another layer."""
        seen = [key]
        while lower := [other for other in self._below.get(seen[-1], ()) if other[1] == key[1] and other not in seen]:
            seen.append(lower[0])
        return seen[-1]

    def _housing(self) -> dict[str, str]:
        """OpenROADM lists a degree's ROADM and its building side by side: the building houses the ROADM."""
        sites: dict[str, str] = {}
        for key, below in self._below.items():
            one_a_network = dict(reversed(below))
            if len(one_a_network) < len(below):
                self._builder.count("nodes on several nodes of one network, housed in the first", self._ids[key])
            hosts = [other for other in below if one_a_network[other[0]] == other[1]]
            chain = [self._ids[each] for each in (key, *sorted(hosts, key=lambda host: "clli" in host[0].lower()))]
            for inner, outer in pairwise(chain):
                if inner not in sites and inner not in self._upwards(outer, sites):
                    sites[inner] = outer
        return sites

    @staticmethod
    def _upwards(node: str, sites: dict[str, str]) -> list[str]:
        chain = [node]
        while chain[-1] in sites:
            chain.append(sites[chain[-1]])
        return chain

    def _doubt_abstract(self, origins: Mapping[str, str]) -> None:
        """A node that stands for several, or for none that is named, hides what a route passes inside it."""
        unclear: dict[str, list[str]] = defaultdict(list)
        for key, below in self._below.items():
            if len(dict(below)) < len(set(below)) or (not below and is_abstract(self._listed[key], "node")):
                unclear[origins[key[0]]].append(f"node:{self._ids[key]}")
        for file, nodes in unclear.items():
            cause = "an abstract node stands for plant that the topology does not show"
            settle = "load the native topology, or give the node its one supporting node"
            self._builder.doubt(Doubt("abstract-node", cause, settle, tuple(nodes), file=file))

    def _add(self, origins: Mapping[str, str]) -> None:
        views: dict[str, list[Record]] = {node: [] for node in self._ids.values()}
        for key, node in self._listed.items():
            views[self._ids[key]].append(node)
        files = {self._ids[key]: {FILE: origins[key[0]]} for key in self._listed}
        for identifier, seen_as in views.items():
            if not seen_as:
                self._builder.count("supporting nodes of networks that are not in the file, added as sites", identifier)
            elif len(seen_as) > 1:
                self._builder.count("nodes that several layers list under one id, merged", identifier)
            names = (text(inside(node, "te", "te-node-attributes", "name")) for node in seen_as)
            places = [place for node in seen_as if inside(place := inside(node, "te", "geolocation"), "latitude")]
            pair = places and (places[0].get("longitude"), places[0]["latitude"])
            self._builder.add(
                "nodes",
                id=identifier,
                name=next(filter(None, names), None),
                status=status(*seen_as),
                site=self._sites.get(identifier),
                **files.get(identifier, {}),
                **earth.position_cells(earth.position(pair, f"node {shown(identifier)}") if pair else None),
            )
