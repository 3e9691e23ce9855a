"""What a migration does to stored networks that Cypher alone cannot. Each step can safely run twice."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from underlay.inventory.conversion import Rows, tables_from_rows
from underlay.inventory.store import status
from underlay.inventory.store.database import Database, Statements
from underlay.inventory.store.doubts import pull_doubts, write_doubts
from underlay.inventory.store.graph import (
    ELEMENT_LABELS,
    FIGURES_SINCE_FORMAT_2,
    RELATIONSHIP_TYPES,
    OwnColumns,
    property_name,
)
from underlay.inventory.store.pull import pull_rows
from underlay.inventory.store.settling import doubt_rows, things_of, with_findings
from underlay.loaders.doubts import EARLIER_RELEASE, Doubt
from underlay.loaders.names import is_nothing, name_key
from underlay.loaders.provenance import UNNAMED
from underlay.loaders.roles import OWN_PLANT, Role, role_of
from underlay.loaders.schema import SOURCE, TABLES
from underlay.loaders.status import status_of

_SETTLE = "load its source again, or export the network and load that with --replace"


def _to_format_2(database: Database) -> None:
    for (network,) in database.read("", lambda statements: statements.run("networks.all")):
        database.write(network["name"], _network_to_format_2)


def _network_to_format_2(statements: Statements) -> None:
    statements.lock_commits()
    node = statements.value("networks.one")
    if not node or node.get("upgraded_to"):
        return
    own_columns = {table: node.get(f"columns_{table}", []) for table in TABLES}
    _make_room_for_figures(statements, own_columns)
    status.refresh_marks(statements, own_columns, marked=False)
    rows = pull_rows(statements, own_columns)
    things = things_of(rows)
    doubts = list(doubt_rows(_standing_doubts(rows), things, lambda _: UNNAMED))
    for source, doubt in _unread_columns(rows, own_columns):
        doubts += doubt_rows([doubt], things, partial(lambda name, _: name, source))
    write_doubts(statements, pull_doubts(statements), with_findings(doubts))
    statements.run("upgrade.done", format=2)


def _make_room_for_figures(statements: Statements, own_columns: OwnColumns) -> None:
    """An operator's column called `evidence` becomes `input_evidence`, after one called that has moved on."""
    for name, table in TABLES.items():
        for column in sorted(own_columns[name], key=len, reverse=True):
            if column.replace("input_", "") not in FIGURES_SINCE_FORMAT_2:
                continue
            rename = partial(statements.run, old=column, new=property_name(column))
            if table.kind:
                rename("upgrade.rename", {"Label": ELEMENT_LABELS[table.kind]})
            for kind in () if table.kind else table.columns[0].refers_to:
                labels = {"Label": ELEMENT_LABELS[kind], "TYPE": RELATIONSHIP_TYPES[name]}
                rename("upgrade.rename_on_relationships", labels)


def _standing_doubts(rows: Rows) -> list[Doubt]:
    from underlay.loaders.checks.standing import standing_doubts

    try:
        return standing_doubts(tables_from_rows(rows))
    except (TypeError, AttributeError, ValueError):
        # Operators' own Cypher can leave anything, and the database must open for them to mend it.
        return [Doubt("unread-input", "the rows that an earlier release stored could not be checked", _SETTLE)]


def _role(table: str, column: str) -> Role | None:
    """What a load makes of the column today, if that could be a risk."""
    if table == "risk_groups" and name_key(column).startswith("parent"):
        return Role("risk", "parent")
    role = role_of(table, column)
    harmless = role.use in ("remark", "ordinary", "unknown") or column in ("diverse_from", "status")
    return None if harmless or not TABLES[table].kind else role


def _unread_columns(rows: Rows, own_columns: OwnColumns) -> Iterator[tuple[str, Doubt]]:
    """Each doubt with its sources. Values that only name a place or a route matter where they repeat."""
    for table, column in ((table, column) for name, table in TABLES.items() for column in own_columns[name]):
        if not (role := _role(table.name, column)):
            continue
        cause = f"was stored with the {table.name} as plain text by an earlier release, and may hide a shared risk"
        things = defaultdict(list)
        for row in rows[table.name]:
            if _says_something(role, text := str(row.get(column, ""))):
                things[name_key(text) if role.use in ("place", "suspect") else None].append(row)
        for value, having in things.items():
            about = () if role.use == "members" else tuple(f"{table.kind}:{row['id']}" for row in having)
            source = "|".join(dict.fromkeys(row.get(SOURCE, UNNAMED) for row in having))
            missing = role.kind or {"place": "site"}.get(role.use, role.use)
            shown = value and str(having[0][column])
            yield source, Doubt(EARLIER_RELEASE, cause, _SETTLE, about, bool(value), None, None, column, shown, missing)


def _says_something(role: Role, text: str) -> bool:
    if role.use == "status":
        return status_of(text) != "active"
    return not is_nothing(text) and not (role.kind == "provider" and OWN_PLANT.fullmatch(text))


UPGRADES = {2: _to_format_2}
