"""Which node of the inventory a router is, and which lightpath an adjacency is."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from underlay.loaders.formats.igp.adverts import ADDRESS
from underlay.loaders.formats.igp.records import Row, is_ours
from underlay.loaders.formats.igp.topology import Link, Router, by_ends, take_pairs
from underlay.loaders.names import name_key
from underlay.loaders.schema import ROUTE_SEPARATOR
from underlay.loaders.status import status_of

LAYER = "ip"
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


def routed_layer(lightpaths: Sequence[Row], links: Collection[Link]) -> str:
    """`ip` if it joins routers; else the layer with the most of their adjacencies, of those that nothing rides."""
    ends = {link.ends for link in links}
    layers = Counter(row["layer"] for row in lightpaths if not is_ours(row) and _ends(row) in ends)
    if named := [layer for layer in layers if layer.casefold() == LAYER]:
        return str(named[0])
    layer_of = {f"lightpath:{row['id']}": row["layer"] for row in lightpaths}
    ridden = {layer_of.get(hop) for row in lightpaths for hop in row.get("route", "").split(ROUTE_SEPARATOR)}
    spellings = [layer for layer in layer_of.values() if layer.casefold() == LAYER]
    return str([*(layer for layer, _ in layers.most_common() if layer not in ridden), *spellings, LAYER][0])


def match_links(links: Iterable[Link], lightpaths: Iterable[Row], holders: Mapping[str, str]) -> dict[Link, Row]:
    """The lightpath of each link that has one. It also sets `guessed` on the links."""
    parallel = defaultdict(list)
    for row in sorted(lightpaths, key=lambda row: (not is_active(row), row["id"])):
        parallel[_ends(row)].append(row)
    matched: dict[Link, Row] = {}
    for ends, ours in by_ends(links).items():
        ours.sort(key=lambda link: link.id)
        matched.update(_match_parallel(ours, parallel[ends], holders))
    return matched


def _match_parallel(links: list[Link], rows: list[Row], holders: Mapping[str, str]) -> list[tuple[Link, Row]]:
    def has_address(link: Link, row: Row) -> bool:
        return not set(link.addresses).isdisjoint(re.findall(ADDRESS, " ".join(map(str, row.values()))))

    def has_metrics(link: Link, row: Row) -> bool:
        return link.metrics_from(row["a"]) == (row.get("metric"), row.get("metric_reverse", row.get("metric")))

    def has_capacity(link: Link, row: Row) -> bool:
        return link.gbps is not None and link.gbps == row.get("capacity_gbps")

    for link in links:
        link.guessed = False
    pairs = take_pairs(links, rows, lambda link, row: link.id == row["id"])
    pairs += take_pairs(links, rows, has_address, unique=True)
    idle, rows = [row for row in rows if not is_active(row)], [row for row in rows if is_active(row)]
    pairs += take_pairs(links, rows, has_metrics, unique=True) + take_pairs(links, rows, has_capacity, unique=True)
    alike = len({(link.metrics_from(min(link.ends)), link.gbps, *link.srlgs, link.unused) for link in links}) == 1
    for link in links if rows and not (alike and len(links) >= len(rows)) else ():
        link.guessed = True
    for fits in (has_metrics, lambda link, row: holders.get(link.id) == row["id"], lambda link, row: True):
        pairs += take_pairs(links, rows, fits)
    return pairs + take_pairs(links, idle, lambda link, row: True)


def is_active(row: Row) -> bool:
    return status_of(str(row.get("status", ""))) in ("active", None)


def _ends(row: Row) -> frozenset[str]:
    return frozenset((row["a"], row["z"]))
