"""Where tracks run near each other, and where they cross.

Tracks are cut into pieces of a few steps, and an R-tree finds the pairs of pieces whose boxes come within the distance.
Those are halved down to single steps, for as long as the balls round the halves come that near. Each step is then
clipped against the band round the other, in a plane that touches the globe there. Nothing is sampled. The cost is
O(n log n) in the steps, plus the pairs of steps that are near.

It is plain NumPy because compiling a kernel takes longer than comparing two routes does.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.globe import Floats, Indices, metres_per_degree, short_way
from underlay.analytics.geography.tracks import Tracks

Singles = NDArray[np.float32]
"""Within a step's own frame, single precision is good to a millimetre."""

LARGEST_DISTANCE_M = 10_000
TOUCHING_M = 0.01
_PIECE = 16
_PIECES_AT_ONCE = 4096
_PAIRS_AT_ONCE = 8192
"""Few enough that the arrays stay in the processor's cache."""
_FIRST_HALF, _SECOND_HALF = np.tile([[0, 0, 1, 1], [0, 1, 0, 1]], _PAIRS_AT_ONCE)
_SLACK_M = 2.0
"""The balls are in single precision."""
_RADII_ADD = np.array([1, 1, 1, -1], np.float32)


@dataclass(frozen=True)
class Nearness:
    stretches: Floats
    """Rows of: line, other line, and from where to where (`Tracks.along`) the first is near the other. In order."""
    crossings: Floats
    """Rows of: a step's first point, that of the step that it crosses, and where (`Tracks.along`)."""
    complete: bool


def require_distance(distance: float) -> None:
    if not 0 < distance <= LARGEST_DISTANCE_M:
        raise QuestionError(f"the distance must be above 0 and at most {LARGEST_DISTANCE_M:,} m")


def nearness(tracks: Tracks, distance: float, *, crossings: bool = False, budget: Budget = UNLIMITED) -> Nearness:
    step = np.flatnonzero(tracks.part[1:] == tracks.part[:-1])
    start = tracks.parts.repeat(np.diff(tracks.parts)[:, 0], axis=0)
    leads = (step - start[:, 0]) % _PIECE == 0
    first, last = step[leads], np.minimum(step[leads] + _PIECE, start[leads, 1])
    boxes, piece_of_box = _boxes(tracks, first, last, distance / 2)
    tree, pieces = shapely.STRtree(boxes), _Pieces(tracks, first, last, distance, crossings)
    stretches, crossed, complete = [np.empty((0, 4))], [np.empty((0, 3))], True
    for batch in range(0, len(boxes), _PIECES_AT_ONCE):
        one, other = tree.query(boxes[batch : batch + _PIECES_AT_ONCE])
        one, other = piece_of_box[one + batch], piece_of_box[other]
        apart = tracks.line[first[one]] < tracks.line[first[other]]
        for near, across in pieces.compare(one[apart], other[apart], 0):
            stretches.append(near)
            crossed.append(across)
            if not (complete := not budget.expired()):
                break
        if not complete:
            break
    return Nearness(joined(np.concatenate(stretches), TOUCHING_M), np.concatenate(crossed), complete)


def joined(stretches: Floats, gap: float) -> Floats:
    """Stretches in order, with those of one pair joined across gaps up to `gap`."""
    if not len(stretches):
        return stretches
    pair = stretches[:, 0] * (stretches[:, 1].max() + 1) + stretches[:, 1]
    # Complex numbers sort by their real part first. Starts and ends sorted apart still show where none is open.
    starts, ends = (pair + 1j * stretches[:, column] for column in (2, 3))
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], np.sort(ends[order], kind="stable")
    breaks = (starts.real[1:] != starts.real[:-1]) | (starts.imag[1:] > ends.imag[:-1] + gap)
    rows: Floats = stretches[order[np.append(True, breaks)]]
    rows[:, 3] = ends.imag[np.append(breaks, True)]
    return rows


def _boxes(tracks: Tracks, first: Indices, last: Indices, margin: float) -> tuple[np.ndarray, Indices]:
    """A padded box a piece, and a second one for a piece at the antimeridian."""
    cuts = np.column_stack([first, last]).ravel()
    lon, lat = (
        np.column_stack([bound(bound.reduceat(each, cuts)[::2], each[last]) for bound in (np.minimum, np.maximum)])
        for each in (tracks.lon, tracks.lat)
    )
    lon -= 360 * np.round(lon[:, :1] / 360)
    tall = 1.01 * margin / 110_000
    wide = np.minimum(180, 1.01 * margin / metres_per_degree(np.minimum(90, np.abs(lat).max(axis=1) + 2 * tall))[0])
    corners = np.column_stack([lon.min(1) - wide, lat.min(1) - tall, lon.max(1) + wide, lat.max(1) + tall])
    east, west = np.flatnonzero(corners[:, 2] >= 180), np.flatnonzero(corners[:, 0] <= -180)
    turn = np.array([360, 0, 360, 0])
    corners = np.concatenate([corners, corners[east] - turn, corners[west] + turn])
    return np.asarray(shapely.box(*corners.T)), np.concatenate([np.arange(len(first)), east, west])


class _Pieces:
    """At each level the pieces are halved, so that piece `n` becomes `2n` and `2n + 1`."""

    def __init__(self, tracks: Tracks, first: Indices, last: Indices, distance: float, crossings: bool) -> None:
        self._tracks, self._distance, self._crossings = tracks, distance, crossings
        across, up = tracks.scale
        x, y = np.diff(tracks.lon) * across, np.diff(tracks.lat) * up
        length = np.sqrt(x * x + y * y)
        x, y = (x + (length == 0)) / (length + (length == 0)), y / (length + (length == 0))
        self._frames = np.array([across, up, x, y, length], np.float32)
        points = np.minimum(first[:, None] + np.arange(_PIECE + 1), last[:, None])
        self._balls = []
        space = tracks.space.astype(np.float32)
        for level in range(_PIECE.bit_length()):
            cuts = points[:, :: _PIECE >> level]
            start, end = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
            radius = np.where(start < end, (tracks.along[end] - tracks.along[start]) / 2, np.nan)
            centre = (space.take(start, axis=0) + space.take(end, axis=0)) / 2
            self._balls.append(
                (np.column_stack([centre, (radius + (distance + _SLACK_M) / 2).astype(np.float32)]), start)
            )

    def compare(self, ones: Indices, others: Indices, level: int) -> Iterator[tuple[Floats, Floats]]:
        """Rows of stretches and of crossings, a batch at a time."""
        balls, start = self._balls[level]
        x, y, z, reach = (balls.take(ones, axis=0) - balls.take(others, axis=0) * _RADII_ADD).T
        near = np.flatnonzero(x * x + y * y + z * z <= reach * reach)
        ones, others = ones[near], others[near]
        for at in range(0, len(ones), _PAIRS_AT_ONCE):
            one, other = ones[at : at + _PAIRS_AT_ONCE], others[at : at + _PAIRS_AT_ONCE]
            if level + 1 < len(self._balls):
                one, other = (2 * one).repeat(4), (2 * other).repeat(4)
                yield from self.compare(one + _FIRST_HALF[: len(one)], other + _SECOND_HALF[: len(one)], level + 1)
            elif len(one):
                there, crossings = self._clip(start[one], start[other], self._crossings)
                yield np.concatenate([there, self._clip(start[other], start[one], False)[0]]), crossings

    def _clip(self, own: Indices, other: Indices, crossings: bool) -> tuple[Floats, Floats]:
        """Where each of these steps is within the distance of its other, and where it crosses it."""
        tracks = self._tracks
        lon, lat, along = tracks.lon[own], tracks.lat[own], tracks.along[own]
        across, up, x, y, length = self._frames.take(own, axis=1)

        def turned(point: Indices) -> tuple[Singles, Singles]:
            """In the step's own frame it runs along the first axis, from 0 to its length."""
            east = short_way(tracks.lon[point] - lon).astype(np.float32) * across
            north = (tracks.lat[point] - lat).astype(np.float32) * up
            return east * x + north * y, north * x - east * y

        (u1, v1), (u2, v2) = turned(other), turned(other + 1)
        low, high = _within(u1, v1, u2, v2, self._distance)
        low, high = np.maximum(low, 0), np.minimum(high, length)
        near = np.flatnonzero(low <= high)
        rows = _runs(tracks.line[own[near]], tracks.line[other[near]], (along + low)[near], (along + high)[near])
        if not crossings:
            return rows, np.empty((0, 3))
        at = np.flatnonzero((np.minimum(v1, v2) <= TOUCHING_M) & (np.maximum(v1, v2) >= -TOUCHING_M))
        u1, v1, u2, v2 = u1[at], v1[at], u2[at], v2[at]
        with np.errstate(divide="ignore", invalid="ignore"):
            u = np.where(v1 != v2, u1 + (u2 - u1) * (v1 / (v1 - v2)).clip(0, 1), np.minimum(u1, u2).clip(0))
        crosses = (u >= -TOUCHING_M) & (u <= np.minimum(length[at], np.maximum(u1, u2)) + TOUCHING_M)
        return rows, np.column_stack([own[at], other[at], along[at] + u])[crosses]


def _runs(own: Indices, other: Indices, start: Floats, end: Floats) -> Floats:
    """Rows of stretches. Steps come nearly in order, and joining neighbours first leaves far less to sort."""
    if not len(own):
        return np.empty((0, 4))
    apart = (start[1:] > end[:-1] + TOUCHING_M) | (start[:-1] > end[1:] + TOUCHING_M) | (other[1:] != other[:-1])
    first = np.flatnonzero(np.append(True, apart))
    rows = own[first], other[first], np.minimum.reduceat(start, first), np.maximum.reduceat(end, first)
    return joined(np.column_stack(rows), TOUCHING_M)


def _within(u1: Singles, v1: Singles, u2: Singles, v2: Singles, distance: float) -> tuple[Singles, Singles]:
    """The part of the first axis within the distance of each segment, or NaN. The band is convex, so that is one
    interval, which ends on the circle round one of the segment's ends or on one of the band's straight sides.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        half1, half2 = np.sqrt(distance**2 - v1 * v1), np.sqrt(distance**2 - v2 * v2)
        low, high = np.fmin(u1 - half1, u2 - half2), np.fmax(u1 + half1, u2 + half2)
        east, north = u2 - u1, v2 - v1
        width = distance / np.sqrt(east * east + north * north)
        for side in (-width, width):
            share = -(v1 + side * east) / north
            u = np.where((share >= 0) & (share <= 1), u1 - side * north + share * east, np.nan)
            low, high = np.fmin(low, u), np.fmax(high, u)
    return low, high
