"""The paths of one demand, and the share of it that each takes."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from underlay.analytics.failure.model import FailureModel
from underlay.analytics.traffic.demands import OUT_OF_SERVICE
from underlay.analytics.traffic.loads import Reason, Traffic
from underlay.analytics.traffic.topology import Hop


@dataclass(frozen=True)
class SharedPath:
    share: float
    links: tuple[int, ...]
    nodes: tuple[int, ...]
    """Those that it passes, from end to end."""


@dataclass(frozen=True)
class Paths:
    lost: Reason | None = None
    paths: tuple[SharedPath, ...] = ()
    """Those with the largest shares."""
    count: int = 0
    """Of all the equally short paths."""
    metric: float | None = None
    shares: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """By link of the demand's layer and way, over all paths, from the source onwards."""


def paths(traffic: Traffic, demand: int, failed: Iterable[int] = (), most: int = 20) -> Paths:
    """Of the demand at this position in the network. It takes one search, however many paths there are."""
    from underlay.analytics.traffic.routed import Routed  # Numba is slow to load.

    down = traffic.model.down(failed)
    a, z = traffic.demands.ends[demand].tolist()
    if OUT_OF_SERVICE in (a, z) or a in down or z in down:
        return Paths("end down")
    if traffic.carried.local[demand]:
        return Paths(None, (SharedPath(1.0, (), (a,)),), 1, 0.0)
    for (topology, placed), layer in zip(traffic.demands.layers, traffic.carried.layers, strict=True):
        if demand in placed:
            hops = layer.hops.without(traffic.carried.states([down]))
            source, target = topology.sends[a], topology.receives[z]
            alone = Routed(hops, np.array([demand]), np.array([source]), np.array([target]), np.ones(1))
            if alone.lost:
                break
            distance, flow = alone.trees.distance[0], alone.trees.flow[0]
            taken = np.flatnonzero((flow[hops.tail] > 0) & (distance[hops.tail] == distance[hops.head] + hops.cost))
            onward = defaultdict(list)
            for number in hops.numbers[taken[np.argsort(-distance[hops.tail[taken]], kind="stable")]].tolist():
                onward[topology.hops[number].tail].append(topology.hops[number])
            return _described(traffic.model, onward, source, target, flow.tolist(), (a, z), most)
    return Paths("no path")


def _described(
    model: FailureModel,
    onward: Mapping[int, list[Hop]],
    source: int,
    target: int,
    flow: list[float],
    ends: tuple[int, int],
    most: int,
) -> Paths:
    """`onward` has each vertex's next hops, the farthest vertex first."""
    shares: dict[tuple[int, int], float] = defaultdict(float)
    for vertex, hops in onward.items():
        for arc in (arc for hop in hops for arc in hop.arcs):
            shares[divmod(arc, 2)] += flow[vertex] / len(hops)
    count, splits, metric = {target: 1}, {target: 1}, {target: 0.0}
    for vertex, hops in reversed(list(onward.items())):
        count[vertex] = sum(count[hop.head] for hop in hops)
        splits[vertex] = len(hops) * min(splits[hop.head] for hop in hops)
        metric[vertex] = hops[0].metric + metric[hops[0].head]
    found = []
    for parts, arcs in islice(_widest(onward, source, splits), most):
        passed = [
            ends[0],
            *(model.layer(model.layer_of(arc >> 1)).ends[arc >> 1][1 - (arc & 1)] for arc in arcs),
            ends[1],
        ]
        found.append(SharedPath(1 / parts, tuple(arc >> 1 for arc in arcs), tuple(dict.fromkeys(passed))))
    return Paths(None, tuple(found), count[source], float(f"{metric[source]:.14g}"), dict(shares))


def _widest(
    onward: Mapping[int, list[Hop]], source: int, splits: Mapping[int, int]
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each path's arcs, with n where it takes one nth, by rising n. `splits` is the least n from each vertex on."""
    heap: list[tuple[int, tuple[int, ...], int, int]] = [(splits[source], (), 1, source)]
    while heap:
        _, arcs, parts, vertex = heapq.heappop(heap)
        if vertex not in onward:
            yield parts, arcs
            continue
        parts *= len(onward[vertex])
        for hop in onward[vertex]:
            heapq.heappush(heap, (parts * splits[hop.head], arcs + hop.arcs, parts, hop.head))
