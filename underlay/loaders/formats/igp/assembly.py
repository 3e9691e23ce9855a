"""From the levels, areas and protocols of a load's dumps to one topology, in which nothing is doubled."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from underlay.loaders.formats.igp.adverts import Listing
from underlay.loaders.formats.igp.completeness import cuts_in, cuts_of
from underlay.loaders.formats.igp.database import Database
from underlay.loaders.formats.igp.topology import Link, Router, Topology, lan_members, same_lans, same_links
from underlay.loaders.wording import counted, listed

OSPF_MAXIMUM = 2**16 - 1
Note = Callable[[str], None]


def assemble(listings: Sequence[Listing], note: Note) -> Topology:
    databases = _in_order(_databases(listings, note))
    names = _ospf_names(databases)
    topology, differing = Topology(cuts=list(cuts_in(listings))), []
    for database in databases:
        topology.cuts += cuts_of(database)
        known = lan_members(topology.links, lambda name: topology.routers[name].is_lan)
        renamed = _add_routers(topology, database, names)
        links = [replace(link, a=renamed[link.a], z=renamed.get(link.z, link.z)) for link in database.links]
        differing += _add_links(topology, database, links, known)
        topology.one_way += [
            replace(way, router=names.get(way.router, way.router), neighbour=names.get(way.neighbour, way.neighbour))
            for way in database.one_way
        ]
    if differing or _has_areas(topology, databases):
        for router in topology.routers.values():
            router.limits.append("areas")
    _note_oddities(topology, databases, note)
    if differing:
        note(f"preferred {databases[0].scope} where another level, area or protocol differs: {listed(differing)}")
    return topology


def _databases(listings: Sequence[Listing], note: Note) -> list[Database]:
    """A process's name is local to a router, so it tells two databases apart only where one command lists both."""
    if any(each.vrf in ("", "default") for each in listings):
        if vrfs := sorted({each.vrf for each in listings} - {"", "default"}):
            note(f"skipped the VRF {listed(vrfs)}, which is routed apart")
        listings = [each for each in listings if each.vrf not in vrfs]
    processes = defaultdict(set)
    for each in listings:
        if each.process:
            processes[each.file, each.command, each.protocol].add((each.process, each.vrf))
    apart = {(key[2], *process) for key, some in processes.items() if len(some) > 1 for process in some}
    grouped = defaultdict(list)
    for each in listings:
        process = (each.protocol, each.process, each.vrf)
        grouped[each.scope, process if process in apart else None].append(each)
    databases = [Database(group) for group in grouped.values()]
    ipv6 = [each for each in databases if not each.has_ipv4 and each.links]
    if ipv6 and any(each.has_ipv4 for each in databases):
        note(f"skipped the IPv6 topology of {listed([f'{each.scope} ({each.listings[0].process})' for each in ipv6])}")
        return [each for each in databases if each not in ipv6]
    return databases


def _in_order(databases: list[Database]) -> list[Database]:
    """The first to have a link gives its metrics. Routers prefer OSPF to IS-IS, and level 1 where it reaches all."""
    everyone = {name for each in databases if each.protocol == "IS-IS" for name in each.adverts}

    def rank(database: Database) -> tuple[bool, bool, bool]:
        is_backbone = database.scope in ("OSPF area 0", "IS-IS level 2")
        reaches_all = database.scope == "IS-IS level 1" and everyone <= {
            e for link in database.links for e in link.ends
        }
        return database.protocol != "OSPF", not reaches_all, not is_backbone

    return sorted(databases, key=rank)


def _ospf_names(databases: Sequence[Database]) -> dict[str, str]:
    """The IS-IS name of each OSPF router id that is an IS-IS router's id, or a loopback that only it has."""
    by_id, by_loopback = defaultdict(set), defaultdict(set)
    for database in databases:
        for name, adverts in database.adverts.items() if database.protocol == "IS-IS" else ():
            for advert in adverts:
                by_id[advert.router_id or ""].add(name)
                for prefix in advert.prefixes:
                    by_loopback[prefix.removesuffix("/32")].add(name)
    ids = {name for database in databases if database.protocol == "OSPF" for name in database.adverts}
    names = {id_: min(fitting) for id_ in ids if len(fitting := by_id[id_] or by_loopback[id_]) == 1}
    uses = Counter(names.values())
    return {id_: name for id_, name in names.items() if uses[name] == 1}


def _add_routers(topology: Topology, database: Database, names: dict[str, str]) -> dict[str, str]:
    files = {advert: listing for listing in database.listings for advert in listing.adverts}
    for origin, adverts in database.adverts.items():
        name, listing = names.get(origin, origin), files[adverts[0]]
        router = topology.routers.setdefault(name, Router(name, listing.file))
        router.router_id = router.router_id or next((a.router_id for a in adverts if a.router_id), None)
        router.system_id = router.system_id or adverts[0].system_id
        # Where OSPF carries the traffic, the overload bit of IS-IS keeps none away.
        router.overloaded |= adverts[0].overloaded and not any("OSPF" in scope for scope in router.scopes)
        router.scopes = list(dict.fromkeys([*router.scopes, database.scope]))
        limits = ["overload"] * listing.hides_overload + ["segment routing"] * any(a.segment_routing for a in adverts)
        router.limits = list(dict.fromkeys(router.limits + limits))
        topology.unread_srlgs += [(name, files[a].file, a.unread_srlg) for a in adverts if a.unread_srlg]
    return {origin: names.get(origin, origin) for origin in database.adverts}


def _add_links(topology: Topology, database: Database, links: list[Link], known: dict[str, set[str]]) -> list[str]:
    """Returns the links that are known already with other metrics."""
    lans = same_lans(known, lan_members(links, database.lans.__contains__))
    for name in sorted(database.lans):
        if name not in lans:
            lans[name] = name if name not in topology.routers else f"{name} #{len(topology.routers)}"
        lan = topology.routers.setdefault(lans[name], Router(lans[name], database.listings[0].file, is_lan=True))
        lan.scopes = list(dict.fromkeys([*lan.scopes, database.scope]))
    for link in links:
        link.z, link.source = lans.get(link.z, link.z), topology.routers[link.a].source
    same = same_links(topology.links, links)
    topology.links += [link for link in links if link not in same]
    for link, first in same.items():
        first.gbps, first.addresses = first.gbps or link.gbps, first.addresses or link.addresses
        first.srlgs, first.scopes = sorted({*first.srlgs, *link.srlgs}), sorted({*first.scopes, *link.scopes})
    return [f"{new.a} to {new.z}" for new, old in same.items() if new.metrics_from(old.a) != old.metrics_from(old.a)]


def _has_areas(topology: Topology, databases: Sequence[Database]) -> bool:
    """Whether some level or area lacks a link of another, or leads to one that is not in the dumps."""
    borders = any(adverts[0].border for each in databases for adverts in each.adverts.values())
    return borders or any(0 < len(each.links) < len(topology.links) for each in databases)


def _note_oddities(topology: Topology, databases: Sequence[Database], note: Note) -> None:
    linked = {end for link in topology.links for end in link.ends}
    stubs = [
        name
        for each in databases
        for name, ports in each.ports.items()
        if each.protocol == "OSPF" and ports and all(port.metric == OSPF_MAXIMUM for port in ports)
    ]
    found = {
        "adjacencies that only one end lists, not used": [f"{w.router} to {w.neighbour}" for w in topology.one_way],
        "routers with no adjacency": [name for name in topology.routers if name not in linked],
        "routers with the overload bit, which pass nothing on": [
            n for n, r in topology.routers.items() if r.overloaded
        ],
        "stub routers, which pass traffic on only as a last resort": stubs,
        "links with the maximum metric, not used": [f"{k.a} to {k.z}" for k in topology.links if k.unused],
        "routers with a purged or aged-out advert, which is skipped": [n for each in databases for n in each.purged],
        "parallel links whose directions are paired by the order of their metrics": [
            ends for each in databases for ends in each.unsure
        ],
    }
    for what, names in found.items():
        if names:
            note(f"{what}: {listed(dict.fromkeys(names))}")
    if virtual := sum(listing.virtual_links for each in databases for listing in each.listings):
        note(f"skipped {counted(virtual, 'end')} of virtual links, whose traffic takes the links of their transit area")
