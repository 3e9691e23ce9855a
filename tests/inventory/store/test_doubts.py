import pytest

from tests.small_networks import THREE_WAYS
from underlay.inventory.connection import connect
from underlay.inventory.conversion import rows_from_network
from underlay.inventory.jobs.load import load_dataset
from underlay.inventory.snapshot import Snapshots
from underlay.inventory.store import networks
from underlay.inventory.store.networks import Store
from underlay.loaders.dataset import Dataset, from_rows
from underlay.loaders.doubts import Doubt

FIBERS = "id,a,z,duct\nF1,A,B,{}\nF2,B,Z,\nF3,A,C,{}\nF4,C,Z,\n"
CONCERNS = "MATCH (:Doubt {network: $network})-[:CONCERNS]->(n {network: $network}) RETURN n.id AS id ORDER BY id"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    (folder / "nodes.csv").write_text("id\nA\nB\nC\nZ\n")
    (folder / "fibers.csv").write_text(FIBERS.format("TBD", "TBD"))
    (folder / "services.csv").write_text("id,a,z,working,protection\nS1,A,Z,F1|F2,F3|F4\n")
    return folder


def verdict(cli, *more):
    return cli.json("audit", "--fail-on", "never", *more)["services"]["S1"]["diverse"]


def about(loaded):
    return sorted(ref for doubt in loaded["doubts"] for ref in doubt["about"])


@pytest.mark.parametrize("largest", [0, networks.LARGEST_TRANSACTION])
def test_a_doubt_stays_until_its_source_or_a_later_file_settles_it(cli, cypher, folder, monkeypatch, largest):
    monkeypatch.setattr(networks, "LARGEST_TRANSACTION", largest)
    assert about(cli.json("load", folder, "--dry-run")) == ["fiber:F1", "fiber:F3"]
    assert cypher(CONCERNS) == []
    cli.json("load", folder)
    assert cli.json("load", folder)["revision"] == 1
    later = folder.parent / "fibers.csv"
    later.write_text("id,length_km\nF1,5\n")
    cli.json("load", later)
    assert cypher(CONCERNS) == [{"id": "F1"}, {"id": "F3"}]
    later.write_text("id,duct\nF1,D1\n")
    assert about(cli.json("load", later)) == ["fiber:F3"]
    assert verdict(cli) is None
    # F3 leaves the sheet and stays in the network, which teaches nothing about its duct.
    (folder / "fibers.csv").write_text("id,a,z\nF1,A,B\n")
    assert about(cli.json("load", folder)) == ["fiber:F3"]
    (folder / "fibers.csv").write_text(FIBERS.format("D1", "D2"))
    assert cli.json("load", folder)["doubts_settled"] == 1
    assert verdict(cli) is True
    assert cypher("MATCH (d:Doubt {network: $network}) RETURN d") == []


def test_an_accepted_doubt_stops_counting_until_there_is_more_to_it(cli, store, name, cypher, folder):
    cli.json("load", folder)
    [finding] = [finding["id"] for finding in cli.json("audit")["findings"] if finding["kind"] == "doubt"]
    snapshots = Snapshots(lambda: store)
    assert not any(doubt.accepted for doubt in snapshots.of(name).network.doubts)
    cli.run("findings", "accept", finding, "--reason", "walked the route")
    assert all(doubt.accepted for doubt in snapshots.of(name).network.doubts)
    assert verdict(cli) is True
    assert {row["accepted"] for row in cli.json("query", "doubts")["rows"]} == {True}
    cypher("MATCH (f:Finding {network: $network}) SET f.accepted_until = datetime() - duration('PT1S')")
    assert not any(doubt.accepted for doubt in snapshots.of(name).network.doubts)
    cli.run("findings", "accept", finding, "--reason", "walked it again")
    (folder / "fibers.csv").write_text(FIBERS.format("TBD", "TBD").replace("F2,B,Z,", "F2,B,Z,TBD"))
    cli.json("load", folder)
    assert verdict(cli) is None


def test_doubts_go_along_with_a_fork_and_an_export_and_go_with_the_network(cli, store, name, cypher, folder, tmp_path):
    cli.json("load", folder)
    load_dataset(store, name, Dataset(doubts=[Doubt("unread-input", "is a scan", "type it in", ("node:B",))]))
    cli.run("network", "fork", f"{name}-fork")
    assert verdict(cli, "--network", f"{name}-fork") is None
    assert "doubts" in cli.json("export", tmp_path / "out.graphml")["left_out"]
    for target in ("out", "out.xlsx"):
        cli.run("export", tmp_path / target)
        loaded = cli.json("load", tmp_path / target, "--replace", "--network", f"{name}-fork")
        assert about(loaded) == ["fiber:F1", "fiber:F3", "node:B"]
    cli.run("network", "drop", name)
    assert cypher("MATCH (n {network: $network}) RETURN n") == []


def test_many_doubts_make_few_findings_and_one_about_no_known_thing_concerns_all(cli, store, name):
    dataset = from_rows(rows_from_network(THREE_WAYS))
    dataset.doubts += [Doubt("unknown-value", "?", "ask", ("fiber:AM",), file=f"{n}.kml") for n in range(50)]
    load_dataset(store, name, dataset)
    found = cli.json("audit")
    assert [finding["id"] for finding in found["findings"] if finding["kind"] == "doubt"] == ["doubt:unknown-value"]
    assert found["services"]["S1"]["diverse"] is True
    dataset.doubts = [Doubt("unknown-value", "?", "ask", ("fiber:nowhere",))]
    assert [doubt.about for doubt in load_dataset(store, name, dataset, replace=True).doubts] == [()]


def test_format_1_opens_with_doubts_about_the_columns_that_it_did_not_read(cli, store, name, cypher, tmp_path):
    rows = rows_from_network(THREE_WAYS)
    for fiber in rows["fibers"]:
        fiber.update({"Owner": "us", "Duct": "D9" if fiber["id"] in ("NZ", "SZ") else "-"})
    store.revise(name, lambda _: rows)
    cypher(
        "MATCH (n:Network {name: $network}), (s:Service {network: $network}), (f:Fiber {network: $network, id: 'AM'}) "
        "SET n.columns_services = ['evidence'], s.evidence = 'ticket 7', f.status = 'retired'"
    )
    cypher("MATCH (n:Network) WHERE n.name <> $network SET n.upgraded_to = 2")
    cypher("DROP CONSTRAINT underlay_doubt")
    cypher("MATCH (f:UnderlayFormat) SET f.version = 1")
    with connect() as connection:
        assert Store(connection).state(name).revision == 1
    assert cypher(CONCERNS) == [{"id": "NZ"}, {"id": "SZ"}]
    assert cypher("MATCH (l:Lightpath {network: $network, out_of_service: 'fiber:AM'}) RETURN l.id") == [{"l.id": "LM"}]
    assert verdict(cli) is None
    assert store.pull(name)[1]["services"][0]["evidence"] == "ticket 7"
    cli.run("export", tmp_path)
    assert cli.json("load", tmp_path, "--replace")["counts"]["risk_groups"] == 2
    assert verdict(cli) is False
