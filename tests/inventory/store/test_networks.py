import dataclasses
import threading

import pytest

from tests.random_networks import random_network
from underlay.inventory.connection import connect
from underlay.inventory.conversion import network_from_rows, rows_from_network
from underlay.inventory.errors import DatabaseUnavailable, NetworkChanged, UnderlayError
from underlay.inventory.store import networks, staging
from underlay.inventory.store.change import difference
from underlay.inventory.store.networks import Store
from underlay.inventory.store.results import ProposedRoute, Results, write_results
from underlay.loaders.schema import counts_of

SCRATCH = (
    "MATCH (n) WHERE n.network STARTS WITH '~scratch/' OR n:UnderlayScratch OR n:UnderlayLock RETURN count(n) AS n"
)


@pytest.fixture(params=["in one transaction", "staged"])
def either_way(request, monkeypatch):
    if request.param == "staged":
        monkeypatch.setattr(networks, "LARGEST_TRANSACTION", 0)


def holds(store, name, network):
    return not difference(store.pull(name)[1], rows_from_network(network))


@pytest.mark.usefixtures("either_way")
def test_any_network_can_follow_any_other(store, name, put, cypher):
    for seed in range(4):
        network = random_network(seed, sites=5 + seed % 2, lightpaths=7 - seed, groups=3 - seed)
        assert put(network).revision == seed + 1
        assert holds(store, name, network)
        assert set(network_from_rows(store.pull(name)[1]).services) == set(network.services)
        assert store.counts(name) == counts_of(rows_from_network(network))
    assert put(network).revision == 4
    assert cypher(SCRATCH) == [{"n": 0}]


@pytest.mark.usefixtures("either_way")
def test_a_reload_keeps_history_and_what_operators_added(store, name, put, cypher):
    put(random_network(1))
    results = Results(figures={"fiber": {"F1": {"services_lost": 3}}}, routes=[ProposedRoute(["fiber:F1"])])
    write_results(store, store.state(name), "audit", {}, results)
    cypher(
        "MATCH (f:Fiber {network: $network, id: 'F1'}), (g:Fiber {network: $network, id: 'F2'}) "
        "SET f.owner = 'ops', f:Leased CREATE (f)-[:SPLICED {at: 7}]->(g), (:Ticket {network: $network})-[:ON]->(f)"
    )
    put(random_network(2))
    assert cypher(
        "MATCH (run:Run)-[:PROPOSED]->()-[:USES]->(f:Fiber:Leased {network: $network})-[s:SPLICED]->(g), "
        "(:Ticket)-[:ON]->(f) RETURN f.owner, f.services_lost, s.at, g.id, g.network = f.network AS same, run.stale"
    ) == [{"f.owner": "ops", "f.services_lost": 3, "s.at": 7, "g.id": "F2", "same": True, "run.stale": True}]
    assert holds(store, name, random_network(2))


@pytest.mark.usefixtures("either_way")
def test_own_columns_come_and_go_and_never_overwrite_ours(store, name):
    own = {"network": "x", "input_network": "y", "fatal_risks": "z", "a`b'}) DETACH DELETE n //": "007"}
    for extra in (own, {}):
        rows = rows_from_network(random_network(1))
        for table in ("services", "supplies"):
            rows[table][0].update(extra)
        store.revise(name, lambda _, rows=rows: rows)
        assert not difference(store.pull(name)[1], rows)


def test_a_staged_load_that_breaks_off_changes_nothing_and_is_swept_up(store, name, put, cypher, monkeypatch):
    put(random_network(1))
    with monkeypatch.context() as patch:
        patch.setattr(networks, "LARGEST_TRANSACTION", 0)
        patch.setattr(staging, "retire", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            put(random_network(2))
    assert holds(store, name, random_network(1))
    assert cypher(SCRATCH) != [{"n": 0}]
    put(random_network(1))
    assert cypher(SCRATCH) == [{"n": 0}]


def test_writers_take_turns_and_readers_see_whole_revisions(store, name, put):
    variants = [random_network(seed) for seed in range(3)]
    put(variants[0])

    def keep_loading(network):
        for count in range(4):
            put(dataclasses.replace(network, services=network.services[: 3 - count % 2]))

    writers = [threading.Thread(target=keep_loading, args=(network,)) for network in variants[1:]]
    for writer in writers:
        writer.start()
    while any(writer.is_alive() for writer in writers):
        rows = store.pull(name)[1]
        assert any(set(difference(rows, rows_from_network(network))) <= {"services"} for network in variants)
    assert store.state(name).revision == 9


def test_a_change_or_result_planned_on_an_old_revision_is_refused(store, name, put, cypher):
    put(random_network(1))
    seen = store.state(name)
    put(random_network(2))
    with pytest.raises(NetworkChanged, match="revision 2, not 1"):
        store.revise(name, lambda rows: {**rows, "services": []}, revision=1)
    with pytest.raises(NetworkChanged):
        write_results(store, seen, "audit", {}, Results())
    store.drop(name)
    put(random_network(3))
    with pytest.raises(NetworkChanged):
        write_results(store, seen, "audit", {}, Results())
    assert cypher("MATCH (run:Run {network: $network}) RETURN run") == []


def test_figures_are_replaced_and_old_runs_expire(store, name, put, cypher, monkeypatch):
    monkeypatch.setenv("UNDERLAY_KEEP_RUNS", "2")
    put(random_network(1))
    for fiber in ("F1", "F2", "F3"):
        results = Results(figures={"fiber": {fiber: {"services_lost": 1}}}, routes=[ProposedRoute([f"fiber:{fiber}"])])
        write_results(store, store.state(name), "audit", {}, results)
    assert cypher("MATCH (f:Fiber {network: $network, services_lost: 1}) RETURN f.id") == [{"f.id": "F3"}]
    kept = cypher("MATCH (:Route {network: $network})-[:USES]->(f) RETURN f.id AS id ORDER BY id")
    assert kept == [{"id": "F2"}, {"id": "F3"}]


def test_a_stamp_stays_only_on_the_elements_that_have_it_among_their_figures(store, name, put, cypher):
    put(random_network(1))
    for revision, fibers in enumerate((["F1", "F2"], ["F2", "F3"], ["F4"])):
        stamp = {"audit_revision": revision}
        figures = {"F5": {"services_lost": 1}} | {fiber: {"services_lost": 1, **stamp} for fiber in fibers}
        results = Results(figures={"fiber": figures, "lightpath": {}}, stamp=stamp)
        write_results(store, store.state(name), "audit", {}, results)
        stamped = "MATCH (n {network: $network}) WHERE n.audit_revision >= 0 RETURN n.id AS id, n.audit_revision AS at"
        assert cypher(f"{stamped} ORDER BY id") == [{"id": fiber, "at": revision} for fiber in fibers]


def test_dropping_a_network_leaves_the_others(store, name, put, cypher, cli):
    put(random_network(1))
    store.revise(f"{name}-b", lambda _: rows_from_network(random_network(2)))
    write_results(store, store.state(name), "audit", {}, Results())
    cli.run("network", "drop", name)
    assert cypher("MATCH (n {network: $network}) RETURN n") == []
    listed = {network["name"]: network["counts"]["fibers"] for network in cli.json("network", "list")["networks"]}
    assert name not in listed
    assert listed[f"{name}-b"] == 9
    with pytest.raises(UnderlayError, match=f"no network '{name}'.*{name}-b"):
        store.pull(name)


def test_a_database_from_a_newer_release_is_refused(cypher):
    cypher("MATCH (f:UnderlayFormat) SET f.version = f.version + 1")
    try:
        with connect() as connection, pytest.raises(DatabaseUnavailable, match="newer release"):
            Store(connection)
    finally:
        cypher("MATCH (f:UnderlayFormat) SET f.version = f.version - 1")
