from dataclasses import replace

import pytest

from tests import oracle
from tests.random_networks import random_network
from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure.events import exclusive
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import (
    Fiber,
    Lightpath,
    Network,
    Node,
    PowerLine,
    RiskGroup,
    RiskMember,
    Service,
    Supply,
    SupplyNode,
)
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import audit_network
from underlay.inventory.audit.shared_risks import shared_risks


def checking(network):
    return Checking(Exposure(FailureModel(network)))


def audited(network):
    found = audit_network(checking(network), UNLIMITED.within(20))
    return found, {finding.id: finding.message for finding in found.findings}


def test_a_sound_network_has_no_findings():
    found, messages = audited(THREE_WAYS)
    assert messages == {}
    assert (found.services["S1"].diverse, found.services["S1"].fatal_risks, found.exact) == (True, (), True)


def test_a_shared_duct_is_named_through_the_layers_with_its_mend():
    found, messages = audited(ONE_DUCT)
    assert messages == {"shared-risk:group:D4": "S1: working and protection both cross duct D4, by AN and AS"}
    service = found.services["S1"]
    assert (service.diverse, service.mend.kind, service.mend.routes) == (False, "protection", (("LN",), ("LM",)))
    route = 1 - 0.999**2
    assert service.unavailability == pytest.approx(0.01 + 0.99 * route**2)
    assert service.unavailability_if_independent == pytest.approx((0.01 + 0.99 * route) ** 2)


def test_three_routes_are_one_finding_only_if_a_risk_takes_all():
    three = Service("S1", "RA", "RZ", tuple((f"lightpath:L{way}",) for way in "NSM"))
    assert audited(replace(ONE_DUCT, services=(three,)))[1] == {}
    fed = replace(THREE_WAYS, services=(three,), supplies=tuple(Supply("supply:P0", f"node:{way}") for way in "NSM"))
    assert audited(fed)[1]["shared-risk:supply:P0"] == "S1: all 3 routes depend on supply P0, by N, S and M"


def test_a_missed_target_says_what_independence_would_have_claimed():
    network = replace(ONE_DUCT, services=(ONE_DUCT.services[0]._replace(availability_target=0.999),))
    assert audited(network)[1]["missed-target:group:D4"] == (
        "S1: down 5,261.7 minutes a year where its target of 99.9% allows 526.0 "
        "(independent routes would give 75.5), most of all through duct D4"
    )


def test_power_and_dead_ends():
    network = with_rows(
        nodes=[Node("E", "Endville")],
        fibers=[Fiber("ZE", "Z", "E", 5.0)],
        supplies=[Supply("supply:P0", "supply:P1"), Supply("supply:P0", "supply:P2"), Supply("supply:P1", "node:M")],
    )
    assert audited(network)[1] == {
        "shared-feed:supply:P0": "N: feeds P1 and P2 fail together with supply P0",
        "single-feed:supply:P1": "M: the only feed is supply P1",
        "split:fiber:ZE": "Losing fiber ZE splits layer fiber, cutting off E (Endville)",
        "split:node:Z": "Losing site Z splits layer fiber, cutting off E (Endville)",
    }


def test_missing_routes_are_unknown_and_never_safe():
    leased = ("lightpath:leased",)
    network = with_rows(
        lightpaths=[Lightpath("leased", "RA", "RZ")],
        services=[
            Service("half", "RA", "RZ", (("lightpath:LN",), leased)),
            Service("spare", "RA", "RZ", (("lightpath:LN",), ("lightpath:LS",), leased)),
            Service("twice", "RA", "RZ", (leased, leased)),
            Service("none", "RA", "RZ"),
        ],
    )
    found, messages = audited(network)
    verdicts = {key: (service.diverse, service.fatal_risks, service.exact) for key, service in found.services.items()}
    assert verdicts == {
        "S1": (True, (), True),
        "half": (None, None, False),
        "spare": (True, (), False),
        "twice": (False, None, False),
        "none": (None, None, False),
    }
    assert set(messages) == {"shared-risk:lightpath:leased", "unknown-route:layer:ip", "unrouted-service"}


def test_a_layer_of_unrouted_links_is_not_called_survivable():
    network = replace(THREE_WAYS, lightpaths=tuple(row._replace(route=()) for row in THREE_WAYS.lightpaths))
    layer = audited(network)[0].layers["ip"]
    assert (layer.survivability, layer.survivability_bounds, layer.exact) == (0.0, (0.0, 1.0), False)


def test_every_fatal_risk_of_a_protected_service_is_in_exactly_one_finding():
    for seed in range(60):
        network = random_network(seed)
        found = [(cause, ref) for f in shared_risks(checking(network)) for cause in f.caused_by for ref in f.about]
        assert sorted(found) == sorted(
            (risk, f"service:{service.id}")
            for service in network.services
            if len(service.routes) > 1
            for risk in oracle.fatal_risks(network, service.a, service.z, service.routes)
        )


def test_a_layers_cut_is_the_cut_commands_even_with_no_time():
    for seed in range(20):
        check = checking(random_network(seed, fibers=11))
        for name, layer in audit_network(check, Budget(deadline=0)).layers.items():
            cuts = minimum_cut(check.model, check.model.layer(name)).cuts
            if cuts.size == 1:
                assert (layer.cut_size, layer.cut_count, layer.cut_exact) == (1, cuts.count, True)
            elif cuts.size:
                assert 2 <= layer.cut_size_at_least <= cuts.size


@pytest.mark.parametrize(
    ("ends", "exact"),
    [(("A", "B"), False), (("B", "C"), False), (("C", "C"), True)],
)
def test_a_layer_is_exact_only_if_no_splitting_risk_can_be_missing(ends, exact):
    """No pair survives either way, but a leased link may hide that the fiber beside it splits the layer."""
    fibers = (Fiber("F", "A", "B", 1), Fiber("G", "B", "C", 1))
    own = (Lightpath("near", "A", "B", ("fiber:F",)), Lightpath("far", "B", "C", ("fiber:G",)))
    both = tuple(RiskMember("duct", ref) for ref in ("lightpath:near", "lightpath:far", "lightpath:leased"))
    network = Network(tuple(map(Node, "ABC")), fibers, (*own, Lightpath("leased", *ends)), (RiskGroup("duct"),), both)
    layer = audited(network)[0].layers["ip"]
    assert (layer.survivability_bounds, layer.exact) == ((0, 0), exact)


def test_a_service_that_only_a_whole_cascade_takes_is_not_called_diverse():
    network = replace(
        with_rows(
            supply_nodes=[SupplyNode("G", "generator", power_mw=5), SupplyNode("B", "load", power_mw=5)],
            risk_members=[RiskMember("D4", "supply:P0")],
        ),
        power_lines=(PowerLine("T", "G", "B", 0.1),),
        supplies=(Supply("supply:P0", "supply:G"), Supply("supply:B", "node:N"), Supply("supply:B", "node:S")),
    )
    for kind, verdict in (("supply", False), ("node", True), ("group", False)):
        assert Checking(Exposure(FailureModel(network, [kind]))).diversity["S1"].diverse is verdict


SCENARIOS = with_rows(
    ONE_DUCT,
    risk_groups=[RiskGroup("E1", "quake", 0.2), RiskGroup("E2", "quake", 0.3), RiskGroup("E3", "quake", 0.4)],
    risk_members=[
        *(RiskMember(group, fiber, 0.5) for group in ("E1", "E2") for fiber in ("fiber:NZ", "fiber:SZ")),
        RiskMember("E3", "fiber:NZ"),
    ],
)


def test_findings_of_equal_loss_are_ranked_by_probability():
    found = [(one.id, one.probability) for one in audited(SCENARIOS)[0].findings if one.kind == "shared-risk"]
    assert found == [("shared-risk:group:E2", 0.3), ("shared-risk:group:E1", 0.2), ("shared-risk:group:D4", 0.01)]


def test_exclusive_events_change_the_probabilities_and_no_verdict():
    network = with_rows(SCENARIOS, services=[Service("S2", "A", "N", (("fiber:AN",), ("fiber:AN",)))])
    model = FailureModel(network)
    found = audit_network(Checking(Exposure(model), exclusive(model)), UNLIMITED.within(20))
    service, down = found.services["S1"], {"group:E2": 0.3 / 4, "group:E1": 0.2 / 4, "group:D4": 0.01}
    assert service.exact and service.unavailability == pytest.approx(sum(down.values()))
    assert service.unavailability_risks == pytest.approx({risk: p / sum(down.values()) for risk, p in down.items()})
    assert service.unavailability_if_independent == pytest.approx((0.01 + 0.25 + 0.4) * (0.01 + 0.25))
    assert found.layers["fiber"].failure_probability == 0
    assert "fiber:AN" in found.services["S2"].fatal_risks
