"""Reach Neo4j, named or local, and say in one line why when that fails."""

import logging
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from underlay.inventory.errors import DatabaseUnavailable, ReadOnlyDatabase

if TYPE_CHECKING:
    from underlay.inventory.server import LocalServer

_SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
_CONNECT_SECONDS = 5
_ACQUIRE_SECONDS = 10  # also bounds the wait for a server that accepts a connection and then says nothing
_LOCAL_ACQUIRE_SECONDS = 30  # its process is known to be alive, and its first login is slow on a busy machine
_RETRY_SECONDS = 2
_CLUSTER_RETRY_SECONDS = 5  # leaves time to elect a new leader
_READ_ONLY = (".WriteOnReadOnlyAccessDatabase", ".ForbiddenOnReadOnlyDatabase")
_URI_FORM = "it should look like bolt://host:7687 or neo4j+s://host"

# Without a handler, the driver's notes on each retry would reach standard error beside our one line.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Connection:
    """A driver that has reached its database. `address` is safe to show; `database` None is the server's default."""

    driver: neo4j.Driver
    database: str | None
    address: str
    login: tuple[str, str] | None = field(default=None, repr=False)

    def close(self) -> None:
        self.driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def connect(
    uri: str | None = None, username: str | None = None, password: str | None = None, database: str | None = None
) -> Connection:
    """Connect to the server given, else the one that NEO4J_* name, else the local one, started if need be."""
    uri = uri or named_uri()
    if not uri:
        from underlay.inventory.server import LocalServer

        return connect_local(LocalServer())
    username = username or named_username()
    password = password or os.environ.get("NEO4J_PASSWORD")
    auth = (username, password) if password else None
    return _open(uri, auth, database or os.environ.get("NEO4J_DATABASE") or None, _login_hint(auth), _ACQUIRE_SECONDS)


def named_uri() -> str | None:
    """NEO4J_URI as the user set it, which is not safe to show."""
    return os.environ.get("NEO4J_URI", "").strip() or None


def named_username() -> str:
    return os.environ.get("NEO4J_USERNAME") or "neo4j"


def connect_local(server: "LocalServer") -> Connection:
    """Connect to a local server, started if need be."""
    # One that looks alive may be dying or being stopped; `start` then waits for that and starts it again.
    if uri := server.status().uri:
        with suppress(DatabaseUnavailable):
            return open_local(server, uri)
    return open_local(server, server.start().uri or "")


def open_local(server: "LocalServer", uri: str) -> Connection:
    """Log in to a local server that is listening at `uri`."""
    from underlay.inventory.server.config import DATABASE, USERNAME

    hint = f"put the right password in {server.layout.password}, or delete that file to have a new one made"
    return _open(uri, (USERNAME, server.password()), DATABASE, hint, _LOCAL_ACQUIRE_SECONDS)


@contextmanager
def translated_errors(
    server: str = "Neo4j", login_hint: str = "check NEO4J_USERNAME and NEO4J_PASSWORD"
) -> Iterator[None]:
    """Turn the driver's errors about the server into `DatabaseUnavailable`. Errors in a statement pass unchanged."""
    try:
        yield
    except (exceptions.DriverError, exceptions.Neo4jError) as error:
        if isinstance(error, exceptions.Neo4jError):
            if (error.code or "").endswith(_READ_ONLY):
                raise ReadOnlyDatabase(f"{server} is read-only; nothing was stored") from None
            line = _refusal(error, server, login_hint)
        else:
            line = _outage(error, server)
        if line is None:
            raise
        raise DatabaseUnavailable(line) from None


def _login_hint(auth: tuple[str, str] | None) -> str:
    return "check NEO4J_USERNAME and NEO4J_PASSWORD" if auth else "set NEO4J_PASSWORD"


def _open(uri: str, auth: tuple[str, str] | None, database: str | None, login_hint: str, patience: float) -> Connection:
    address = _address(uri)
    with translated_errors(f"Neo4j at {address}", login_hint):
        driver = neo4j.GraphDatabase.driver(
            uri,
            auth=auth,
            connection_timeout=_CONNECT_SECONDS,
            connection_acquisition_timeout=patience,
            max_transaction_retry_time=_CLUSTER_RETRY_SECONDS if address.startswith("neo4j") else _RETRY_SECONDS,
            notifications_min_severity=neo4j.NotificationMinimumSeverity.OFF,
            telemetry_disabled=True,
        )
        try:
            # An empty transaction tries the address, the login and the database's name.
            with driver.session(database=database, default_access_mode=neo4j.READ_ACCESS) as session:
                session.begin_transaction().close()
        except BaseException:
            driver.close()
            raise
    return Connection(driver, database, address, auth)


def _address(uri: str) -> str:
    """Scheme, host and port. A URI that is refused is never repeated: any part of it may be a password."""
    if "@" in uri:
        raise DatabaseUnavailable("NEO4J_URI must not hold a login: put it in NEO4J_USERNAME and NEO4J_PASSWORD")
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme in _SCHEMES and parts.hostname and parts.hostname.encode("idna") and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc}"
    raise DatabaseUnavailable(f"NEO4J_URI is not valid: {_URI_FORM}")


def _refusal(error: exceptions.Neo4jError, server: str, login_hint: str) -> str | None:
    code, reason = error.code or "", _first_line(error.message or "")
    if code.endswith(".CredentialsExpired"):
        return f"{server} wants this user's password changed first; do that with cypher-shell"
    if code.endswith(".Forbidden"):
        return f"{server} does not allow this: {reason}"
    if ".Security." in code:
        return f"{server} refused the login: {login_hint}"
    if code.endswith(".DatabaseNotFound"):
        return f"{server} has no such database ({reason}): check NEO4J_DATABASE"
    if "OutOfMemory" in code or "MemoryLimit" in code:
        return (
            f"{server} ran out of memory: give it a larger heap (for the local one, set UNDERLAY_HEAP and restart it)"
        )
    if ".TransactionTimedOut" in code:
        return f"{server} undid a transaction that outlasted its db.transaction.timeout: raise that setting"
    if code.endswith((".Terminated", ".LockClientStopped")):
        return f"{server} ended a transaction and undid it, at its db.transaction.timeout or on someone's order"
    if isinstance(error, exceptions.TransientError) or ".DatabaseError.General." in code:
        return f"{server} cannot do the work now: {reason}"
    return None


def _outage(error: exceptions.DriverError, server: str) -> str | None:
    causes = list(_causes(error))
    if tls := next((cause for cause in causes if isinstance(cause, ssl.SSLError)), None):
        reason = getattr(tls, "verify_message", None) or "the handshake failed"
        return f"no TLS with {server}: {reason}; in NEO4J_URI, +s is for TLS and +ssc for a self-signed certificate"
    if isinstance(error, exceptions.IncompleteCommit):
        return f"lost the connection to {server} during a commit: the change was made either wholly or not at all"
    if isinstance(error, exceptions.UnsupportedServerProduct) or "Notification filtering" in str(error):
        return f"{server} is not a supported server: Underlay needs Neo4j 5.26 or later"
    if isinstance(error, exceptions.ConfigurationError):
        return f"NEO4J_URI is not valid: {_URI_FORM}"
    if isinstance(error, exceptions.ConnectionPoolError) or any(isinstance(cause, TimeoutError) for cause in causes):
        return f"cannot reach {server}: it did not answer in time"
    if isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired):
        if "defunct connection" in str(error):
            return f"lost the connection to {server}"
        system = next((cause.strerror for cause in causes if isinstance(cause, OSError) and cause.strerror), None)
        return f"cannot reach {server}: {system or 'nothing there answers in the Bolt protocol (usual port: 7687)'}"
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0].rstrip(".:")
