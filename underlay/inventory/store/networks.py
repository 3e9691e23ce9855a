"""The networks in a database: list, read at one revision, change all or nothing, drop."""

import difflib
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from neo4j.exceptions import Forbidden

from underlay.inventory.connection import Connection
from underlay.inventory.conversion import DOUBTS
from underlay.inventory.errors import NetworkChanged, ReadOnlyDatabase, UnderlayError
from underlay.inventory.store import staging, status
from underlay.inventory.store.change import Change, difference, steps
from underlay.inventory.store.database import Database, Statements
from underlay.inventory.store.doubts import pull_doubts, same_doubts, write_doubts
from underlay.inventory.store.graph import ELEMENT_LABELS, LABELS, RELATIONSHIP_TYPES, Rows, own_columns_of
from underlay.inventory.store.pull import pull_rows_side_by_side
from underlay.inventory.store.renaming import Renames, renamed, write_renames
from underlay.inventory.store.settling import still_concerning
from underlay.inventory.store.upgrade import UPGRADES
from underlay.loaders.schema import PHYSICAL_LAYER, TABLES, shown_counts

Result = TypeVar("Result")

LARGEST_TRANSACTION = 150_000
"""Nodes and relationships. Beyond it a change is staged, so that a 2 GB heap is enough at any size we support."""
_MOST_NAME_CHARACTERS = 200


@dataclass(frozen=True)
class NetworkState:
    name: str
    revision: int = 0
    """Rises with every change; 0 for a network that is not stored."""
    changed_at: str | None = None
    own_columns: dict[str, list[str]] = field(default_factory=dict)
    out_of_service: int = 0
    """How many things the analyses leave out."""
    acceptances: tuple[str, ...] = ()
    """Differs whenever other doubts are accepted, which changes verdicts without a new revision."""

    @classmethod
    def of(cls, node: dict[str, Any]) -> Self:
        own_columns = {table: node.get(f"columns_{table}", []) for table in TABLES}
        changed_at, acceptances = node["changed_at"].to_native().isoformat(), tuple(node.get("acceptances", ()))
        return cls(node["name"], node["revision"], changed_at, own_columns, node.get("out_of_service", 0), acceptances)


@dataclass(frozen=True)
class Revised:
    revision: int
    rows: Rows
    change: Change


def state_of(statements: Statements) -> NetworkState:
    node = statements.value("networks.one")
    return NetworkState.of(node) if node else NetworkState(statements.network)


def locked_state(statements: Statements) -> NetworkState:
    statements.lock_commits()
    return state_of(statements)


class Store:
    def __init__(self, connection: Connection) -> None:
        self.database = Database(connection, UPGRADES)

    def networks(self) -> list[NetworkState]:
        return [NetworkState.of(node) for (node,) in self.database.read("", lambda s: s.run("networks.all"))]

    def state(self, network: str) -> NetworkState:
        """The state of a network that must exist."""
        state = self._settled_state(network)
        if not state.revision:
            names = [other.name for other in self.networks()]
            nearest = difflib.get_close_matches(network, names, n=8, cutoff=0)
            hint = f"choose one with --network: {', '.join(nearest)}" if names else "load one, or try `underlay demo`"
            raise UnderlayError(f"there is no network {network!r}; {hint}")
        return state

    def _settled_state(self, network: str) -> NetworkState:
        # An account that may only read cannot take locks, and in a read-only database nobody can.
        with suppress(ReadOnlyDatabase), self.database.session() as session, suppress(Forbidden):
            return session.execute_write(lambda transaction: locked_state(Statements(transaction, network)))
        return self.database.read(network, state_of)

    def read(
        self, network: str, work: Callable[[Statements, NetworkState], Result], *, may_be_new: bool = False
    ) -> tuple[NetworkState, Result]:
        """Read at one revision. Neo4j shows readers others' commits, so we read again if one came between."""
        look = self._settled_state if may_be_new else self.state
        state = look(network)

        def at_state(statements: Statements) -> Result:
            return work(statements, state)

        while True:
            try:
                result = self.database.read(network, at_state)
            except Exception:
                # What a commit deletes under a reader fails in many ways; only at a steady revision is it an error.
                if state == (state := look(network)):
                    raise
                continue
            if state == (state := look(network)):
                return state, result

    def pull(self, network: str, *, may_be_new: bool = False) -> tuple[NetworkState, Rows]:
        def rows(statements: Statements, state: NetworkState) -> Rows:
            tables = pull_rows_side_by_side(self.database, statements, state.own_columns)
            return {**tables, DOUBTS: pull_doubts(statements)}

        return self.read(network, rows, may_be_new=may_be_new)

    def counts(self, network: str) -> dict[str, int]:
        return self.read(network, lambda statements, _: _counts(statements))[1]

    def revise(
        self,
        network: str,
        edit: Callable[[Rows], Rows],
        *,
        revision: int | None = None,
        dry_run: bool = False,
        renaming: Callable[[Rows], Renames] | None = None,
    ) -> Revised:
        """Replace the network's rows by `edit(rows)`, all or nothing, provided that it is still at `revision`.

        If the result has no entry for doubts, the stored ones stay for as long as their things do. `renaming` says
        which stored things get new ids first.
        """
        _check_name(network)
        with nullcontext() if dry_run else self.database.sole_writer(network):
            state, old = self.pull(network, may_be_new=True)
            require_revision(state, revision)
            renames = renaming(old) if renaming else {}
            doubts, old = old[DOUBTS], renamed(old, renames)
            new = edit(old)
            new = {**new, DOUBTS: still_concerning(new.get(DOUBTS, old[DOUBTS]), new)}
            change = difference(old, new)
            if dry_run:
                return Revised(state.revision, new, change)
            differs = change or renames or not same_doubts(doubts, new[DOUBTS]) or not state.revision
            revision = self._commit(state, {**old, DOUBTS: doubts}, new, change, renames) if differs else state.revision
            staging.sweep(self.database, network)
            return Revised(revision, new, change)

    def _commit(self, state: NetworkState, old: Rows, rows: Rows, change: Change, renames: Renames) -> int:
        work, scratch, is_new = steps(change), None, not any(old.values())
        if sum(step.size for step in work) > LARGEST_TRANSACTION:
            scratch = staging.stage(self.database, state.name, work if is_new else staging.steps_for_copy(rows))
        marks = status.marks_of(rows)
        properties = {f"columns_{table}": columns or None for table, columns in own_columns_of(rows).items()}
        layers = sorted({row["layer"] for row in rows["lightpaths"]} | ({PHYSICAL_LAYER} if rows["fibers"] else set()))

        def commit(statements: Statements) -> int:
            require_unchanged(statements, state)
            write_renames(statements, renames)
            if scratch:
                staging.swap(statements, scratch, state.own_columns, is_new=is_new)
            else:
                for step in work:
                    staging.run_step(step, statements)
            write_doubts(statements, old[DOUBTS], rows[DOUBTS])
            if marks or state.out_of_service:
                status.write_marks(statements, marks)
            statements.run("change.keep_layers", layers=layers)
            statements.run("change.add_layers", layers=layers)
            return int(statements.value("networks.revise", properties=properties))

        return self.database.write(state.name, commit)

    def touch(self, network: str) -> None:
        """Start a new revision after a change that did not come through `revise`."""

        def next_revision(statements: Statements) -> None:
            if (state := locked_state(statements)).revision:
                status.refresh_marks(statements, state.own_columns, marked=bool(state.out_of_service))
                statements.run("networks.revise", properties={})

        self.database.write(network, next_revision)

    def drop(self, network: str) -> None:
        def remove(statements: Statements) -> None:
            statements.lock_commits()
            staging.retire(statements, list(LABELS.values()))
            statements.run("networks.delete")

        with self.database.sole_writer(network):
            staging.sweep(self.database, network)
            self.state(network)
            self.database.write(network, remove)
            staging.sweep(self.database, network)


def require_revision(state: NetworkState, revision: int | None) -> None:
    if revision is not None and state.revision != revision:
        raise NetworkChanged(
            f"network {state.name} has changed: it is at revision {state.revision}, not {revision}; nothing was stored"
        )


def require_unchanged(statements: Statements, state: NetworkState) -> None:
    """Take the commit lock, and make sure that the network is still the one that was read."""
    now = locked_state(statements)
    require_revision(now, state.revision)
    if now.changed_at != state.changed_at:
        raise NetworkChanged(f"network {state.name} was dropped and loaded anew; nothing was stored")


def _check_name(network: str) -> None:
    if not network.strip() or len(network) > _MOST_NAME_CHARACTERS or network.startswith(staging.SCRATCH_PREFIX):
        raise UnderlayError(
            f"{network!r} cannot name a network: a name has 1 to {_MOST_NAME_CHARACTERS} characters "
            f"and does not start with {staging.SCRATCH_PREFIX}"
        )


def _counts(statements: Statements) -> dict[str, int]:
    counts = {}
    for name, table in TABLES.items():
        if table.kind:
            counts[name] = statements.value("networks.count", {"Label": ELEMENT_LABELS[table.kind]})
            continue
        sources = [{"Label": ELEMENT_LABELS[k], "TYPE": RELATIONSHIP_TYPES[name]} for k in table.columns[0].refers_to]
        counts[name] = sum(statements.value("networks.count_relationships", labels) for labels in sources)
    return shown_counts(counts)
