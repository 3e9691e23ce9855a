import random
from dataclasses import replace
from itertools import combinations

import pytest

from tests.random_networks import random_network
from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import (
    Declared,
    Doubt,
    Lightpath,
    Node,
    RiskGroup,
    RiskMember,
    Service,
    Supply,
)
from underlay.analytics.verdicts.evidence import Records
from underlay.analytics.verdicts.services import Verdicts
from underlay.analytics.verdicts.status import in_service

LN, LS, LM = (("lightpath:LN",), ("lightpath:LS",), ("lightpath:LM",))


def judged(network):
    return Verdicts(Exposure(FailureModel(network)))


def doubted(network, *about, **more):
    return with_rows(network, doubts=[Doubt(f"d{len(network.doubts)}", about, **more)])


@pytest.mark.parametrize(
    ("about", "more", "diverse"),
    [
        ((), {}, None),
        ((), {"accepted": True}, True),
        (("fiber:NZ",), {}, None),
        (("supply:P1",), {}, None),
        (("group:D4",), {}, None),
        (("service:S1",), {}, None),
        (("fiber:AM", "node:M"), {}, True),
        (("node:A", "node:RZ"), {}, True),
        (("supply:P0",), {}, True),
        (("node:N", "node:S"), {"may_be_one": True}, None),
        (("node:N", "node:M"), {"may_be_one": True}, True),
        (("fiber:AN", "fiber:NZ"), {"may_be_one": True}, True),
    ],
)
def test_a_doubt_counts_only_where_it_could_change_the_verdict(about, more, diverse):
    found = judged(doubted(with_rows(supplies=[Supply("supply:P0", "node:A")]), *about, **more))
    assert found.diversity["S1"].diverse is diverse
    assert ("S1" in found.doubts) == (diverse is None)


def test_false_stays_false_and_two_clear_routes_outweigh_a_doubted_third():
    assert judged(doubted(ONE_DUCT)).diversity["S1"].diverse is False
    three = replace(THREE_WAYS, services=(Service("S1", "RA", "RZ", (LN, LS, LM)),))
    assert judged(doubted(three, "fiber:AM")).diversity["S1"].diverse is True
    assert judged(doubted(three, "fiber:AM", "fiber:AN")).diversity["S1"].diverse is None


def test_groups_that_may_be_one_are_in_doubt_exactly_where_joining_them_ends_diversity():
    outcomes = set()
    for seed in range(150):
        network = random_network(seed, sites=7, fibers=14, lightpaths=9, groups=4, supplies=0, services=6)
        members = (row for row in network.risk_members if row.member.startswith(("fiber:", "lightpath:")))
        network = replace(network, risk_members=tuple(members))
        before = judged(network).diversity
        for one, other in combinations([group.id for group in network.risk_groups], 2):
            joined = (row._replace(group=one) if row.group == other else row for row in network.risk_members)
            after = judged(replace(network, risk_members=tuple(joined))).diversity
            found = judged(doubted(network, f"group:{one}", f"group:{other}", may_be_one=True)).diversity
            for key, verdict in before.items():
                assert found[key].diverse is (None if verdict.diverse and not after[key].diverse else verdict.diverse)
                outcomes.add(found[key].diverse)
    assert outcomes == {True, False, None}


def test_what_is_not_in_service_is_left_out_as_if_it_were_down():
    for seed in range(40):
        network = random_network(seed)
        model = FailureModel(network)
        inactive = random.Random(seed).sample([ref for ref in model.refs if not ref.startswith("group:")], 2)
        down = set(model.names(model.spread(model.path(inactive))))
        left = in_service(network, dict.fromkeys(inactive, "planned"))
        assert set(FailureModel(left).refs) == set(model.refs) - down
        assert {service.id: service.routes for service in left.services} == {
            service.id: tuple(route for route in service.routes if down.isdisjoint(route))
            for service in network.services
            if down.isdisjoint([f"node:{service.a}", f"node:{service.z}"])
        }
        assert {thing.cause for thing in left.out_of_service} == set(inactive)


def test_a_service_with_no_route_in_service_is_not_diverse():
    assert judged(in_service(THREE_WAYS, {"node:N": "off", "fiber:AS": "off"})).diversity["S1"].diverse is False


def pair(network, *circuits, group=None):
    found = judged(with_rows(network, declared=[Declared(circuits, group)]))
    return found.pairs[0].diverse, FailureModel(network).names(found.pairs[0].shared)


def test_a_declared_pair_with_the_same_ends_is_judged_as_protection_is():
    for seed in range(40):
        network = random_network(seed)
        for service in (service for service in network.services if len(service.routes) == 2):
            halves = [service._replace(id=f"H{n}", routes=(route,)) for n, route in enumerate(service.routes)]
            own = judged(network).diversity[service.id]
            found = pair(with_rows(network, services=halves), "service:H0", "service:H1")
            assert found == (own.diverse, FailureModel(network).names(own.fatal_risks))


def test_only_the_common_ends_of_a_pair_are_held_up():
    network = with_rows(
        nodes=[Node("RN", site="N"), Node("RN2", site="N")],
        lightpaths=[
            Lightpath("toN", "RA", "RN", ("fiber:AN",)),
            Lightpath("toS", "A", "S", ("fiber:AS",)),
            Lightpath("round", "RA", "RN2", ("fiber:AS", "fiber:SZ", "fiber:NZ")),
            Lightpath("leased", "RA", "M"),
        ],
    )
    assert pair(network, "lightpath:toN", "lightpath:toS") == (True, ())
    assert pair(network, "lightpath:toN", "lightpath:round") == (False, ("node:N",))
    assert pair(network, "lightpath:toN", "lightpath:leased") == (None, ())


def test_a_protection_group_is_lost_only_to_what_takes_all_of_it():
    services = [Service(f"U{n}", "RA", "RZ", (route,)) for n, route in enumerate((LN, LS, LM))]
    network, refs = with_rows(ONE_DUCT, services=services), [f"service:U{n}" for n in range(3)]
    assert pair(network, *refs, group="site") == (True, ())
    network = with_rows(network, risk_members=[RiskMember("D4", "fiber:MZ")], declared=[Declared(tuple(refs), "site")])
    assert [judged(network).diversity[service.id].diverse for service in services] == [False] * 3


def test_evidence_is_recorded_only_where_a_link_of_the_routes_has_a_group():
    model = FailureModel(with_rows(risk_groups=[RiskGroup("flood")], risk_members=[RiskMember("flood", "node:S")]))
    records = Records(model)
    assert records.evidence([model.path(LN), model.path(LS)]) == "recorded"
    assert records.evidence([model.path(LM), model.path(LS)]) == "topology"
