"""Two drawn routes side by side: where they touch, and what the drawings leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely

from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.closest import closest
from underlay.analytics.geography.contacts import Ends, Pair, contacts, separations
from underlay.analytics.geography.coverage import GAP_M, REACH_M, coarse_steps, gaps_and_ends
from underlay.analytics.geography.globe import Floats, Shapes, in_space, norm, short_way
from underlay.analytics.geography.nearness import joined, require_distance
from underlay.analytics.geography.tracks import Tracks, drawn_straight, merged, sites_as_lines, tracks_of
from underlay.analytics.geography.wording import Site, metres_words, place_words

Line = tuple[tuple[float, float], ...]
"""Longitude and then latitude, as in GeoJSON."""
Reason = Literal["straight", "coarse", "gap", "short"]

_LONGEST_TWO_POINTS_M = 1_000
_TOUCHING_M = 0.05
_REASONS = {
    "straight": "is only a straight line for {}",
    "coarse": "has no point for {}",
    "gap": "has a gap of {}",
    "short": "stops {} short of its end",
}


@dataclass(frozen=True)
class DrawnRoute:
    name: str
    parts: Sequence[Floats]
    """Rows of longitude and latitude. The parts may come in any order and direction."""
    sites: Sequence[Site] = ()
    missing: Sequence[str] = ()
    """What belongs to the map and was not in its file."""


@dataclass(frozen=True)
class ComparedRoute:
    name: str
    length_m: float
    parts: int


@dataclass(frozen=True)
class Stretch:
    kind: Literal["stretch", "crossing", "approach", "site"]
    length_m: float
    """Of the first route, within the distance of the second."""
    lat: float
    lon: float
    closest_m: float
    place: str
    line: Line

    @property
    def words(self) -> str:
        return {
            "stretch": f"together for {metres_words(self.length_m)}",
            "crossing": "crossing",
            "approach": f"within {metres_words(self.closest_m)}",
            "site": f"within {metres_words(self.closest_m)} at a site",
        }[self.kind] + f", {self.place}"


@dataclass(frozen=True)
class Unjudged:
    route: str
    reason: Reason
    length_m: float
    lat: float
    lon: float
    line: Line

    @property
    def words(self) -> str:
        what = _REASONS[self.reason].format(metres_words(self.length_m))
        return f"{self.route} {what}, around {self.lat:.5f}, {self.lon:.5f}"


@dataclass(frozen=True)
class RouteComparison:
    diverse: bool | None
    """True only if both routes are surveyed from end to end."""
    closest_m: float | None
    closest_at: tuple[float, float] | None
    """Latitude and longitude, as in `shared_ends`."""
    together_m: float
    distance_m: float
    routes: tuple[ComparedRoute, ...]
    shared_ends: tuple[tuple[float, float], ...]
    stretches: tuple[Stretch, ...]
    """The longest first."""
    unjudged: tuple[Unjudged, ...]
    missing: tuple[str, ...] = ()


def verdict_words(found: RouteComparison) -> str:
    within = f"within {found.distance_m:g} m of each other"
    if count := len(found.stretches):
        places = f"{count:,} place{'s' * (count > 1)}"
        return f"Not diverse: the routes come {within} in {places}, for {metres_words(found.together_m)} in all."
    if found.diverse:
        ends = f", apart from their approach to the shared end{'s' * (len(found.shared_ends) > 1)}"
        ends *= bool(found.shared_ends)
        return f"Diverse: both routes are surveyed from end to end and never come {within}{ends}."
    return f"Not known: the routes do not come {within} where they are drawn, but parts could not be judged."


def compare(one: DrawnRoute, other: DrawnRoute, distance: float) -> RouteComparison:
    """Every place where two routes come within `distance` metres. For the cost, see `nearness`."""
    require_distance(distance)
    routes = (one, other)
    parts = [_parts(route) for route in routes]
    whole = _tracks(parts, [*one.sites, *other.sites])
    gaps, loose = zip(*(gaps_and_ends(whole, line) for line in (0, 1)), strict=True)
    tips = _route_ends(whole, loose)
    ends = whole.point(tips)
    meets = _shared_ends(ends)
    shared = np.reshape([(ends[0, a] + ends[1, b]) / 2 for a, b in meets], (-1, 3))
    straight = [_straight(each) for each in parts]
    unjudged, sites = [], []
    for line, route in enumerate(routes):
        pins = whole.spans[2 + line * len(one.sites) :][: len(route.sites)]
        off_line, _, foot = closest(whole, pins, np.tile(whole.spans[line], (len(pins), 1)))
        from_ends = norm(whole.point(pins[:, :1]) - shared).min(axis=1, initial=np.inf)
        transit = (off_line <= REACH_M) & (from_ends > REACH_M)
        sites.append([site for site, counts in zip(route.sites, transit, strict=True) if counts])
        coarse = coarse_steps(parts[line][~straight[line]])[1].reshape(-1, 2, 2)
        missing: dict[Reason, Sequence[Floats] | Floats] = {
            "straight": [shapely.get_coordinates(part) for part in parts[line][straight[line]]],
            "coarse": coarse,
            "gap": [_between(whole, *gap) for gap in gaps[line]],
            "short": list(_shortfalls(whole, line, tips, meets, pins[:, 0], foot)),
        }
        unjudged += [_unjudged(route.name, why, points) for why in missing for points in missing[why]]
    stretches, nearest = [], None
    if not any(each.all() for each in straight):
        tracks = _tracks([each[~ruled] for each, ruled in zip(parts, straight, strict=True)], [*sites[0], *sites[1]])
        second = 2 + len(sites[0])
        pair = Pair([0, *range(2, second)], [1, *range(second, len(tracks.spans))], shared)
        touching = contacts(tracks, _ends(tracks, ends, meets), distance)
        stretches = _stretches(tracks, touching, pair, distance)
        metres, along = separations(tracks, touching, [pair], distance)[0].tolist()
        nearest = (metres, _lat_lon(tracks, along)) if metres < np.inf else None
    absent = tuple(f"{route.name}: {words}" for route in routes for words in route.missing)
    named = [site for route in routes for site in route.sites if site.name]
    return RouteComparison(
        diverse=False if stretches else None if unjudged or absent else True,
        closest_m=nearest and round(nearest[0], 1),
        closest_at=nearest and nearest[1],
        together_m=round(sum((stretch.length_m for stretch in stretches), 0.0), 1),
        distance_m=distance,
        routes=tuple(
            ComparedRoute(route.name, round(_length(whole, line), 1), len(parts[line]))
            for line, route in enumerate(routes)
        ),
        shared_ends=tuple(_lat_lon(whole, tips[0, side]) for side, _ in meets),
        stretches=tuple(
            replace(each, place=place_words(each.lat, each.lon, named))
            for each in sorted(stretches, key=lambda each: -each.length_m)
        ),
        unjudged=tuple(sorted(unjudged, key=lambda each: -each.length_m)),
        missing=absent,
    )


def _parts(route: DrawnRoute) -> Shapes:
    """Each once, whichever way it runs: a KML file often draws a line twice, to give it an outline."""
    parts = [part for part in route.parts if (part != part[:1]).any()]
    if not parts:
        raise QuestionError(f"{route.name} has no line, so there is no route to compare")
    once = {min(part.tobytes(), part[::-1].tobytes()): part for part in parts}
    return np.array([shapely.linestrings(part) for part in once.values()])


def _straight(parts: Shapes) -> Shapes:
    """Short parts of two points are a survey's own steps, unless they are all that there is, and have no bend."""
    straight = drawn_straight(parts)
    two_points = shapely.get_num_points(parts) == 2
    if two_points.all():
        return np.full(len(parts), drawn_straight(merged(np.array([shapely.multilinestrings(parts)])))[0])
    tips = in_space(*shapely.get_coordinates(parts[two_points]).T)
    straight[two_points] = norm(tips[::2] - tips[1::2]) > _LONGEST_TWO_POINTS_M
    return straight


def _route_ends(tracks: Tracks, loose: Sequence[Floats]) -> Floats:
    """Two tips of each route: those that the other route ends at too, and else those furthest apart.

    Further loose tips are spurs.
    """
    tips = [each if len(each) > 1 else np.append(each, tracks.spans[line]) for line, each in enumerate(loose)]
    space = [tracks.point(each) for each in tips]
    apart = norm(space[0][:, None] - space[1])
    ends = []
    for own, points, to_other in zip(tips, space, (apart.min(axis=1), apart.min(axis=0)), strict=True):
        meets = to_other <= REACH_M
        first = np.lexsort((norm(points - points[0]), meets))[-1]
        away = norm(points - points[first])
        away[first] = -1
        ends.append(np.sort(own[[first, np.lexsort((away, meets & (away > 2 * REACH_M)))[-1]]]))
    return np.array(ends)


def _shared_ends(ends: Floats) -> list[tuple[int, int]]:
    """Which end of the first route is which of the second."""
    apart = norm(ends[0][:, None] - ends[1])
    ways = ([(0, 0), (1, 1)], [(0, 1), (1, 0)])
    return [pair for pair in min(ways, key=lambda way: sorted(apart[p] for p in way)) if apart[pair] <= REACH_M]


def _tracks(parts: Sequence[Shapes], sites: Sequence[Site]) -> Tracks:
    lines = merged(np.array([shapely.multilinestrings(each) for each in parts]))
    return tracks_of(np.concatenate([lines, sites_as_lines([(site.lon, site.lat) for site in sites])]))


def _shortfalls(
    tracks: Tracks, line: int, tips: Floats, meets: list[tuple[int, int]], pins: Floats, feet: Floats
) -> Iterator[Floats]:
    """From each end with no site at it, to a site of its own file that lies beyond it.

    Where the routes share just one end, and no site marks the other, the nearer route may be only partly drawn,
    unless it has gone a long way in another direction.
    """
    for side, tip in enumerate(tips[line]):
        away = norm(tracks.point(pins) - tracks.point(tip))
        if (away <= REACH_M).any():
            continue
        beyond = np.flatnonzero(norm(tracks.point(feet) - tracks.point(tip)) <= GAP_M)
        if len(beyond) and not (len(meets) == 2 and away[beyond].min() > _length(tracks, line)):
            yield _between(tracks, tip, pins[beyond[away[beyond].argmin()]])
        elif len(meets) == 1 and meets[0][line] != side:
            start, far = tips[line, 1 - side], tips[1 - line, 1 - meets[0][1 - line]]
            own, others = norm(tracks.point(np.array([tip, far])) - tracks.point(start))
            left = norm(tracks.point(far) - tracks.point(tip))
            if own <= others and (left < others or own < others / 2):
                yield _between(tracks, tip, far)


def _ends(tracks: Tracks, ends: Floats, meets: list[tuple[int, int]]) -> Ends:
    """An end is not reached where the part that led to it was only a straight line."""
    tip, site = np.full((2, 2), np.nan), np.arange(4).reshape(2, 2)
    for sides in meets:
        site[1, sides[1]] = site[0, sides[0]]
        for line, side in enumerate(sides):
            points = tracks.parts[tracks.line[tracks.parts[:, 0]] == line].ravel()
            away = norm(tracks.space[points] - ends[line, side])
            if away.min() <= REACH_M:
                order = np.argsort(away, kind="stable")
                tip[line, side] = next(at for at in tracks.along[points[order]] if at not in tip[line])
    return Ends(tip, site, ends)


def _stretches(tracks: Tracks, touching: Floats, pair: Pair, distance: float) -> list[Stretch]:
    """Those along the first route, and then the sites that none of them accounts for."""
    exact = touching[(touching[:, 0] == 0) & (touching[:, 1] == 1)]
    if not len(exact):
        exact = touching[(touching[:, 0] == 1) & (touching[:, 1] == 0)]
    runs = joined(exact, 2 * distance)
    lengths = np.bincount(np.searchsorted(runs[:, 2], exact[:, 2], "right") - 1, exact[:, 3] - exact[:, 2])
    gaps = closest(tracks, runs[:, 2:], tracks.spans[runs[:, 1].astype(np.intp)]).metres
    found = []
    for (start, end), length, gap in zip(runs[:, 2:].tolist(), lengths.tolist(), gaps.tolist(), strict=True):
        kind = short_kind(length, gap <= _TOUCHING_M, distance)
        middle = _lat_lon(tracks, (start + end) / 2)
        found.append(Stretch(kind, round(length, 1), *middle, round(gap, 1), "", tracks.drawn(start, end)))
    found = _across_parts(found, tracks, runs, distance)
    told = runs[:, 2:]
    for site in (*pair.one[1:], *pair.other[1:]):
        beside = touching[
            (touching[:, 0] == site) & np.isin(touching[:, 1], pair.other if site in pair.one else pair.one)
        ]
        if len(beside) and _gap(tracks, tracks.spans[site], told) > 2 * distance:
            told = np.vstack([told, tracks.spans[site]])
            gap = _gap(tracks, tracks.spans[site], tracks.spans[beside[:, 1].astype(np.intp)])
            lat, lon = _lat_lon(tracks, tracks.spans[site, 0])
            found.append(Stretch("site", 0.0, lat, lon, round(gap, 1), "", ((lon, lat),)))
    return found


def short_kind(length: float, touches: bool, distance: float) -> Literal["stretch", "crossing", "approach"]:
    """Lines that cross at 30 degrees are within the distance for four times its length."""
    return "stretch" if length > 4 * distance else "crossing" if touches else "approach"


def _across_parts(found: list[Stretch], tracks: Tracks, runs: Floats, distance: float) -> list[Stretch]:
    """A stretch that runs off one part and on to another is one stretch."""
    tips = tracks.along[tracks.parts.ravel()]
    nearest = np.searchsorted(tips, runs[:, 2:] - 0.01).clip(0, len(tips) - 1)
    open_ended = (np.abs(tips[nearest] - runs[:, 2:]) <= 0.01).any(axis=1)
    done = [each for each, is_open in zip(found, open_ended, strict=True) if not is_open]
    todo = [each for each, is_open in zip(found, open_ended, strict=True) if is_open]
    space = in_space(*np.reshape([(each.line[0], each.line[-1]) for each in todo], (-1, 2)).T)
    free = np.ones(len(space), bool)
    for at, first in enumerate(todo):
        if not free[2 * at]:
            continue
        free[2 * at : 2 * at + 2] = False
        pieces, line = [first], list(first.line)
        for tip in (2 * at + 1, 2 * at):
            while (apart := np.where(free, norm(space - space[tip]), np.inf)).min() <= min(GAP_M, 2 * distance):
                entry = int(apart.argmin())
                free[[entry, tip := entry ^ 1]] = False
                pieces.append(todo[entry // 2])
                line += pieces[-1].line[:: -1 if entry % 2 else 1]
            line.reverse()
        length, gap = sum(each.length_m for each in pieces), min(each.closest_m for each in pieces)
        middle = first if len(pieces) == 1 else _unjudged("", "gap", np.array(line))
        kind = short_kind(length, gap <= _TOUCHING_M, distance)
        done.append(Stretch(kind, round(length, 1), middle.lat, middle.lon, gap, "", tuple(line)))
    return done


def _gap(tracks: Tracks, span: Floats, others: Floats) -> float:
    found = closest(tracks, np.tile(span, (len(others), 1)), others, np.zeros(len(others), np.intp))
    return float(found.metres.min(initial=np.inf))


def _between(tracks: Tracks, start: float, end: float) -> Floats:
    return np.column_stack(tracks.position(np.array([start, end])))


def _unjudged(route: str, reason: Reason, points: Floats) -> Unjudged:
    track = tracks_of(np.array([shapely.linestrings(points)]))
    line = tuple((lon, lat) for lon, lat in np.round([short_way(points[:, 0]), points[:, 1]], 6).T.tolist())
    return Unjudged(route, reason, round(float(track.along[-1]), 1), *_lat_lon(track, track.along[-1] / 2), line)


def _lat_lon(tracks: Tracks, along: float) -> tuple[float, float]:
    lon, lat = tracks.position(np.array(along))
    return round(float(lat), 6), round(float(lon), 6)


def _length(tracks: Tracks, line: int) -> float:
    return float(np.diff(tracks.along[tracks.parts[tracks.line[tracks.parts[:, 0]] == line]]).sum())
