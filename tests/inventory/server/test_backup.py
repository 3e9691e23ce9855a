import psutil
import pytest

from tests.conftest import Cli
from tests.inventory.server.helpers import ask, spawned, wait_for
from underlay.inventory.server import java

OWN_DATA = """
MATCH (f:Fiber) SET f.`our note` = 'it\\'s `ours`', f.laid = date('1999-12-31')
WITH f LIMIT 1 CREATE (f)<-[:CONCERNS {since: 2020}]-(:Ticket {tags: ['a', 'b']})
"""


def whole_graph():
    return (
        ask("MATCH (n) RETURN id(n), labels(n), properties(n) ORDER BY id(n)"),
        ask("MATCH (a)-[r]->(z) RETURN id(a), type(r), id(z), properties(r) ORDER BY id(r)"),
        ask("SHOW CONSTRAINTS YIELD name ORDER BY name"),
    )


@pytest.fixture(scope="module")
def saved(own_server, first_start, tmp_path_factory):
    """A backup and the graph in it. It is taken from a killed server, whose files need recovery first."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UNDERLAY_HOME", str(own_server.home))
        cli = Cli("saved")
        cli.load_case("three-layers")
        demands = tmp_path_factory.mktemp("demands") / "demands.csv"
        demands.write_text("a,z,gbps\nR-N1,R-N3,4\n")
        cli.json("load", demands)
        cli.json("audit", "--fail-on", "never")
        ask(OWN_DATA)
        assert ask("MATCH (:Run)-[:FOUND]->(f) SET f.accepted_reason = 'known' RETURN f.id")
        graph = whole_graph()
        psutil.Process(own_server.status().pid).kill()
        wait_for(lambda: not own_server.status().running)
        path = cli.json("db", "backup", tmp_path_factory.mktemp("backups"))["path"]
        assert not own_server.status().running
    return path, graph


def test_a_restore_gives_back_the_same_graph_but_only_when_forced(server, saved, underlay, refusal):
    path, graph = saved
    ask("MATCH (n:Ticket|Service|Demand) DETACH DELETE n WITH count(*) AS gone CREATE (:Later)")
    changed, status, password = whole_graph(), server.status(), server.password()
    assert "--force" in refusal("db", "restore", path, status=2)
    assert (whole_graph(), server.status()) == (changed, status)
    assert underlay.json("db", "restore", path, "--force")["networks"] == ["saved"]
    assert whole_graph() == graph != changed
    assert len(ask("MATCH (d:Demand {gbps: 4}) RETURN d.id")) == 1
    assert (server.status().uri, server.password()) == (status.uri, password)


def test_a_damaged_backup_does_not_even_stop_the_server(server, saved, tmp_path, refusal):
    status = server.start()
    with open(saved[0], "rb") as file:
        content = bytearray(file.read())
    content[len(content) // 2] ^= 1
    (tmp_path / "bad.dump").write_bytes(content)
    assert "damaged" in refusal("db", "restore", tmp_path / "bad.dump", "--force", status=2)
    assert "cannot read" in refusal("db", "restore", tmp_path / "absent.dump", "--force", status=2)
    assert "--force" in refusal("db", "backup", tmp_path / "bad.dump", status=2)
    assert "cannot write" in refusal("db", "backup", tmp_path / "absent" / "new.dump", status=2)
    assert server.status() == status


def test_nothing_is_lost_to_a_refused_restore_or_a_killed_one(server, saved, tmp_path, underlay, refusal):
    ask("MATCH (f:UnderlayFormat) SET f.version = f.version + 1")
    try:
        underlay.run("db", "backup", tmp_path / "newer.dump")
        assert server.status().running
    finally:
        ask("MATCH (f:UnderlayFormat) SET f.version = f.version - 1 CREATE (:InNeitherBackup)")
    present = whole_graph()
    assert underlay.json("db", "stop")["was_running"]

    assert "newer release" in refusal("db", "restore", tmp_path / "newer.dump", "--force", status=2)
    assert not server.layout.previous_data.exists()
    with spawned(server, "db", "restore", saved[0], "--force"):
        wait_for(lambda: server.layout.previous_data.exists() and java.find(server.layout, java.SERVER))
    assert whole_graph() == present
