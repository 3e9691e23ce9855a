import pytest

from tests.small_networks import THREE_WAYS
from underlay.analytics.network import Demand
from underlay.inventory.connection import connect
from underlay.inventory.conversion import network_from_rows, rows_from_network
from underlay.inventory.jobs.fork import fork
from underlay.inventory.store import networks
from underlay.inventory.store.networks import Store


def demands(store, name):
    return network_from_rows(store.pull(name)[1]).demands


@pytest.mark.parametrize("largest", [0, networks.LARGEST_TRANSACTION])
def test_demands_are_stored_changed_pruned_renamed_and_forked(
    cli, store, name, put, cypher, tmp_path, monkeypatch, largest
):
    monkeypatch.setattr(networks, "LARGEST_TRANSACTION", largest)
    put(THREE_WAYS)
    assert "demands" not in store.counts(name)
    sheet = tmp_path / "demands.csv"
    sheet.write_text("id,a,z,gbps\nT1,RA,RZ,1\nT2,RZ,RA,2\n")
    assert cli.json("load", sheet)["counts"]["demands"] == 2
    cypher("MATCH (d:Demand {network: $network, id: 'T1'}) SET d.customer = 'ours'")
    sheet.write_text("id,a,z,gbps,layer,assumed\nT1,RZ,RA,3,IP,yes\n")
    changed = cli.json("load", sheet, "--prune")["changes"]["demands"]
    assert (changed["added"], changed["updated"], changed["removed"]) == (0, 1, 1)
    store.revise(name, lambda rows: rows, renaming=lambda _: {"node:RA": "node:RZ", "node:RZ": "node:RA"})
    assert demands(store, name) == (Demand("T1", "RA", "RZ", 3, "ip", assumed=True),)
    assert cypher("MATCH (d:Demand {network: $network}) RETURN d.customer AS own") == [{"own": "ours"}]
    fork(store, name, f"{name}-fork")
    assert demands(store, f"{name}-fork") == demands(store, name)
    store.drop(name)
    assert cypher("MATCH (d:Demand {network: $network}) RETURN d") == []


def test_text_that_format_1_stored_under_the_new_names_survives(cli, store, name, cypher, tmp_path):
    store.revise(name, lambda _: rows_from_network(THREE_WAYS))
    cypher(
        "MATCH (n:Network {name: $network}), (ten:Lightpath {network: $network, id: 'LN'}), "
        "(gold:Lightpath {network: $network, id: 'LS'}), (router:Node {network: $network, id: 'RA'}), "
        "(fiber:Fiber {network: $network, id: 'AM'}) "
        "SET n.columns_lightpaths = ['metric', 'worst_risk'], n.columns_nodes = ['transit'], "
        "n.columns_fibers = ['capacity_gbps'], ten.metric = '10', ten.worst_risk = 'flood', gold.metric = 'gold', "
        "router.transit = 'Tier 1', fiber.capacity_gbps = '400G'"
    )
    cypher("MATCH (n:Network) WHERE n.name <> $network SET n.upgraded_to = 2")
    cypher("DROP CONSTRAINT underlay_demand")
    cypher("MATCH (f:UnderlayFormat) SET f.version = 1")
    with connect() as connection:
        network = network_from_rows(Store(connection).pull(name)[1])
    assert {row.id: row.metric for row in network.lightpaths} == {"LM": None, "LN": 10, "LS": None}
    assert [row.capacity_gbps for row in network.fibers if row.id == "AM"] == [400]
    assert {(cell.ref, cell.text) for cell in network.unread_cells} == {("lightpath:LS", "gold"), ("node:RA", "Tier 1")}
    assert cypher("SHOW CONSTRAINTS YIELD name WHERE name = 'underlay_demand'")
    cli.run("export", tmp_path)
    assert all(text in (tmp_path / "lightpaths.csv").read_text() for text in ("worst_risk", "flood", "gold"))
    assert "'gold' of LS" in " ".join(cli.json("load", tmp_path)["warnings"])
    stored = cypher("MATCH (l:Lightpath {network: $network}) RETURN l.metric AS metric ORDER BY l.id")
    assert [row["metric"] for row in stored] == [None, "10", "gold"]
