"""Finding the header among a file's first rows, the table that it heads, and what each of its columns is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from underlay.loaders.schema import SOURCE, TABLES
from underlay.loaders.tabular.headings import WIDEST, Grid, candidates
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.meanings import Meaning, meanings
from underlay.loaders.tabular.vocabulary import GROUPS, MEMBERS

_REPEATABLE = (GROUPS, MEMBERS, "member", "group", "status", "provider", "diverse_from")
"""A second heading for one of these adds to the first."""
_REFERENCE = re.compile(r"(\b|_)(id|ref|reference|no|nr|number)\b|#", re.IGNORECASE)
_MAPPED, _SPELT_EXACTLY = -2, -1


@dataclass(frozen=True)
class Header:
    table: str
    row: int
    """Counted from 0."""
    cells: tuple[str, ...]
    known: dict[int, Meaning]
    """By position."""
    rivals: tuple[tuple[str, int, int], ...]
    """Columns that two positions have an equal claim to."""
    left_out: frozenset[int]

    @property
    def columns(self) -> set[str]:
        return {meaning.column for meaning in self.known.values()}

    def position(self, column: str) -> int | None:
        return next((at for at, meaning in self.known.items() if meaning.column == column), None)

    @property
    def has_key(self) -> bool:
        columns = self.columns
        return columns.issuperset(TABLES[self.table].key) or self.stand_in_id is not None

    @property
    def stand_in_id(self) -> int | None:
        """Where a table without ids has names that can serve."""
        if TABLES[self.table].key != ("id",) or "id" in self.columns or self.table == "demands":
            return None
        names = [at for at, cell in enumerate(self.cells) if cell.casefold() == "name"]
        ours = [at for column in ("name", "site") for at, meaning in self.known.items() if meaning.column == column]
        if not names and self.columns >= {"a", "z", "provider"}:  # a carrier's reference goes by any name
            free = [at for at, cell in enumerate(self.cells) if cell and at not in {*self.known, *self.left_out}]
            names = [at for at in free if _REFERENCE.search(self.cells[at])] + [at for at in free[:1] if at == 0]
        return next(iter(names + ours), None)

    @property
    def complete(self) -> bool:
        required = {column.name for column in TABLES[self.table].columns if column.required}
        return self.has_key and self.columns.issuperset(required - {"id"})

    @property
    def exported(self) -> bool:
        return SOURCE in self.cells

    @property
    def fit(self) -> tuple[bool, int]:
        return self.has_key, len(self.known)

    @property
    def sureness(self) -> int:
        return -sum(meaning.rank for meaning in self.known.values())

    @property
    def claim(self) -> tuple[bool, tuple[bool, int], int]:
        """How good a case the row makes for being this table's header."""
        return self.complete, self.fit, self.sureness


def best_headers(rows: Grid, tables: Iterable[str], house: HouseNames) -> list[Header]:
    """For each table of which any column is named, the row that names the most; the best fit first."""
    found = [header for table in tables if (header := _best_header(rows, table, house))]
    return sorted(found, key=lambda header: header.claim, reverse=True)


def _best_header(rows: Grid, table: str, house: HouseNames) -> Header | None:
    def is_risk(cell: str) -> bool:
        return house.role(table, cell).use == "risk"

    def is_known(cell: str) -> bool:
        return bool(house.column(table, cell) or meanings(table, cell)) or is_risk(cell)

    def merit(header: Header) -> tuple[bool, int, int, int]:
        return *header.fit, sum(map(is_risk, set(header.cells[:WIDEST]))), -len(header.rivals)

    best = None
    for at, cells, two_rows in candidates(rows, is_known):
        header = _as_header(table, at, cells, house)
        if not header.known or (best and header.fit < best.fit):
            continue
        if best and two_rows:
            # A second row that takes nothing away from the first belongs to it: data would spoil the id's heading.
            better = merit(header) > merit(best) or (merit(header) == merit(best) and best.row == at - 1)
        else:
            better = not best or (header.fit, header.sureness) > (best.fit, best.sureness)
        best = header if better else best
    return best


def _as_header(table: str, row: int, cells: tuple[str, ...], house: HouseNames) -> Header:
    claims, left_out = [], set()
    for at, cell in enumerate(cells[:WIDEST]):
        mapped = house.column(table, cell)
        if mapped == "":
            left_out.add(at)
        elif mapped and meanings(table, mapped):
            claims.append((at, replace(min(meanings(table, mapped), key=lambda each: each.rank), rank=_MAPPED)))
        elif not house.gives_role(table, cell):
            claims += [
                (at, replace(meaning, rank=_SPELT_EXACTLY) if cell == meaning.column else meaning)
                for meaning in meanings(table, cell)
            ]
    known: dict[int, Meaning] = {}
    taken: dict[str, int] = {}
    contested = []
    # The key is served first among equals, since "Site ID" is a node's id unless something else is.
    for at, meaning in sorted(claims, key=lambda claim: (claim[1].rank, claim[1].column != "id")):
        if at not in known and meaning.column not in taken:
            known[at], taken[meaning.column] = meaning, at
        elif at not in known and known[taken[meaning.column]].rank == meaning.rank:
            contested.append((meaning.column, taken[meaning.column], at))
    rivals = tuple(rival for rival in contested if rival[2] not in known and rival[0] not in _REPEATABLE)
    return Header(table, row, cells, known, rivals, frozenset(left_out))
