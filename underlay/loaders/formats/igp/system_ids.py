"""Which router has which system id, where a dump does not say.

FRR heads each LSP with a hostname and lists its neighbours by system id. It does list the LSPs in the order of their
system ids, so the two sequences can be aligned. They differ where nobody lists a router, as after its failure, and
there the addresses, the subnets and the neighbours decide.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

from underlay.loaders.formats.igp.adverts import Advert, Listing
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.wording import listed

_CERTAIN, _ADDRESS, _SUBNET, _PAIRED = 10_000, 100, 10, 5
"""The weights of the kinds of evidence."""
_SLACK = 3
"""How many system ids without an LSP, beside as many routers that nobody lists, the alignment allows for."""


def hostnames_by_order(listing: Listing, routers: Sequence[Sequence[Advert]], known: dict[str, str]) -> dict[str, str]:
    """`routers` holds the adverts of each, in the order of the dump."""
    names = [adverts[0].origin for adverts in routers]
    ports = [[port for advert in adverts if not advert.lan for port in advert.ports] for adverts in routers]
    subnets = [{prefix for advert in adverts for prefix in advert.prefixes} for adverts in routers]
    listers, lans = defaultdict(set), defaultdict(set)
    addresses: dict[str, set[str]] = defaultdict(set)
    for at, adverts in enumerate(routers):
        for port in (port for advert in adverts for port in advert.ports):
            if port.lan:
                lans[port.neighbour].add(port.lan)
            else:
                listers[port.neighbour].add(at)
                addresses[port.neighbour].update(filter(None, [port.far_address]))
    ids = sorted({*listers, *lans})
    place: dict[str, int] = {}

    @cache
    def evidence(at: int, id_: str) -> int:
        if id_ in known or id_ == names[at].lower():
            return _CERTAIN if known.get(id_, names[at]) == names[at] else -_CERTAIN
        if any(port.neighbour == id_ and not port.lan for port in ports[at]):
            return -_CERTAIN
        return (
            _PAIRED
            + _ADDRESS * sum(port.address in addresses[id_] for port in ports[at] if "." in (port.address or ""))
            + _SUBNET * sum(not subnets[at].isdisjoint(subnets[other]) for other in listers[id_] - {at})
            + _SUBNET * (at in listers[id_] and any(advert.lan in lans[id_] for advert in routers[at]))
            + (len({(port.neighbour, port.lan) for port in ports[at]}) == len(listers[id_]))
        )

    def score(at: int, id_: str) -> int:
        return evidence(at, id_) + 2 * len(listers[id_] & {place.get(port.neighbour) for port in ports[at]})

    order = range(len(routers))
    place = _aligned(order, ids, score)  # the next rounds also count the neighbours that answer
    forwards, backwards = _aligned(order, ids, score), _aligned(order[::-1], ids[::-1], score)
    if unsure := [id_ for id_ in ids if forwards.get(id_) != backwards.get(id_)]:
        cause = f"does not show which router has the system id {listed(unsure, last='or')}"
        raise InputError(Problem(cause, listing.file, mend="add the output of `show isis hostname` to the file"))
    return {id_: names[at] for id_, at in forwards.items()}


def _aligned(routers: Sequence[int], ids: Sequence[str], score: Callable[[int, str], int]) -> dict[str, int]:
    """The pairs of the highest total score that keep both orders: Needleman and Wunsch's alignment, within a band."""
    below, above = max(0, len(routers) - len(ids)) + _SLACK, max(0, len(ids) - len(routers)) + _SLACK
    best = {(0, 0): (0, 0, 0)}
    for i in range(len(routers) + 1):
        for j in range(max(0, i - below), min(len(ids), i + above) + 1):
            steps = [(best[cell][0], *cell) for cell in ((i - 1, j), (i, j - 1)) if cell in best]
            if (i - 1, j - 1) in best:
                steps.append((best[i - 1, j - 1][0] + score(routers[i - 1], ids[j - 1]), i - 1, j - 1))
            if steps:
                best[i, j] = max(steps, key=lambda step: step[0])
    pairs, (i, j) = {}, (len(routers), len(ids))
    while i or j:
        _, before_i, before_j = best[i, j]
        if before_i < i and before_j < j:
            pairs[ids[j - 1]] = routers[i - 1]
        i, j = before_i, before_j
    return pairs
