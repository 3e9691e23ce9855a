"""Questions from Python share a snapshot for as long as the network stays as it is."""

import copy

import pytest

import underlay
from tests.small_networks import ONE_DUCT, THREE_WAYS
from underlay.inventory.store.database import Statements


@pytest.fixture
def network(put, name):
    put(ONE_DUCT)
    with underlay.open_network(name) as network:
        yield network


def lost(network):
    return network.impact("group:D4", write=False).result.services_down


def test_a_second_question_pulls_no_rows(network, monkeypatch):
    names, run = [], Statements.run
    monkeypatch.setattr(Statements, "run", lambda *given, **more: names.append(given[1]) or run(*given, **more))
    lost(network)
    assert "pull.elements" in names
    names.clear()
    network.audit()
    network.cut(risks=["fiber"])
    network.route_disjoint("RA", "RZ")
    assert lost(network) == ("S1",)
    assert [name for name in names if name.startswith(("pull.", "surroundings."))] == []


def test_no_question_changes_what_the_next_one_sees(network):
    def asked():
        answers = [network.reliability(write=False), network.route_check("RA", "RZ", "LN", "LS", write=False)]
        return [{**answer.to_dict(), "timing": None} for answer in answers]

    first = asked()
    rows = copy.deepcopy(network._snapshots.of(network.name).rows)
    network.route_reliable("RA", "RZ", events="exclusive")
    network.reliability(polynomial=True, p=0.5)
    network.plan_fixes()
    network.plan_lightpaths(time_limit=2)
    network.plan_supplies(add=1, time_limit=2)
    network.to_networkx().nodes["RA"]["name"] = "changed"
    assert asked() == first
    assert network._snapshots.of(network.name).rows == rows


def test_a_new_revision_or_a_new_network_of_that_name_is_noticed(network, put, store, name):
    assert lost(network) == ("S1",)
    store.drop(name)
    with pytest.raises(underlay.UnderlayError, match="there is no network"):
        lost(network)
    put(ONE_DUCT)
    assert lost(network) == ("S1",)
    store.drop(name)
    assert put(THREE_WAYS).revision == 1
    assert lost(network) == ()
    put(ONE_DUCT)
    assert lost(network) == ("S1",)
    network.plan_fixes(apply=True)
    assert lost(network) == ()


def test_another_clients_edit_shows_after_a_refresh(network, cypher):
    assert lost(network) == ("S1",)
    cypher("MATCH (:RiskGroup {network: $network})-[r:AFFECTS]->(:Fiber {id: 'AS'}) DELETE r")
    assert lost(network) == ("S1",)
    network.refresh()
    assert lost(network) == ()
