"""Metrics, capacities and flags as values, where their text is understood."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import FILE, KEEP, Dataset
from underlay.loaders.schema import SOURCE
from underlay.loaders.tabular.traffic_columns import understood
from underlay.loaders.wording import counted, listed

_WANTED = {"transit": "true or false", "assumed": "true or false", "capacity_gbps": "a rate"}


def read_lenient_cells(new: Mapping[str, Rows], stored: Mapping[str, Rows], incoming: Dataset, log: Dataset) -> None:
    """Other text stays, with a warning. Only where there is traffic to route is a new metric of 0 or less refused."""
    has_traffic = bool(new["demands"].size or stored["demands"].size)
    for name, rows in new.items():
        for column in [each.name for each in rows.table.columns if each.lenient and each.name in rows.columns]:
            unread = []
            before = dict(zip(stored[name]["id"], stored[name].columns.get(column, ()), strict=False))
            for at in _read(rows, before, column):
                cell = rows[column][at]
                exported = not incoming.options.source and incoming.origins.get(rows[FILE][at]) != rows[SOURCE][at]
                is_new = not exported and cell != before.get(rows["id"][at])
                if has_traffic and is_new and column.startswith("metric") and _is_number(cell):
                    log.problems.append(rows.problem(at, column, cell, "is not above 0", "write 1 or more"))
                unread.append(f"{cell[:40]!r} of {rows['id'][at]}")
            if unread:
                wanted = _WANTED.get(column, "a number above 0")
                log.warnings.append(
                    f"{name}: {column} is not {wanted} in {counted(len(unread), 'row')}"
                    f" ({listed(unread, 3)}); it is kept as text, and traffic takes it as blank"
                )


def _read(rows: Rows, before: Mapping[str, Any], column: str) -> list[int]:
    """Returns the rows whose cell is not understood."""
    cells, unread = rows[column], []
    for at, cell in enumerate(cells):
        if cell is None or cell == KEEP:
            continue
        try:
            value = understood(column, cell)
        except ValueError:
            unread.append(at)
            continue
        if column == "metric" and value == 0 and not _has_reverse_metric(rows, at):
            unread.append(at)
        elif value is not None:
            cells[at] = _as_stored(column, value, before.get(rows["id"][at]))
    return unread


def _has_reverse_metric(rows: Rows, at: int) -> bool:
    """One direction may cost nothing, as that from a LAN segment to its routers does."""
    with suppress(ValueError):
        return "metric_reverse" in rows.columns and bool(understood("metric_reverse", rows["metric_reverse"][at]))
    return False


def _as_stored(column: str, value: float | bool, before: Any) -> Any:
    """Text that an earlier release stored stays text while it means the same, as programs may compare it."""
    with suppress(ValueError):
        if type(before) is str and understood(column, before) == value:
            return before
    return value


def _is_number(text: str) -> bool:
    return text.removeprefix("-").replace(".", "", 1).isdecimal()
