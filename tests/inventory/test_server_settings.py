"""Settings that administrators give a server of their own."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.conftest import Cli
from underlay.inventory.connection import connect_local
from underlay.inventory.errors import DatabaseUnavailable, UnderlayError
from underlay.inventory.jobs.query import query
from underlay.inventory.server import LocalServer, config
from underlay.inventory.store.database import Database

ENDLESS = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)"
TIMEOUT = "db.transaction.timeout=3s\ndb.transaction.monitor.check.interval=100ms\n"
READ_ONLY = "server.databases.default_to_read_only=true\n"


def serve(home, settings, patch):
    """Have the server in this home run with these settings too."""
    server, usual = LocalServer(home), config.write_config
    file = server.layout.conf / "neo4j.conf"

    def write_config(layout, port):
        usual(layout, port)
        file.write_text(file.read_text() + settings)

    if file.exists() and settings not in file.read_text():
        server.stop()
    patch.setattr(config, "write_config", write_config)
    patch.setenv("UNDERLAY_HOME", str(home))
    return server


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """That of a second server, which holds a small network. Its first start would outlast a short timeout."""
    home = tmp_path_factory.mktemp("settings")
    (home / "nodes.csv").write_text("id\nA\nZ\n")
    (home / "fibers.csv").write_text("id,a,z\nF1,A,Z\nF2,A,Z\n")
    try:
        with pytest.MonkeyPatch.context() as patch:
            serve(home, "", patch)
            Cli("small").run("load", home / "nodes.csv", home / "fibers.csv")
        yield home
    finally:
        LocalServer(home).stop()


def test_a_lock_and_the_wait_for_it_outlast_the_servers_timeout(home, monkeypatch):
    monkeypatch.setattr(Database, "_migrate", lambda *_: None)  # a cold server's first query may itself time out
    with connect_local(serve(home, TIMEOUT, monkeypatch)) as connection, ThreadPoolExecutor() as threads:
        database, turns = Database(connection, {}), []

        def second_writer():
            with database.sole_writer("small"):
                turns.append("second")

        with database.sole_writer("small"):
            waiting = threads.submit(second_writer)
            with pytest.raises(DatabaseUnavailable, match=r"db\.transaction\.timeout"), database.session() as session:
                session.run(ENDLESS).consume()
            time.sleep(1)
            turns.append("first")
        waiting.result()
    assert turns == ["first", "second"]


def test_a_read_only_database_answers_questions_and_refuses_changes(home, monkeypatch):
    serve(home, READ_ONLY, monkeypatch)
    cli = Cli("small")
    assert cli.json("route", "disjoint", "A", "Z")["shared_count"] == 0
    assert "read-only; nothing was stored" in cli.run("audit").stderr
    assert cli.json("query", "MATCH (f:Fiber) RETURN count(f) AS n")["rows"] == [{"n": 2}]
    for reading in (["load", home / "nodes.csv", "--dry-run"], ["export", home / "copy"], ["findings", "list"]):
        cli.run(*reading)
    for change in (["load", home / "nodes.csv"], ["query", "--write", "CREATE (:Note)"]):
        assert "is read-only" in cli.run(*change, status=3).stderr


def test_a_query_stops_at_its_time_limit(store):
    with pytest.raises(UnderlayError, match=r"stopped at its time limit of 0\.1 s"):
        query(store, "any", ENDLESS, time_limit=0.1)
    with pytest.raises(UnderlayError, match="more than 0"):
        query(store, "any", ENDLESS, time_limit=0)


def test_a_write_that_fails_after_some_batches_starts_a_revision(cli, store, name, cypher, tmp_path):
    (tmp_path / "nodes.csv").write_text("id\nA\n")
    cli.run("load", tmp_path / "nodes.csv")
    step = "MATCH (n:Node {network: $network}) SET n.share = 6 / divisor"
    batches = f"UNWIND [2, 0] AS divisor CALL (divisor) {{ {step} }} IN TRANSACTIONS OF 1 ROW"
    for undone in (f"UNWIND [2, 0] AS divisor {step}", f"{batches} OOPS"):
        cli.run("query", "--write", undone, status=2)
    assert store.state(name).revision == 1
    assert "committed stay" in cli.run("query", "--write", batches, status=2).stderr
    assert cypher("MATCH (n:Node {network: $network}) RETURN n.share AS share") == [{"share": 3}]
    assert store.state(name).revision == 2
