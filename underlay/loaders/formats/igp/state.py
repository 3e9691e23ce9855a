"""The routers and links that a network knows from all its dumps so far, and how a newer dump changes them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from underlay.loaders import provenance
from underlay.loaders.formats.igp.records import Row, record_of
from underlay.loaders.formats.igp.topology import Link, Router, Topology, by_ends, lan_members, same_links, take_pairs
from underlay.loaders.schema import ROUTE_SEPARATOR

_Kind = TypeVar("_Kind", Router, Link)


@dataclass
class State:
    routers: dict[str, Router] = field(default_factory=dict)
    """By the id of their node."""
    links: dict[str, Link] = field(default_factory=dict)
    """By `Link.id`. Their ends are the ids of nodes."""
    holders: dict[str, str] = field(default_factory=dict)
    """By `Link.id`, the lightpath that the last load took it for."""

    def recall(self, nodes: Iterable[Row], lightpaths: Iterable[Row]) -> None:
        for row in nodes:
            if router := _revived(Router(""), record_of(row), "name"):
                self.routers[row["id"]] = router
        for row in lightpaths:
            if (link := _revived(Link("", "", 0, 0), record_of(row), "id")) and self._has_ends(row):
                self.links[link.id], self.holders[link.id] = replace(link, a=row["a"], z=row["z"]), row["id"]

    def _has_ends(self, row: Row) -> bool:
        return row.get("a") in self.routers and row.get("z") in self.routers

    def lans(self) -> dict[str, set[str]]:
        return lan_members(self.links.values(), lambda node: self.routers[node].is_lan)

    def prune(self, scopes: Collection[str], keep: Collection[str]) -> None:
        """Forget the dumps that a load speaks for and no longer has."""

        def stays(source: str) -> bool:
            return source in keep or provenance.without(source, scopes) is not None

        self.routers = {node: router for node, router in self.routers.items() if stays(router.source)}
        self.links = {id_: k for id_, k in self.links.items() if stays(k.source) and self._has_ends(vars(k))}

    def rename(self, nodes: Mapping[str, str]) -> None:
        self.routers = {nodes.get(node, node): router for node, router in self.routers.items()}
        for link in self.links.values():
            link.a, link.z = nodes.get(link.a, link.a), nodes.get(link.z, link.z)

    def update(self, topology: Topology, nodes: Mapping[str, str], taken: Collection[str]) -> None:
        """`nodes` gives each router's node, and `taken` the ids that a new link cannot have.

        What the dump would show and does not loses its scopes. One that is cut short proves nothing to be gone.
        """
        routers = {nodes[name]: replace(router) for name, router in topology.routers.items()}
        links = [replace(link, a=nodes[link.a], z=nodes[link.z]) for link in topology.links]
        covered = set() if topology.cuts else self._covered(routers, links)
        for node, router in self.routers.items():
            router.scopes = [scope for scope in router.scopes if (scope, node) not in covered]
        for node, router in routers.items():
            self.routers[node] = _updated(self.routers.get(node), router)
        same = same_links(list(self.links.values()), links)
        paired = set(same.values())
        gone = [k for k in self.links.values() if k not in paired and any((s, k.a) in covered for s in k.scopes)]
        spare = by_ends([*gone, *(k for k in self.links.values() if k not in paired and not k.scopes)])
        for ends, new in by_ends(link for link in links if link not in same).items():
            same.update(take_pairs(new, spare[ends], lambda one, other: True))  # its addresses have changed
        for link in gone:
            link.scopes = []
        for link in links:
            if old := same.get(link):
                kept = [scope for scope in old.scopes if (scope, old.a) not in covered]
                link.id, link.guessed, link.scopes = old.id, old.guessed, sorted({*link.scopes, *kept})
                if kept:  # only the other protocol may advertise these
                    link.gbps, link.srlgs = link.gbps or old.gbps, link.srlgs or old.srlgs
                    link.addresses = link.addresses or old.addresses
            else:
                link.id = self._new_id(link, taken)
            self.links[link.id] = link

    def _covered(self, routers: Mapping[str, Router], links: Iterable[Link]) -> set[tuple[str, str]]:
        """The scopes and nodes that a dump of these routers speaks for: all that hung together with them there."""
        neighbours = defaultdict(list)
        for link in self.links.values():
            for scope in link.scopes:
                neighbours[scope, link.a].append(link.z)
                neighbours[scope, link.z].append(link.a)
        sources = {router.source for router in routers.values()}
        scopes = {scope for router in routers.values() for scope in router.scopes}
        waiting = [(scope, end) for link in links for scope in link.scopes for end in link.ends]
        waiting += [(s, n) for n, r in self.routers.items() if r.source in sources for s in r.scopes if s in scopes]
        covered = set(waiting)
        for scope, node in waiting:
            more = {(scope, other) for other in neighbours[scope, node]} - covered
            covered |= more
            waiting += more
        return covered

    def _new_id(self, link: Link, taken: Collection[str]) -> str:
        a, z = (self.routers[end].name for end in (link.a, link.z))
        id_ = stem = f"igp/{a}-{z}".replace(ROUTE_SEPARATOR, "/")
        number = 1
        while id_ in self.links or id_ in taken:
            number += 1
            id_ = f"{stem}#{number}"
        return id_


def _updated(old: Router | None, new: Router) -> Router:
    if old is None:
        return new
    others = [scope for scope in old.scopes if scope not in new.scopes]
    areas = ["areas"] * any(scope.split()[0] == mine.split()[0] for scope in others for mine in new.scopes)
    return replace(
        new,
        name=old.name if new.is_lan or new.name == new.router_id else new.name,  # OSPF knows no hostnames
        router_id=new.router_id or old.router_id,
        system_id=new.system_id or old.system_id,
        scopes=sorted(new.scopes + others),
        limits=list(dict.fromkeys(new.limits + areas)),
    )


def _revived(blank: _Kind, record: Mapping[str, Any], key: str) -> _Kind | None:
    """None for a record that is not one of ours: it is text that an operator can edit."""
    for name, default in vars(blank).items():
        value = record.get(name, default)
        expected = (int, float) if name == "gbps" else str if default is None else type(default)
        sound = value is default or isinstance(value, expected)
        if not sound or (isinstance(value, list) and not all(isinstance(each, str) for each in value)):
            return None
        setattr(blank, name, value)
    return blank if record.get(key) else None
