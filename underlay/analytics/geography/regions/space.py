"""The globe as points in space, where there is no seam and no pole, and cells that divide its surface."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import shapely
from numba import njit

from underlay.analytics.geography.globe import WGS84, Floats, Indices, Shapes, in_space
from underlay.analytics.geography.tracks import sites_as_lines, tracks_of

LEAST_CURVATURE_RADIUS = WGS84.b**2 / WGS84.a
GREATEST_CURVATURE_RADIUS = WGS84.a**2 / WGS84.b
SAG_M = 0.2
"""The most by which a step of a track strays from its chord."""

_AXES = np.eye(3)
_CORNERS = np.array(
    [[np.roll(corner, axis) for corner in product((0,), (-1, 1), (-1, 1))] for axis in range(3)], dtype=float
)
"""By the axis that a face of the cube looks along, the four diagonals within that face."""


def chord(metres: float, radius: float) -> float:
    """Under an arc of this length. A geodesic's lies between those for the least and the greatest radius."""
    return 2 * radius * math.sin(metres / (2 * radius))


def lon_lat(point: Floats) -> tuple[float, float]:
    x, y, z = point.tolist()
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, (1 - WGS84.es) * math.hypot(x, y)))


@dataclass(frozen=True)
class Chords:
    """Things as short straight pieces, sorted by thing. A point is a piece of no length."""

    start: Floats
    run: Floats
    thing: Indices

    @classmethod
    def of(cls, shapes: Shapes) -> Self:
        if not len(shapes):
            return cls(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0, np.intp))
        lines, is_point = shapes.copy(), shapely.get_type_id(shapes) == shapely.GeometryType.POINT
        lines[is_point] = sites_as_lines(shapely.get_coordinates(shapes[is_point]).tolist())
        tracks = tracks_of(lines)
        steps = np.flatnonzero(tracks.part[1:] == tracks.part[:-1])
        return cls(tracks.space[steps], tracks.space[steps + 1] - tracks.space[steps], tracks.line[steps])

    def gathered(self, sets: list[list[int]]) -> Self:
        """With each set of things as one thing."""
        each = [
            np.concatenate([np.arange(*np.searchsorted(self.thing, [thing, thing + 1])) for thing in things])
            for things in sets
        ]
        pieces = np.concatenate(each)
        return type(self)(self.start[pieces], self.run[pieces], np.repeat(np.arange(len(sets)), list(map(len, each))))

    def metres(self, points: Floats, point: Indices, piece: Indices) -> Floats:
        """For pairs of a point and a piece, the distance through the ground."""
        return _metres(self.start, self.run, points, point, piece)


@njit(cache=True)
def _metres(start: Floats, run: Floats, points: Floats, point: Indices, piece: Indices) -> Floats:
    metres = np.empty(len(piece))
    for pair in range(len(piece)):
        at, own = point[pair], piece[pair]
        x, y, z = points[at, 0] - start[own, 0], points[at, 1] - start[own, 1], points[at, 2] - start[own, 2]
        u, v, w = run[own, 0], run[own, 1], run[own, 2]
        share = min(1.0, max(0.0, (x * u + y * v + z * w) / max(u * u + v * v + w * w, 1e-12)))
        metres[pair] = math.sqrt((x - share * u) ** 2 + (y - share * v) ** 2 + (z - share * w) ** 2)
    return metres


@dataclass(frozen=True)
class Cells:
    """Squares of one size on a cube round the globe, each standing for the places whose normals point at it."""

    middle: Floats
    half_side: float

    @classmethod
    def faces(cls) -> Self:
        return cls(np.vstack([_AXES, -_AXES]), 1.0)

    @property
    def radius(self) -> float:
        """No place in a cell is more metres than this from its centre."""
        return math.sqrt(2) * self.half_side * GREATEST_CURVATURE_RADIUS

    def centres(self) -> Floats:
        x, y, z = self.middle.T
        return in_space(np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))))

    def quarters(self, cells: Indices) -> Self:
        """Of some cells: the first quarter of each, then the second of each, and so on."""
        middle, half_side = self.middle[cells], self.half_side / 2
        corners = _CORNERS[np.abs(middle).argmax(axis=1)].swapaxes(0, 1)
        return type(self)((middle + half_side * corners).reshape(-1, 3), half_side)
