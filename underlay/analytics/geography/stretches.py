"""From where two routes touch to the stretches, crossings and sites that people would name."""

from typing import Literal

import numpy as np
import shapely

from underlay.analytics.geography.closest import closest
from underlay.analytics.geography.comparison import Stretch
from underlay.analytics.geography.contacts import Pair
from underlay.analytics.geography.coverage import GAP_M
from underlay.analytics.geography.globe import Floats, in_space, norm
from underlay.analytics.geography.nearness import joined
from underlay.analytics.geography.tracks import Tracks, tracks_of

_TOUCHING_M = 0.05


def stretches_of(tracks: Tracks, touching: Floats, pair: Pair, distance: float) -> list[Stretch]:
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
        middle = lat_lon(tracks, (start + end) / 2)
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
            lat, lon = lat_lon(tracks, tracks.spans[site, 0])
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
        middle = (first.lat, first.lon) if len(pieces) == 1 else middle_of(np.array(line))[1:]
        kind = short_kind(length, gap <= _TOUCHING_M, distance)
        done.append(Stretch(kind, round(length, 1), *middle, gap, "", tuple(line)))
    return done


def _gap(tracks: Tracks, span: Floats, others: Floats) -> float:
    found = closest(tracks, np.tile(span, (len(others), 1)), others, np.zeros(len(others), np.intp))
    return float(found.metres.min(initial=np.inf))


def middle_of(points: Floats) -> tuple[float, float, float]:
    """A line's length in metres, and the latitude and longitude halfway along it."""
    track = tracks_of(np.array([shapely.linestrings(points)]))
    return round(float(track.along[-1]), 1), *lat_lon(track, track.along[-1] / 2)


def lat_lon(tracks: Tracks, along: float) -> tuple[float, float]:
    lon, lat = tracks.position(np.array(along))
    return round(float(lat), 6), round(float(lon), 6)
