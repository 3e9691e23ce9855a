"""One level or area: its newest adverts, and the links that pass the routers' own two-way check."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Network

from underlay.loaders.formats.igp.adverts import Advert, Listing, Port, ip_network
from underlay.loaders.formats.igp.topology import Link, OneWay, take_pairs

ISIS_MAXIMUM = 2**24 - 1
"""RFC 5305 keeps a link of this metric out of the shortest paths."""


@dataclass(eq=False)
class Database:
    listings: Sequence[Listing]
    adverts: dict[str, list[Advert]] = field(default_factory=dict)
    """By router, with the first fragment first."""
    ports: dict[str, list[Port]] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    lans: set[str] = field(default_factory=set)
    one_way: list[OneWay] = field(default_factory=list)
    purged: list[str] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)
    """Parallel links of different metrics, whose two directions nothing pairs."""

    def __post_init__(self) -> None:
        self.scope, self.protocol = self.listings[0].scope, self.listings[0].protocol
        self._listed: dict[str, set[str]] = defaultdict(set)
        parts = defaultdict(list)
        for advert in sorted(self._newest(), key=lambda advert: advert.part):
            if advert.purged:
                self.purged += [] if advert.part or advert.lan else [advert.origin]
            elif advert.lan:
                self._listed[self.lan_name(advert.origin, advert.lan)].update(port.neighbour for port in advert.ports)
            else:
                parts[advert.origin].append(advert)
        self.adverts = {name: adverts for name, adverts in parts.items() if not adverts[0].part}
        self.has_ipv4 = any(not port.ipv6 for adverts in self.adverts.values() for a in adverts for port in a.ports)
        self.ports = {name: self._ports_of(adverts) for name, adverts in self.adverts.items()}
        self._join()

    def lan_name(self, router: str, lan: str) -> str:
        return f"LAN {lan}" if self.protocol == "OSPF" else f"LAN {router}.{lan}"

    def _newest(self) -> list[Advert]:
        newest: dict[tuple[str, str, str], Advert] = {}
        for advert in (advert for listing in self.listings for advert in listing.adverts):
            other = newest.setdefault(key := (advert.origin, advert.lan, advert.part), advert)
            if _freshness(advert) >= _freshness(other):
                newest[key] = advert
        return list(newest.values())

    def _ports_of(self, adverts: list[Advert]) -> list[Port]:
        ports = [port for advert in adverts for port in advert.ports if port.ipv6 != self.has_ipv4]
        rank: dict[tuple[str, str], int] = defaultdict(int)
        for port in ports:
            rank[port.neighbour, port.lan] = max(rank[port.neighbour, port.lan], port.rank)
        ports = [port for port in ports if port.rank == rank[port.neighbour, port.lan]]
        for detail in (detail for advert in adverts for detail in advert.details):
            towards = [p for p in ports if (p.neighbour or p.lan) == detail.neighbour and detail.lan in ("", p.lan)]
            # What cannot be placed on one of several links may be a risk of each, but is no figure for any.
            fitting = [port for port in towards if detail.address and port.address == detail.address] or towards
            for port in fitting:
                port.srlgs += detail.srlgs
                port.gbps = port.gbps or (detail.gbps if len(fitting) == 1 else None)
        return ports

    def _join(self) -> None:
        towards: dict[tuple[str, str], list[Port]] = defaultdict(list)
        on_lan: dict[str, list[tuple[str, Port]]] = defaultdict(list)
        for name, ports in self.ports.items():
            for port in ports:
                if port.lan:
                    on_lan[self.lan_name(port.neighbour, port.lan)].append((name, port))
                elif port.neighbour != name:
                    towards[name, port.neighbour].append(port)
        for a, z in sorted({(min(ends), max(ends)) for ends in towards}):
            forth, back = towards[a, z], towards[z, a]
            self.links += [self._link(a, z, *pair) for pair in self._paired(a, z, forth, back)]
            self.one_way += [OneWay(a, z, self.scope) for _ in forth] + [OneWay(z, a, self.scope) for _ in back]
        for lan in sorted({*on_lan, *self._listed}):
            self._join_lan(lan, on_lan[lan])

    def _paired(self, a: str, z: str, forth: list[Port], back: list[Port]) -> Iterator[tuple[Port, Port]]:
        def answers(one: Port, other: Port) -> bool:
            return any(p.address and p.address == q.far_address for p, q in ((one, other), (other, one)))

        def may_answer(one: Port, other: Port) -> bool:
            return not all("." in (p.far_address or "") for p in (one, other))

        def share_subnet(one: Port, other: Port) -> bool:
            subnet = self._subnet(a, one)
            return subnet is not None and subnet == self._subnet(z, other)

        if len(forth) + len(back) > 2:
            yield from take_pairs(forth, back, answers)
            yield from take_pairs(forth, back, share_subnet, unique=True)
            if forth and back and any(len({port.metric for port in ports}) > 1 for ports in (forth, back)):
                yield from take_pairs(forth, back, lambda p, q: p.metric == q.metric and may_answer(p, q))
                self.unsure += [f"{a} and {z}"] * (len(forth) + len(back) > 2 and bool(forth and back))
            forth.sort(key=lambda port: port.metric)
            back.sort(key=lambda port: port.metric)
            yield from take_pairs(forth, back, may_answer)
        else:
            yield from take_pairs(forth, back, lambda one, other: True)

    def _subnet(self, router: str, port: Port) -> IPv4Network | None:
        if not (own := ip_network(port.address or "")):
            return None
        subnets = filter(None, (ip_network(prefix) for advert in self.adverts[router] for prefix in advert.prefixes))
        around = [subnet for subnet in subnets if subnet.prefixlen < 32 and own.subnet_of(subnet)]
        return max(around, key=lambda subnet: subnet.prefixlen, default=None)

    def _join_lan(self, lan: str, ports: list[tuple[str, Port]]) -> None:
        claimed = {name for name, _ in ports}
        # `show ip ospf database router` comes without the network LSAs, and the routers' own word then has to do.
        listed = claimed if self.protocol == "OSPF" and not self._listed else self._listed.get(lan, set())
        self.one_way += [OneWay(name, lan, self.scope) for name in sorted(claimed - listed)]
        self.one_way += [OneWay(lan, name, self.scope) for name in sorted(listed - claimed)]
        ports = sorted((each for each in ports if each[0] in listed), key=lambda each: each[0])
        if len(ports) == 2 == len(claimed & listed):
            self.links.append(self._link(ports[0][0], ports[1][0], ports[0][1], ports[1][1]))
        elif len(claimed & listed) > 1:
            self.lans.add(lan)
            self.links += [self._link(name, lan, port, Port(name)) for name, port in ports]

    def _link(self, a: str, z: str, forth: Port, back: Port) -> Link:
        return Link(
            a,
            z,
            forth.metric,
            back.metric,
            gbps=min(filter(None, (forth.gbps, back.gbps)), default=None),
            addresses=sorted(p.address for p in (forth, back) if p.address and _is_address(p.address)),
            srlgs=sorted({*forth.srlgs, *back.srlgs}),
            scopes=[self.scope],
            unused=self.protocol == "IS-IS" and ISIS_MAXIMUM in (forth.metric, back.metric),
        )


def _freshness(advert: Advert) -> tuple[int, bool, bool, int]:
    """Of two copies with one sequence number, a purge is the later one, and else the fuller one is better."""
    return advert.sequence, advert.purged, advert.has_detail, sum(bool(p.address) + p.rank for p in advert.ports)


def _is_address(text: str) -> bool:
    """An unnumbered OSPF interface gives its index in the form of an address."""
    return "." in text and not text.startswith("0.")
