"""Telling leased circuits from one's own fibers, whatever the sheet and its id column are called."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import FOR_SERVICES
from underlay.loaders.names import is_not_known, is_nothing, name_key
from underlay.loaders.roles import OWN_PLANT
from underlay.loaders.tabular.choice import Sheet
from underlay.loaders.tabular.header import Header, best_headers
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.meanings import Meaning, meanings
from underlay.loaders.tabular.vocabulary import squeezed

_LEASED = re.compile(r"(?<!not )\b(leased?|rented|off.?net|third.party|3rd.party)\b", re.IGNORECASE)
_HIRED = re.compile(r"lessor|dark|\biru\b", re.IGNORECASE)
OWNED = re.compile(r"(?<!not )\b(own|owned|on.?net)\b", re.IGNORECASE)
_SORT_HEADING = re.compile(r"\w*(type|kind|category|ownership|owner|tenure|service|product)|(is)?leased")
_SELLER_HEADING = re.compile(r"(supplier|vendor|operator)(name)?")
_SOLD = re.compile(r"wave|lambda|ethernet|mpls|circuit|\bep?l\b|e-line", re.IGNORECASE)
"""Sorts of link whose vendor is their provider."""
_YES = re.compile(r"yes|y|true|x|1", re.IGNORECASE)
_CIRCUIT_ID = re.compile(r"circuit(id|ref|reference|no|number)?|cid")


def leased_rows(sheet: Sheet, rows: Grid, house: HouseNames) -> tuple[Header, set[int] | None] | None:
    """A header for the leased circuits among the rows, and which rows those are; None where all of them are."""
    headers = _link_headers(sheet, rows, house)
    if not headers:
        return None
    header, plant = headers["lightpaths"], sheet.tables == ["fibers"]
    body = rows[header.row + 1 :]
    by_name = re.search("circuit|leased", squeezed(sheet.name))
    if not plant and (by_name or any(_CIRCUIT_ID.fullmatch(squeezed(cell)) for cell in header.cells)):
        header = _by_circuit_id(_with_seller(header, house), body)
        if by_name or header.columns & {"provider", "diverse_from"}:
            return header, None
    provider, sorts = header.position("provider"), sort_columns(header)
    if "fibers" not in headers or (sheet.tables and "fibers" not in sheet.tables):
        return None if provider is None else (header, None)

    vendor = _with_seller(header, house).position("provider")

    def is_leased(row: Sequence[object]) -> bool:
        said = {header.cells[at]: _cell(row, at) for at in sorts}
        sort = " ".join(heading if _YES.fullmatch(cell) else cell for heading, cell in said.items())
        seller = _cell(row, provider) or (_cell(row, vendor) if _SOLD.search(sort) else "")
        if OWNED.search(sort) or (plant and "dark" in sort.casefold()):
            return False
        named = seller and not plant and not is_nothing(seller) and not OWN_PLANT.fullmatch(seller)
        return bool(named or _LEASED.search(sort))

    telling = [at for at in (provider, *sorts) if at is not None]
    leased = {at for at, row in enumerate(body, header.row + 1) if is_leased(row)} if telling else set()
    return (_with_seller(header, house), leased) if leased else None


def names_the_owner(header: Header, cells: list[list[Any]], at: int, file: str) -> bool:
    """Whether a column of providers has one name for a whole plant of fibers, and nothing says that it is leased."""
    names = {name_key(name): name for cell in set(cells[at]) for name in [as_text(cell) or ""]}
    said = {
        PurePath(file).name.replace("_", " "),
        header.cells[at],
        *(f"{cell}" for sort in sort_columns(header) for cell in set(cells[sort])),
    }
    hired = any(_HIRED.search(text) or _LEASED.search(text) or _YES.fullmatch(text) for text in said)
    return (
        len(cells[at]) > 2
        and len(names) == 1
        and not (hired or is_nothing(name := names.popitem()[1]) or is_not_known(name))
    )


def sort_columns(header: Header) -> list[int]:
    """Those that may say whether a link is owned or leased."""
    return [at for at, cell in enumerate(header.cells) if _SORT_HEADING.fullmatch(squeezed(cell))]


def _link_headers(sheet: Sheet, rows: Grid, house: HouseNames) -> dict[str, Header]:
    """By table, the complete headers of a sheet of links that gives no route and no geometry. Else nothing."""
    tables = ("lightpaths", "fibers", "services")
    if sheet.tables != ["services"] and (
        sheet.told or (sheet.tables and {*tables, "power_lines"}.isdisjoint(sheet.tables))
    ):
        return {}
    headers = {each.table: each for each in best_headers(rows, tables, house)}
    fibers, header = headers.get("fibers"), headers.get("lightpaths")
    if fibers and header and not header.has_key and (at := fibers.position("id")) is not None:
        headers["lightpaths"] = replace(header, known=header.known | {at: fibers.known[at]})
    headers = {table: each for table, each in headers.items() if each.complete}
    header = headers.get("lightpaths")
    if not header or header.exported or (sheet.tables == ["lightpaths"] and "provider" not in header.columns):
        return {}
    drawn = {each.position(column) for each in headers.values() for column in ("route", "working", "geometry")}
    cells = (_cell(row, at) for at in drawn - {None} for row in rows[header.row + 1 :])
    if not all(is_nothing(cell) or is_not_known(cell) for cell in cells):
        return {}
    of_services = {
        at: meaning
        for at, cell in enumerate(header.cells)
        for meaning in meanings("services", house.column("services", cell) or cell)
        if meaning.column in FOR_SERVICES and at not in header.left_out
    }
    return headers | {"lightpaths": replace(header, known=of_services | header.known)}


def _with_seller(header: Header, house: HouseNames) -> Header:
    """The vendor of a fiber made it, but that of a circuit provides it."""
    for at, cell in enumerate(header.cells):
        free = at not in header.known and house.column(header.table, cell) is None
        if free and "provider" not in header.columns and _SELLER_HEADING.fullmatch(squeezed(cell)):
            return replace(header, known=header.known | {at: Meaning("provider", 1)})
    return header


def _by_circuit_id(header: Header, body: Grid) -> Header:
    """NetBox's ID is a row's number in its database. People know the circuit by its Circuit ID."""
    id_at = header.position("id")
    if id_at is None:
        return header
    own = next((at for at, cell in enumerate(header.cells) if squeezed(cell) in ("circuitid", "cid")), id_at)
    rows = [row for row in body if _cell(row, id_at)]
    numbered = header.cells[id_at] == "ID" and all(_cell(row, id_at).isdigit() for row in rows)
    if own in header.known or not numbered or len({_cell(row, own) for row in rows} - {""}) < len(rows):
        return header
    return replace(
        header, known={at: each for at, each in header.known.items() if at != id_at} | {own: Meaning("id", 1)}
    )


def _cell(row: Sequence[object], at: int | None) -> str:
    return (as_text(row[at]) or "") if at is not None and at < len(row) else ""
