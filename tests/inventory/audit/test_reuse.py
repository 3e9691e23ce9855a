"""An audit that reuses the last one's results equals a fresh one."""

import random
import re
from collections import Counter
from dataclasses import replace

import pytest

from tests.inventory_changes import CHANGES, changed
from tests.random_networks import powered_network, random_network
from tests.small_networks import with_rows
from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure import events
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.network import Fiber, Network, Node, RiskGroup, RiskMember, Service
from underlay.analytics.routing.survivable.mend import mend
from underlay.inventory import kept
from underlay.inventory.audit import layers, workbench
from underlay.inventory.audit import reuse as reusing
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.reuse import Reuse
from underlay.inventory.audit.run import audit_network
from underlay.inventory.conversion import network_from_rows, rows_from_network
from underlay.inventory.geometry import surveyed
from underlay.inventory.store import pull
from underlay.inventory.workers.local import LocalCores


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Two audits are alike only if the clock stops neither, also on a busy machine."""
    monkeypatch.setattr(layers, "_SECONDS_A_FIGURE", 100)


def audit(network, earlier=None, budget=UNLIMITED, kinds=RISK_KINDS, *, cascade=True, exclusive=False):
    """The audit, and what it hands on. Without `earlier` the verdicts are found as other questions find them."""
    model, reuse = FailureModel(network, kinds, cascade=cascade), None if earlier is None else Reuse(earlier)
    checking = Checking(Exposure(model), events.exclusive(model) if exclusive else None, reuse)
    return audit_network(checking, budget), checking.reuse.settled


def shares(found):
    return {part: tally.reused / tally.of for part, tally in found.reused.items()}


def small(seed):
    return random_network(seed, sites=7, fibers=11, routers=5, lightpaths=8, groups=3, services=8)


@pytest.mark.parametrize(("make", "seed"), [(small, 0), (small, 1), (powered_network, 4)])
def test_after_every_kind_of_change_it_equals_a_fresh_audit(make, seed):
    rng, rows, earlier, reused = random.Random(seed), rows_from_network(make(seed)), {}, Counter()
    for kind in ["demand", *rng.sample(sorted(CHANGES), len(CHANGES))]:
        rows = changed(rows, kind, rng)
        network = surveyed(network_from_rows(rows))
        found, earlier = audit(network, earlier)
        assert found == audit(network)[0], kind
        assert kind != "geometry" or network.survey.places
        reused.update(shares(found))
    assert all(reused[part] for part in ("verdicts", "availabilities", "mends", "layer_sweeps", "traffic"))


def after(before, network):
    """What the audits of the two networks say of their one service."""
    first, earlier = audit(before, {})
    return first.services["S1"], audit(network, earlier)[0].services["S1"]


def test_a_far_link_that_comes_or_gets_shorter_changes_a_mend():
    fibers = [Fiber("direct", "A", "Z", 1), Fiber("long", "A", "Z", 9), Fiber("AM", "A", "M", 5)]
    one_way = Network(tuple(map(Node, "AMZ")), (fibers[0],), services=(Service("S1", "A", "Z", (("fiber:direct",),)),))
    two_ways = with_rows(one_way, fibers=[*fibers[1:], Fiber("MZ", "M", "Z", 5)])
    shorter = with_rows(one_way, fibers=[*fibers[1:], Fiber("MZ", "M", "Z", 3)])
    assert [one.mend.kind for one in after(one_way, two_ways)] == ["impossible", "protection"]
    assert [one.mend.routes[1] for one in after(two_ways, shorter)] == [("long",), ("AM", "MZ")]


def test_a_group_that_becomes_a_disc_over_an_end_changes_a_verdict():
    members = [RiskMember("G", member) for member in ("node:A", "fiber:AN", "fiber:AS")]
    duct, disc = (with_rows(risk_groups=[RiskGroup("G", kind)], risk_members=members) for kind in ("duct", "disc"))
    assert [one.diverse for one in after(duct, disc)] == [False, True]


def test_services_that_share_a_result_would_each_get_it_alone():
    network = generated_inventory(60, seed=3)
    found, model = audit(network)[0], FailureModel(network)
    exposure, evaluator = Exposure(model), AvailabilityEvaluator(model)
    for service in network.services:
        own = found.services[service.id]
        assert own.unavailability == evaluator.service(service).unavailability
        if own.mend:
            alone = mend(exposure, service, UNLIMITED)
            assert own.mend.routes == tuple(tuple(map(model.id, route)) for route in alone.routes)
            assert own.mend.risks == model.names(alone.risks)


@pytest.mark.parametrize(
    "options", [{"kinds": ["fiber", "group"]}, {"cascade": False}, {"exclusive": True}, {"budget": Budget(seed=5)}]
)
def test_results_under_other_options_are_not_mistaken(options):
    network = powered_network(4)
    whole, earlier = audit(network, {})
    found, later = audit(network, earlier, **options)
    assert found == audit(network, **options)[0]
    assert audit(network, later)[0] == whole


def test_a_change_reaches_only_what_rests_on_it():
    network = generated_inventory(60, seed=1)
    # No route of one service can avoid a duct that holds every lightpath from its router.
    links = [f"lightpath:{row.id}" for row in network.lightpaths if network.services[0].a in (row.a, row.z)]
    network = with_rows(network, risk_groups=[RiskGroup("entry")], risk_members=[RiskMember("entry", x) for x in links])
    again, earlier = audit(network, audit(network, {})[1])
    assert set(shares(again).values()) == {1}
    fibers = tuple(row._replace(length_km=999.0) if at % 20 == 0 else row for at, row in enumerate(network.fibers))
    longer = shares(audit(replace(network, fibers=fibers), earlier)[0])
    assert longer["verdicts"] == longer["layer_sweeps"] == 1
    assert 0 < longer["availabilities"] < 1 and 0 < longer["mends"] < 1 and longer["layer_probabilities"] == 0
    renumbered = replace(network, nodes=(network.nodes[0]._replace(id="A"), *network.nodes))
    moved = shares(audit(renumbered, earlier)[0])
    assert moved["verdicts"] == moved["availabilities"] == moved["mends"] == moved["layer_sweeps"] == 1


def test_what_the_time_limit_left_unsettled_is_done_again():
    network = network_from_rows(changed(rows_from_network(small(0)), "demand", random.Random(0)))
    hurried, earlier = audit(network, {}, Budget(deadline=0))
    assert {one.mend.kind for one in hurried.services.values() if one.mend} == {"unsettled"}
    assert audit(network, earlier)[0] == audit(network)[0] != hurried


def test_workers_that_start_early_give_the_same_audit(monkeypatch):
    monkeypatch.setattr(workbench, "LARGE_THINGS", 0)
    network, cores = generated_inventory(60, seed=1), LocalCores(2)
    try:
        assert audit(network, budget=Budget(run_chunks=cores))[0] == audit(network)[0]
    finally:
        cores.close()


def test_a_damaged_file_or_one_of_another_release_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setenv("UNDERLAY_HOME", str(tmp_path))
    reuse = Reuse()
    reuse.settled["mends"][b"key"] = "protection"
    reuse.save(["network"])
    assert Reuse.read(["network"]).recall("mends", [b"key"]) == {b"key": "protection"}
    with monkeypatch.context() as patch:
        patch.setattr(reusing, "_release", lambda: b"another")
        assert not Reuse.read(["network"]).has("mends", b"key")
    (file,) = (tmp_path / "audits").iterdir()
    for damaged in (file.read_bytes().replace(b"protection", b"impossible"), file.read_bytes()[:-3], b""):
        file.write_bytes(damaged)
        assert not Reuse.read(["network"]).has("mends", b"key")
    monkeypatch.setattr(kept, "home_folder", lambda: file)
    reuse.save(["network"])
    assert not Reuse.read(["network"]).has("mends", b"key")


GRAPH = """
    MATCH (n) WHERE n.network = $of AND NOT n:Run AND NOT n:Network
    RETURN labels(n) + n.id AS key, properties(n) AS properties,
           COLLECT { MATCH (n)-[r:ABOUT|CAUSED_BY]->(other) WITH type(r) + other.id AS link ORDER BY link RETURN link }
           AS links
"""
HISTORY = {"network", "status", "first_seen", "last_seen", "raised_at"}


def test_the_stored_graph_equals_that_of_a_first_audit(cli, store, name, cypher, monkeypatch):
    def stored(network):
        nodes = (node for node in cypher(GRAPH, of=network) if node["properties"].get("status") != "resolved")
        return {
            tuple(node["key"]): ({k: v for k, v in node["properties"].items() if k not in HISTORY}, node["links"])
            for node in nodes
        }

    def answer(*options):
        found = cli.json("audit", "--fail-on", "never", *options)
        findings = [{**finding, "status": None} for finding in found["findings"]]
        return found, [findings, *(found[key] for key in ("services", "layers", "pairs", "traffic", "assumptions"))]

    monkeypatch.setattr(pull, "MANY_NODES", 0)
    rng, rows, twin = random.Random(1), rows_from_network(small(1)), f"{name}-twin"
    kinds = [*rng.sample(sorted(CHANGES), len(CHANGES)), "demand"]
    for step in (kinds[at::3] for at in range(3)):
        for kind in step:
            rows = changed(rows, kind, rng)
        for network in (name, twin):
            store.revise(network, lambda _, rows=rows: rows)
        answer()
    edit = "MATCH (f:Fiber) WHERE f.network IN $both AND f.id IN ['F0', 'F1'] SET f.failure_probability = 0.123"
    cypher(edit, both=[name, twin])
    cypher("MATCH (s:Service {network: $network}) SET s.unavailability_exact = 1, s.end_risks = null")
    cypher("MATCH (f:Finding {network: $network}) SET f.message = 'edited', f.rank = 0")
    (found, same), (first, expected) = answer(), answer("--network", twin)
    assert same == expected and stored(name) == stored(twin)
    assert found["reused"]["verdicts"]["reused"] and not first["reused"]["verdicts"]["reused"]
    seen = "MATCH (:Run {id: $run})-[:FOUND]->(f), (run:Run {id: $run}) WHERE f.last_seen = run.at RETURN f"
    assert len(cypher(seen, run=found["run"])) == len(found["findings"])
    assert re.search("Reused from the last audit: .* and traffic", cli.run("audit", "--fail-on", "never").stdout)
    assert not any(part["reused"] for part in answer("--fresh")[0]["reused"].values())
