"""Two drawn routes side by side: where they touch, and what the drawings leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.closest import closest
from underlay.analytics.geography.comparison import ComparedRoute, DrawnRoute, Reason, RouteComparison, Unjudged
from underlay.analytics.geography.contacts import Ends, Pair, contacts, separations
from underlay.analytics.geography.coverage import GAP_M, REACH_M, coarse_steps, gaps_and_ends
from underlay.analytics.geography.globe import Floats, Shapes, in_space, norm, short_way
from underlay.analytics.geography.nearness import require_distance
from underlay.analytics.geography.stretches import lat_lon, middle_of, stretches_of
from underlay.analytics.geography.tracks import Tracks, drawn_straight, merged, sites_as_lines, tracks_of
from underlay.analytics.geography.wording import Site, place_words

_LONGEST_TWO_POINTS_M = 1_000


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
        stretches = stretches_of(tracks, touching, pair, distance)
        metres, along = separations(tracks, touching, [pair], distance)[0].tolist()
        nearest = (metres, lat_lon(tracks, along)) if metres < np.inf else None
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
        shared_ends=tuple(lat_lon(whole, tips[0, side]) for side, _ in meets),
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


def _between(tracks: Tracks, start: float, end: float) -> Floats:
    return np.column_stack(tracks.position(np.array([start, end])))


def _unjudged(route: str, reason: Reason, points: Floats) -> Unjudged:
    line = tuple((lon, lat) for lon, lat in np.round([short_way(points[:, 0]), points[:, 1]], 6).T.tolist())
    return Unjudged(route, reason, *middle_of(points), line)


def _length(tracks: Tracks, line: int) -> float:
    return float(np.diff(tracks.along[tracks.parts[tracks.line[tracks.parts[:, 0]] == line]]).sum())
