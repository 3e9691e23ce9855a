"""Transactions, locks and migrations."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from neo4j import ManagedTransaction, Record, Session, Transaction
from neo4j.exceptions import DriverError, Neo4jError

from underlay import cypher
from underlay.inventory.connection import Connection, translated_errors
from underlay.inventory.errors import DatabaseUnavailable, ReadOnlyDatabase
from underlay.inventory.progress import log

Result = TypeVar("Result")
BATCH_ROWS = 5000


class Statements:
    """Runs the store's statements in one transaction, for one network."""

    def __init__(self, transaction: ManagedTransaction | Transaction, network: str) -> None:
        self._transaction = transaction
        self.network = network

    def run(self, name: str, labels: dict[str, str] | None = None, /, **parameters: Any) -> list[Record]:
        text = cast(Any, cypher.statement(name, **(labels or {})))
        return list(self._transaction.run(text, {"network": self.network, **parameters}))

    def value(self, name: str, labels: dict[str, str] | None = None, /, **parameters: Any) -> Any:
        records = self.run(name, labels, **parameters)
        return records[0][0] if records else None

    def each(self, name: str, labels: dict[str, str] | None, rows: Sequence[Any], /, **parameters: Any) -> None:
        for batch in batches(rows):
            self.run(name, labels, rows=batch, **parameters)

    def lock_commits(self) -> None:
        """Wait for any change to this network that is being committed, and keep others out until ours ends."""
        self.run("networks.lock", name=f"commit/{self.network}")


def batches(rows: Sequence[Any], size: int = BATCH_ROWS) -> Iterator[Sequence[Any]]:
    return (rows[start : start + size] for start in range(0, len(rows), size))


class Database:
    def __init__(self, connection: Connection, upgrades: Mapping[int, Callable[["Database"], None]]) -> None:
        """`upgrades` holds, by format, what a migration must do to stored networks that Cypher alone cannot."""
        self._connection = connection
        self._migrate(upgrades)

    @contextmanager
    def session(self, **settings: Any) -> Iterator[Session]:
        driver = self._connection.driver
        # The shared bookmarks let each transaction see the ones before it on a cluster too.
        settings.update(database=self._connection.database, bookmark_manager=driver.execute_query_bookmark_manager)
        with translated_errors(f"Neo4j at {self._connection.address}"), driver.session(**settings) as session:
            yield session

    def read(self, network: str, work: Callable[[Statements], Result]) -> Result:
        with self.session() as session:
            return session.execute_read(lambda transaction: work(Statements(transaction, network)))

    def write(self, network: str, work: Callable[[Statements], Result]) -> Result:
        with self.session() as session:
            return session.execute_write(lambda transaction: work(Statements(transaction, network)))

    @contextmanager
    def sole_writer(self, network: str) -> Iterator[None]:
        """Keep other writers of this network waiting, on any host. The server lets go if this process dies."""
        with self.session() as session:
            # Under the server's own db.transaction.timeout the lock would lapse, and so would the wait for it.
            transaction = session.begin_transaction(timeout=0)
            notice = threading.Timer(2, log.info, ["Waiting for another change to network %s", network])
            notice.start()
            try:
                Statements(transaction, network).run("networks.lock", name=f"writer/{network}")
                notice.cancel()
                yield
            finally:
                notice.cancel()
                # The connection may have been lost; the revision check at commit covers that.
                with suppress(DriverError, Neo4jError):
                    transaction.close()

    def _migrate(self, upgrades: Mapping[int, Callable[["Database"], None]]) -> None:
        migrations = cypher.migrations()
        stored = self.read("", lambda statements: statements.value("format.version"))
        if stored > len(migrations):
            raise DatabaseUnavailable(
                f"the database has format {stored}, from a newer release of Underlay; "
                f"this one reads up to format {len(migrations)} and has changed nothing. Upgrade Underlay"
            )
        for version, steps in enumerate(migrations[stored:], stored + 1):
            with _needing_writes(stored), self.session() as session:
                for step in steps:
                    session.execute_write(_run_step, step, {})
                if version in upgrades:
                    upgrades[version](self)
                session.execute_write(_run_step, cypher.statement("format.raise"), {"version": version})


@contextmanager
def _needing_writes(stored: int) -> Iterator[None]:
    try:
        yield
    except ReadOnlyDatabase:
        lack = f"has format {stored}, from an earlier release" if stored else "has never been used by Underlay"
        raise ReadOnlyDatabase(
            f"the database is read-only and {lack}; run any command once while it is writable"
        ) from None


def _run_step(transaction: ManagedTransaction, step: Any, parameters: dict[str, Any]) -> None:
    transaction.run(step, parameters).consume()
