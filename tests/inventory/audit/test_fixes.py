from dataclasses import replace

import pytest

from tests import oracle, whatif_oracle
from tests.whatif_oracle import busy_network
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.network import (
    Declared,
    Demand,
    Doubt,
    Fiber,
    Lightpath,
    Network,
    Node,
    RiskGroup,
    RiskMember,
    Service,
    Supply,
    SupplyNode,
)
from underlay.analytics.planning.fixes.changes import ChangeKind
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.fixes import FixLimits, plan_fixes
from underlay.inventory.audit.review import review
from underlay.inventory.audit.run import audit_network

IN_ONE_DUCT = Network(
    nodes=(Node("A"), Node("Z")),
    fibers=tuple(Fiber(f"F{n}", "A", "Z", 10.0 * n, 0.001) for n in range(1, 5)),
    lightpaths=tuple(Lightpath(f"L{n}", "A", "Z", (f"fiber:F{n}",), capacity_gbps=100) for n in range(1, 5)),
    risk_groups=(RiskGroup("D", "duct", 0.0001),),
    risk_members=(RiskMember("D", "fiber:F1"), RiskMember("D", "fiber:F2")),
    services=(Service("S", "A", "Z", (("lightpath:L1",), ("lightpath:L2",)), 40),),
)
REROUTES = (ChangeKind.REROUTE,)


def planned(network, budget=UNLIMITED, **limits):
    return plan_fixes(Exposure(FailureModel(network)), FailureModel, FixLimits(**limits), budget)


def reviewed(network):
    return review(Exposure(FailureModel(network)), UNLIMITED)


def with_third(**cells):
    first, second, third, fourth = IN_ONE_DUCT.lightpaths
    return replace(IN_ONE_DUCT, lightpaths=(first, second, third._replace(**cells), fourth))


def after(network, fix):
    """The network with one change, made from what the plan tells its reader."""
    model, name = FailureModel(network), fix.target.partition(":")[2]
    if fix.kind == "feed":
        return replace(network, supplies=(*network.supplies, Supply(fix.after[0][-1], fix.target)))
    refs = {model.id(link): model.refs[link] for link in model.links}
    routes = tuple(tuple(map(refs.get, route)) for route in fix.after)
    table, cells = ("lightpaths", {"route": routes[0]}) if fix.kind == "move" else ("services", {"routes": routes})
    rows = tuple(row._replace(**cells) if row.id == name else row for row in getattr(network, table))
    return replace(network, **{table: rows})


@pytest.mark.parametrize("seed", range(10))
def test_each_change_does_what_it_says_and_no_harm(seed):
    network = busy_network(seed, supplies=4) if seed else generated_inventory(50)
    plan, changed = planned(network, max_changes=6)
    assert plan.stopped_by != "audit"
    old = reviewed(network)
    for fix in plan.changes:
        loaded, network = whatif_oracle.overloads(network) if seed else {}, after(network, fix)
        new = reviewed(network)
        assert sum(one.minutes for one in old.states) - sum(one.minutes for one in new.states) == pytest.approx(
            fix.minutes_saved_per_year, abs=1e-6
        )
        gone, come = old.findings.keys() - new.findings.keys(), new.findings.keys() - old.findings.keys()
        assert set(fix.closes) <= gone
        assert all(name.startswith(("missed-target", "overload")) for name in come | (gone - set(fix.closes)))
        assert fix.closes or fix.eases
        for was, now in zip(old.states, new.states, strict=True):
            assert now.shared <= was.shared
            assert was.misses_target or not now.misses_target
        for (link, risk), load in (whatif_oracle.overloads(network) if seed else {}).items():
            assert load <= loaded.get((link, risk), 0) or load <= loaded.get((link, None), 0)
        old = new
    assert network == changed
    assert plan.remaining == tuple(old.findings)


def test_a_review_has_the_findings_of_the_audit():
    network = busy_network(3)
    audit = audit_network(Checking(Exposure(FailureModel(network))), UNLIMITED)
    assert list(reviewed(network).findings) == [finding.id for finding in audit.findings]


def test_protection_leaves_the_duct():
    plan, changed = planned(IN_ONE_DUCT, kinds=REROUTES)
    [fix] = plan.changes
    assert (fix.target, fix.after, fix.closes) == ("service:S", (("L1",), ("L3",)), ("shared-risk:group:D",))
    assert fix.minutes_saved_per_year == pytest.approx(1e-4 * 0.999 * 525_600, rel=1e-3)
    assert not oracle.fatal_risks(changed, "A", "Z", changed.services[0].routes)
    assert (plan.after.findings, plan.stopped_by, plan.exact) == (0, None, True)


@pytest.mark.parametrize("cells", [{"capacity_gbps": 39}, {"route": ()}])
def test_protection_keeps_off_a_link_that_is_too_small_or_of_unknown_risk(cells):
    [fix] = planned(with_third(**cells), kinds=REROUTES)[0].changes
    assert fix.after == (("L1",), ("L4",))


def test_a_lightpath_moves_where_no_other_would_serve():
    [fix] = planned(replace(IN_ONE_DUCT, lightpaths=IN_ONE_DUCT.lightpaths[:2]))[0].changes
    assert (fix.kind, fix.after, fix.closes) == ("move", (("F3",),), ("shared-risk:group:D", "split:group:D"))


def test_a_new_feed_does_not_hang_on_the_same_substation():
    places = {"P1": 50.0, "P2": 50.1, "P3": 50.5}
    network = Network(
        nodes=(Node("A", lat=50, lon=8),),
        supply_nodes=(SupplyNode("SUB", "substation"), *(SupplyNode(p, "feeder", lat, 8) for p, lat in places.items())),
        supplies=(Supply("supply:SUB", "supply:P1"), Supply("supply:SUB", "supply:P2"), Supply("supply:P1", "node:A")),
    )
    [fix] = planned(network)[0].changes
    assert (fix.after, fix.closes) == ((("supply:P1", "supply:P3"),), ("single-feed:supply:P1",))
    assert not planned(network, max_feed_km=30)[0].changes


def test_the_plan_says_what_stopped_it():
    assert planned(IN_ONE_DUCT, max_changes=0)[0].stopped_by == "max-changes"
    plan, _ = planned(IN_ONE_DUCT, Budget(deadline=0))
    assert (plan.changes, plan.stopped_by, plan.after) == ((), "time-limit", plan.before)


@pytest.mark.parametrize(
    ("working", "name", "severity", "words"),
    [
        (
            "L1",
            "fiber:F1",
            "medium",
            "L3 has 30 Gb/s and would carry 40: losing fiber F1 takes down L1, whose traffic moves to L3; "
            "2 single failures would overload it",
        ),
        ("L3", "lightpath:L3", "high", "L3 has 30 Gb/s and carries 40 before anything fails"),
    ],
)
def test_an_overloaded_link_is_a_finding(working, name, severity, words):
    routes = tuple((f"lightpath:{link}",) for link in sorted(["L1", "L3"], key=working.__ne__))
    network = replace(with_third(capacity_gbps=30), services=(Service("S", "A", "Z", routes, 40),))
    finding = reviewed(network).findings[f"overload:{name}"]
    assert (finding.severity, finding.message, finding.services) == (severity, words, 1)
    assert not reviewed(replace(network, lightpaths=with_third(capacity_gbps=40).lightpaths)).findings


@pytest.mark.parametrize(("gbps", "protection"), [(20, "L3"), (21, "L4")])
def test_demands_take_the_room_that_a_fix_needs(gbps, protection):
    """The service has 40 Gb/s, and half of the demand moves to L3 as well when the duct is cut."""
    network = replace(with_third(capacity_gbps=50), demands=(Demand("D", "Z", "A", gbps),))
    plan, _ = planned(network, kinds=REROUTES)
    assert ([fix.after for fix in plan.changes], plan.stopped_by) == ([(("L1",), (protection,))], None)


def test_a_fix_keeps_a_declared_pair_apart():
    """Moving L2 out of the duct would put it on F3, the shortest free fiber, were L3 not declared diverse from it."""
    free, _ = planned(IN_ONE_DUCT, kinds=(ChangeKind.MOVE,))
    pairs = tuple(Declared((f"lightpath:L{n}", "lightpath:L3")) for n in (1, 2))
    guarded, _ = planned(replace(IN_ONE_DUCT, declared=pairs), kinds=(ChangeKind.MOVE,))
    assert [[fix.after for fix in plan.changes] for plan in (free, guarded)] == [[(("F3",),)], [(("F4",),)]]


def test_a_route_in_doubt_fixes_nothing():
    doubts = tuple(Doubt(f"tbd{n}", (f"fiber:F{n}",)) for n in (3, 4))
    assert planned(replace(IN_ONE_DUCT, doubts=doubts), kinds=REROUTES)[0].changes == ()
