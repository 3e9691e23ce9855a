import random
from itertools import combinations

import pytest
import shapely
from pyproj import Geod

from tests.small_networks import with_rows
from underlay.analytics.availability.causes import Causes
from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.diversity import diversity_of_all
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography.hazards import Hazard, expose
from underlay.analytics.geography.regions.groups import find_regions
from underlay.analytics.network import Declared, Fiber, Network, Node, RiskGroup, RiskMember, Service

GLOBE = Geod(ellps="WGS84")


def regions(network, km, **options):
    return find_regions(FailureModel(network), km, **options)


def taken(network, discs):
    """By `risks hazards`, which measures geodesics and shares none of the search."""
    hazards = [Hazard("H", f"POINT ({lon} {lat})", radius_km=km) for lon, lat, km in discs]
    return [set(group.members) for group in expose(network, hazards).groups]


def around(rng, lon, lat, km):
    return GLOBE.fwd(lon, lat, rng.uniform(0, 360), 1000 * km * rng.random() ** 0.5)[:2]


def scattered(rng, lon, lat, km):
    places = [around(rng, lon, lat, km) for _ in range(8)]
    fibers = []
    for number in range(8):
        a, z = rng.sample(range(len(places)), 2)
        line = shapely.LineString([places[a], around(rng, *places[a], km / 2), places[z]])
        fibers.append(Fiber(f"F{number}", f"N{a}", f"N{z}", geometry=line.wkt if number % 2 else None))
    return Network(tuple(Node(f"N{at}", None, y, x) for at, (x, y) in enumerate(places)), tuple(fibers))


@pytest.mark.parametrize(
    ("lon", "lat", "km"), [(8, 50, 50), (8, 50, 0.1), (180, -17, 30), (-179.9, 70, 10), (45, 35, 5), (100, 10, 300)]
)
def test_regions_agree_with_random_discs(lon, lat, km):
    rng = random.Random(km)
    network = scattered(rng, lon, lat, 4 * km)
    found = regions(network, km)
    groups = [set(group.members) for group in found.groups]
    assert found.complete and len(groups) > 2
    assert not any(one <= other or other <= one for one, other in combinations(groups, 2))
    centres = [(group.lon, group.lat) for group in found.groups]
    assert taken(network, [(*centre, km + found.tolerance_m / 1000) for centre in centres]) == groups
    tries = [around(rng, lon, lat, 5 * km) for _ in range(60)] + [around(rng, *at, km / 5) for at in centres * 5]
    for disc in taken(network, [(*centre, km) for centre in tries]):
        assert any(disc <= group for group in groups)


@pytest.mark.parametrize(("lon", "lat"), [(8, 47), (180, 0), (0, 90), (45, 35.26)])
@pytest.mark.parametrize(("km", "tolerance_m"), [(0.05, 1), (50, 1), (100, 1), (500, 5), (1000, 32), (2000, 252)])
def test_a_set_that_only_one_centre_takes_is_found_and_a_near_miss_is_not(lon, lat, km, tolerance_m):
    for beyond, sizes in ((0, [3]), (tolerance_m, [2, 2, 2])):
        places = [GLOBE.fwd(lon, lat, way, 1000 * km + beyond) for way in (10, 130, 250)]
        found = regions(Network(tuple(Node(str(x), None, y, x) for x, y, _ in places)), km)
        assert ([len(group.members) for group in found.groups], found.tolerance_m) == (sizes, tolerance_m)


def test_a_disc_in_open_country_takes_fibers_far_from_their_ends():
    places = {"A": (0, 170), "B": (0, -170), "C": (0.8, 180), "D": (20, 180)}
    nodes = (*(Node(key, None, *place) for key, place in places.items()), Node("?"))
    found = regions(Network(nodes, (Fiber("1", "A", "B"), Fiber("2", "C", "D"), Fiber("3", "D", "?"))), 45)
    assert found.groups[0].members == ("fiber:1", "fiber:2", "node:C")
    assert (found.straight, found.unplaced) == (("fiber:1", "fiber:2"), ("node:?", "fiber:3"))


def two_routes(apart):
    """From A to Z, 700 km east, on routes that are so many degrees apart for most of the way."""
    fibers = tuple(
        Fiber(key, "A", "Z", geometry=f"LINESTRING (0 50, 0.1 {50 + side}, 9.9 {50 + side}, 10 50)")
        for key, side in (("N", apart / 2), ("S", -apart / 2))
    )
    services = (Service("S", "A", "Z", (("fiber:N",), ("fiber:S",))),)
    return Network((Node("A", None, 50, 0), Node("Z", None, 50, 10)), fibers, services=services)


def applied(network, km):
    found = regions(network, km)
    discs = (*found.groups, *found.between_ends)
    members = [RiskMember(disc.id, member) for disc in discs for member in disc.members]
    return FailureModel(
        with_rows(network, risk_groups=[RiskGroup(disc.id, "disc") for disc in discs], risk_members=members)
    )


def test_a_disc_over_an_end_is_an_end_risk_and_no_fault_of_the_routes():
    model = applied(two_routes(2), 20)
    verdict, discs = diversity_of_all(Exposure(model))["S"], set(model.things["group"])
    assert verdict.diverse and len(discs) == 2 and discs <= verdict.end_risks & verdict.lost_to
    causes = Causes(model, equally_rare(model), model.held_up(0, 1))
    assert causes.clauses(model.index["fiber:N"]) == {frozenset([model.index["fiber:N"]])}


def test_routes_that_stay_close_do_not_hide_in_the_discs_of_their_ends():
    network = two_routes(0.3)
    (disc,) = regions(network, 20).between_ends
    assert [set(disc.members)] == taken(network, [(disc.lon, disc.lat, 20)]) == [{"fiber:N", "fiber:S"}]
    assert min(GLOBE.inv([0, 10], [50, 50], [disc.lon] * 2, [disc.lat] * 2)[2]) > 99_990
    model = applied(network, 20)
    assert model.names(diversity_of_all(Exposure(model))["S"].fatal_risks) == (f"group:{disc.id}",)
    circuits = tuple(Service(key, "A", "Z", ((f"fiber:{key}",),)) for key in "NS")
    pair = Network(network.nodes, network.fibers, services=circuits, declared=(Declared(("service:N", "service:S")),))
    assert regions(pair, 20).between_ends == (disc,)


def test_routes_that_part_steadily_from_their_ends_need_no_further_disc():
    network = two_routes(1)
    north, south = (f"LINESTRING (0 50, 5 {lat}, 10 50)" for lat in (51, 49))
    fibers = (network.fibers[0]._replace(geometry=north), network.fibers[1]._replace(geometry=south))
    assert regions(Network(network.nodes, fibers, services=network.services), 20).between_ends == ()


def test_a_search_that_is_cut_short_says_so_and_a_radius_has_limits():
    assert not regions(two_routes(1), 20, budget=Budget(deadline=0)).complete
    assert regions(Network((Node("A"),)), 20).groups == ()
    for km in (0, 2001, float("nan")):
        with pytest.raises(QuestionError, match="radius"):
            regions(two_routes(1), km)
