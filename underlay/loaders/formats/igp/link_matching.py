"""Which lightpath of the inventory an adjacency is."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

from underlay.loaders.formats.igp.adverts import ADDRESS, ip_network
from underlay.loaders.formats.igp.housing import Housing
from underlay.loaders.formats.igp.records import Row, is_ours
from underlay.loaders.formats.igp.topology import Link, take_pairs
from underlay.loaders.joining.plant import is_active
from underlay.loaders.schema import ROUTE_SEPARATOR

LAYER = "ip"
_PACKETS = re.compile(r"((ip|mpls|igp|l3|layer ?3|packet)[\W_]?)+", re.IGNORECASE)


def routed_layer(lightpaths: Sequence[Row], links: Collection[Link], housing: Housing) -> str:
    """`ip` if it joins routers; else the layer with the most of their adjacencies, of those that nothing rides.

    A wavelength between two sites may serve anything in them, so sites count only in a layer of packets.
    """
    ends = {link.ends for link in links}
    or_sites = {each for link in links for _, each in housing.possible_ends(link)}
    layers = Counter(
        row["layer"]
        for row in lightpaths
        if not is_ours(row) and _ends(row) in (or_sites if _PACKETS.fullmatch(row["layer"]) else ends)
    )
    if named := [layer for layer in layers if layer.casefold() == LAYER]:
        return str(named[0])
    layer_of = {f"lightpath:{row['id']}": row["layer"] for row in lightpaths}
    ridden = {layer_of.get(hop) for row in lightpaths for hop in row.get("route", "").split(ROUTE_SEPARATOR)}
    spellings = [layer for layer in layer_of.values() if layer.casefold() == LAYER]
    return str([*(layer for layer, _ in layers.most_common() if layer not in ridden), *spellings, LAYER][0])


def match_links(
    links: Iterable[Link], lightpaths: Iterable[Row], holders: Mapping[str, str], housing: Housing
) -> dict[Link, Row]:
    """The lightpath of each link that has one. It also sets `guessed` on the links.

    Each step is taken between the routers themselves before it is taken between their sites.
    """
    parallel = defaultdict(list)
    for row in sorted(lightpaths, key=lambda row: row["id"]):
        parallel[_ends(row)].append(row)
    rivals: dict[frozenset[str], dict[Link, int]] = defaultdict(dict)
    for link in sorted(links, key=lambda link: link.id):
        link.guessed = False
        for steps, ends in housing.possible_ends(link):
            if ends in parallel:
                rivals[ends][link] = steps
    order = sorted(rivals, key=lambda ends: min(rivals[ends].values()))
    matched: dict[Link, Row] = {}
    for step in (_by_own_marks, partial(_by_likeness, holders=holders, housing=housing), _out_of_service):
        for ends in order:
            matched.update(step([link for link in rivals[ends] if link not in matched], parallel[ends]))
    return matched


def _by_own_marks(links: list[Link], rows: list[Row]) -> list[tuple[Link, Row]]:
    def text(row: Row) -> str:
        return " ".join(map(str, row.values()))

    def has_address(link: Link, row: Row) -> bool:
        return not set(link.addresses).isdisjoint(re.findall(ADDRESS, text(row)))

    def has_subnet(link: Link, row: Row) -> bool:
        subnets = list(filter(None, map(ip_network, re.findall(rf"{ADDRESS}/(?:2[4-9]|3[01])\b", text(row)))))
        own = filter(None, map(ip_network, link.addresses))
        return any(address.subnet_of(subnet) for address in own for subnet in subnets)

    pairs = take_pairs(links, rows, lambda link, row: link.id == row["id"])
    return pairs + take_pairs(links, rows, has_address, unique=True) + take_pairs(links, rows, has_subnet, unique=True)


def _by_likeness(
    links: list[Link], rows: list[Row], holders: Mapping[str, str], housing: Housing
) -> list[tuple[Link, Row]]:
    def names_routers(link: Link, row: Row) -> bool:
        return link.ends <= set(map(str, row.values()))

    def has_metrics(link: Link, row: Row) -> bool:
        recorded = row.get("metric"), row.get("metric_reverse", row.get("metric"))
        return link.metrics_from(housing.routers_at(row, link)["a"]) == recorded

    def has_capacity(link: Link, row: Row) -> bool:
        return link.gbps is not None and link.gbps == row.get("capacity_gbps")

    active, pairs = list(filter(is_active, rows)), []
    rows[:] = [row for row in rows if not is_active(row)]
    for fits in (names_routers, has_metrics, has_capacity):
        pairs += take_pairs(links, active, fits, unique=True)
    alike = len({(k.ends, k.metrics_from(min(k.ends)), k.gbps, *k.srlgs, k.unused) for k in links}) == 1
    for link in links if active and not (alike and len(links) >= len(active)) else ():
        link.guessed = True
    for guess in (has_metrics, lambda link, row: holders.get(link.id) == row["id"], lambda link, row: True):
        pairs += take_pairs(links, active, guess)
    return pairs


def _out_of_service(links: list[Link], rows: list[Row]) -> list[tuple[Link, Row]]:
    return take_pairs(links, rows, lambda link, row: not is_active(row))


def _ends(row: Row) -> frozenset[str]:
    return frozenset((row["a"], row["z"]))
