"""The sets of fibers and sites that one dig could take, from where they come within the distance of each other.

Each fiber is swept from end to end for the sections in which its company stays the same. A company is split into the
cliques whose members are all in contact with each other, so no two things share a risk only because of a third.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby

import numpy as np

from underlay.analytics.geography.globe import Floats
from underlay.analytics.geography.layout import Layout
from underlay.analytics.geography.nearness import joined
from underlay.analytics.network import SharedGround

_MOST_SPOTS = 20

Company = frozenset[int]
Sections = dict[Company, dict[int, list[tuple[float, float, float]]]]
"""As seen from each member: from where to where, and how many metres of that are this company's."""


def shared_ground(layout: Layout) -> list[SharedGround]:
    rows, count = layout.touching, len(layout.fibers)
    beside: dict[int, set[int]] = defaultdict(set)
    for one, other in zip(*rows[:, :2].astype(np.intp).T.tolist(), strict=True):
        beside[one].add(other)
        beside[other].add(one)
    for line, others in beside.items():
        others.add(line)

    @cache
    def cliques(company: Company) -> list[Company]:
        return list(_cliques(frozenset(), company, frozenset(), beside))

    sections: Sections = defaultdict(lambda: defaultdict(list))
    for fiber, company, start, end in _sweep(joined(rows[rows[:, :2].max(axis=1) < count], 2 * layout.distance)):
        for clique in (split := cliques(company)):
            sections[clique][fiber].append((start, end, (end - start) / len(split)))
    sites = {each: site for site in beside if site >= count for each in cliques(frozenset(beside[site]))}
    found = list(_stretches(layout, sections, _lengths(sections, 2 * layout.distance)))
    lons, lats = np.round(layout.tracks.position(layout.tracks.spans[list(sites.values()), 0]), 6).tolist()
    for company, lon, lat in zip(sites, lons, lats, strict=True):
        if not layout.in_one_site(list(company)):
            found.append(SharedGround("site", sorted(layout.refs[line] for line in company), 0.0, lat, lon))
    return sorted(found, key=lambda ground: tuple(ground.members))


def _cliques(chosen: Company, open_: Company, done: Company, beside: dict[int, set[int]]) -> Iterator[Company]:
    """Bron and Kerbosch's method with a pivot. Most of a company touch all the rest, and those are taken at once.

    Each line is `beside` itself.
    """
    sure = [line for line in open_ if open_ <= beside[line]]
    chosen, open_ = chosen.union(sure), open_.difference(sure)
    done = done.intersection(*(beside[line] for line in sure)) if done else done
    if not open_:
        yield from () if done else (chosen,)
        return
    for line in (pivot := min(open_), *(open_ - beside[pivot])):
        yield from _cliques(chosen | {line}, (open_ & beside[line]) - {line}, done & beside[line], beside)
        open_, done = open_ - {line}, done | {line}


def _sweep(rows: Floats) -> Iterator[tuple[int, Company, float, float]]:
    """Sections of a metre or more, and the shorter ones whose company is part of no neighbour's."""
    own, other = np.tile(rows[:, :2].astype(np.intp), (2, 1)).T
    place, leaves = rows[:, 2:].T.ravel(), np.repeat([False, True], len(rows))
    order = np.lexsort((leaves, place, own))
    events = zip(*(column[order].tolist() for column in (own, other, place, leaves)), strict=True)
    for fiber, along in groupby(events, key=lambda event: event[0]):
        present, since, grew = {fiber}, 0.0, False
        for _, line, at, left in along:
            if len(present) > 1 and (at - since >= 1 or (grew and left)):
                yield fiber, frozenset(present), since, at
            present ^= {line}
            since, grew = at, not left


def _lengths(sections: Sections, least: float) -> dict[Company, float]:
    """Of the companies that matter. Fibers join a duct one by one, and the few metres between make no further risk.

    The shortest view of a company is taken, so that no fiber is given more than its own length.
    """
    lengths: dict[Company, float] = {}
    containing: dict[int, list[Company]] = defaultdict(list)
    for company in sorted(sections, key=len, reverse=True):
        length = min(sum(metres for *_, metres in view) for view in sections[company].values())
        if length > least or not any(company < rival for rival in containing[min(company)]):
            lengths[company] = length
            for fiber in company:
                containing[fiber].append(company)
    return lengths


def _stretches(layout: Layout, sections: Sections, lengths: dict[Company, float]) -> Iterator[SharedGround]:
    tracks = layout.tracks
    drawn = np.bincount(tracks.line[tracks.parts[:, 0]], np.diff(tracks.along[tracks.parts])[:, 0]).tolist()
    longest = [
        sorted(sections[company][min(sections[company])], key=lambda spot: spot[0] - spot[1])[:_MOST_SPOTS]
        for company in lengths
    ]
    start, end, _ = np.reshape([spot for spots in longest for spot in spots], (-1, 3)).T
    places = [np.round(degrees, 6) for at in ((start + end) / 2, start, end) for degrees in tracks.position(at)[::-1]]
    rows = iter(np.column_stack([*places, np.round(end - start, 1)]).tolist())
    for (company, length), spots in zip(lengths.items(), longest, strict=True):
        own, lines = [next(rows) for _ in spots], sorted(company, key=layout.refs.__getitem__)
        yield SharedGround(
            "stretch" if own[0][-1] > 4 * layout.distance else "crossing",
            [layout.refs[line] for line in lines],
            round(length, 1),
            own[0][0],
            own[0][1],
            [row[2:] for row in own],
            [round(length / max(drawn[line], 1.0), 9) for line in lines],
        )
