import math
import random
from itertools import pairwise

import numpy as np
import pytest
import shapely
from pyproj import Proj

from underlay.analytics.errors import QuestionError
from underlay.analytics.geography.compare import compare
from underlay.analytics.geography.comparison import DrawnRoute
from underlay.analytics.geography.wording import Site

NORTH = [(0, 0), (2000, 2000), (8000, 2000), (10000, 0)]
SOUTH = [(x, -y) for x, y in NORTH]


def route(*parts, sites=(), at=(8, 47)):
    """In metres east and north of a place."""
    to_globe = Proj(proj="aeqd", lon_0=at[0], lat_0=at[1], ellps="WGS84")
    lines = [np.column_stack(to_globe(*np.array(part, float).T, inverse=True)) for part in parts]
    return DrawnRoute("route", lines, [Site(name, *to_globe(x, y, inverse=True)) for name, x, y in sites])


def walk(rng, start):
    return np.cumsum([start] + [(rng.gauss(40, 40), rng.gauss(0, 40)) for _ in range(80)], axis=0)


@pytest.mark.parametrize("seed", range(12))
def test_stretches_agree_with_buffering(seed):
    rng = random.Random(seed)
    at, distance = [(8, 47), (179.99, -17), (15, 78)][seed % 3], rng.choice([5, 25, 120])
    one, other = walk(rng, (0, 0)), walk(rng, (-1200, rng.uniform(-200, 200)))
    found = compare(route(one, at=at), route(other, at=at), distance)
    line, band = shapely.LineString(one), shapely.LineString(other).buffer(distance, quad_segs=64)
    steps = shapely.linestrings(np.stack([one[:-1], one[1:]], axis=1))
    assert found.together_m == pytest.approx(shapely.length(shapely.intersection(steps, band)).sum(), abs=1.5)
    assert found.closest_m == pytest.approx(line.distance(shapely.LineString(other)), abs=0.1)
    assert (found.diverse is False) == line.intersects(band)
    to_plane = Proj(proj="aeqd", lon_0=at[0], lat_0=at[1], ellps="WGS84")
    drawn = [shapely.LineString(np.column_stack(to_plane(*np.array(s.line).T))) for s in found.stretches]
    assert shapely.union_all(shapely.buffer(drawn, 1)).covers(line & band) or not drawn


@pytest.mark.parametrize("degrees", [10, 20, 60, 150])
@pytest.mark.parametrize("pin", [(0, 0), (15, 0), (0, -15), (-10, 12)])
def test_the_approach_to_a_shared_end_does_not_count(degrees, pin):
    x, y = 1500 * math.cos(math.radians(degrees / 2)), 1500 * math.sin(math.radians(degrees / 2))
    one, other = [(0, 0), (x, y), *NORTH[1:]], [pin, (pin[0] + x, pin[1] - y), *SOUTH[1:]]
    for pair in ((one, other), (other[::-1], one)):
        found = compare(*map(route, pair), 25)
        assert (found.diverse, found.stretches, len(found.shared_ends)) == (True, (), 2)
        assert found.closest_m > 1000


@pytest.mark.parametrize("distance", [25, 100])
@pytest.mark.parametrize(("length", "apart"), [(50, 0), (89, 4), (120, 20), (3000, 10)])
def test_a_lead_in_counts(length, apart, distance):
    one, other = (
        [(0, 0), (length, 0), (length, 900), *NORTH[2:]],
        [(0, -apart), (length, -apart), (length, -900), *SOUTH[2:]],
    )
    [stretch] = compare(route(one), route(other), distance).stretches
    assert stretch.length_m == pytest.approx(length + distance - apart, abs=1)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ([(0, 0), (150, -200), *SOUTH[1:]], [(0, -200), (150, 0), *NORTH[1:]]),
        ([(0, 0), (250, 0), *NORTH[1:]], [(250, 0), *SOUTH[1:]]),
    ],
    ids=["they cross in the street", "one stops on the other"],
)
def test_tips_that_are_far_apart_excuse_no_contact_outside_the_site(one, other):
    for pair in ((one, other), (other[::-1], one)):
        found = compare(*map(route, pair), 25)
        assert (found.diverse, len(found.stretches), len(found.shared_ends)) == (False, 1, 2)


def test_the_closest_approach_is_past_the_ends():
    pinched = [(0, 0), (2000, -2000), (5000, 1900), (8000, -2000), (10000, 0)]
    found = compare(route(NORTH), route(pinched), 25)
    assert (found.diverse, found.closest_m) == (True, pytest.approx(100, abs=1))


def test_parts_come_in_any_order_and_need_not_quite_meet():
    beside = [(0, 0), (2000, -2000), (3000, 1995), (7000, 1995), (8000, -2000), (10000, 0)]
    parts = [
        [(10000, 0), (8000, 2000), (5003, 2000)],
        [(4000, 2000), (4500, 2000), (5000, 2000)],
        [*NORTH[:2], (3998, 2000)],
    ]
    found = compare(route(*parts, parts[0][::-1], [(9000, 1000), (9500, 1500), (9500, 1900)]), route(beside), 25)
    assert [round(stretch.length_m, -2) for stretch in found.stretches] == [4000]
    assert (found.unjudged, len(found.shared_ends)) == ((), 2)
    assert compare(route(*pairwise(NORTH)), route(SOUTH), 25).diverse is True


@pytest.mark.parametrize(
    ("drawn", "reason", "metres"),
    [
        (route([(0, 0), (10000, 0)]), "straight", 10000),
        (route([*NORTH[:2], (3000, 2000)], [(3000, 2000), (7000, 2000)], [(7000, 2000), *NORTH[2:]]), "straight", 4000),
        (route([*NORTH[:2], (3000, 2000)], [(3400, 2000), *NORTH[2:]]), "gap", 400),
        (route([*((x, x) for x in range(0, 2001, 50)), *NORTH[2:]]), "coarse", 6000),
        (route(NORTH[:3], sites=[("A", 0, 0), ("Z", 10000, 0)]), "short", 2828),
        (route(NORTH[:3]), "short", 2828),
    ],
)
def test_what_is_not_drawn_is_not_diverse(drawn, reason, metres):
    for pair in ((drawn, route(SOUTH)), (route(SOUTH), drawn)):
        found = compare(*pair, 25)
        assert found.diverse is None
        assert [(each.reason, round(each.length_m)) for each in found.unjudged] == [
            (reason, pytest.approx(metres, abs=2))
        ]


def test_routes_may_end_at_different_sites():
    assert compare(route(NORTH[:3], sites=[("Second site", 8000, 2000)]), route(SOUTH), 25).diverse is True
    assert compare(route([(0, 0), (-2000, 2000), (-8000, 2000)]), route(SOUTH), 25).diverse is True
    assert compare(route([(0, 0), (-500, 500), (-500, 2000)]), route(SOUTH), 25).diverse is None


def test_a_site_on_one_route_beside_the_other():
    other = [(0, 0), (2000, -2000), (5000, 1900), (8000, -2000), (10000, 0)]
    [place] = compare(route(NORTH, sites=[("Hut", 5000, 1910)]), route(other), 25).stretches
    assert (place.kind, place.place, place.closest_m) == ("site", "at Hut", pytest.approx(10, abs=0.1))


def test_bad_input():
    with pytest.raises(QuestionError, match="has no line"):
        compare(route([(0, 0)]), route(SOUTH), 25)
    with pytest.raises(QuestionError, match="distance"):
        compare(route([(0, 0), (10000, 0)]), route(SOUTH), 0)
