"""An order of events that keeps the frontier narrow."""

from collections.abc import Sequence
from typing import NamedTuple

from underlay.analytics.bits import bits
from underlay.analytics.budget import Budget, OutOfBudget

NODE_BITS = 1.7
"""A node on the frontier multiplies the number of states by about 2 to this power; a flag multiplies it by 2."""
HOPELESS_BITS = 44
FIRST_BEAM = 4
WIDEST_BEAM = 1024
STATES_A_SWEEP_STEP = 400
"""The search widens only while it is cheap beside the BDD; a step of one sweep is taken to cost so many states."""
MOST_GAIN = 100
"""Beyond a narrow beam, no search is tried for an order that is this many times too large."""
NARROW_BEAM = 16
MOST_OVERESTIMATE = 4096
"""Flags depend on each other, so an order can make far fewer states than it seems to."""


class _Sweep(NamedTuple):
    bits: float
    states: float
    closed: int
    frontier: int
    last: int
    before: "_Sweep | None"


def event_order(nodes: Sequence[int], flags: Sequence[int], most_states: int, budget: Budget) -> list[int]:
    """Order the events of some *nets*: sets of events, as bit masks, that need memory from their first to their last.

    A beam search closes one net after another, by deciding all its events, and keeps the sweeps with the fewest nets
    open. The cost is the beam's width times the number of nets times the frontier's width.
    """
    nets = [*nodes, *flags]
    nets_of: dict[int, int] = {}
    for place, net in enumerate(nets):
        for event in bits(net):
            nets_of[event] = nets_of.get(event, 0) | 1 << place
    touching = [0] * len(nets)
    for place, net in enumerate(nets):
        for event in bits(net):
            touching[place] |= nets_of[event]
    node_mask, beam = (1 << len(nodes)) - 1, FIRST_BEAM
    best = _search(touching, node_mask, beam, budget)
    while (beam := beam * 4) <= WIDEST_BEAM and (beam <= NARROW_BEAM or best.states < MOST_GAIN * most_states):
        if STATES_A_SWEEP_STEP * beam * len(nets) > min(best.states, most_states / 2):
            break
        best = min(best, _search(touching, node_mask, beam, budget), key=lambda sweep: sweep.states)
    if min(best.states / MOST_OVERESTIMATE, 2 ** len(nets_of)) > most_states:
        raise OutOfBudget("the frontier needs more memory than allowed")
    sweeps = []
    while best.before:
        sweeps.append(best)
        best = best.before
    order, decided, opened = [], 0, 0
    for sweep in reversed(sweeps):
        opened |= 1 << sweep.last
        order += sorted(bits(nets[sweep.last] & ~decided), key=lambda e: (nets_of[e] & ~opened).bit_count())
        decided |= nets[sweep.last]
        opened |= sweep.frontier
    return order


def _search(touching: Sequence[int], node_mask: int, beam: int, budget: Budget) -> _Sweep:
    everything = (1 << len(touching)) - 1
    sweeps = [_Sweep(0.0, 0.0, 0, 0, -1, None)]
    for _ in touching:
        moves: dict[int, tuple[float, float, int, int, int, int]] = {}
        for rank, (_, states, closed, frontier, _, _) in enumerate(sweeps):
            for net in bits(frontier or everything ^ closed):
                now_closed = closed | 1 << net
                now = (frontier | touching[net]) & ~now_closed
                width = now.bit_count() + (NODE_BITS - 1) * (now & node_mask).bit_count()
                if width <= HOPELESS_BITS and (now_closed not in moves or states + 2**width < moves[now_closed][1]):
                    moves[now_closed] = (width, states + 2**width, now_closed, now, net, rank)
        if not moves:
            raise OutOfBudget("the frontier is too wide")
        if budget.expired():
            raise OutOfBudget("time is up")
        sweeps = [_Sweep(*move[:5], sweeps[move[5]]) for move in sorted(moves.values())[:beam]]
    return sweeps[0]
