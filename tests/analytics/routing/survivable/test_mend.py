import random
from collections import Counter

import pytest

from tests import oracle
from tests.path_oracle import KINDS, fewest_that_survive, route_risks
from tests.random_networks import random_network
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Lightpath, Network, Node, Service
from underlay.analytics.routing.survivable.mend import MendKind, mend


def test_the_mend_is_the_least_change():
    seen = Counter()
    for seed in range(150):
        network = random_network(seed, sites=9, fibers=15, routers=5, lightpaths=10, groups=6)
        model = FailureModel(network, random.Random(seed).choice(KINDS))
        exposure = Exposure(model)
        for service in network.services:
            risks, working = route_risks(model, "ip", service.a, service.z), model.path(service.routes[0])
            found, fewest = mend(exposure, service, UNLIMITED), fewest_that_survive(risks)
            seen[found.kind] += 1
            assert found.exact
            if fewest is None:
                assert (found.kind, found.risks) == ("impossible", set.intersection(*risks.values()))
                continue
            assert not set.intersection(*(risks[route] for route in found.routes))
            if any(risks[working].isdisjoint(other) for other in risks.values()):
                assert (found.kind, found.routes[0], len(found.routes)) == ("protection", working, 2)
            else:
                assert (found.kind, len(found.routes)) == ("pair" if fewest == 2 else "set", fewest)
    assert seen.keys() == {"protection", "pair", "set", "impossible"}


def ring(*lightpaths):
    """Sites A, B, C, D in a ring; A houses two routers, the others one."""
    nodes = (*map(Node, "ABCD"), *(Node(site.lower(), site=site) for site in "ABCD"), Node("a2", site="A"))
    fibers = tuple(Fiber(a + z, a, z, 10) for a, z in ("AB", "BC", "CD", "DA"))
    rows = tuple(Lightpath(a + z, a, z, tuple(f"fiber:{f}" for f in route.split())) for a, z, route in lightpaths)
    return Network(nodes, fibers, rows)


def mended(network, a, z, *routes, budget=UNLIMITED):
    model = FailureModel(network)
    found = mend(Exposure(model), Service("S", a, z, routes), budget)
    named = [[model.refs[link] for link in route] for route in found.routes]
    assert not named or not oracle.fatal_risks(network, a, z, named)
    return found.kind, [[model.id(link) for link in route] for route in found.routes], model.names(found.risks)


def test_a_service_between_sites_may_leave_by_another_router():
    network = ring(("a", "c", "AB BC"), ("a2", "c", "DA CD"))
    assert mended(network, "A", "c", ("lightpath:ac",)) == ("protection", [["ac"], ["a2c"]], ())
    assert mended(network, "A", "C", ("lightpath:ac",)) == ("impossible", [], ("node:c",))


def test_a_service_between_routers_may_step_to_another_router_of_the_site():
    network = ring(("a", "c", "AB BC"), ("a2", "c", "DA CD"))
    assert mended(network, "a", "c", ("lightpath:ac",)) == ("protection", [["ac"], ["a2c"]], ())


def test_a_service_that_mixes_layers_is_mended_on_all_of_them():
    found = mended(ring(("a", "b", "AB")), "a", "C", ("lightpath:ab", "fiber:BC"))
    assert found == ("protection", [["ab", "BC"], ["DA", "CD"]], ())


def test_a_link_of_unknown_risk_is_no_protection():
    network = ring(("a", "b", "AB"), ("b", "a", ""))
    assert mended(network, "a", "b", ("lightpath:ab",)) == (MendKind.UNKNOWN, [], ("fiber:AB",))


def test_a_working_route_of_unknown_risk_is_not_kept():
    network = ring(("a", "b", "AB"), ("b", "a", ""), ("a", "d", "DA"), ("d", "b", "CD BC"))
    assert mended(network, "a", "b", ("lightpath:ba",)) == ("pair", [["ab"], ["ad", "db"]], ())


@pytest.mark.parametrize("ends", [("A", "a"), ("a", "a"), ("a", "d"), ("D", "d")])
def test_odd_ends_get_no_empty_route(ends):
    assert mended(ring(("a", "b", "AB")), *ends)[:2] == ("impossible", [])


def test_with_no_time_nothing_is_claimed():
    assert mended(ring(), "A", "B", ("fiber:AB",), budget=Budget(deadline=0)) == ("unsettled", [], ())
