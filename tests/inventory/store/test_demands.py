import pytest

from tests.loaders.formats.maps.drawn import line, saved, site
from tests.small_networks import THREE_WAYS
from underlay import ogm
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


def test_demands_at_joined_sites_reach_history_py2neo_and_an_export(cli, store, name, tmp_path):
    x = saved(tmp_path / "x.json", site("HQ", 16, 1), site("DC", 16.1, 1), line("X", (16, 1), (16.1, 1)))
    south = line("Y", (16.0002, 1), (16.05, 0.9), (16.1002, 1))
    y = saved(tmp_path / "y.json", site("A", 16.0002, 1), site("Z", 16.1002, 1), south)
    sheet = tmp_path / "demands.csv"
    (tmp_path / "fibers.csv").write_text("id,capacity_gbps\nX,8\nY,8\n")
    cli.run("load", x)
    for gbps in (2, 6):
        sheet.write_text(f"a,z,gbps\nA,Z,{gbps}\nHQ,DC,4\n")
        cli.run("load", y, sheet, tmp_path / "fibers.csv", "--join")
        links = cli.json("traffic", "--no-minutes")["links"]
        assert [(link["load_gbps"], link["worst_load_gbps"]) for link in links.values()] == [
            (gbps / 2 + 2, gbps + 4)
        ] * 2
        cli.run("audit", "--fail-on", "never")
    new = cli.json("history", "compare")["findings"]["new"]
    assert sorted(finding["id"] for finding in new) == ["overload:fiber:X:down", "overload:fiber:Y:down"]
    demand = ogm.Demand.find(ogm.repository(), name, "A..Z")
    assert (demand.a, demand.z, demand.gbps) == ("A", "Z", 6)
    before = demands(store, name)
    cli.run("export", tmp_path / "out.xlsx")
    assert cli.json("load", tmp_path / "out.xlsx", "--replace")["changes"] == {} and demands(store, name) == before
