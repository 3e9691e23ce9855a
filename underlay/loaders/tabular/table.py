"""The rows under a header, as one of Underlay's tables."""

from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import pandas as pd

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.checks.rows import INVALID
from underlay.loaders.dataset import (
    CIRCUIT,
    DECLARES_GROUP,
    FILE,
    HEADING,
    NO_KIND,
    ROW,
    Dataset,
    Unexplained,
    combined,
)
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import SEARCHED, Role
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular import other_columns, risks
from underlay.loaders.tabular.availability import derive_probability
from underlay.loaders.tabular.body import Body, read_body
from underlay.loaders.tabular.header import Header
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.meanings import traffic_meaning
from underlay.loaders.tabular.numbers import NumberError, decimal_mark, number
from underlay.loaders.tabular.traffic_columns import given_by
from underlay.loaders.tabular.vocabulary import (
    AVAILABILITY,
    UNITS,
    column_names,
    squeezed,
)
from underlay.loaders.wording import counted, listed, nearest
from underlay.loaders.workbook import Percentage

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
        roles = other_columns.roles_in(header, cells, self.house, self.file)
        for at in [at for at, role in roles.items() if role.use == "owner"]:
            self.result.notes.append(
                f"{self.file}: took {as_text(cells[at][0])!r} for the owner of all these fibers, which is no risk; "
                f'if they are leased, say "{header.cells[at]}" = "provider" in a --mapping'
            )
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
        self.result.account += other_columns.account(header, roles, self.file)
        self._add_traffic_columns(list(roles), cells, mark, guess=not (circuits or header.exported))
        self._add_sections(body.sections)
        derive_probability(header, self.columns, self.row_numbers, self.file, self.result)
        other_columns.derive(header, roles, cells, self.columns, self.file)
        if circuits:
            self.columns[CIRCUIT] = ["yes"] * len(self.row_numbers)
        self._add_tables(body, listing)
        return self.result

    def _add_traffic_columns(self, free: list[int], cells: list[list[Any]], mark: str | None, guess: bool) -> None:
        """A column under another heading than ours stays as a property too."""
        headings, cells = [self.header.cells[at] for at in free], [cells[at] for at in free]
        rates = [
            ("metric", each)
            for name, each in zip(headings, cells, strict=True)
            if traffic_meaning(self.header.table, name)
        ]
        mark = self.mark or decimal_mark(rates, mark)
        for given in given_by(self.header.table, headings, cells, self.house, mark, guess):
            if given.heading != given.column:
                if given.column in self.columns:
                    self.columns[f"{given.column}_original"] = self.columns[given.column]
                self._note(f"read {given.heading!r} as {given.column}")
            self.columns[given.column] = given.cells
            used = Entry("used", f"as {given.column}", self.file, column=given.heading)
            self.result.account = [used if each.column == given.heading else each for each in self.result.account]
            self.result.unexplained = [each for each in self.result.unexplained if each.column != given.heading]

    def _add_sections(self, sections: list[str | None]) -> None:
        """A section may be a region, or a duct with its fibers below it."""
        if sections and self.header.table == "risk_members":
            self.columns["group"] = [own or above for own, above in zip(self.columns["group"], sections, strict=True)]
        elif sections and _SECTION not in self.columns:
            self._add_own(_SECTION, None, sections, self.house.role(self.header.table, _SECTION))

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

    def _numbers(self, at: int, cells: list[Any], mark: str | None) -> list[Any]:
        meaning = self.header.known[at]
        read_text = cache(partial(number, column=meaning.column, mark=mark, scale=meaning.scale))
        values: list[Any] = []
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
                values.append(INVALID if meaning.column == "gbps" else None)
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
        ours = TABLES[self.header.table].column(name)
        if ours and ours.lenient and self.house.column(self.header.table, name) in (None, name):
            self.columns[name] = cells
            return
        if ours or name in self.header.columns:
            name = f"{name}_original"  # a mapping gave its meaning to another column
        self.columns[name] = cells
        if role.use in SEARCHED or (self.header.table == "risk_groups" and self._is_unclaimed(name, role)):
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

    def _is_unclaimed(self, name: str, role: Role) -> bool:
        """Any column of a table of ducts may turn out to list their fibers."""
        return role.use == "ordinary" and name.casefold() != "name" and not self.house.gives_role("risk_groups", name)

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
