"""The rows under a header, as one of Underlay's tables."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from pathlib import PurePath
from typing import Any

import pandas as pd

from underlay.loaders.account import Entry, Use
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import (
    CIRCUIT,
    DECLARES_GROUP,
    FILE,
    HEADING,
    NO_KIND,
    PLACE,
    ROW,
    Dataset,
    Unexplained,
    combined,
)
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import SEARCHED, Role, role_of
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES
from underlay.loaders.status import status_of
from underlay.loaders.tabular import risks
from underlay.loaders.tabular.body import Body, read_body
from underlay.loaders.tabular.header import Header
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import LEFT_OUT, HouseNames
from underlay.loaders.tabular.numbers import NumberError, decimal_mark, number
from underlay.loaders.tabular.vocabulary import (
    AVAILABILITY,
    GROUPS,
    MEMBERS,
    MTBF,
    MTTR,
    UNITS,
    column_names,
    squeezed,
)
from underlay.loaders.wording import counted, listed, nearest
from underlay.loaders.workbook import Percentage

_FLAGS = ("active", "isactive", "inservice", "live", "operational", "enabled", "inuse")
"""Headings that give a status if their cells say yes and no, and not if they give a date."""
_SECTION = "listed under"


@dataclass
class TableBuilder:
    file: str
    header: Header
    house: HouseNames
    mark: str | None = None
    """The decimal mark, if the user gave one."""
    usual_mark: str | None = "."
    """The mark of a file whose numbers do not show theirs."""
    result: Dataset = field(default_factory=Dataset)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    row_numbers: list[int] = field(default_factory=list)

    def build(self, rows: Grid, circuits: bool = False) -> Dataset:
        self._check_header()
        body = read_body(self.file, self.header, rows, self.result)
        self.header, self.row_numbers, cells = body.header, body.row_numbers, body.cells
        header = self.header
        roles = self._roles(cells)
        listing = {at: role for at, role in roles.items() if role.use in ("risk", "members")}
        if carried := risks.carry_down(body, listing):
            self._note(f"filled in {counted(carried, 'row')} from the row above")
        numeric = {at: meaning.column for at, meaning in header.known.items() if self._is_numeric(meaning.column)}
        mark = self.mark or decimal_mark(((name, cells[at]) for at, name in numeric.items()), self.usual_mark)
        for at, name in enumerate(header.cells):
            if at in numeric:
                self.columns[numeric[at]] = self._numbers(at, cells[at], mark)
            elif at in header.known and at not in listing:
                self.columns[header.known[at].column] = cells[at]
            elif at in roles and at not in header.known:
                self._add_own(name, at, cells[at], roles[at])
        self._note_names(cells)
        self._account(roles)
        self._add_sections(body.sections)
        self._derive_probability()
        self._derive_columns(roles, cells)
        if circuits:
            self.columns[CIRCUIT] = ["yes"] * len(self.row_numbers)
        self._add_tables(body, listing)
        return self.result

    def _roles(self, cells: list[list[Any]]) -> dict[int, Role]:
        """Of the columns that list groups or members, and of those that are none of the table's."""
        header, roles = self.header, {}
        for at, name in enumerate(header.cells):
            if at in header.known:
                if (column := header.known[at].column) in (GROUPS, MEMBERS):
                    roles[at] = Role("risk", "srlg") if column == GROUPS else Role("members")
            elif at == header.stand_in_id:
                roles[at] = Role("ordinary")
            elif at not in header.left_out:
                roles[at] = self.house.role(header.table, name)
                flag = squeezed(name) in _FLAGS and self.house.column(header.table, name) is None
                if flag and TABLES[header.table].column("status") and all(map(status_of, map(as_text, set(cells[at])))):
                    roles[at] = Role("status")
        return roles

    def _account(self, roles: dict[int, Role]) -> None:
        header = self.header
        for at, name in enumerate(header.cells):
            use: Use = "used"
            if at in header.left_out:
                use, detail = ("used", "as the rest of a long text") if "(continued " in name else ("skipped", LEFT_OUT)
            elif at == header.stand_in_id:
                detail = "as id"
            elif at in roles:
                use, detail = roles[at].accounted(header.table)
            else:
                detail = f"as {header.known[at].column}"
            if name:
                self.result.account.append(Entry(use, detail, self.file, column=name))

    def _add_sections(self, sections: list[str | None]) -> None:
        """A section may be a region, or a duct with its fibers below it."""
        if sections and self.header.table == "risk_members":
            self.columns["group"] = [own or above for own, above in zip(self.columns["group"], sections, strict=True)]
        elif sections and _SECTION not in self.columns:
            self._add_own(_SECTION, None, sections, self.house.role(self.header.table, _SECTION))

    def _derive_columns(self, roles: dict[int, Role], cells: list[list[Any]]) -> None:
        """Our columns from the headings that stand for them, which stay as properties too."""
        for at, role in roles.items():
            if role.use in ("status", "diverse_from") and not (
                self.header.exported and role.use in self.header.columns
            ):
                pairs = zip(self.columns.get(role.use, cells[at]), cells[at], strict=True)
                self.columns[role.use] = [_either(role.use, as_text(one), as_text(other)) for one, other in pairs]
        if self.header.table == "nodes" and not self.header.exported:
            place = place_column(self.header, roles, PurePath(self.file).name)
            if place is not None and (place not in self.header.known or self.header.known[place].column != "id"):
                self.columns[PLACE] = cells[place]

    def _add_tables(self, body: Body, listing: dict[int, Role]) -> None:
        table, size = self.header.table, len(self.row_numbers)
        members = pd.DataFrame(risks.memberships(body, listing, self.columns), dtype=object).assign(**{FILE: self.file})
        named = [self.header.cells[at] for at, meaning in self.header.known.items() if meaning.column == "group"]
        kind = risks.group_kind(body) if table.startswith("risk_") else NO_KIND
        if named and not self.header.exported:
            self.columns[DECLARES_GROUP], self.columns[HEADING] = [kind] * size, named * size
        elif table == "risk_groups" and kind != NO_KIND:
            self.columns.setdefault("kind", [kind] * size)
        frame = self._frame(self.columns, self.row_numbers)
        if repeats := risks.repeated_rows(body, listing, self.columns.get("id", [])):
            frame = frame.drop(index=list(repeats)).reset_index(drop=True)
        parts = [Dataset({table: frame}), *([Dataset({"risk_members": members})] if len(members) else [])]
        self.result.tables = combined(parts).tables

    def _frame(self, columns: dict[str, list[Any]], rows: list[int]) -> pd.DataFrame:
        return pd.DataFrame({**columns, FILE: [self.file] * len(rows), ROW: rows}, dtype=object)

    def _is_numeric(self, name: str) -> bool:
        column = TABLES[self.header.table].column(name)
        return column.numeric if column else name in UNITS

    def _note(self, text: str) -> None:
        self.result.notes.append(f"{self.file}: {text}")

    def _report(self, row: int, column: str | None, value: Any, cause: str, mend: str | None) -> None:
        shown = None if value is None else str(value)[:120]
        self.result.problems.append(Problem(cause, self.file, row, column, shown, mend))

    def _check_header(self) -> None:
        cells, mend = self.header.cells, "rename one, or choose in a mapping file"
        problems = [
            Problem(
                f"{cells[one]!r} and {cells[other]!r} both mean {column}", self.file, self.header.row + 1, mend=mend
            )
            for column, one, other in self.header.rivals
        ]
        if problems:
            raise InputError(problems)

    def _numbers(self, at: int, cells: list[Any], mark: str | None) -> list[float | None]:
        meaning = self.header.known[at]
        read_text = cache(partial(number, column=meaning.column, mark=mark, scale=meaning.scale))
        values: list[float | None] = []
        for row, cell in zip(self.row_numbers, cells, strict=True):
            try:
                if type(cell) is Percentage:  # the sheet holds the share already, whatever the header says
                    values.append(float(cell))
                else:
                    values.append(
                        read_text(cell) if type(cell) is str else number(cell, meaning.column, mark, meaning.scale)
                    )
            except NumberError as error:
                self._report(row, self.header.cells[at], cell, *error.args)
                values.append(None)
        if meaning.column in (AVAILABILITY, "availability_target") and meaning.scale is None:
            # Nobody is less than half available, so these can only be percentages.
            percentages = [index for index, value in enumerate(values) if value and 50 <= value <= 100]
            for index in percentages:
                values[index] = number(values[index], meaning.column, mark, 0.01)
            if percentages:
                self._note(f"read {counted(len(percentages), 'value')} of {self.header.cells[at]} as percentages")
        return values

    def _add_own(self, name: str, at: int | None, cells: list[Any], role: Role) -> None:
        if at is not None and (not name or self.header.cells.index(name) != at):
            if name and role.use not in ("risk", "members"):
                self._report(self.header.row + 1, name, None, "is in the header twice", "rename one")
            if not any(map(as_text, cells)):
                return
            if not name:  # it may run on from the column before it
                role = self.house.role(self.header.table, f"column {at + 1}")
                self.result.account.append(
                    Entry(*role.accounted(self.header.table), self.file, None, f"column {at + 1}")
                )
                self._note(f"column {at + 1} has values but no name")
            name = f"{name or 'column'} {at + 1}"
        if TABLES[self.header.table].column(name) or name in self.header.columns:
            name = f"{name}_original"  # a mapping gave its meaning to another column
        self.columns[name] = cells
        if role.use in SEARCHED:
            self.result.unexplained.append(Unexplained(self.header.table, name, self.file, role.use))
        if role.use not in ("unknown", "ordinary") or self.house.gives_role(self.header.table, name):
            return
        absent = {
            spelling: column
            for spelling, ranks in column_names(self.header.table).items()
            for column, rank in ranks.items()
            if column not in self.header.columns and (rank == 0 or (rank < 3 and len(spelling) > 5))
        }
        if len(name) > 2 and (guess := nearest(squeezed(name), absent, 0.75 if role.use == "unknown" else 0.85)):
            warning = f"column {name!r} looks like a misspelt {absent[guess]!r}; it is kept as a property of its own"
            self.result.warnings.append(f"{self.file}: {warning}")

    def _note_names(self, cells: list[list[Any]]) -> None:
        header = self.header
        renamed = [
            f"{header.cells[at]!r} as {meaning.column}"
            for at, meaning in sorted(header.known.items())
            if meaning.rank > 0
        ]
        if (at := header.stand_in_id) is not None:
            self.columns["id"] = cells[at]
            if at in header.known and header.known[at].column == "site":
                del self.columns["site"]
            renamed.insert(0, f"{header.cells[at]!r} as id")
        if renamed:
            self._note(f"read {listed(renamed, 20)}")

    def _derive_probability(self) -> None:
        """From an availability, or from MTBF and MTTR, where no probability is given. Those stay as properties."""
        headings = {meaning.column: self.header.cells[at] for at, meaning in self.header.known.items()}
        figures = {name: self.columns[name] for name in (AVAILABILITY, MTBF, MTTR) if name in headings}
        if (MTBF in figures) != (MTTR in figures):
            self._note("MTBF and MTTR give a probability only together; the one given is kept as a property")
            figures = {name: cells for name, cells in figures.items() if name == AVAILABILITY}
        if not figures:
            return
        blank = [None] * len(self.row_numbers)
        target = "probability" if self.header.table == "risk_groups" else "failure_probability"
        values, derived, overruled = self.columns.setdefault(target, list(blank)), 0, 0
        given = zip(*(figures.get(name, blank) for name in (AVAILABILITY, MTBF, MTTR)), strict=True)
        for index, (row, three) in enumerate(zip(self.row_numbers, given, strict=True)):
            try:
                implied = _unavailability(*three)
            except NumberError as error:
                name, *fault = error.args
                if values[index] is None:
                    self._report(row, headings[name], as_text(figures[name][index]), *fault)
                continue
            if values[index] is None:
                values[index], derived = implied, derived + (implied is not None)
            else:
                overruled += implied not in (None, values[index])
        origin = listed([headings[name] for name in figures])
        if derived:
            unit = "; times with no unit count as hours" if MTBF in figures else ""
            self._note(f"worked out {target} for {counted(derived, 'row')} from {origin}{unit}")
        if overruled:
            self._note(f"kept the given {target} in {counted(overruled, 'row')} where {origin} imply another")


def _either(column: str, one: str | None, other: str | None) -> str | None:
    if column == "status":
        return one if one and status_of(one) != "active" else other if status_of(other) != "active" else one or other
    return ROUTE_SEPARATOR.join(dict.fromkeys(filter(None, (one, other)))) or None


def place_column(header: Header, roles: dict[int, Role], name: str) -> int | None:
    """The column that says where equipment stands. In a list of sites, a Location is as likely their town."""
    known = {meaning.column: at for at, meaning in header.known.items()}
    key = header.cells[known.get("id", header.stand_in_id or 0)]
    if role_of("nodes", key).use == "place":
        return None
    if "site" in known:
        # In our own spelling the sites are listed too, and one that is not is a slip of the pen.
        return None if (key, header.cells[known["site"]]) == ("id", "site") else known["site"]
    if re.search(r"(?i)sites|locations|pops\b", name.rpartition(", sheet ")[2]):
        return None
    places = [at for at, role in roles.items() if role.use == "place"]
    places += [at for at in [known.get("name")] if at is not None and role_of("nodes", header.cells[at]).use == "place"]
    return min(places, key=lambda at: ("site" not in header.cells[at].casefold(), at), default=None)


def _unavailability(availability: float | None, mtbf: float | None, mttr: float | None) -> float | None:
    if availability is not None:
        if not 0 <= availability <= 1:
            raise NumberError(AVAILABILITY, "is an availability outside 0..1", "write it as 0.9999 or 99.99%")
        return float(1 - Decimal(repr(availability)))
    if mtbf is None and mttr is None:
        return None
    if mtbf is None or mttr is None:
        raise NumberError(MTBF if mtbf is None else MTTR, "is blank", "give both MTBF and MTTR, or neither")
    if mtbf <= 0 or mttr < 0:
        raise NumberError(MTBF if mtbf <= 0 else MTTR, "is not a time above 0", "correct it, or leave both blank")
    return mttr / (mtbf + mttr)
