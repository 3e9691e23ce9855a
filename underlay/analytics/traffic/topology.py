"""A layer as its routers see it: one-way hops with whole-number metrics, and the demands between their vertices.

Everything special is put into the shape of the graph, so that the searches know of none of it:

- A router that passes nothing on is two vertices, one that only sends and one that only receives.
- A LAN segment becomes a hop between each two of its routers, which loads both their ports. So traffic is split by
  next-hop router, as routers do.
- A demand's end that the layer knows only by its site hangs on that site by a hop which fails with it.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Lightpath

KEY_BITS = 61
"""A distance and a vertex share one integer in the searches."""


class Hop(NamedTuple):
    tail: int
    head: int
    metric: float
    arcs: tuple[int, ...]
    needs: tuple[int, ...]
    """It is down when one of these things is."""


@dataclass(frozen=True)
class Topology:
    nodes: list[int]
    """By vertex, the node that it stands for."""
    sends: dict[int, int]
    receives: dict[int, int]
    """These two give a node's vertex."""
    hops: list[Hop]
    """Between vertices, in the order of their tails."""
    costs: list[int]
    """By hop, its metric as a positive whole number, so that ties are exact."""
    notes: list[str]


def topology(model: FailureModel, layer: Layer, ends: Mapping[int, int]) -> Topology:
    """`ends` gives, for each end of a demand, the node of the layer at which its traffic enters and leaves."""
    rows, notes = model.network.nodes, []
    hops = list(_across_segments(list(_hops(model, layer)), set(ends.values())))
    nodes = list(dict.fromkeys([*layer.nodes, *ends]))
    sends = {node: vertex for vertex, node in enumerate(nodes)}
    dead_ends = [node for node in layer.nodes if not rows[node].transit]
    receives = sends | {node: len(nodes) + at for at, node in enumerate(dead_ends)}
    if free := {hop.needs[0] for hop in hops if hop.metric == 0}:
        notes.append(f"A metric of 0 outside a LAN segment counts as just above 0: {some(model.names(free))}.")
    if merged := {end for link in layer.ends for end in model.ends[link] if not rows[end].transit} - set(layer.nodes):
        notes.append(
            f"Devices that count as their site pass traffic on, whatever transit says: {some(model.names(merged))}."
        )
    hops = [Hop(sends[hop.tail], receives[hop.head], hop.metric, hop.arcs, hop.needs) for hop in hops]
    for end, site in ends.items():
        if end != site:
            hops += [Hop(sends[end], sends[site], 0, (), (end,)), Hop(receives[site], sends[end], 0, (), (end,))]
    nodes += dead_ends
    hops.sort(key=lambda hop: hop.tail)
    costs, digits = _costs(hops, len(nodes), bool(free))
    if digits is not None:
        notes.append(f"The metrics of layer {layer.name} are compared to the nearest {10.0**-digits:g}.")
    return Topology(nodes, sends, receives, hops, costs, notes)


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def row_of(model: FailureModel, link: int) -> Fiber | Lightpath:
    at = link - model.things["lightpath"].start
    return model.network.fibers[at] if at < 0 else model.network.lightpaths[at]


def _hops(model: FailureModel, layer: Layer) -> Iterator[Hop]:
    for link, (a, z) in layer.ends.items():
        row = row_of(model, link)
        forward = 1.0 if row.metric is None else row.metric
        reverse = forward if row.metric_reverse is None else row.metric_reverse
        for way, (tail, head, metric) in enumerate(((a, z, forward), (z, a, reverse))):
            if a != z and metric < math.inf:
                yield Hop(tail, head, metric, (2 * link + way,), (link,))


def _across_segments(hops: list[Hop], ends: Collection[int]) -> Iterator[Hop]:
    """A segment is a node that is left at no cost, as a pseudonode is, and is neither next to another nor an end."""
    free = {hop.tail for hop in hops} - {hop.tail for hop in hops if hop.metric}
    free -= {end for hop in hops if hop.tail in free and hop.head in free for end in hop[:2]}
    exits: dict[int, list[Hop]] = defaultdict(list)
    for hop in hops:
        if hop.tail in free and hop.tail not in ends:
            exits[hop.tail].append(hop)
    for hop in hops:
        if hop.head in exits:
            for out in exits[hop.head]:
                if out.head != hop.tail:
                    yield Hop(hop.tail, out.head, hop.metric, hop.arcs + out.arcs, hop.needs + out.needs)
        elif hop.tail not in exits:
            yield hop


def _costs(hops: list[Hop], vertices: int, any_free: bool) -> tuple[list[int], int | None]:
    """Each metric as it is written in decimals, scaled. Where not all decimals fit, also how many do."""
    metrics = {hop.metric: Decimal(0) for hop in hops}
    metrics = {metric: Decimal(str(metric)).normalize() for metric in metrics}
    needed = max((-int(metric.as_tuple().exponent) for metric in metrics.values()), default=0)
    # With this factor, a whole path of hops at 1 costs less than any difference between metrics.
    factor = vertices if any_free else 1
    longest = sum(metrics[metric] for metric in heapq.nlargest(vertices, (hop.metric for hop in hops))) or 1
    room = Decimal(2 ** (KEY_BITS - 1 - vertices.bit_length())) / (longest * factor)
    digits = min(needed, room.adjusted())
    cost = {metric: max(1, round(exact.scaleb(digits)) * factor) for metric, exact in metrics.items()}
    return [cost[hop.metric] for hop in hops], digits if digits < needed else None
