"""Random states of a system, plain or from a cover, in seeded chunks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.bit_parallel import States, failing, pack, pivotal, reached
from underlay.analytics.layer_reliability.boxes import Box
from underlay.analytics.layer_reliability.parts import Floats
from underlay.analytics.layer_reliability.system import System

Indices = NDArray[np.int64]
COMMON = 0.1
"""Events likelier than this are drawn lane by lane; for the others it is cheaper to draw where they occur."""


def plain_states(probabilities: Floats, lanes: int, rng: np.random.Generator) -> States:
    states = np.zeros((len(probabilities), lanes), np.bool_)
    rare = np.flatnonzero(probabilities <= COMMON)
    # Points of a Poisson process of rate -ln(1 - p) leave a lane untouched with probability exactly 1 - p.
    events = np.repeat(rare, rng.poisson(-np.log1p(-probabilities[rare]) * lanes))
    states[events, rng.integers(lanes, size=len(events))] = True
    for event in np.flatnonzero(probabilities > COMMON):
        states[event] = rng.random(lanes) < probabilities[event]
    return states


class _Rows:
    """Rows of integers, of any lengths, in one array."""

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        self.lengths = np.fromiter(map(len, rows), np.int64, len(rows))
        self.starts = self.lengths.cumsum() - self.lengths
        self.values = np.fromiter(chain.from_iterable(rows), np.int64)

    def heads(self, rows: Indices, lanes: Indices, lengths: Indices | None = None) -> tuple[Indices, Indices]:
        """The values of these rows, or of their first so many places, each with the lane of its row."""
        lengths = self.lengths[rows] if lengths is None else lengths
        places = np.repeat(self.starts[rows] - lengths.cumsum() + lengths, lengths)
        return self.values[places + np.arange(len(places))], np.repeat(lanes, lengths)


class BoxDraws:
    """Draws a box in proportion to its mass, and then a state of it. The boxes come sorted by node."""

    def __init__(self, boxes: Sequence[Box], probabilities: Sequence[float]) -> None:
        masses = np.array([box.mass for box in boxes])
        self.mass = math.fsum(masses)
        self._shares = masses / self.mass
        self._nodes = np.array([box.node for box in boxes])
        self._up = _Rows([box.up for box in boxes])
        guards: dict[tuple[int, ...], int] = {}
        self._guards = _Rows([[guards.setdefault(guard, len(guards)) for guard in box.guards] for box in boxes])
        self._events = _Rows(list(guards))
        self._ladder = np.array(
            [place + share for guard, place in guards.items() for share in _first_failure(guard, probabilities)]
        )

    def impose(self, states: States, rng: np.random.Generator) -> Indices:
        """Turn plain states into states of boxes, and return the node of each lane's box, in rising order."""
        lanes = np.arange(states.shape[1])
        boxes = np.repeat(np.arange(len(self._shares)), rng.multinomial(len(lanes), self._shares))
        states[self._up.heads(boxes, lanes)] = False
        guards, lanes = self._guards.heads(boxes, lanes)
        before = np.zeros(len(guards), np.int64)
        open_ = np.flatnonzero(self._events.lengths[guards] > 1)
        chosen = guards[open_]
        found = np.searchsorted(self._ladder, chosen + rng.random(len(chosen)), "right") - self._events.starts[chosen]
        before[open_] = np.minimum(found, self._events.lengths[chosen] - 1)
        states[self._events.heads(guards, lanes, before)] = False
        states[self._events.values[self._events.starts[guards] + before], lanes] = True
        return self._nodes[boxes]


def _first_failure(guard: Sequence[int], probabilities: Sequence[float]) -> list[float]:
    """Given that some event of the guard occurs, the chance that one up to each place does."""
    some = [0.0]
    for event in guard:
        some.append(some[-1] + (1 - some[-1]) * probabilities[event])
    return [chance / some[-1] for chance in some[1:]]


@dataclass(frozen=True)
class Experiment:
    """The failure probability is `mass` times the chance of a hit."""

    system: System
    probabilities: Floats
    boxes: BoxDraws | None = None

    @property
    def mass(self) -> float:
        return self.boxes.mass if self.boxes else 1.0


class Chunk(NamedTuple):
    lanes: int
    budget: Budget
    blame: bool = False


class Tally(NamedTuple):
    trials: int = 0
    hits: int = 0
    pivotal: Sequence[int] = ()
    """With `blame`, for each event the hits that would have held without it."""


def run_chunk(experiment: Experiment, chunk: Chunk) -> Tally:
    """A chunk that runs out of time counts for nothing."""
    system, (lanes, budget, blame) = experiment.system, chunk
    if budget.expired():
        return Tally()
    rng = np.random.default_rng(budget.seed)
    states = plain_states(experiment.probabilities, lanes, rng)
    nodes = experiment.boxes.impose(states, rng) if experiment.boxes else None
    events = pack(states)
    try:
        if nodes is None:
            hits = failing(system, events, lanes, budget)
        else:
            hits = _first_to_fail(reached(system, events, lanes, budget), nodes)
        return Tally(lanes, hits.bit_count(), pivotal(system, events, lanes, hits, budget) if blame else ())
    except OutOfBudget:
        return Tally()


def _first_to_fail(reach: Sequence[int], nodes: Indices) -> int:
    """The lanes whose box belongs to the first node that is cut off, so that each failing state counts in one box."""
    edges = np.searchsorted(nodes, np.arange(len(reach) + 1)).tolist()
    hits, whole = 0, reach[0]
    for node, lanes in enumerate(reach):
        if edges[node] < edges[node + 1]:
            hits |= whole & ~lanes & (1 << edges[node + 1]) - (1 << edges[node])
        whole &= lanes
    return hits
