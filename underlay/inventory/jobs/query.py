"""Operators' own Cypher, and the library of named queries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from neo4j import READ_ACCESS, WRITE_ACCESS, Query
from neo4j.exceptions import Neo4jError
from neo4j.graph import Node, Path, Relationship

from underlay import cypher
from underlay.inventory.errors import UnderlayError
from underlay.inventory.store.graph import ELEMENT_LABELS
from underlay.inventory.store.networks import Store
from underlay.inventory.store.surroundings import pull_named
from underlay.loaders.wording import listed, nearest

_STORED_CASCADE = "group.buses_lost"

_COMMITS_AS_IT_GOES = re.compile(r"\bTRANSACTIONS\b|\bCALL\s+(?!db(ms)?\.)[\w`]+\.", re.IGNORECASE)
"""Batches, and procedures such as APOC's: a failure does not undo them, and the counters may not show them."""
_LONGEST_SECONDS = 1e9


@dataclass(frozen=True)
class QueryResult:
    columns: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]
    updates: dict[str, int]


def query(
    store: Store,
    network: str,
    text: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
    time_limit: float | None = None,
) -> QueryResult:
    """Run Cypher or a named query with `$network` set. The server itself refuses writes unless `write` is given.

    The server also keeps the `time_limit`, in seconds; with none, its own db.transaction.timeout holds.
    """
    if time_limit is not None and not time_limit > 0:
        raise UnderlayError(f"the time limit must be more than 0 seconds, not {time_limit:g}")
    parameters = {"network": network, **(parameters or {})}
    text = _statement(store, text, parameters)
    statement = Query(cast(Any, text), timeout=time_limit and min(time_limit, _LONGEST_SECONDS))
    changed = write and _COMMITS_AS_IT_GOES.search(text) is not None
    try:
        with store.database.session(default_access_mode=WRITE_ACCESS if write else READ_ACCESS) as session:
            try:
                result = session.run(statement, parameters)
                columns = tuple(result.keys())
                rows = tuple(dict(zip(columns, map(_plain, record), strict=True)) for record in result)
                counters = result.consume().counters
            except Neo4jError as error:
                changed &= not (error.code or "").endswith(".SyntaxError")
                if (line := _refusal(error, time_limit)) is None:
                    raise
                raise UnderlayError(line + "; the batches that it had committed stay" * changed) from None
        changed |= counters.contains_updates
    finally:
        if changed:
            # Only a query that names $network can be taken to have stayed inside it.
            for name in [parameters["network"]] if "$network" in text else [state.name for state in store.networks()]:
                store.touch(name)
    updates = {name: count for name, count in vars(counters).items() if not name.startswith("_") and count}
    return QueryResult(columns, rows, updates)


def _refusal(error: Neo4jError, time_limit: float | None) -> str | None:
    """None where the fault is the server's, not the query's."""
    code, reason = error.code or "", (error.message or "").strip().partition("\n")[0]
    if code.endswith(".AccessMode"):
        return "this query writes; add --write to allow that"
    if ".TransactionTimedOut" in code or (time_limit and code.endswith(".LockClientStopped")):
        limit = f"its time limit of {time_limit:g} s" if time_limit else "the server's db.transaction.timeout"
        return f"the query was stopped at {limit}; give a longer --time-limit"
    if ".Security." in code or ".TransientError." in code or "ReadOnly" in code:
        return None
    return f"Neo4j refused the query: {reason}"


def _statement(store: Store, text: str, parameters: dict[str, Any]) -> str:
    if not re.fullmatch(r"[\w-]+", text):
        return text
    library = cypher.library()
    if text not in library:
        near = nearest(text, library)
        raise UnderlayError(f"no query is named {text!r}; " + (f"did you mean {near}?" if near else "see --list"))
    if missing := [name for name in library[text].parameters if name not in parameters]:
        raise UnderlayError(f"{text} needs {listed([f'--param {name}=...' for name in missing])}")
    store.state(parameters["network"])
    for kind in library[text].parameters:
        if kind in ELEMENT_LABELS:
            parameters[kind] = _element_id(store, parameters["network"], kind, str(parameters[kind]))
    return _with_cascade(store, library[text].text, parameters)


def _with_cascade(store: Store, text: str, parameters: dict[str, Any]) -> str:
    """Work out which buses go dark with the group, since no audit may have stored that for this revision."""
    if _STORED_CASCADE not in text:
        return text
    network, parameters["buses_lost"] = parameters["network"], []
    if store.database.read(network, lambda statements: statements.value("networks.count", {"Label": "PowerLine"})):
        from underlay.inventory.audit.figures import buses_lost
        from underlay.inventory.snapshot import Snapshot

        model = Snapshot(*store.pull(network)).model()
        parameters["buses_lost"] = buses_lost(model, model.index[f"group:{parameters['group']}"])
    return text.replace(_STORED_CASCADE, "$buses_lost")


def _element_id(store: Store, network: str, kind: str, text: str) -> str:
    """An id that does not exist would give no rows, which reads as "nothing depends on it"."""
    ids = [text, text.removeprefix(f"{kind}:")]
    found = store.database.read(network, lambda statements: pull_named(statements, kind, ids))
    if not found:
        raise UnderlayError(f"network {network} has no {kind} with id {text!r}")
    return min(found, key=ids.index)


def _plain(value: Any) -> Any:
    if isinstance(value, Node):
        return {"labels": sorted(value.labels), "properties": _plain(dict(value))}
    if isinstance(value, Relationship):
        return {"type": value.type, "properties": _plain(dict(value))}
    if isinstance(value, Path):
        return {"nodes": _plain(value.nodes), "relationships": _plain(value.relationships)}
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
