"""What GNPy's JSON and its workbook both say, and how that becomes fibers and services."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder, route_cells
from underlay.loaders.formats.common.fields import Malformed, Record, number, shown
from underlay.loaders.formats.gnpy_paths import Hop, Paths
from underlay.loaders.names import is_nothing
from underlay.loaders.schema import ROUTE_SEPARATOR


class Chain(NamedTuple):
    """The spans and amplifiers from one ROADM to the next."""

    a: str
    z: str
    length_km: float
    via: tuple[str, ...]
    """The amplifier and splice sites on the way."""
    cables: tuple[str, ...] = ()
    uids: tuple[str, ...] = ()
    """Of its elements, which requests and responses may name."""
    attributes: tuple[Record, ...] = ()
    """The user's own, for each span."""


class Request(NamedTuple):
    id: str
    a: str
    z: str
    bandwidth_gbps: float | None
    via: tuple[str, ...]
    strict: bool
    disjoint_from: tuple[str, ...]
    extras: Record | None = None


@dataclass
class Plant:
    """The nodes and fibers of a load so far, which requests refer to."""

    builder: Builder
    node_of: dict[str, str] = field(default_factory=dict)
    """By the uid of a ROADM or a transceiver."""
    computed: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By request, the uids along the path that GNPy's response gives it."""
    _hops: dict[str, Hop] = field(default_factory=dict)
    """By the uid of a span or an amplifier."""
    _paths: Paths = field(default_factory=Paths)

    def add_node(self, node: str, location: Record) -> None:
        lon, lat = (number(location.get(axis), f"the {axis} of {shown(node)}") for axis in ("longitude", "latitude"))
        # GNPy writes 0, 0 for a position that it was not given.
        placed = lon is not None and lat is not None and (lon, lat) != (0, 0)
        if not placed:
            self.builder.count("nodes with no position", node)
        position = earth.position((lon, lat), shown(node)) if placed else None
        extras = {key: value for key, value in location.items() if key not in ("longitude", "latitude")}
        self.builder.add("nodes", extras, id=node, **earth.position_cells(position))

    def add_fibers(self, links: list[tuple[Chain, ...]]) -> None:
        """Each link is a chain and, where there is one, its opposite."""
        passing: dict[str, list[str]] = defaultdict(list)
        in_cable: dict[str, list[str]] = defaultdict(list)
        for link in links:
            a, z, _, via, *_ = link[0]
            if self.builder.is_loop(a, z, what="chains"):
                continue
            identifier = self.builder.link_id("fibers", a, z)
            fiber, length = f"fiber:{identifier}", round(max(chain.length_km for chain in link), 6)
            first, *others = [each for chain in link for each in chain.attributes] or [{}]
            self.builder.add("fibers", first, id=identifier, a=a, z=z, length_km=length, via=", ".join(via))
            for attributes in others:
                self.builder.srlgs(fiber, attributes)
            self._paths.add_fiber(a, z, fiber, length)
            self._hops |= {uid: Hop(chain.a, chain.z, fiber) for chain in link for uid in chain.uids}
            for site in dict.fromkeys(site for chain in link for site in chain.via):
                passing[site].append(fiber)
            for cable in dict.fromkeys(cable for chain in link for cable in chain.cables):
                in_cable[cable].append(fiber)
        for cable, fibers in in_cable.items():
            if len(fibers) > 1 and not is_nothing(cable):
                self.builder.group(f"{self.builder.scope}/cable {cable}", "cable", fibers)
                self.builder.count("cable ids that several fibers have, each made a risk group", cable)
        for site, fibers in passing.items():
            self.builder.count("amplifier and splice sites, folded into their fibers", site)
            sharing = fibers + ([f"node:{site}"] if self.builder.has("nodes", site) else [])
            if len(sharing) > 1:
                self.builder.group(f"{self.builder.scope}/{site}", "site", sharing)
                self.builder.count("amplifier sites that are shared, each made a risk group", site)

    def add_requests(self, requests: list[Request]) -> None:
        loaded = {request.id for request in requests if self._node(request.a) != self._node(request.z)}
        for request in requests:
            a, z = self._node(request.a), self._node(request.z)
            if self.builder.is_loop(a, z, request.id, "requests"):
                continue
            if self.builder.has("services", request.id):
                raise Malformed(f"two requests have the id {shown(request.id)}")
            apart = [other for other in dict.fromkeys(request.disjoint_from) if other != request.id]
            for other in apart:
                if other not in loaded:
                    self.builder.count("requests to be disjoint from, which the file does not have", other)
            route = self._route(request)
            self.builder.add(
                "services",
                request.extras,
                id=request.id,
                a=a,
                z=z,
                bandwidth_gbps=request.bandwidth_gbps,
                via=", ".join(map(self._node, request.via)),
                disjoint_from=", ".join(apart),
                diverse_from=ROUTE_SEPARATOR.join(other for other in apart if other in loaded),
                **(route_cells([route]) if route else {}),
            )

    def _node(self, uid: str) -> str:
        return self.node_of.get(uid) or site_name(uid)

    def _hop(self, uid: str) -> Hop:
        return self._hops.get(uid) or Hop(self._node(uid), self._node(uid))

    def _route(self, request: Request) -> list[str]:
        route, what = [], ""
        if computed := self.computed.get(request.id):
            # GNPy's automatic design adds amplifiers and splits spans, under uids that the topology lacks.
            known = [uid for uid in computed if uid in self._hops or self.builder.has("nodes", self._node(uid))]
            route = self._paths.route([self._hop(uid) for uid in (request.a, *known, request.z)], complete=True)
            what = "requests routed as their responses say"
        elif request.via and request.strict:
            route = self._paths.route([self._hop(uid) for uid in (request.a, *request.via, request.z)], complete=False)
            what = "requests routed on the shortest path through their strict hops"
        self.builder.count(what if route else "requests that fix no path, loaded as services with no route", request.id)
        return route


def site_name(uid: str) -> str:
    """GNPy calls the ROADM and the transceiver of a workbook's city `roadm CITY` and `trx CITY`."""
    return re.sub(r"^(roadm|trx)[ _](?=\S)", "", uid, flags=re.IGNORECASE)
