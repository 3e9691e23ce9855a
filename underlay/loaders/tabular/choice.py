"""Which of the tables a file or sheet holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from underlay.loaders.checks.cells import as_text
from underlay.loaders.names import is_nothing
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import OWN_PLANT, role_of
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.header import Header, best_headers
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.meanings import Meaning
from underlay.loaders.tabular.vocabulary import MEMBERS, squeezed, tables_called
from underlay.loaders.wording import listed

RISK_TABLES = ["risk_groups", "risk_members"]
_NAME_IT = "name it after its table, such as fibers, or say which with --format or a mapping file"
_LEASED = re.compile(r"(?<!not )\b(leased?|rented|off.?net|third.party|3rd.party)\b", re.IGNORECASE)
_OWNED = re.compile(r"\b(own|owned|on.?net)\b", re.IGNORECASE)
_SORT_HEADING = re.compile(r"\w*(type|kind|category|ownership|owner|tenure)")
_SELLER_HEADING = re.compile(r"(supplier|vendor|operator)(name)?")


@dataclass(frozen=True)
class Sheet:
    """A CSV file or a workbook's sheet, with what its surroundings say of it."""

    place: str
    name: str
    tables: list[str]
    """Those that its name, or the user, allows. With none its columns decide."""
    around: str = ""
    """The name of the workbook or folder that it is in."""
    insist: bool = False
    told: bool = False
    """Whether the user said which table it is."""


def choose(sheet: Sheet, rows: Grid, house: HouseNames) -> Header | None:
    """By its name if that says anything, else by columns that only one table has."""
    if not sheet.told and (header := _list_of_risks(sheet, rows, house)):
        return header
    headers = best_headers(rows, sheet.tables or TABLES, house)
    if not sheet.tables:
        headers = [header for header in headers if not _is_guess(header)]
    if not headers:
        return None
    best = headers[0]
    if sheet.tables:
        return best if best.has_key or len(best.known) > 1 or (sheet.insist and best.sureness >= 0) else None
    equal = [each for each in headers if each.claim == best.claim]
    if around := [each for each in equal if each.has_key and each.table in tables_called(sheet.around)]:
        return around[0]
    telling = len(best.known) > 2 or (best.complete and (TABLES[best.table].kind is None or MEMBERS in best.columns))
    if not (telling or (sheet.insist and best.has_key)):
        return None
    names = [each.table for each in equal]
    # Links with no route, in a sheet that is named after a region.
    spans = best.table == "fibers" and best.complete and not (sheet.insist and len(best.cells) == 3)
    if len(names) > 1 and not (
        spans or names == RISK_TABLES or (names == ["nodes", "supply_nodes"] and "lat" in best.columns)
    ):
        raise InputError(Problem(f"is ambiguous: its columns fit {listed(names, 9)}", sheet.place, mend=_NAME_IT))
    return best


def _is_guess(header: Header) -> bool:
    """Cable beside Fibers is as likely a count of strands, or a list of splices."""
    keys = [header.cells[at] for at, meaning in header.known.items() if meaning.column in ("id", "group")]
    return header.table in RISK_TABLES and any(role_of("fibers", key).kind == "cable" for key in keys)


def _list_of_risks(sheet: Sheet, rows: Grid, house: HouseNames) -> Header | None:
    """A sheet such as Conduits or Bridges, or one called Cables that lists what each holds."""
    if role_of("fibers", sheet.name).use != "risk" or "risk_members" in sheet.tables:
        return None
    risks = next((each for each in best_headers(rows, RISK_TABLES, house) if each.complete), None)
    others = best_headers(rows, sheet.tables or ("fibers", "lightpaths"), house)
    if risks and others and (others[0].complete or len(others[0].known) > 1) and sheet.tables:
        return None
    routed = (
        others
        and others[0].complete
        and "route" in others[0].columns
        and "route" in squeezed(" ".join(others[0].cells))
    )
    return risks if risks and not routed and (not sheet.tables or risks.columns & {MEMBERS, "member"}) else None


def leased_rows(sheet: Sheet, rows: Grid, house: HouseNames) -> tuple[Header, set[int] | None] | None:
    """A header for the leased circuits among the rows, and which rows those are; None where all of them are."""
    links = {"fibers", "lightpaths", "services", "power_lines"}
    if (sheet.tables and links.isdisjoint(sheet.tables)) or (sheet.told and sheet.tables != ["services"]):
        return None
    headers = {each.table: each for each in best_headers(rows, ("lightpaths", "fibers", "services"), house)}
    header = headers.get("lightpaths")
    if (
        not header
        or not header.complete
        or header.exported
        or (sheet.tables == ["lightpaths"] and "provider" not in header.columns)
    ):
        return None
    body = rows[header.row + 1 :]
    drawn = [
        at for each in headers.values() for at, m in each.known.items() if m.column in ("route", "working", "geometry")
    ]
    if any(_cell(row, at) for at in drawn for row in body):
        return None
    id_at = next((at for at, each in header.known.items() if each.column == "id"), header.stand_in_id or 0)
    by_name = re.search("circuit|leased", squeezed(sheet.name))
    by_id = any(re.match("circuit(id|ref|no|num|$)|cid$", squeezed(cell)) for cell in header.cells)
    if sheet.tables != ["fibers"] and (by_name or by_id):
        header = _by_circuit_id(_with_seller(header, house), id_at, body)
        if by_name or header.columns & {"provider", "diverse_from"}:
            return header, None
    provider = next((at for at, each in header.known.items() if each.column == "provider"), None)
    if (sheet.tables and "fibers" not in sheet.tables) or "fibers" not in headers or not headers["fibers"].complete:
        return None if provider is None else (header, None)
    sorts = [at for at, cell in enumerate(header.cells) if _SORT_HEADING.fullmatch(squeezed(cell))]
    if provider is None and not sorts:
        return None

    def is_leased(row: Sequence[object]) -> bool:
        sort, seller = " ".join(_cell(row, at) for at in sorts), _cell(row, provider)
        if _LEASED.search(sort) or _OWNED.search(sort):
            return bool(_LEASED.search(sort))
        return bool(seller) and sheet.tables != ["fibers"] and not (is_nothing(seller) or OWN_PLANT.fullmatch(seller))

    leased = {at for at, row in enumerate(body, header.row + 1) if is_leased(row)}
    return (_with_seller(header, house), leased) if leased else None


def _with_seller(header: Header, house: HouseNames) -> Header:
    """The vendor of a fiber made it, but that of a circuit provides it."""
    for at, cell in enumerate(header.cells):
        free = at not in header.known and house.column(header.table, cell) is None
        if free and "provider" not in header.columns and _SELLER_HEADING.fullmatch(squeezed(cell)):
            return replace(header, known=header.known | {at: Meaning("provider", 1)})
    return header


def _by_circuit_id(header: Header, id_at: int, body: Grid) -> Header:
    """NetBox's ID is a row's number in its database. People know the circuit by its Circuit ID."""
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
