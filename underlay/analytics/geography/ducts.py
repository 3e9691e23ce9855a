"""Ducts and crossings that the fibers' drawn routes show."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.globe import WGS84, Floats, Indices, housing
from underlay.analytics.geography.nearness import joined, nearness, require_distance
from underlay.analytics.geography.tracks import Tracks, tracks_of, usable_lines
from underlay.analytics.network import Fiber, Network

Kind = Literal["duct", "crossing"]
Company = frozenset[int]


@dataclass(frozen=True)
class SharedPlace:
    id: str
    """Follows from the kind and the fibers, so it is the same on every run."""
    kind: Kind
    fibers: tuple[str, ...]
    length_m: float
    """The longest stretch over which they all run together; 0 for a crossing."""
    lat: float
    lon: float


@dataclass(frozen=True)
class Ducts:
    places: tuple[SharedPlace, ...]
    """The longest first."""
    straight: tuple[str, ...]
    undrawn: tuple[str, ...]
    complete: bool


class _Stretch(NamedTuple):
    length: float
    middle: float


def find_ducts(
    network: Network, distance_m: float, length_m: float, *, crossings: bool = True, budget: Budget = UNLIMITED
) -> Ducts:
    """The sets of fibers that one dig could cut together.

    A duct is a fiber and all that stay within `distance_m` of it over one stretch of at least `length_m`. Nearness is
    not passed on along the route: if A runs with B here and B with C there, those are two ducts. A crossing is a spot
    where fibers that share no duct meet, other than at a site that both end in. For the cost, see `nearness`.
    """
    require_distance(distance_m)
    if not 0 < length_m < math.inf:
        raise QuestionError("the length must be above 0")
    fibers, lines = usable_lines(network.fibers)
    usable = {fiber.id for fiber in fibers}
    straight = tuple(fiber.id for fiber in network.fibers if fiber.geometry and fiber.id not in usable)
    undrawn = tuple(fiber.id for fiber in network.fibers if not fiber.geometry)
    if len(fibers) < 2:
        return Ducts((), straight, undrawn, True)
    tracks = tracks_of(lines)
    near = nearness(tracks, distance_m, crossings=crossings, budget=budget)
    runs = _long_runs(near.stretches, distance_m, length_m, len(fibers))
    ducts = _ducts(runs, length_m)
    places = list(_places("duct", ducts, fibers, tracks))
    if crossings:
        sites = housing(network)
        ends = np.unique([[sites[end][-1] for end in (each.a, each.z)] for each in fibers], return_inverse=True)[1]
        spots = _lone_crossings(near.crossings, runs, tracks, ends.reshape(-1, 2), distance_m)
        crossed = {company: at for company, at in _clustered(spots, tracks, distance_m) if company not in ducts}
        places += _places("crossing", crossed, fibers, tracks)
    return Ducts(
        tuple(sorted(places, key=lambda each: (-each.length_m, each.fibers))), straight, undrawn, near.complete
    )


def _pair_codes(one: Floats | Indices, other: Floats | Indices, count: int) -> Indices:
    return one.astype(np.intp) * count + other.astype(np.intp)


def _long_runs(stretches: Floats, distance: float, length: float, count: int) -> Floats:
    """The stretches that are long enough, of pairs where that holds along both fibers.

    Surveyed lines wander, so a gap no longer than the band is wide does not end a stretch.
    """
    runs = joined(stretches, 2 * distance)
    runs = runs[runs[:, 3] - runs[:, 2] >= length]
    return runs[np.isin(_pair_codes(runs[:, 0], runs[:, 1], count), _pair_codes(runs[:, 1], runs[:, 0], count))]


def _ducts(runs: Floats, length: float) -> dict[Company, _Stretch]:
    """The largest companies, and those within them that have a section of their own, as seen from every member."""
    longest: dict[Company, _Stretch] = {}
    alone_for: dict[Company, set[int]] = defaultdict(set)
    for fiber, rows in groupby(runs.tolist(), key=lambda row: int(row[0])):
        beside = [(int(other), start, end) for _, other, start, end in rows]
        for company, stretch, alone in _companies(fiber, beside, length):
            longest[company] = max(stretch, longest.get(company, stretch))
            if alone:
                alone_for[company].add(fiber)
    containing: dict[int, list[Company]] = defaultdict(list)
    ducts = {}
    for company in sorted(longest, key=len, reverse=True):
        rivals = min((containing[fiber] for fiber in company), key=len)
        if alone_for[company] == company or not any(company < rival for rival in rivals):
            ducts[company] = longest[company]
            for fiber in company:
                containing[fiber].append(company)
    return ducts


def _companies(
    fiber: int, beside: list[tuple[int, float, float]], length: float
) -> Iterator[tuple[Company, _Stretch, bool]]:
    """The sets that stay with a fiber for the length, and whether they then have it to themselves.

    Stretches overlap for the length just when, each shortened by it, they still share a point. So the largest sets are
    the maximal cliques of an interval graph, which one sweep finds; a second sweep, unshortened, finds the sections.
    """
    for shortened, alone in ((length, False), (0.0, True)):
        events = sorted(
            event for at, (_, start, end) in enumerate(beside) for event in ((start, 0, at), (end - shortened, 1, at))
        )
        present: set[int] = set()
        since, grew = 0.0, False
        for place, leaves, at in events:
            if present and (place - since >= length if alone else leaves and grew):
                others, starts, ends = zip(*(beside[each] for each in present), strict=True)
                start, end = max(starts), min(ends)
                yield frozenset((fiber, *others)), _Stretch(end - start, (start + end) / 2), alone
            present ^= {at}
            since, grew = place, not leaves


def _lone_crossings(crossings: Floats, runs: Floats, tracks: Tracks, ends: Indices, distance: float) -> Floats:
    """Rows of fiber, other fiber and place, less pairs that share a duct and those that only meet at their site."""
    pairs = tracks.line[crossings[:, :2].astype(np.intp)] @ (len(ends), 1)
    crossings = crossings[~np.isin(pairs, _pair_codes(runs[:, 0], runs[:, 1], len(ends)))]
    steps = crossings[:, :2].astype(np.intp)
    one, other = tracks.line[steps].T
    at_site = (ends[one][:, :, None] == ends[other][:, None, :]).any(axis=(1, 2))
    lon, lat = tracks.position(crossings[:, 2])
    for part in tracks.part[steps].T:
        tips = np.searchsorted(tracks.part, part), np.searchsorted(tracks.part, part, "right") - 1
        at_site &= np.minimum(*(WGS84.inv(lon, lat, tracks.lon[tip], tracks.lat[tip])[2] for tip in tips)) <= distance
    return np.compress(~at_site, np.column_stack([one, other, crossings[:, 2]]), axis=0)


def _clustered(spots: Floats, tracks: Tracks, distance: float) -> Iterable[tuple[Company, _Stretch]]:
    """Crossings within the distance of each other are one, as where a fiber crosses all that are in a duct."""
    if not len(spots):
        return ()
    space = tracks.point(spots[:, 2])
    # A fine grid first, or many crossings at one spot would make very many pairs.
    cells, cell = np.unique(np.round(space * 8 / distance), axis=0, return_inverse=True)
    close = KDTree(cells).query_pairs(8, output_type="ndarray")
    graph = coo_array((np.ones(len(close)), (close[:, 0], close[:, 1])), shape=(len(cells), len(cells)))
    members: dict[int, set[int]] = defaultdict(set)
    where = {}
    clusters = connected_components(graph, directed=False)[1][cell.ravel()].tolist()
    for cluster, (one, other, along) in zip(clusters, spots.tolist(), strict=True):
        members[cluster].update((int(one), int(other)))
        where[cluster] = _Stretch(0.0, along)
    return [(frozenset(company), where[cluster]) for cluster, company in members.items()]


def _places(
    kind: Kind, found: dict[Company, _Stretch], fibers: Sequence[Fiber], tracks: Tracks
) -> Iterator[SharedPlace]:
    lons, lats = tracks.position(np.array([stretch.middle for stretch in found.values()]))
    for (company, stretch), lon, lat in zip(found.items(), lons.tolist(), lats.tolist(), strict=True):
        ids = tuple(sorted(fibers[at].id for at in company))
        digest = hashlib.sha256("|".join(ids).encode()).hexdigest()[:12]
        yield SharedPlace(f"{kind}-{digest}", kind, ids, round(stretch.length, 1), round(lat, 6), round(lon, 6))
