"""How close spans of tracks come, however far apart they are.

Branch and bound: spans are halved, and a pair is dropped once the balls round its halves are further apart than two
points that have been seen. Many questions go through together, each at about the logarithm of its steps.
"""

from typing import NamedTuple

import numpy as np

from underlay.analytics.geography.globe import Floats, Indices, norm
from underlay.analytics.geography.tracks import Tracks

_AT_ONCE = 16_384


class Closest(NamedTuple):
    """By question. The metres are infinite for one with no spans."""

    metres: Floats
    own: Floats
    other: Floats
    """Where (`Tracks.along`) the two come closest."""


def closest(tracks: Tracks, own: Floats, other: Floats, question: Indices | None = None) -> Closest:
    """Spans are rows of from and to (`Tracks.along`). Each pair is a question, unless `question` numbers them."""
    question = np.arange(len(own)) if question is None else question
    count = int(question.max(initial=-1)) + 1
    found, bound = Closest(np.full(count, np.inf), np.zeros(count), np.zeros(count)), np.full(count, np.inf)
    along = tracks.along
    spans = np.column_stack([own, other])
    starts = (np.searchsorted(along, spans[:, ::2], "right") - 1).clip(0, len(along) - 2)
    starts -= (tracks.part[starts] != tracks.part[starts + 1]) & (along[starts] == spans[:, ::2])
    ends = np.searchsorted(along, spans[:, 1::2]).clip(starts + 1, len(along) - 1)
    stack = [np.stack([np.arange(len(own)), starts[:, 0], ends[:, 0], starts[:, 1], ends[:, 1]])]
    while stack:
        rows = stack.pop()
        if rows.shape[1] > _AT_ONCE:
            stack += np.array_split(rows, 2, axis=1)
            continue
        row, a1, a2, b1, b2 = rows
        asked, limits = question[row], spans[row].T
        (p1, p2), (q1, q2) = (_ends(tracks, *each) for each in ((a1, a2, *limits[:2]), (b1, b2, *limits[2:])))
        a_length, b_length = p2[1] - p1[1], q2[1] - q1[1]
        np.minimum.at(bound, asked, norm(p1[0] - q1[0]))
        least = (norm(p1[0] + p2[0] - q1[0] - q2[0]) - a_length - b_length) / 2
        hopeful = (least <= bound[asked] + 0.1) & (found.metres[asked] > 0)
        single = (a2 - a1 == 1) & (b2 - b1 == 1)
        at = np.flatnonzero(
            hopeful & single & (tracks.part[a1] == tracks.part[a2]) & (tracks.part[b1] == tracks.part[b2])
        )
        metres, s, t = _between_steps(p1[0][at], p2[0][at], q1[0][at], q2[0][at])
        np.minimum.at(found.metres, asked[at], metres)
        best = metres == found.metres[asked[at]]
        at, s, t = at[best], s[best], t[best]
        found.own[asked[at]] = p1[1][at] + s * a_length[at]
        found.other[asked[at]] = q1[1][at] + t * b_length[at]
        if (go_on := hopeful & ~single).any():
            splits_own = (b2 - b1 == 1) | ((a2 - a1 > 1) & (a_length >= b_length))
            stack.append(_halved(rows[:, go_on], np.where(splits_own[go_on], 1, 3)))
    return found


def _ends(
    tracks: Tracks, first: Indices, last: Indices, low: Floats, high: Floats
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """These points, in space and along the tracks, moved inwards to the limits of their spans."""

    def moved(point: Indices, inwards: int) -> tuple[Floats, Floats]:
        space, along = tracks.space.take(point, axis=0), tracks.along[point]
        within = along.clip(low, high)
        at = np.flatnonzero(within != along)
        share = (within[at] - along[at]) / (tracks.along[point[at] + inwards] - along[at])
        space[at] += share[:, None] * (tracks.space[point[at] + inwards] - space[at])
        return space, within

    return moved(first, 1), moved(last, -1)


def _halved(rows: Indices, side: Indices) -> Indices:
    each, before, after = np.arange(len(side)), rows.copy(), rows.copy()
    before[side + 1, each] = after[side, each] = (rows[side, each] + rows[side + 1, each]) // 2
    return np.stack([before, after], axis=2).reshape(len(rows), -1)


def _between_steps(p1: Floats, p2: Floats, q1: Floats, q2: Floats) -> tuple[Floats, Floats, Floats]:
    """The distance between two segments, and at what share of each."""
    p, q, offset = p2 - p1, q2 - q1, p1 - q1
    pp, pq, qq, po, qo = (np.einsum("ij,ij->i", *two) for two in ((p, p), (p, q), (q, q), (p, offset), (q, offset)))
    tiny = 1e-12
    s = ((pq * qo - qq * po) / np.maximum(pp * qq - pq * pq, tiny)).clip(0, 1)
    t = ((pq * s + qo) / np.maximum(qq, tiny)).clip(0, 1)
    s = ((pq * t - po) / np.maximum(pp, tiny)).clip(0, 1)
    between, up = offset + s[:, None] * p - t[:, None] * q, p1 / norm(p1)[:, None]
    # A step is a chord, so two that cross pass each other at slightly different depths.
    height = np.einsum("ij,ij->i", between, up)
    return np.sqrt((norm(between) ** 2 - np.minimum(height**2, 0.04)).clip(0)), s, t
