"""Which node of the inventory a router is."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from underlay.loaders.formats.igp.records import Row
from underlay.loaders.formats.igp.topology import Router
from underlay.loaders.names import name_key

_NAMES = {"id", "name", "hostname", "fqdn"}
_IDENTIFIERS = re.compile(r"id|name|routerid|rid|systemid|sysid|(lo|loopback|primaryip|systemip)\w*|ip(v4)?(address)?")
_ENGINE = re.compile(r"[-_.]re[01](?=\.|$)")
"""Junos's hostnames often end in the routing engine."""


@dataclass
class Nodes:
    of: dict[str, str] = field(default_factory=dict)
    """By the router's key, the node's id."""
    unsure: dict[str, list[str]] = field(default_factory=dict)
    """The nodes that a router which has none might be."""


def match_routers(routers: Mapping[str, Router], nodes: Sequence[Row]) -> Nodes:
    """By each sign in turn, surest first. A sign counts only where it fits one router and one node."""
    cells = {row["id"]: [(name_key(c), cell) for c, cell in row.items() if isinstance(cell, str)] for row in nodes}
    names = {id_: [_plain(cell) for column, cell in row if column in _NAMES] for id_, row in cells.items()}

    def identifiers(id_: str) -> Iterable[str]:
        return (cell.lower().removesuffix("/32") for column, cell in cells[id_] if _IDENTIFIERS.fullmatch(column))

    signs: list[tuple[Callable[[Router], Iterable[str | None]], Callable[[str], Iterable[str]]]] = [
        (lambda router: [router.name], lambda id_: [id_]),
        (lambda router: [router.router_id, router.system_id], identifiers),
        (lambda router: [_plain(router.name)], names.__getitem__),
        (lambda router: _without_domain(_plain(router.name)), names.__getitem__),
        (lambda router: [_plain(router.name)], lambda id_: [s for name in names[id_] for s in _without_domain(name)]),
    ]
    result = Nodes()
    for of_router, of_node in signs:
        index = defaultdict(set)
        for id_ in cells.keys() - result.of.values():
            for sign in of_node(id_):
                index[sign].add(id_)
        fitting = {
            key: {id_ for sign in filter(None, of_router(router)) for id_ in index.get(sign, ())}
            for key, router in routers.items()
            if key not in result.of
        }
        claims = Counter(id_ for ids in fitting.values() for id_ in ids)
        for key, ids in fitting.items():
            if len(ids) == 1 and claims[min(ids)] == 1:
                result.of[key] = min(ids)
            elif ids:
                result.unsure.setdefault(key, sorted(ids))
    result.unsure = {key: ids for key, ids in result.unsure.items() if key not in result.of}
    return result


def _plain(name: str) -> str:
    return _ENGINE.sub("", name.casefold().rstrip("."))


def _without_domain(name: str) -> list[str]:
    """`cr1.lon.example.net` may be `cr1.lon` or `cr1`. Two names that only start alike stay two."""
    return [] if re.fullmatch(r"[\d.]+", name) else [name[: dot.start()] for dot in re.finditer(r"\.", name)]
