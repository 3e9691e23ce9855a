"""The largest sets of things that one disc can take, by branch and bound over the disc's centre.

A disc that moves by d comes no more than d nearer to anything. So the things within the radius plus a cell's own radius
of the cell's centre include all that a disc centred anywhere in the cell can take. Once a disc is known that takes all
of those, the cell has nothing new to give. Otherwise it is quartered. No centre is left out, however small the area
from which a set can be taken.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget
from underlay.analytics.geography.globe import Floats, Indices, norm
from underlay.analytics.geography.regions.space import (
    GREATEST_CURVATURE_RADIUS,
    LEAST_CURVATURE_RADIUS,
    SAG_M,
    Cells,
    Chords,
    chord,
)

_ROUNDING_M = 0.1
"""Of a centre to six decimals of a degree."""
_FINEST_M = 0.4
_PAIRS_AT_ONCE = 100_000

Members = tuple[int, ...]
Spared = Collection[tuple[Floats, float]]
"""Points, each with a margin in metres."""


@dataclass(frozen=True)
class Reach:
    """A radius along the ground, as lengths of chords."""

    metres: float

    @property
    def surely(self) -> float:
        """What is this near is within the radius."""
        return chord(self.metres, LEAST_CURVATURE_RADIUS) - SAG_M - _ROUNDING_M

    @property
    def possibly(self) -> float:
        """What is within the radius is this near."""
        return chord(self.metres, GREATEST_CURVATURE_RADIUS) + SAG_M

    @property
    def finest(self) -> float:
        """A cell of this radius is not divided, and counts as taking all that it may take."""
        return max(_FINEST_M, (self.possibly - self.surely) / 2)

    @property
    def tolerance(self) -> int:
        """The most by which a member can be beyond the radius, in metres."""
        slope = math.cos(self.metres / (2 * LEAST_CURVATURE_RADIUS))
        return math.ceil((self.possibly + self.finest - self.surely) / slope)


class Largest:
    """Sets of things, each with the centre of a disc that takes it."""

    def __init__(self) -> None:
        self._centres: dict[Members, Floats] = {}
        self._holders: dict[int, int] = defaultdict(int)
        """By thing, a bit for each set that holds it."""

    def add(self, members: Members, centre: Floats) -> None:
        if not self.covers(members):
            bit = 1 << len(self._centres)
            self._centres[members] = centre
            for thing in members:
                self._holders[thing] |= bit

    def covers(self, members: Members) -> bool:
        return members in self._centres or self._holding(members) != 0

    def _holding(self, members: Members) -> int:
        sets = -1
        for thing in members:
            if not (sets := sets & self._holders[thing]):
                break
        return sets

    def maximal(self) -> dict[Members, Floats]:
        return {members: at for members, at in self._centres.items() if self._holding(members).bit_count() == 1}


class _Batch(NamedTuple):
    """Cells, and the pieces that still matter to each as pairs, sorted by cell and then by piece."""

    cells: Cells
    cell: Indices
    piece: Indices


def search(chords: Chords, reach: Reach, found: Largest, budget: Budget, spared: Spared = ()) -> None:
    """Add to `found` until it covers every disc whose centre is not `spared`. Raises `OutOfBudget`."""
    faces, pieces = Cells.faces(), np.arange(len(chords.thing))
    count = len(faces.middle)
    batches = [_Batch(faces, np.repeat(np.arange(count), len(pieces)), np.tile(pieces, count))]
    while batches:
        budget.check()
        batches += _step(batches.pop(), chords, reach, found, spared)


def _step(batch: _Batch, chords: Chords, reach: Reach, found: Largest, spared: Spared) -> Iterator[_Batch]:
    """Try the disc at each cell's centre, and give the quarters of the cells that may hold a better one."""
    cells, cell, piece = batch
    centres, slack = cells.centres(), cells.radius
    clear = np.full(len(centres), np.inf)
    for point, margin in spared:
        clear = np.minimum(clear, norm(centres - point) - margin)
    metres = chords.metres(centres, cell, piece)
    near = (metres <= reach.possibly + slack) & (clear[cell] >= -slack)
    if not near.any():
        return
    cell, piece, metres = cell[near], piece[near], metres[near]
    thing = chords.thing[piece]
    starts = np.flatnonzero(np.diff(cell, prepend=-1) | np.diff(thing, prepend=-1))
    nearest, last = np.minimum.reduceat(metres, starts), slack <= reach.finest
    taken = np.full(len(starts), True) if last else (nearest <= reach.surely) & (clear[cell[starts]] >= 0)
    discs = _by_cell(cell[starts[taken]], thing[starts[taken]])
    farthest = np.zeros(len(centres))
    np.maximum.at(farthest, cell[starts[taken]], nearest[taken])
    for at in sorted(discs, key=lambda at: (-len(discs[at]), farthest[at])):
        found.add(discs[at], centres[at].copy())
    is_open = np.full(len(centres), False)
    is_open[[at for at, may in _by_cell(cell[starts], thing[starts]).items() if not found.covers(may)]] = True
    # One piece does for a thing that all the cell's discs take. Of others, keep each that may be the nearest.
    nearest = np.repeat(nearest, np.diff(starts, append=len(cell)))
    keep = is_open[cell] & (metres <= nearest + 2 * slack * (nearest + slack > reach.surely))
    yield from _quartered(cells, is_open, cell[keep], piece[keep])


def _by_cell(cell: Indices, thing: Indices) -> dict[int, Members]:
    starts, things = np.flatnonzero(np.diff(cell, prepend=-1)), thing.tolist()
    spans = pairwise([*starts.tolist(), len(things)])
    return {at: tuple(things[start:end]) for at, (start, end) in zip(cell[starts].tolist(), spans, strict=True)}


def _quartered(cells: Cells, is_open: NDArray[np.bool_], cell: Indices, piece: Indices) -> Iterator[_Batch]:
    """In batches of bounded size, so that memory does not grow with the number of cells."""
    parents, number = np.flatnonzero(is_open), (np.cumsum(is_open) - 1)[cell]
    cuts = np.unique(np.searchsorted(number, number[:: _PAIRS_AT_ONCE // 4])).tolist()
    for start, end in pairwise([*cuts, len(cell)]):
        first, count = number[start], number[end - 1] + 1 - number[start]
        quarter = (number[start:end] - first + count * np.arange(4)[:, None]).ravel()
        yield _Batch(cells.quarters(parents[first : first + count]), quarter, np.tile(piece[start:end], 4))
