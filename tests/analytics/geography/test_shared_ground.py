import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from pyproj import Proj

from underlay.analytics.budget import Budget
from underlay.analytics.failure.events import exclusive
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography import layout
from underlay.analytics.network import Fiber, Network, Node, RiskGroup, RiskMember, Service
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import audit_network
from underlay.inventory.geometry import surveyed

TO_GLOBE = Proj(proj="aeqd", lon_0=8, lat_0=47, ellps="WGS84")
ENDS = {"A": (0, 0), "Z": (10000, 0)}
NORTH, SOUTH = [(2000, 2000), (8000, 2000)], [(2000, -2000), (8000, -2000)]
BESIDE = [(2000, -2000), (3000, 1995), (7000, 1995), (8000, -2000)]


def network(fibers, sites=None, routes=(), placed=True):
    """In metres. A fiber is its `a`, the points between, and its `z`."""
    sites = ENDS | (sites or {})
    nodes = [Node(key, None, *(TO_GLOBE(*xy, inverse=True)[::-1] if placed else ())) for key, xy in sites.items()]
    rows = []
    for key, (a, *between, z) in fibers.items():
        points = [sites[a], *between, sites[z]]
        wkt = shapely.LineString([TO_GLOBE(*xy, inverse=True) for xy in points]).wkt
        rows.append(Fiber(key, a, z, shapely.LineString(points).length / 1000, geometry=wkt))
    paths = tuple(tuple(f"fiber:{key}" for key in route.split()) for route in routes)
    return Network(tuple(nodes), tuple(rows), services=(Service("S", "A", "Z", paths),) if routes else ())


def two(one, other, **options):
    return network({"X": ("A", *one, "Z"), "Y": ("A", *other, "Z")}, routes=["X", "Y"], **options)


def audit(plant):
    return audit_network(Checking(Exposure(FailureModel(surveyed(plant)))), Budget())


@pytest.mark.parametrize("seed", range(6))
def test_fibers_share_a_group_just_where_buffering_says(seed):
    rng = random.Random(seed)
    walks = {
        key: np.cumsum([(0, rng.uniform(0, 500))] + [(rng.gauss(25, 25), rng.gauss(0, 15)) for _ in range(40)], axis=0)
        for key in "BCDEFGHI"
    }
    # The ends are far from everything, so that no approach to them is involved.
    sites = {
        f"{key}{side}": (-900 + 3000 * side, walk[-side][1] * 30) for key, walk in walks.items() for side in (0, 1)
    }
    fibers = {key: (f"{key}0", *map(tuple, walk), f"{key}1") for key, walk in walks.items()}
    lines = {key: shapely.LineString([sites[a], *between, sites[z]]) for key, (a, *between, z) in fibers.items()}
    places = surveyed(network(fibers, sites)).survey.places.values()
    together = {pair for place in places if place.kind != "site" for pair in combinations(place.members, 2)}
    near = {pair for pair in combinations(lines, 2) if lines[pair[0]].distance(lines[pair[1]]) <= 25}
    assert together == {(f"fiber:{one}", f"fiber:{other}") for one, other in near}


@pytest.mark.parametrize("placed", [True, False])
def test_routes_that_only_meet_at_their_ends_are_proven_diverse(placed):
    service = audit(two(NORTH, [(2000, -2000), (5000, 1900), (8000, -2000)], placed=placed)).services["S"]
    assert (service.diverse, service.evidence, service.separation_m) == (True, "surveyed", pytest.approx(100, abs=1))


def test_a_stretch_has_the_probability_of_its_length_and_no_cut_counts_twice():
    plant = two(NORTH, BESIDE)
    plain, model = FailureModel(plant), FailureModel(surveyed(plant))
    [group] = model.things["group"]
    assert model.probability[group] == pytest.approx(model.cut_rate.unavailability(4.04), rel=0.01)
    for ref in ("fiber:X", "fiber:Y"):
        up = (1 - model.probability[model.index[ref]]) * (1 - model.probability[group])
        assert 1 - up == pytest.approx(plain.probability[plain.index[ref]])
    without_groups = FailureModel(surveyed(plant), ["fiber"])
    assert without_groups.probability[-1] == plain.probability[-1]
    assert sum(exclusive(model).probability) == model.probability[group]
    certain = replace(plant, risk_groups=(RiskGroup("storm", "region", 1.0),))
    assert sum(exclusive(FailureModel(surveyed(certain))).probability) == 1


def test_a_duct_on_record_stands_for_its_stretch():
    plant, members = two(NORTH, BESIDE), (RiskMember("D", "fiber:X"), RiskMember("D", "fiber:Y"))
    before = audit(plant).services["S"]
    assert (before.fatal_risks, before.separation_m) == (("group:together/X+Y",), pytest.approx(5, abs=0.5))
    for probability, unavailability in ((None, before.unavailability), (0.01, 0.01)):
        after = audit(replace(plant, risk_groups=(RiskGroup("D", "duct", probability),), risk_members=members))
        assert after.services["S"].fatal_risks == ("group:D",)
        assert after.services["S"].unavailability == pytest.approx(unavailability)


@pytest.mark.parametrize(
    ("p", "q", "diverse"),
    [((5000, 0), (5000, -6), False), ((5000, 0), (5000, -40), True), ((5, 10), (5, -10), True)],
    ids=["one place", "apart", "at the end"],
)
def test_transit_sites(p, q, diverse):
    up, down = (p[0] / 2, p[0] / 2 + 5), (q[0] / 2, -q[0] / 2 - 5)
    fibers = {"X1": ("A", up, "P"), "X2": ("P", NORTH[1], "Z"), "Y1": ("A", down, "Q"), "Y2": ("Q", SOUTH[1], "Z")}
    assert audit(network(fibers, {"P": p, "Q": q}, ["X1 X2", "Y1 Y2"])).services["S"].diverse is diverse


@pytest.mark.parametrize("straight", [False, True])
@pytest.mark.parametrize(("apart", "diverse"), [(0, True), (5, False), (24, False), (26, True)])
def test_transit_sites_with_no_surveyed_fiber_need_pins_of_their_own(apart, diverse, straight):
    fibers = {"X1": ("A", "P"), "X2": ("P", "Z"), "Y1": ("A", "Q"), "Y2": ("Q", "Z")}
    plant = network(fibers, {"P": (5000, 0), "Q": (5000, apart)}, ["X1 X2", "Y1 Y2"])
    plant = plant if straight else replace(plant, fibers=tuple(each._replace(geometry=None) for each in plant.fibers))
    service = audit(plant).services["S"]
    assert (service.diverse, service.evidence) == (diverse, "topology")


def test_a_line_that_passes_the_other_routes_site():
    fibers = {"X1": ("A", NORTH[0], "P"), "X2": ("P", NORTH[1], "Z"), "Y": ("A", SOUTH[0], (5000, -90), SOUTH[1], "Z")}
    plant = network(fibers, {"P": (5000, 0)}, ["X1 X2", "Y"])
    moved = Node("P", None, *TO_GLOBE(5000, -80, inverse=True)[::-1])
    service = audit(replace(plant, nodes=(*plant.nodes[:2], moved))).services["S"]
    assert (service.fatal_risks, service.separation_m) == (("group:place/Y+P",), pytest.approx(10, abs=0.5))


def test_a_third_fiber_does_not_tie_two_routes_together():
    fibers = {"X": ("A", *NORTH, "Z"), "Y": ("A", *SOUTH, "Z"), "T": ("B", (0, 5), (0, -5), (10, -900), "C")}
    assert audit(network(fibers, {"B": (0, 900), "C": (50, -2000)}, ["X", "Y"])).services["S"].diverse is True


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (8 47, 8.1315 46.9999)",
        "LINESTRING (8 47, 8.02 46.98, 8.1 46.98)",
        "MULTILINESTRING ((8 47, 8.02 46.98, 8.05 46.98), (8.06 46.98, 8.1 46.98, 8.1315 46.9999))",
        "LINESTRING (8 47, 8.02 46.7, 8.1315 46.9999)",
        None,
    ],
    ids=["straight", "short", "gap", "coarse", "none"],
)
def test_what_is_not_surveyed(wkt):
    plant = two(NORTH, SOUTH)
    plant = replace(plant, fibers=(plant.fibers[0], plant.fibers[1]._replace(geometry=wkt)))
    assert audit(plant).services["S"].evidence == "topology"


def test_many_crossings_are_one_finding_in_plain_words():
    sites = {f"N{n}": (200 * n + 1000, 0) for n in range(40)} | {"M": (5000, 9000)}
    stops = ["A", *list(sites)[:-1], "Z"]
    keys = [f"{n:08x}-aaaa-bbbb-cccc-0123456789ab" for n in range(41)]
    fibers = {key: (stops[n], ((ENDS | sites)[stops[n]][0] + 50, 9), stops[n + 1]) for n, key in enumerate(keys)}
    fibers["Y"] = ("A", *((200 * n + 1000, 900 * (-1) ** n) for n in range(40)), "Z")
    found = audit(network(fibers, sites, [" ".join(keys), "Y"]))
    [finding] = [each for each in found.findings if each.kind == "shared-risk"]
    assert len(finding.caused_by) == len(found.services["S"].fatal_risks) >= 39
    assert "crossing" in finding.message and " to N" in finding.message and "aaaa" not in finding.message
    assert sum(each.kind == "split" and "ground" in each.id for each in found.findings) <= 1


def test_the_cache_follows_the_geometry_and_the_distance(tmp_path, monkeypatch):
    monkeypatch.setenv("UNDERLAY_HOME", str(tmp_path))
    spare = tuple(Fiber(f"spare {n}", "A", "Z") for n in range(20))
    near, far = (replace(plant, fibers=plant.fibers + spare) for plant in (two(NORTH, BESIDE), two(NORTH, SOUTH)))
    first = audit(near).services["S"]
    with monkeypatch.context() as patch:
        patch.setattr(layout, "Layout", None)
        assert audit(near).services["S"] == first and first.diverse is False
    assert audit(far).services["S"].diverse is True
    for file in (tmp_path / "geometry").iterdir():
        file.write_text("[[")
    assert audit(near).services["S"] == first
    monkeypatch.setenv("UNDERLAY_DISTANCE_M", "0")
    assert surveyed(near) is near
