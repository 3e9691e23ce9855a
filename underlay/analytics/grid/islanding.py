"""When a bus has no way left to a source, as a circuit of ANDs and ORs without cycles.

Being cut off cannot be spread from bus to bus as other failures are, because two buses of a dark island would each
count on the other. So the buses are eliminated one at a time, fewest neighbours first, as in the star-mesh transform:
the ways through a bus become direct ties between its neighbours. This is Gaussian elimination with AND and OR in place
of + and *. The circuit is exact, and has about w² gates a bus, where w is the number of neighbours that the bus has
when its turn comes. Power grids keep w small.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from heapq import heapify, heappop, heappush
from itertools import combinations

Signal = int | None
"""A wire of the circuit; None is one that is never down."""
Gate = Callable[[Iterable[Signal]], Signal]


def islanded(
    failed: Mapping[int, Signal],
    lines: Iterable[tuple[int, int, Signal]],
    sources: Collection[int],
    any_of: Gate,
    all_of: Gate,
) -> dict[int, Signal]:
    """For each bus, the signal that it has failed or reaches no source. Every bus must reach one to begin with."""
    ties: dict[int, dict[int, Signal]] = {bus: {} for bus in failed}
    fed: dict[int, Signal] = dict.fromkeys(sources)
    """By bus, the signal that it has lost every way to a source that leads through eliminated buses only."""

    def tie(a: int, z: int, lost: Signal) -> None:
        ties[a][z] = ties[z][a] = all_of((ties[a][z], lost)) if z in ties[a] else lost

    def feed(bus: int, lost: Signal) -> None:
        fed[bus] = all_of((fed[bus], lost)) if bus in fed else lost

    for a, z, lost in lines:
        if a != z:
            tie(a, z, lost)
    # A source needs no way through other buses, so it goes first and leaves no ties behind.
    waiting = [(bus not in fed, len(around), bus) for bus, around in ties.items()]
    heapify(waiting)
    eliminated: dict[int, dict[int, Signal]] = {}
    while waiting:
        _, degree, bus = heappop(waiting)
        if bus in eliminated or degree != len(ties[bus]):
            continue
        around = ties[bus]
        eliminated[bus] = {} if bus in fed and fed[bus] is None else around
        for a, z in combinations(eliminated[bus], 2):
            tie(a, z, any_of((around[a], failed[bus], around[z])))
        for other, lost in around.items():
            if bus in fed:
                feed(other, any_of((lost, failed[bus], fed[bus])))
            del ties[other][bus]
            heappush(waiting, (other not in sources, len(ties[other]), other))
    dark: dict[int, Signal] = {}
    for bus, around in reversed(eliminated.items()):
        ways = [any_of((lost, dark[other])) for other, lost in around.items()]
        dark[bus] = any_of((failed[bus], all_of([*ways, fed[bus]] if bus in fed else ways)))
    return dark
