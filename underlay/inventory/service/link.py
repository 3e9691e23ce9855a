"""A connection to Neo4j that is made anew after a restart, which may move the local server to another port."""

import threading
from collections.abc import Callable
from typing import TypeVar

from underlay.inventory.connection import Connection, connect, named_uri, open_local
from underlay.inventory.errors import DatabaseUnavailable
from underlay.inventory.server import LocalServer
from underlay.inventory.store.networks import Store

Result = TypeVar("Result")


class Link:
    def __init__(self) -> None:
        self.connections = 0
        """How many were made. Workers connect again when this moves."""
        self._open: tuple[Connection, Store] | None = None
        self._lock = threading.Lock()

    def store(self) -> Store:
        with self._lock:
            if self._open is None:
                connection = _connect()
                try:
                    self._open = connection, Store(connection)
                except BaseException:
                    connection.close()
                    raise
                self.connections += 1
            return self._open[1]

    def read(self, work: Callable[[Store], Result]) -> Result:
        """Any thread may call this. The work is tried once more on a new connection, so it must change nothing."""
        store = self.store()
        try:
            return work(store)
        except DatabaseUnavailable:
            with self._lock:
                if self._open and self._open[1] is store:
                    self.close()
        return work(self.store())

    def close(self) -> None:
        if self._open:
            (connection, _), self._open = self._open, None
            connection.close()


def _connect() -> Connection:
    """Unlike a command, this leaves a stopped local server stopped, or `underlay db stop` would never last."""
    if named_uri():
        return connect()
    server = LocalServer()
    if not (uri := server.status().uri):
        raise DatabaseUnavailable("the local Neo4j is not running; `underlay db start` starts it")
    return open_local(server, uri)
