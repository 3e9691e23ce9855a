"""Where lines and sites come within the distance of each other, apart from the approach to a shared end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.geography.closest import closest
from underlay.analytics.geography.coverage import REACH_M
from underlay.analytics.geography.globe import Floats, Indices, norm
from underlay.analytics.geography.nearness import nearness, require_distance
from underlay.analytics.geography.tracks import Tracks

_PARTING = 0.1
"""Lines that leave a site part by at least this much a metre, which is about 6 degrees."""
_PACE_M, _PACES_ABREAST = 10.0, 3
_GROUNDS_M = 100.0
"""Lines that start apart and meet further than this from a tip meet outside the site."""
_RING = 1.3
"""Each ring round a shared end is this much wider than the one inside it."""
_SAMPLES = 64


class Ends(NamedTuple):
    """A row a line, and a column for each of its two ends."""

    tip: Floats
    """Where (`Tracks.along`) the line comes to that end; NaN where it does not."""
    site: Indices
    """Equal for ends in one site."""
    space: Floats
    """Where the end stands. Ends within the distance of each other are in one place, and so are shared too."""


class Pair(NamedTuple):
    """Two routes as their lines and sites, and the positions in space of the ends that they share."""

    one: Sequence[int]
    other: Sequence[int]
    ends: Floats


def contacts(tracks: Tracks, ends: Ends, distance: float) -> Floats:
    """Rows as in `Nearness.stretches`.

    A stretch that starts at a shared end is a mere approach if the lines keep parting. It is a lead-in, and counts in
    full, if they run abreast for 30 m outside the first 10 m, or take ten times the distance to part. One that
    lies outside the site's grounds counts too.
    """
    require_distance(distance)
    rows = nearness(tracks, distance).stretches
    own, other = rows[:, :2].astype(np.intp).T
    lines = np.flatnonzero((own < len(ends.tip)) & (other < len(ends.tip)))
    approach, lead_in = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    at_ends = []
    for side, other_side in ((0, 0), (0, 1), (1, 0), (1, 1)):
        mine, theirs = (own[lines], side), (other[lines], other_side)
        shared = (ends.site[mine] == ends.site[theirs]) | (norm(ends.space[mine] - ends.space[theirs]) <= distance)
        tips = np.column_stack([ends.tip[mine], ends.tip[theirs]])[shared]
        at, apart = lines[shared], norm(tracks.point(tips[:, 0]) - tracks.point(tips[:, 1]))
        from_tip = np.maximum(rows[at, 2] - tips[:, 0], tips[:, 0] - rows[at, 3])
        starts_there = (apart <= 2 * REACH_M) & (from_tip <= apart + distance)
        in_street = (from_tip > distance) & (from_tip + (rows[at, 3] - rows[at, 2]) / 2 > _GROUNDS_M)
        at, tips = at[starts_there], tips[starts_there]
        one, two = 2 * own[at] + side, 2 * other[at] + other_side
        meeting = np.minimum(one, two) * ends.tip.size + np.maximum(one, two)
        counts = in_street[starts_there] | _abreast(tracks, rows[at], tips[:, 0], distance)
        at_ends.append((at, meeting, meeting[counts]))
    # What is a lead-in as seen from one line is one for both.
    ridden = np.concatenate([each for *_, each in at_ends])
    for at, meeting, _ in at_ends:
        approach[at] = True
        lead_in[at[np.isin(meeting, ridden)]] = True
    return np.asarray(rows[~approach | lead_in])


def _abreast(tracks: Tracks, rows: Floats, tip: Floats, distance: float) -> NDArray[np.bool_]:
    start, end = rows[:, 2], rows[:, 3]
    found = end - start > distance / _PARTING
    paces = ((end - start) // _PACE_M).astype(np.intp)
    paces[found | (paces <= _PACES_ABREAST)] = 0
    row = np.repeat(np.arange(len(rows)), paces)
    walked = _PACE_M * (1 + np.arange(len(row)) - (np.cumsum(paces) - paces)[row])
    along = np.where((np.abs(start - tip) <= np.abs(end - tip))[row], start[row] + walked, end[row] - walked)
    gap = closest(tracks, np.column_stack([along, along]), tracks.spans[rows[row, 1].astype(np.intp)]).metres
    steady = (np.abs(np.diff(gap)) < _PARTING * _PACE_M) & (np.diff(row) == 0)
    if len(steady) >= _PACES_ABREAST:
        found[row[np.flatnonzero(np.convolve(steady, np.ones(_PACES_ABREAST), "valid") == _PACES_ABREAST)]] = True
    return found


def separations(tracks: Tracks, touching: Floats, pairs: Sequence[Pair], distance: float) -> Floats:
    """For each pair a row: how close its routes come, and where on one of them (`Tracks.along`).

    Routes with no contact among `touching` are measured from where they stop parting after each shared end.
    """
    count = len(tracks.spans)
    codes = touching[:, 0].astype(np.intp) * count + touching[:, 1].astype(np.intp)
    views = [view for pair in pairs for view in (pair, Pair(pair.other, pair.one, pair.ends))]
    met = []
    for view in views:
        rows = touching[slice(0, 0)]
        for line in view.one:
            beside = touching[slice(*np.searchsorted(codes, (line * count, (line + 1) * count)))]
            rows = np.concatenate([rows, beside[(beside[:, 1:2] == view.other).any(axis=1)]])
        met.append(rows)
    own, other, question, rings = [np.empty((0, 2))], [np.empty((0, 2))], [np.empty(0, np.intp)], [0]
    for at, view in enumerate(views):
        if len(met[at]) or len(met[at ^ 1]):
            spans, against = met[at][:, 2:], tracks.spans[met[at][:, 1].astype(np.intp)]
            ring = np.zeros(len(spans), np.intp)
        else:
            spans, ring = _in_rings(tracks, view, distance)
            against = np.tile(tracks.spans[list(view.other)], (len(spans), 1))
            spans, ring = spans.repeat(len(view.other), axis=0), ring.repeat(len(view.other))
        own.append(spans)
        other.append(against)
        question.append(rings[-1] + ring)
        rings.append(rings[-1] + int(ring.max(initial=-1)) + 1)
    found = closest(tracks, np.concatenate(own), np.concatenate(other), np.concatenate(question))
    best = np.full((len(pairs), 2), np.inf)
    for at, view in enumerate(views):
        asked = np.arange(rings[at], rings[at + 1])
        if not len(met[at]) and len(view.ends):
            each_end = (asked[end :: len(view.ends)] for end in range(len(view.ends)))
            asked = np.concatenate([_past_approach(each, found.metres, distance) for each in each_end])
        if len(asked) and found.metres[least := asked[found.metres[asked].argmin()]] < best[at // 2, 0]:
            best[at // 2] = found.metres[least], found.own[least]
    return best


def _in_rings(tracks: Tracks, view: Pair, distance: float) -> tuple[Floats, Indices]:
    """The first route in spans, each numbered by its ring round the nearest shared end, with the ends taking turns."""
    whole = tracks.spans[list(view.one)]
    if not len(view.ends):
        return whole, np.zeros(len(whole), np.intp)
    # Samples crowd towards the ends of each line, as the rings do.
    length = np.diff(whole)
    half = (length / 2 + 1) ** np.linspace(0, 1, _SAMPLES) - 1
    along = np.column_stack([whole[:, :1] + half, whole[:, 1:] - half[:, -2::-1]])
    away = norm(tracks.point((along[:, 1:] + along[:, :-1]) / 2)[:, :, None] - view.ends)
    ring = (np.log(np.maximum(1, away.min(axis=2) / distance)) / np.log(_RING)).astype(np.intp)
    ring = ring * len(view.ends) + away.argmin(axis=2)
    first, last = np.diff(ring, prepend=-1) != 0, np.diff(ring, append=-1) != 0
    return np.column_stack([along[:, :-1][first], along[:, 1:][last]]), ring[first]


def _past_approach(rings: Indices, metres: Floats, distance: float) -> Indices:
    rings = rings[(metres[rings] > distance) & np.isfinite(metres[rings])]
    parting = np.append(metres[rings[1:]] > 1.01 * metres[rings[:-1]], False)
    return rings[parting.argmin() :]
