"""A table as plain lists, which the checks walk far faster than a frame."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from underlay.loaders.dataset import FILE, KEEP, ROW
from underlay.loaders.doubts import Doubt
from underlay.loaders.problems import Problem
from underlay.loaders.schema import SOURCE, Table, is_service_route, service_route_position

INVALID = "\0invalid"
"""Stands in for a cell whose fault is reported already, so that nothing that depends on it is reported too."""


@dataclass
class Rows:
    table: Table
    size: int = 0
    columns: dict[str, list[Any]] = field(default_factory=dict)
    """A blank cell is None."""
    given: dict[str, set[int]] = field(default_factory=dict)
    """By column, the rows whose cell came with this load. The other cells are in checked form."""

    @classmethod
    def of(cls, table: Table, frame: pd.DataFrame | None) -> "Rows":
        if frame is None:
            return cls(table)
        columns = {
            str(name): np.where(cells.isna(), np.array(None), cells.astype(object)).tolist()
            for name, cells in frame.items()
        }
        return cls(table, len(frame), columns)

    def __getitem__(self, column: str) -> list[Any]:
        """A column, which is made blank if it is not there."""
        if column not in self.columns:
            self.columns[column] = [None] * self.size
        return self.columns[column]

    def keys(self) -> list[tuple[str, ...]]:
        return list(zip(*(self[column] for column in self.table.key), strict=True))

    def take(self, positions: Sequence[int]) -> "Rows":
        if len(positions) == self.size:
            return self
        columns = {name: [cells[at] for at in positions] for name, cells in self.columns.items()}
        given = {name: {new for new, at in enumerate(positions) if at in rows} for name, rows in self.given.items()}
        return Rows(self.table, len(positions), columns, given)

    def extend(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Add rows to those of a load. A column that a row lacks says nothing about it."""
        for name in dict.fromkeys([*self.columns, *(name for row in rows for name in row)]):
            absent = None if name in (FILE, ROW) else KEEP
            self.columns.setdefault(name, [absent] * self.size).extend(row.get(name, absent) for row in rows)
        self.size += len(rows)

    def spread(self, column: str, split: Callable[[int, str], Sequence[str]]) -> "Rows":
        """A row for each part of the column's cell."""
        pairs = [(at, part) for at, text in enumerate(self[column]) for part in split(at, text)]
        columns = {name: [cells[at] for at, _ in pairs] for name, cells in self.columns.items()}
        return Rows(self.table, len(pairs), columns | {column: [part for _, part in pairs]})

    def origin(self, at: int) -> dict[str, Any]:
        """The cells that a row made from this one takes over."""
        return {name: self[name][at] for name in (FILE, ROW, SOURCE)}

    def reference(self, at: int) -> str:
        return f"{self.table.kind}:{self['id'][at]}"

    def doubt(self, at: int, column: str | None, value: str | None, **what: Any) -> Doubt:
        row = self[ROW][at]
        return Doubt(file=self[FILE][at], row=row and int(row), column=column, value=value and value[:120], **what)

    def route_columns(self) -> list[str]:
        return [name for name in self.columns if (column := self.table.column(name)) and column.type == "route"]

    def problem(self, at: int, column: str | None, value: Any, cause: str, mend: str | None = None) -> Problem:
        file, row = self[FILE][at], self[ROW][at]
        if row is None:
            key = ", ".join(str(self[name][at])[:120] for name in self.table.key)
            file = f"{file}, {self.table.name} {key}" if file else f"{self.table.name} {key}"
        shown = None if value is None else str(value)
        if shown and len(shown) > 120:
            shown = shown[:117] + "..."
        return Problem(cause, file, None if row is None else int(row), column, shown, mend)

    def frame(self) -> pd.DataFrame:
        """Every declared column, then the operator's own that hold anything, then the source."""
        names = [column.name for column in self.table.columns if column.name != SOURCE and not column.sparse]
        used = [
            name
            for name, cells in self.columns.items()
            if name not in (*names, SOURCE) and name[:1] != "\0" and cells.count(None) < self.size
        ]
        if self.table.name == "services":
            after = names.index("protection") + 1
            names[after:after] = sorted(filter(is_service_route, used), key=service_route_position)
        series = {}
        for name in dict.fromkeys([*names, *used, SOURCE]):
            column = self.table.column(name)
            dtype = float if column and column.numeric else object
            series[name] = pd.Series(np.array(self[name], dtype=dtype), dtype=dtype)
        return pd.DataFrame(series)
