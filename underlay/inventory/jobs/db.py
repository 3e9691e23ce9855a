"""Look after the database as a whole: start, stop, describe, back up, restore."""

import shlex
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from underlay.inventory import backup
from underlay.inventory import connection as connections
from underlay.inventory.connection import Connection
from underlay.inventory.errors import UnderlayError
from underlay.inventory.server import LocalServer
from underlay.inventory.server.config import DATABASE, USERNAME
from underlay.inventory.store.networks import Store


@dataclass(frozen=True)
class Status:
    """How to reach the database. It names the password's file, never the password."""

    running: bool
    local: bool
    uri: str | None = None
    username: str | None = None
    database: str | None = None
    cypher_shell: str | None = None
    pid: int | None = None
    home: Path | None = None
    password_file: Path | None = None
    logs: Path | None = None


@dataclass(frozen=True)
class Backup:
    path: Path
    bytes: int


@dataclass(frozen=True)
class Restored:
    path: Path
    networks: tuple[str, ...]


def start() -> Status:
    """Start the local server; a named one is only tried."""
    connections.connect().close()
    return status()


def stop() -> bool:
    """False if the local server was not running."""
    return _local_server("stop", "unset it to stop the local one").stop()


def status() -> Status:
    """Starts nothing. A server is called running only once a login has worked."""
    if connections.named_uri():
        with connections.connect() as connection:
            uri, username, database = connection.address, connections.named_username(), connection.database
        return Status(True, False, uri, username, database, _cypher_shell(uri, username, database))
    server = LocalServer()
    found = server.status()
    if not found.uri:
        return Status(False, True, home=server.home, logs=server.layout.logs)
    connections.open_local(server, found.uri).close()
    shell = _cypher_shell(found.uri, USERNAME, None)
    layout = server.layout
    return Status(
        True, True, found.uri, USERNAME, DATABASE, shell, found.pid, server.home, layout.password, layout.logs
    )


def back_up(path: Path, *, overwrite: bool = False) -> Backup:
    """Write every network, with all else in the database, to a file; or to a dated file in the folder `path`."""
    server = _local_server("back up", "use `neo4j-admin database dump` there, or `underlay export` for the tables")
    try:
        target = path.resolve()
        if target.is_dir():
            target /= f"underlay-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.dump"
        if target.exists() and not target.is_file():
            raise UnderlayError(f"{path} is not an ordinary file")
        if target.exists() and not overwrite:
            raise UnderlayError(f"{target} exists; give --force to replace it")
    except OSError as error:
        raise UnderlayError(f"cannot write {path}: {error.strerror}") from None
    backup.back_up(server, target)
    return Backup(target, target.stat().st_size)


def restore(path: Path, *, force: bool = False) -> Restored:
    """Replace the whole database with a backup. Unless forced, only an empty one."""
    server = _local_server("restore", "use `neo4j-admin database load` there")
    names: list[str] = []

    def read_networks(connection: Connection) -> None:
        # Opening the store migrates an older format and refuses a newer one.
        names.extend(state.name for state in Store(connection).networks())

    backup.restore(server, path, None if force else _require_empty, read_networks)
    return Restored(path.resolve(), tuple(names))


def _require_empty(connection: Connection) -> None:
    if Store(connection).database.read("", lambda statements: statements.value("backup.holds_data")):
        raise UnderlayError("the database is not empty, and a restore replaces every network in it; give --force")


def _local_server(action: str, advice: str) -> LocalServer:
    if connections.named_uri():
        raise UnderlayError(f"NEO4J_URI names a server that Underlay does not run and cannot {action}; {advice}")
    return LocalServer()


def _cypher_shell(uri: str, username: str, database: str | None) -> str:
    return shlex.join(["cypher-shell", "-a", uri, "-u", username, *(["-d", database] if database else [])])
