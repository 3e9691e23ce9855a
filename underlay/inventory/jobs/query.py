"""Operators' own Cypher, and the library of named queries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from neo4j import READ_ACCESS, WRITE_ACCESS
from neo4j.exceptions import Neo4jError
from neo4j.graph import Node, Path, Relationship

from underlay import cypher
from underlay.inventory.errors import UnderlayError
from underlay.inventory.store.graph import ELEMENT_LABELS
from underlay.inventory.store.networks import Store
from underlay.inventory.store.surroundings import pull_named
from underlay.loaders.wording import listed, nearest

_STORED_CASCADE = "group.buses_lost"


@dataclass(frozen=True)
class QueryResult:
    columns: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]
    updates: dict[str, int]


def query(
    store: Store, network: str, text: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
) -> QueryResult:
    """Run Cypher or a named query with `$network` set. The server itself refuses writes unless `write` is given."""
    parameters = {"network": network, **(parameters or {})}
    text = _statement(store, text, parameters)
    with store.database.session(default_access_mode=WRITE_ACCESS if write else READ_ACCESS) as session:
        try:
            result = session.run(cast(Any, text), parameters)
            columns = tuple(result.keys())
            rows = tuple(dict(zip(columns, map(_plain, record), strict=True)) for record in result)
            counters = result.consume().counters
        except Neo4jError as error:
            code, reason = error.code or "", (error.message or "").strip().partition("\n")[0]
            if code.endswith(".AccessMode"):
                raise UnderlayError("this query writes; add --write to allow that") from None
            if ".Security." in code or ".TransientError." in code:
                raise
            raise UnderlayError(f"Neo4j refused the query: {reason}") from None
    if counters.contains_updates:
        # Only a query that names $network can be taken to have stayed inside it.
        for name in [parameters["network"]] if "$network" in text else [state.name for state in store.networks()]:
            store.touch(name)
    updates = {name: count for name, count in vars(counters).items() if not name.startswith("_") and count}
    return QueryResult(columns, rows, updates)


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
