"""A utility's outage table: for each failure in its grid, the buses that go dark. Each row is a risk group."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from underlay.loaders.account import Entry
from underlay.loaders.dataset import FILE, ROW, Dataset, from_rows
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.fields import text
from underlay.loaders.names import is_not_known, is_nothing
from underlay.loaders.problems import Problem
from underlay.loaders.source import ReadOptions, Source
from underlay.loaders.tabular.headings import Headed, headed_tables, separator_of
from underlay.loaders.tabular.numbers import NumberError, decimal_mark, number
from underlay.loaders.tabular.vocabulary import squeezed
from underlay.loaders.wording import counted

_LOST = "(failed|lost|dark|down|out|affected|deenergi[sz]ed)"
_BUSES = "(bus|buses|supply|supplies|(supply|power)nodes?|substations?)"
_FIELDS = {
    "outage": "(outage|contingency)(id|name)?|(failed|tripped|lost)(power)?line",
    "event": "(power)?line|event|failure|cause",
    "dark": f"{_LOST}{_BUSES}|{_BUSES}{_LOST}",
    "buses": _BUSES,
    "probability": "(failure)?probability(percent)?|unavailability(percent)?",
}
_PAIRS = (("outage", "dark"), ("outage", "buses"), ("event", "dark"))
"""One of the two columns must be named beyond doubt, or a table of power lines or supplies might pass."""
_FOOTER = re.compile(r"(grand )?total:?|sum:?|`+", re.IGNORECASE)
_EMPTY_SET = ("ø", "∅", "{}")


def recognises(source: Source) -> bool:
    if source.kind == "workbook":
        # A workbook that holds other tables too is not ours alone to read.
        filled = sum(any(map(any, rows)) for rows in source.sheets.values())
        return 0 < filled == len(list(headed_tables(source, _FIELDS, _is_header)))
    return separator_of(source.head, _FIELDS, _is_header) is not None


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    outages = _Outages(options)
    for source in sources:
        tables = list(headed_tables(source, _FIELDS, _is_header))
        if not tables:
            raise source.error("has no header of an outage table", "call its columns outage and buses_down")
        for table in tables:
            outages.add(source.name, table)
    dataset = from_rows({"risk_groups": outages.groups.values(), "risk_members": outages.members.values()})
    if not outages.groups and not outages.problems:
        raise sources[0].error("lists no outage")
    harmless = len(outages.groups.keys() - {group for group, _ in outages.members})
    dataset.notes.append(f"read {counted(len(outages.groups), 'outage')} as risk groups; {harmless} take down no bus")
    dataset.notes += outages.notes
    dataset.problems += outages.problems
    dataset.doubts += outages.doubts
    dataset.account += outages.account
    return dataset


def _is_header(fields: Collection[str]) -> bool:
    return any(event in fields and dark in fields for event, dark in _PAIRS)


class _Outages:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self.groups: dict[str, dict[str, Any]] = {}
        self.members: dict[tuple[str, str], dict[str, Any]] = {}
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.doubts: list[Doubt] = []
        self.account: list[Entry] = []

    def add(self, file: str, table: Headed) -> None:
        titles, columns = table.cells, table.columns
        events, dark = next(
            (columns[event][0], columns[dark]) for event, dark in _PAIRS if event in columns and dark in columns
        )
        probability = columns.get("probability", [])[:1]
        uses = (
            {events: "as the outage"}
            | dict.fromkeys(dark, "as its buses")
            | dict.fromkeys(probability, "as its probability")
        )
        for at, title in enumerate(titles):
            if title:
                detail = uses.get(at, "an outage has only its buses and its probability")
                self.account.append(Entry("used" if at in uses else "skipped", detail, file, column=title))
        width = max(at for at, title in enumerate(titles) if title) + 1
        body = list(table.body())
        if body and not text(body[-1][1][dark[0]]) and _FOOTER.fullmatch(text(body[-1][1][events]) or ""):
            self.notes.append(f"{file}: row {body.pop()[0]} is no outage, skipped")
        for at, row in body:
            event = text(row[events])
            spilt = [cell for cell in row[width:] if text(cell)]
            if event is None:
                self.problems.append(Problem("is blank", file, at, titles[events], mend="name the outage"))
            elif event.count("(") != event.count(")") or (spilt and dark[-1] != width - 1):
                mend = "put quotes around a cell that holds the separator"
                self.problems.append(Problem("does not line up with the header", file, at, mend=mend))
            else:
                self._add_outage(event, [*(row[each] for each in dark), *spilt], file, at, titles[dark[0]])
        for each in probability:
            self._add_probabilities(file, titles[each], [(at, text(row[events]), row[each]) for at, row in body])

    def _add_outage(self, event: str, cells: list[Any], file: str, row: int, column: str) -> None:
        place = {FILE: file, ROW: row}
        self.groups.setdefault(event, {"id": event, "kind": "outage", **place})
        for name in (name for cell in cells for name in _buses(text(cell) or "")):
            if is_not_known(name):
                cause, settle = f"not all buses of the outage {event} are known", "list them, or write - for none"
                self.doubts.append(Doubt("unknown-value", cause, settle, file=file, row=row, column=column, value=name))
            else:
                bus = name if name.startswith("supply:") else f"supply:{name}"
                self.members.setdefault((event, bus), {"group": event, "member": bus, **place})

    def _add_probabilities(self, file: str, title: str, cells: list[tuple[int, str | None, Any]]) -> None:
        mark = self._options.decimal or decimal_mark([("probability", [cell for *_, cell in cells])], ".")
        scale = 0.01 if squeezed(title).endswith("percent") else None
        for at, event, cell in cells:
            try:
                value = number(cell, "probability", mark, scale)
            except NumberError as error:
                self.problems.append(Problem(error.args[0], file, at, title, text(cell), error.args[1]))
                continue
            if (
                event in self.groups
                and value is not None
                and self.groups[event].setdefault("probability", value) != value
            ):
                self.problems.append(Problem("differs from an earlier row of this outage", file, at, title, text(cell)))


def _buses(cell: str) -> list[str]:
    """Names from `5, 6`, `{5;6}` or `B5 B6`; `Bus 5` is one name."""
    if not cell or cell.casefold() in _EMPTY_SET or is_nothing(cell):
        return []
    names: list[str] = []
    for part in re.split(r"[,;|\n]", cell[1:-1] if cell[:1] + cell[-1:] in ("{}", "[]", "()") else cell):
        words = part.split()
        names += words if all(re.search(r"\d", word) for word in words) else [part.strip()]
    return names
