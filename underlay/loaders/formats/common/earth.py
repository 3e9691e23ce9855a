"""Positions and lines on the WGS 84 ellipsoid."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.loaders.formats.common.fields import Malformed, items, number, shown

if TYPE_CHECKING:
    from pyproj import Geod

_WHOLE_DEGREES_BY_CHANCE = 10
"""Real sites do not all lie on whole degrees, but a small example typed by hand may."""


class Position(NamedTuple):
    lon: float
    lat: float


Line = tuple[Position, ...]
Points = NDArray[np.float64]
"""A row a point: longitude, latitude."""


def position(coordinates: object, what: str) -> Position:
    """From longitude, latitude and perhaps height. Maps of the Pacific run past 180 degrees; those are wrapped."""
    lon, lat = _pair(coordinates, what)
    if abs(lon) > 360 or abs(lat) > 90:
        raise Malformed(f"{what} is at ({lon:g}, {lat:g}), which is not a longitude and then a latitude in degrees")
    return Position(lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat)


def points(coordinates: object, what: str, project: Callable[[Points], Points] | None = None) -> Points:
    """Positions in a row, without those that repeat the one before."""
    found = _pairs(coordinates if isinstance(coordinates, np.ndarray) else items(coordinates), what)
    if project and len(found):
        found = project(found)
    for at in np.flatnonzero(~(np.abs(found) <= (180, 90)).all(axis=1)):
        found[at] = position(found[at].tolist(), what)
    return without_repeats(found)


def without_repeats(found: Points) -> Points:
    return found[np.append(True, (found[1:] != found[:-1]).any(axis=1))] if len(found) > 1 else found


def unwrapped(along: Points) -> Points:
    """Without the jump at the antimeridian, so longitudes may run past 180."""
    turns = np.append(0, np.rint(np.diff(along[:, 0]) / 360).cumsum())
    return along - np.outer(turns, (360, 0))


def wrapped(along: Points) -> Points:
    return along - np.outer(np.rint(along[:, 0] / 360), (360, 0))


def positions(found: Points) -> list[Position]:
    return [Position(lon, lat) for lon, lat in found.tolist()]


def line(coordinates: object, what: str) -> Line:
    return tuple(positions(points(coordinates, what)))


def _pairs(listed: Points | list[object], what: str) -> Points:
    with suppress(ValueError, TypeError, OverflowError):
        table = np.array(listed, dtype=float)
        if table.ndim == 2 and table.shape[1] > 1 and np.isfinite(table[:, :2]).all():
            return table[:, :2]
    # One by one, which takes heights on only some points and can say what is wrong.
    rows = listed.tolist() if isinstance(listed, np.ndarray) else listed
    return np.array([_pair(point, what) for point in rows]).reshape(-1, 2)


def _pair(coordinates: object, what: str) -> tuple[float, float]:
    pair = [number(value, f"a coordinate of {what}") for value in items(coordinates)[:2]]
    if len(pair) < 2 or pair[0] is None or pair[1] is None:
        raise Malformed(f"{what} should have a longitude and a latitude, not {shown(coordinates)}")
    return pair[0], pair[1]


def on_the_globe(found: Points) -> bool:
    return bool((np.abs(found) <= (360, 90)).all())


def are_degrees(points: Collection[tuple[float, float]]) -> bool:
    """Whether x and y of no stated unit look like longitude and latitude, rather than pixels or a layout."""
    if any(abs(x) > 180 or abs(y) > 90 for x, y in points) or all(abs(x) <= 1 and abs(y) <= 1 for x, y in points):
        return False
    return len(points) < _WHOLE_DEGREES_BY_CHANCE or any(x % 1 or y % 1 for x, y in points)


def position_cells(point: tuple[float, float] | None, degrees: bool = True) -> dict[str, float]:
    if point is None:
        return {}
    return {"lat": point[1], "lon": point[0]} if degrees else {"x": point[0], "y": point[1]}


def length_km(along: Sequence[Position] | Points) -> float:
    """Along geodesics, so a step across the antimeridian goes the short way."""
    return round(_ellipsoid().line_length(*np.reshape(along, (-1, 2)).T.tolist()) / 1000, 6)


def metres(one: Position, other: Position) -> float:
    return float(_ellipsoid().inv(*one, *other)[2])


def is_surveyed(*lines: Line | Points) -> bool:
    """Two points only say which sites are joined, not where the cable runs."""
    return sum(len(each) for each in lines if len(each) > 1) > 2


def wkt(*lines: Line | Points) -> str:
    listed = [np.asarray(each).tolist() for each in lines if len(each) > 1]
    parts = ["(" + ", ".join(f"{lon!r} {lat!r}" for lon, lat in each) + ")" for each in listed]
    return f"LINESTRING {parts[0]}" if len(parts) == 1 else f"MULTILINESTRING ({', '.join(parts)})"


def fingerprint(along: Line | Points) -> bytes:
    """Equal for two copies of a line, whichever way they run, to about a metre."""
    rounded = np.rint(np.asarray(along) * 1e5).astype(np.int32)
    return bytes(min(rounded.tobytes(), rounded[::-1].tobytes()))


@cache
def _ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")
