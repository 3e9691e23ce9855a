"""Finding the place that a line's end belongs to."""

import math
import re
from collections import defaultdict
from itertools import product
from typing import Generic, TypeVar

from underlay.loaders.formats.common.earth import Position
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import ReadOptions

DEFAULT_SNAP_METRES = 100.0
_EARTH_RADIUS_METRES = 6_371_008.8
_LEAST_METRES = 0.01

Place = TypeVar("Place")


def snap_metres(options: ReadOptions) -> float:
    metres = DEFAULT_SNAP_METRES if options.snap_metres is None else options.snap_metres
    if not 0 <= metres < math.inf:
        raise InputError(Problem("is not a distance to snap over", value=str(metres), mend="give 0 metres or more"))
    return metres


class Places(Generic[Place]):
    """Places in a grid of cubes through the globe, which has no seam at the antimeridian or the poles.

    Adding takes constant time, and a search takes time linear in the places nearby.
    """

    def __init__(self, metres: float) -> None:
        self._reach = max(metres, _LEAST_METRES)
        self._cubes: dict[tuple[int, ...], list[tuple[tuple[float, ...], Place]]] = defaultdict(list)

    def add(self, position: Position, place: Place) -> None:
        point = _in_space(position)
        self._cubes[tuple(map(self._step, point))].append((point, place))

    def near(self, position: Position) -> list[Place]:
        """The places within reach, nearest first."""
        point = _in_space(position)
        spans = [range(self._step(axis - self._reach), self._step(axis + self._reach) + 1) for axis in point]
        found = [(math.dist(point, at), place) for cube in product(*spans) for at, place in self._cubes.get(cube, ())]
        return [place for metres, place in sorted(found, key=lambda pair: pair[0]) if metres <= self._reach]

    def _step(self, metres: float) -> int:
        return math.floor(metres / (2 * self._reach))


def name_of(position: Position) -> str:
    """An id for a place with no name. Two sources give it the same one only if they mean the same spot."""
    lat, lon = position.lat, position.lon
    return f"{abs(lat):.5f}{'S' if lat < 0 else 'N'}-{abs(lon):.5f}{'W' if lon < 0 else 'E'}"


def is_position(name: str) -> bool:
    return re.fullmatch(r"\d+\.\d{5}[NS]-\d+\.\d{5}[EW]", name) is not None


def _in_space(position: Position) -> tuple[float, float, float]:
    lon, lat = math.radians(position.lon), math.radians(position.lat)
    ring = _EARTH_RADIUS_METRES * math.cos(lat)
    return ring * math.cos(lon), ring * math.sin(lon), _EARTH_RADIUS_METRES * math.sin(lat)
