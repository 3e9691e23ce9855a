"""Loading again, as NetBox changes."""

import pytest

from tests.loaders.formats.loading import written
from tests.netbox.reading import use
from underlay.inventory.cli import load as load_command
from underlay.inventory.jobs.load import load_dataset
from underlay.loaders.dataset import from_rows


@pytest.fixture
def rows(store, name):
    return lambda table: {row.get("id") or (*row.values(),): row for row in store.pull(name)[1][table]}


@pytest.fixture
def wan(m, cli, monkeypatch, tmp_path):
    """Two circuits on one router, loaded, with a route for each. Gives the source."""
    site, circuits = m.pair("wan")
    router = m.device(site, "rt")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.interface(router, f"e{n}"))
    cli.json("load", source := use(m.netbox, monkeypatch))
    fibers = written(tmp_path / "fibers.csv", "id,a,z\nF1,wan-a,wan-z\nF2,wan-a,wan-z\n")
    cli.json("load", fibers, written(tmp_path / "lightpaths.csv", "id,route\np1/wan-1,F1\np2/wan-2,F2\n"))
    return source


def findings(cli):
    return {each["id"]: each for each in cli.json("audit", "--fail-on", "never", "--time-limit", 2)["findings"]}


def test_renames_keep_routes_findings_and_operators_additions(m, cli, wan, rows, cypher):
    assert cli.json("load", wan, "--prune")["changes"] == {}
    findings(cli)
    cli.json("findings", "accept", "shared-risk:node:wan-a/rt", "--reason", "a second router is on order")
    cypher("MATCH (l:Lightpath {network: $network, id: 'p1/wan-1'}) CREATE (l)-[:HAS]->(:Ticket {network: $network})")
    m.change("circuits/circuits", 1, cid="NEW-1")
    m.change("dcim/devices", 1, name="edge")
    m.change("dcim/sites", 1, slug="oslo")
    m.change("circuits/circuit-groups", 1, slug="core")
    m.change("circuits/providers", m.p2, slug="bolt")
    assert "p1/wan-1 to p1/NEW-1" in str(cli.json("load", wan, "--prune")["notes"])
    assert {id_: row["route"] for id_, row in rows("lightpaths").items()} == {
        "p1/NEW-1": "fiber:F1",
        "bolt/wan-2": "fiber:F2",
    }
    assert findings(cli)["shared-risk:node:oslo/edge"].items() >= {"status": "open", "accepted": True}.items()
    assert cypher("MATCH (l {network: $network})-[:HAS]->(:Ticket) RETURN l.id AS id") == [{"id": "p1/NEW-1"}]


def test_a_route_goes_with_its_circuit_and_not_with_a_name_that_is_reused(m, cli, wan, rows):
    m.netbox.call("DELETE", "circuits/circuit-group-assignments/1")
    m.netbox.call("DELETE", "circuits/circuits/1")
    m.change("circuits/circuits", 2, cid="wan-1", provider=m.p1)
    cli.json("load", wan, "--prune")
    assert {id_: row["route"] for id_, row in rows("lightpaths").items()} == {"p1/wan-1": "fiber:F2"}


def test_a_circuit_that_goes_offline_keeps_its_route_and_protects_nothing(m, cli, wan, rows):
    m.change("circuits/circuits", 2, status="offline")
    cli.json("load", wan, "--prune")
    assert rows("lightpaths")["p2/wan-2"].items() >= {"route": "fiber:F2", "status": "offline"}.items()
    assert cli.json("impact", "fiber:F1")["services_down"] == ["wan"]


def test_a_cord_that_has_moved_leaves_no_feed_behind_even_without_a_prune(m, cli, wan, cypher):
    old, new = (m.feed(m.power_panel(1, name), "F") for name in ("PA", "PB"))
    port, cable = m.cord(1, "psu", old)
    cli.json("load", wan)
    m.netbox.call("DELETE", f"dcim/cables/{cable}")
    m.cable(("dcim.powerport", port), new)
    cli.json("load", wan)
    assert cli.json("impact", "supply:wan-a/PB")["nodes_down"] == ["wan-a/rt"]


def test_what_was_stored_without_keys_is_known_by_its_ids(m, cli, store, name, monkeypatch, rows):
    """As the first release stored it: circuits between sites, with a route that the operator loaded."""
    site, circuits = m.pair("wan")
    m.cable(circuits[0][1], m.router(site, "rt"))
    source, ends = use(m.netbox, monkeypatch), {"a": "wan-a", "z": "wan-z"}
    earlier = {
        "nodes": [{"id": id_, "loaded_from": source} for id_ in ends.values()],
        "fibers": [{"id": "F1", **ends}],
        "lightpaths": [{"id": "p1/wan-1", **ends, "route": "F1", "loaded_from": source}],
    }
    load_dataset(store, name, from_rows(earlier))
    assert not any(change["removed"] for change in cli.json("load", source, "--prune")["changes"].values())
    assert rows("lightpaths")["p1/wan-1"].items() >= {"a": "wan-a/rt", "route": "fiber:F1"}.items()


def test_a_large_prune_stops_and_asks(m, cli, monkeypatch, rows):
    a, z = m.site("a"), m.site("z")
    circuits = [m.circuit(f"C{n}", m.p1, a, z)[0] for n in range(12)]
    cli.json("load", source := use(m.netbox, monkeypatch))

    def lose(count):
        for _ in range(count):
            m.netbox.call("DELETE", f"circuits/circuits/{circuits.pop()}")

    lose(2)
    assert cli.json("load", source, "--prune")["counts"]["lightpaths"] == 10
    lose(3)
    assert "3 of its 10 lightpaths" in cli.json("load", source, "--prune", status=2)["error"]
    assert "--force" in cli.json("load", source, "--prune", "--dry-run")["warnings"][0]
    assert len(rows("lightpaths")) == 10
    assert cli.json("load", source, "--prune", "--force")["counts"]["lightpaths"] == 7
    lose(3)
    monkeypatch.setattr(load_command, "_agrees", lambda call, refusal: True)
    assert cli.json("load", source, "--prune")["counts"]["lightpaths"] == 4


def test_files_are_pruned_without_asking(cli, tmp_path):
    cli.json("load", nodes := written(tmp_path / "nodes.csv", "id\nA\nB\nC\nD\nE\n"))
    assert cli.json("load", written(nodes, "id\nA\n"), "--prune")["counts"]["nodes"] == 1
