"""Best-first branching on the risks that two routes share.

Each route is the shortest of its subgraph. For a risk that takes both there are three cases: the first route avoids it,
the second does, or it is shared. The idea is that of Sharon, Stern, Felner and Sturtevant's conflict-based search.
"""

import itertools
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from underlay.analytics.routing.diverse.sharing import BestPair, Score, score
from underlay.analytics.routing.router import Subgraph, Subgraphs


class Case(NamedTuple):
    one: Subgraph
    other: Subgraph
    shared: frozenset[int]


def branch_on_conflicts(subgraphs: Subgraphs, unrestricted: Subgraph, best: BestPair, most_searches: float) -> None:
    """Improve `best` and its lower bound until they meet, or the router has made so many searches."""
    router, pair, order = unrestricted.router, unrestricted.router.pair, itertools.count()

    def bound(case: Case) -> Score:
        return score(case.shared, pair.length(case.one.route, case.other.route))

    root = Case(unrestricted, unrestricted, unrestricted.unavoidable)
    heap = [(bound(root), next(order), root)]
    seen = {root}
    while heap and router.searches < most_searches:
        best.prove(heap[0][0])
        if best.proven:
            return
        router.count_search()
        case = heappop(heap)[2]
        for narrower in _cases(subgraphs, case):
            if narrower not in seen:
                seen.add(narrower)
                best.offer(narrower.one.route, narrower.other.route)
                if (least := bound(narrower)).beats(best.score):
                    heappush(heap, (least, next(order), narrower))
    best.prove(heap[0][0] if heap else best.score)


def _cases(subgraphs: Subgraphs, case: Case) -> Iterator[Case]:
    one, other, shared = case
    pair = one.router.pair
    if forced := (one.unavoidable & other.unavoidable) - shared:
        yield Case(one, other, shared | forced)
        return
    conflicts = (one.risks & other.risks) - shared
    pressing = conflicts & (one.unavoidable | other.unavoidable)
    risk = max(pressing or conflicts, key=lambda risk: (len(pair.links[risk]), risk))
    if risk not in one.unavoidable and (narrower := subgraphs.avoiding(one, (risk,))):
        yield Case(narrower, other, shared)
    if risk not in other.unavoidable and one is not other and (narrower := subgraphs.avoiding(other, (risk,))):
        yield Case(one, narrower, shared)
    yield Case(one, other, shared | pair.fatal((link,) for link in pair.links[risk]))
