"""The element tables of a pandapower JSON file.

The file names a Python module and class for every value. They are never imported or called: tables are read as the
plain JSON that they are, and everything else is passed over.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from underlay.loaders.formats.common.fields import Malformed, Record, inside, items, number, record, required, text


@dataclass(frozen=True)
class Element:
    table: str
    index: str
    cells: Record

    def __str__(self) -> str:
        return f"{self.table} {self.index}"

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", True)

    def flag(self, column: str, default: bool = False) -> bool:
        value = self.cells.get(column)
        if value not in (None, True, False):
            raise Malformed(f"{column} of {self} should be true or false")
        return default if value is None else bool(value)

    def text(self, column: str) -> str | None:
        return text(self.cells.get(column))

    def number(self, column: str, default: float | None = None) -> float:
        value = number(self.cells.get(column), f"{column} of {self}")
        if value is None and default is None:
            raise Malformed(f"{self} has no {column}")
        return (default or 0.0) if value is None else value

    def positive(self, column: str, default: float | None = None) -> float:
        if (value := self.number(column, default)) <= 0:
            raise Malformed(f"{column} of {self} must be above 0")
        return value


class Net:
    def __init__(self, document: Any) -> None:
        if inside(document, "_class") != "pandapowerNet":
            raise Malformed("is not a pandapower network of version 2 or later; save it again with to_json")
        self._members = record(unpacked(inside(document, "_object"), "the network"), "the network")
        self._read: set[str] = set()
        self.base_mva = Element("the", "network", {"sn_mva": self._plain("sn_mva")}).positive("sn_mva", 1.0)

    def _plain(self, name: str) -> Any:
        value = self._members.get(name)
        return value.get("_object") if isinstance(value, dict) else value

    def elements(self, table: str) -> Iterator[Element]:
        self._read.add(table)
        frame = record(unpacked(self._plain(table), f"table {table}"), f"table {table}")
        if table not in self._members:
            return
        columns, index, rows = (items(frame.get(key)) for key in ("columns", "index", "data"))
        if "data" not in frame or len(index) != len(rows) or any(len(items(row)) != len(columns) for row in rows):
            raise Malformed(f"table {table} does not have the columns, index and data that pandapower writes")
        names = [required(column, f"a column of table {table}") for column in columns]
        for key, row in zip(index, rows, strict=True):
            yield Element(table, required(key, f"an index of {table}"), dict(zip(names, items(row), strict=True)))

    def in_service(self, table: str) -> Iterator[Element]:
        return (element for element in self.elements(table) if element.in_service)

    def unread_tables(self) -> list[str]:
        """Those with rows that nothing has asked for, apart from results."""
        return [
            table
            for table, value in self._members.items()
            if inside(value, "_class") == "DataFrame"
            and table not in self._read
            and not table.startswith("res_")
            and inside(unpacked(self._plain(table), f"table {table}"), "data")
        ]


def unpacked(value: Any, what: str) -> Any:
    """pandapower writes tables and positions as JSON inside a JSON string."""
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        raise Malformed(f"{what} is not valid JSON") from None
