"""Turns NetBox's objects into rows, each with the key by which a later load knows it under another name."""

from collections import defaultdict
from typing import Any

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Record
from underlay.loaders.formats.netbox.objects import PATH, Objects
from underlay.loaders.formats.netbox.recorded import Recorded
from underlay.loaders.schema import TABLES

KEY = "netbox_key"
"""The object's path and id, its time of creation (ids repeat in a NetBox that was rebuilt), and which part of it."""
OWN_ROUTE = "netbox_route"
"""The route that NetBox gave to a circuit, which tells it from one that the operator has loaded."""


class Rows:
    def __init__(self, builder: Builder, objects: Objects) -> None:
        self.builder, self.objects = builder, objects
        self.recorded = Recorded(builder)
        self._pending: dict[str, tuple[str, Record, dict[str, Any]]] = {}
        self._supplies: dict[tuple[str, str], str] = {}
        self._doubts: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)

    def add(self, table: str, wanted: str, source: Record, part: str = "", /, **cells: Any) -> str:
        """Add the row for an object, or for something derived from it that `part` tells apart. Returns a reference."""
        identifier = self.builder.unique(table, wanted)
        reference = f"{TABLES[table].kind}:{identifier}"
        if source:
            cells[KEY] = f"{object_key(source)} {part}".strip()
        self._pending[reference] = table, {} if part else source, {"id": identifier, **cells}
        return reference

    def amend(self, reference: str, **cells: Any) -> None:
        self._pending[reference][2].update(cells)

    def cell(self, reference: str, column: str) -> Any:
        return self._pending[reference][2].get(column)

    def join(self, group: str, member: str) -> None:
        self.builder.group(bare(group), "", [member])

    def supply(self, supplier: str, consumer: str, *, assumed: bool = False) -> None:
        self._supplies[supplier, consumer] = "true" if assumed else ""

    def doubt(self, kind: str, cause: str, settle: str, *about: str) -> None:
        self._doubts[kind, cause, settle] |= dict.fromkeys(about)

    def unseen(self, what: str, *about: str) -> None:
        self.doubt("unread-input", f"the token may not view {what}", "load it with a token that may", *about)

    def finish(self) -> None:
        for reference, (table, source, cells) in self._pending.items():
            self.builder.add(table, self.recorded.extras(source, reference, table, cells), **cells)
        for (supplier, consumer), assumed in self._supplies.items():
            self.builder.add("supplies", supplier=supplier, consumer=consumer, assumed=assumed)
        for (kind, cause, settle), about in self._doubts.items():
            self.builder.doubt(Doubt(kind, cause, settle, tuple(about)))
        self.recorded.doubt_suspects()


def object_key(source: Record) -> str:
    return f"{source[PATH]}/{source['id']}@{source.get('created') or ''}"


def bare(reference: str) -> str:
    return reference.partition(":")[2]
