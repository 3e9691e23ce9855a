"""One name for each IS-IS router, which a dump may call by its hostname, by the start of that, or by its system id."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from underlay.loaders.formats.igp.adverts import Advert, Listing, Port
from underlay.loaders.formats.igp.isis import SYSTEM_ID
from underlay.loaders.formats.igp.system_ids import hostnames_by_order
from underlay.loaders.formats.igp.topology import take_pairs
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.wording import listed

_CUT_AT = 14
"""Where IOS and FRR cut a hostname off, to the width of a system id."""
_is_system_id = re.compile(f"{SYSTEM_ID}$").match


@dataclass(eq=False)
class _System:
    label: str
    """As it stands in the LSP ids."""
    adverts: list[Advert] = field(default_factory=list)
    name: str = ""

    @property
    def hostname(self) -> str | None:
        return next((advert.hostname for advert in self.adverts if advert.hostname), None)

    @property
    def router_id(self) -> str | None:
        return next((advert.router_id for advert in self.adverts if advert.router_id), None)

    @property
    def ports(self) -> list[Port]:
        return [port for advert in self.adverts for port in advert.ports]


def name_routers(listings: list[Listing], hostnames: dict[str, str]) -> None:
    """Put a router's full name in every advert of it and in every port that leads to it."""
    systems = {listing: _systems(listing) for listing in listings}
    everyone = [system for each in systems.values() for system in each]
    hostnames = hostnames | {s.label.lower(): s.hostname for s in everyone if s.hostname and _is_system_id(s.label)}
    full_names: dict[str, set[str]] = defaultdict(set)
    for system in everyone:
        full_names[system.label].update(filter(None, [system.hostname]))
    for system in everyone:
        only = min(full_names[system.label]) if len(full_names[system.label]) == 1 else system.label
        system.name = system.hostname or hostnames.get(system.label.lower(), only)
    _tell_namesakes_apart(systems)
    for listing, each in systems.items():
        for system in each:
            for advert in system.adverts:
                advert.origin = system.name
        _name_neighbours(listing, each, hostnames)


def _systems(listing: Listing) -> list[_System]:
    """Two routers may have one label, but a router's LSPs stand together and start with its first fragment."""
    systems: list[_System] = []
    latest: dict[str, _System] = {}
    for advert in listing.adverts:
        if advert.origin not in latest or not (advert.lan or advert.part):
            systems.append(_System(advert.origin))
            latest[advert.origin] = systems[-1]
        latest[advert.origin].adverts.append(advert)
    return systems


def _tell_namesakes_apart(systems: dict[Listing, list[_System]]) -> None:
    shared = set()
    for each in systems.values():
        first: dict[str, str] = {}
        shared |= {s.name for s in each if s.router_id and first.setdefault(s.name, s.router_id) != s.router_id}
    for each in systems.values():
        for system in each:
            if system.name in shared and system.router_id:
                system.name = f"{system.name} ({system.router_id})"


def _name_neighbours(listing: Listing, systems: list[_System], hostnames: dict[str, str]) -> None:
    called: dict[str, dict[str, _System]] = defaultdict(dict)
    for system in systems:
        for label in filter(None, (system.label, system.hostname, system.name)):
            called[label.lower() if _is_system_id(label) else label][system.name] = system
    ports = [(s, port) for s in systems for advert in s.adverts for port in (*advert.ports, *advert.details)]
    for _, port in ports:
        port.neighbour = port.neighbour.lower() if _is_system_id(port.neighbour) else port.neighbour
    labels = {port.neighbour for _, port in ports}
    if all(map(_is_system_id, labels)) and any(hostnames.get(label, label) not in called for label in labels):
        hostnames = hostnames_by_order(listing, [system.adverts for system in systems], hostnames) | hostnames
    width = max(map(len, labels), default=0)
    for label in labels:
        if label in hostnames and not called[label]:
            called[label] = {
                s.name: s for s in called[hostnames[label]].values() if hostnames[label] in (s.name, s.hostname)
            }
        elif len(label) == width >= _CUT_AT and not _is_system_id(label):
            called[label] |= {s.name: s for s in systems if s.name.startswith(label)}
    for label in filter(_is_system_id, list(called)):
        for system in called[label].values():
            system.adverts[0].system_id = label
    names: dict[Port, str] = {}
    for system in systems:
        for advert in system.adverts:
            for some in (advert.ports, advert.details):
                names |= _meant(listing, system, advert, some, called)
    for port, name in names.items():
        port.neighbour = name


def _meant(
    listing: Listing, system: _System, advert: Advert, ports: list[Port], called: dict[str, dict[str, _System]]
) -> dict[Port, str]:
    """Of several routers whose names start alike, a port leads to the one that answers it."""
    names: dict[Port, str] = {}
    unsure = defaultdict(list)
    for port in ports:
        fitting = list(called[port.neighbour].values())
        if len(fitting) > 1 and port.lan:
            fitting = [s for s in fitting if any(each.lan == port.lan for each in s.adverts)]
        if len(fitting) > 1 and "." in (port.far_address or ""):
            fitting = [s for s in fitting if any(p.address == port.far_address for p in s.ports)] or fitting
        if len(fitting) == 1:
            names[port] = fitting[0].name
        elif fitting:
            unsure[port.neighbour, port.lan, port.rank, port.ipv6].append(port)
    for (label, lan, rank, ipv6), alike in unsure.items():
        answers = [
            (other, back)
            for other in called[label].values()
            for each in other.adverts
            for back in each.ports
            if (each.lan, back.lan, back.rank, back.ipv6) == (lan, advert.lan, rank, ipv6)
            and system.name in called[back.neighbour]
            and (other is not system or lan or advert.lan)
        ]
        candidates = sorted({other.name for other, _ in answers})
        if len(candidates) < 2:
            names |= dict.fromkeys(alike, min(candidates, default=label))
            continue
        pairs = []
        if len(answers) == len(alike):
            pairs = take_pairs(alike, answers, lambda port, answer: port.metric == answer[1].metric)
            pairs += take_pairs(alike, answers, lambda *_: True) if len({p.metric for p in alike}) == 1 else []
        if alike:
            cause = f"the neighbour {label!r} of {system.name} may be {listed(candidates, last='or')}"
            mend = "take the dump on a router that prints whole names, or with the interface addresses (verbose)"
            raise InputError(Problem(cause, f"{listing.file}, line {advert.line}", mend=mend))
        names |= {port: other.name for port, (other, _) in pairs}
    return names
