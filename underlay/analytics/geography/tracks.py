"""Fibers' drawn routes as flat arrays of short steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.globe import (
    STEP_DEGREES,
    WGS84,
    Floats,
    Indices,
    Shapes,
    in_space,
    metres_per_degree,
    short_way,
    unwrapped,
)
from underlay.analytics.network import Fiber

LONGEST_STRAIGHT_M = 20_000
"""A street may run dead straight for a while; a line that does so for longer was drawn with a ruler."""
_RULER_DEGREES = 2e-5


@dataclass(frozen=True)
class Tracks:
    """By point, line after line and part after part. A site is a line of no length."""

    lon: Floats
    lat: Floats
    line: Indices
    part: Indices
    along: Floats
    """Metres from the very first point, so it never falls. The jump between two parts counts too."""
    scale: tuple[Floats, Floats]
    """By step, the metres to a degree of longitude and of latitude."""

    def position(self, along: Floats) -> tuple[Floats, Floats]:
        return short_way(np.interp(along, self.along, self.lon)), np.interp(along, self.along, self.lat)

    @cached_property
    def space(self) -> Floats:
        return in_space(self.lon, self.lat)

    def point(self, along: Floats) -> Floats:
        """In space."""
        return in_space(*self.position(along))

    @cached_property
    def spans(self) -> Floats:
        """Where each line starts and ends."""
        return np.asarray(self.along[_bounds(self.line)])

    @cached_property
    def parts(self) -> Indices:
        """Each part's first and last point."""
        return _bounds(self.part)

    def drawn(self, start: float, end: float) -> tuple[tuple[float, float], ...]:
        """The longitudes and latitudes from one place to another."""
        between = self.along[np.searchsorted(self.along, start, "right") : np.searchsorted(self.along, end)]
        lon, lat = np.round(self.position(np.unique([start, *between, end])), 6).tolist()
        return tuple(zip(lon, lat, strict=True))


def _bounds(numbers: Indices) -> Indices:
    first = np.flatnonzero(np.diff(numbers, prepend=-1))
    return np.column_stack([first, np.append(first[1:], len(numbers)) - 1])


def lines_of(fibers: Sequence[Fiber]) -> Shapes:
    """Each fiber's geometry, with parts that meet joined up; None where it has none."""
    lines = shapely.from_wkt(np.array([fiber.geometry for fiber in fibers], dtype=object), on_invalid="ignore")
    kinds = shapely.get_type_id(lines)
    in_parts = kinds == shapely.GeometryType.MULTILINESTRING
    sound = (in_parts | (kinds == shapely.GeometryType.LINESTRING)) & (np.abs(shapely.bounds(lines)) <= 360).all(axis=1)
    for fiber, is_sound in zip(fibers, sound, strict=True):
        if fiber.geometry and not is_sound:
            raise QuestionError(f"the geometry of fiber:{fiber.id} is not a line in WKT; load it again")
    lines[in_parts] = merged(lines[in_parts])
    return np.asarray(lines)


def merged(lines: Shapes) -> Shapes:
    joined = shapely.line_merge(lines)
    return np.where(shapely.is_empty(joined), lines, joined)


def sites_as_lines(lon_lat: Sequence[Sequence[float]]) -> Shapes:
    return np.asarray(shapely.linestrings(np.repeat(np.reshape(lon_lat, (-1, 1, 2)), 2, axis=1)))


def points_of(lines: Shapes) -> tuple[Floats, Floats, Indices, Indices]:
    """Unwrapped longitudes, latitudes, each point's part, and each part's line."""
    parts, line_of_part = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    return unwrapped(points[:, 0], part), points[:, 1], part, line_of_part


def drawn_straight(lines: Shapes) -> NDArray[np.bool_]:
    """Which lines say nothing of the ground: every part is just two points, or is long and has no bend."""
    straight = np.zeros(len(lines), bool)
    if (doubtful := ~_bends_in_the_middle(lines)).any():
        straight[doubtful] = _drawn_straight(lines[doubtful])
    return straight


def _bends_in_the_middle(lines: Shapes) -> NDArray[np.bool_]:
    """A quick test that settles nearly every surveyed line: its middle point is off both kinds of straight line."""
    whole = np.flatnonzero(shapely.get_num_points(lines) > 2)
    middle = shapely.get_num_points(lines[whole]) // 2
    a, m, z = (shapely.get_coordinates(shapely.get_point(lines[whole], at)).T for at in (0, middle, -1))
    (east, north), (to_east, to_north) = ((short_way(end[0] - a[0]), end[1] - a[1]) for end in (m, z))
    (towards, _, metres), heading = WGS84.inv(*a, *m), WGS84.inv(*a, *z)[0]
    bends = np.zeros(len(lines), bool)
    bends[whole] = np.abs(east * to_north - north * to_east) > _RULER_DEGREES * np.hypot(to_east, to_north)
    bends[whole] &= np.abs(np.sin(np.radians(towards - heading)) * metres) > 2
    return bends


def _drawn_straight(lines: Shapes) -> NDArray[np.bool_]:
    lon, lat, part, line_of_part = points_of(lines)
    first, last = np.searchsorted(part, part), np.searchsorted(part, part, "right") - 1
    east, north, to_east, to_north = lon - lon[first], lat - lat[first], lon[last] - lon[first], lat[last] - lat[first]
    between = ((east != 0) | (north != 0)) & ((east != to_east) | (north != to_north))
    bends = np.abs(east * to_north - north * to_east) > _RULER_DEGREES * np.hypot(to_east, to_north)

    def any_by_part(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(part, flags, len(line_of_part)) > 0

    straight = ~any_by_part(between)
    bent = any_by_part(bends)
    starts = np.flatnonzero(first == np.arange(len(part)))
    ends = last[starts]
    heading, _, span = WGS84.inv(lon[starts], lat[starts], lon[ends], lat[ends])
    for start, end, towards, metres in zip(starts, ends, heading, span, strict=True):
        if metres > LONGEST_STRAIGHT_M:
            points = slice(start, end + 1)
            straight[part[start]] |= not bent[part[start]] or _on_great_circle(lon[points], lat[points], towards)
    return np.asarray(np.bincount(line_of_part, ~straight, len(lines)) == 0)


def usable_lines(fibers: Sequence[Fiber]) -> tuple[list[Fiber], Shapes]:
    """The fibers whose geometry says something of the ground, and their lines. That is every short piece of a line
    that a load has cut, since a load stores no geometry for the pieces of a straight one.
    """
    drawn = [fiber for fiber in fibers if fiber.geometry]
    lines = lines_of(drawn)
    usable = ~drawn_straight(lines)
    for at in np.flatnonzero(~usable):
        usable[at] = bool(drawn[at].part_of) and WGS84.geometry_length(lines[at]) <= LONGEST_STRAIGHT_M
    return [fiber for fiber, counts in zip(drawn, usable, strict=True) if counts], lines[usable]


def _on_great_circle(lon: Floats, lat: Floats, heading: float) -> bool:
    towards, _, metres = WGS84.inv(np.full(len(lon), lon[0]), np.full(len(lon), lat[0]), lon, lat)
    return bool(np.abs(np.sin(np.radians(towards - heading)) * metres).max() <= 2)


def tracks_of(lines: Shapes) -> Tracks:
    lon, lat, part, line_of_part = points_of(lines)
    goes_on = np.append(part[1:] == part[:-1], False)
    east, north = (np.diff(degrees, append=0) * goes_on for degrees in (lon, lat))
    cuts = np.maximum(1, np.ceil(np.sqrt(east * east + north * north) / STEP_DEGREES)).astype(np.intp)
    if cuts.max(initial=0) > 1:
        point = np.repeat(np.arange(len(cuts)), cuts)
        share = (np.arange(len(point)) - (np.cumsum(cuts) - cuts)[point]) / cuts[point]
        lon, lat, part = lon[point] + share * east[point], lat[point] + share * north[point], part[point]
    across, up = metres_per_degree((lat[1:] + lat[:-1]) / 2)
    steps = np.sqrt((np.diff(lon) * across) ** 2 + (np.diff(lat) * up) ** 2)
    # The flat measure does not hold for the jump to another part, which must be no shorter than it is.
    jumps = np.flatnonzero(np.diff(part))
    steps[jumps] = 1 + WGS84.inv(lon[jumps], lat[jumps], lon[jumps + 1], lat[jumps + 1])[2]
    # Interpolation would copy a strided array at every call.
    lon, lat = np.ascontiguousarray(lon), np.ascontiguousarray(lat)
    return Tracks(lon, lat, line_of_part[part], part, np.concatenate([[0.0], np.cumsum(steps)]), (across, up))
