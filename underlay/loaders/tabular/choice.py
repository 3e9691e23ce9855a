"""Which of the tables a file or sheet holds."""

import re
from dataclasses import dataclass, replace

from underlay.loaders.checks.cells import as_text
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import role_of
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.header import Header, best_headers
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.vocabulary import MEMBERS, squeezed, tables_called
from underlay.loaders.wording import listed

RISK_TABLES = ["risk_groups", "risk_members"]
BY_COLUMNS = [name for name in TABLES if name != "demands"]
"""The tables that a sheet is tried as where its name says nothing. Demands have rules of their own."""
_DEVICES = "device deviceid devicename hostname host equipment equipmentid router routername networkelement ne"
_NETBOX_COLUMNS = {"ID", "Name", "Status", "Tenant"}
_ONLY_NETBOX = {"Slug", "Tenant Group", "Facility", "Manufacturer"}
_NAME_IT = "name it after its table, such as fibers, or say which with --format or a mapping file"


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

    @property
    def lists_risks(self) -> bool:
        """Whether its name is that of a risk, such as Ducts. One called Cables may as well hold fibers."""
        role = role_of("fibers", self.name)
        return role.use == "risk" and role.kind not in ("cable", "provider")


def _is_from_netbox(sheet: Sheet, header: Header) -> bool:
    """An operator's own sheet may have the same four headings, and numbers that its other sheets cite."""
    marked = "netbox" in sheet.name.casefold() or not _ONLY_NETBOX.isdisjoint(header.cells)
    return marked and _NETBOX_COLUMNS.issubset(header.cells)


def choose(sheet: Sheet, rows: Grid, house: HouseNames) -> Header | None:
    """By its name if that says anything, else by columns that only one table has."""
    if not sheet.told and (header := _list_of_risks(sheet, rows, house)):
        return header
    headers = best_headers(rows, sheet.tables or BY_COLUMNS, house)
    if sheet.tables == ["nodes"] and headers and _is_from_netbox(sheet, headers[0]):
        # NetBox numbers its sites and its devices each from 1, and its other exports name them.
        headers = [_by_name(headers[0], rows, house)]
    elif sheet.tables == ["nodes"] and not _has_unique_ids(headers, rows):
        headers = _by_device(rows, house) or headers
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


def _has_unique_ids(headers: list[Header], rows: Grid) -> bool:
    if not headers or not headers[0].has_key:
        return False
    header = headers[0]
    at = header.position("id") if header.stand_in_id is None else header.stand_in_id
    if at is None or header.cells[at] == "id":
        return True
    ids = [row[at] for row in rows[header.row + 1 :] if at < len(row) and row[at]]
    return len(set(ids)) == len(ids)


def _by_name(header: Header, rows: Grid, house: HouseNames) -> Header:
    known = {at: meaning for at, meaning in header.known.items() if meaning.column != "id"}
    named, at = replace(header, known=known), header.cells.index("Name")
    filled = all(at < len(row) and row[at] for row in rows[header.row + 1 :] if any(row))
    return named if filled and not house.column("nodes", "ID") and _has_unique_ids([named], rows) else header


def _by_device(rows: Grid, house: HouseNames) -> list[Header]:
    """Beside a Site that repeats, the Device is the node."""
    names = dict.fromkeys(_DEVICES.split(), "id") | house.sections.get("nodes", {})
    headers = best_headers(rows, ["nodes"], HouseNames(house.sections | {"nodes": names}))
    return [header for header in headers if not header.rivals]


def _is_guess(header: Header) -> bool:
    """Cable beside Fibers is as likely a count of strands, or a list of splices."""
    keys = [header.cells[at] for at, meaning in header.known.items() if meaning.column in ("id", "group")]
    return header.table in RISK_TABLES and any(role_of("fibers", key).kind == "cable" for key in keys)


def _counts_circuits(sheet: Sheet, header: Header, rows: Grid) -> bool:
    """In a list of providers, such as NetBox's, a small number under Circuits says how many there are."""
    at = header.position(MEMBERS)
    if at is None or role_of("fibers", sheet.name).kind != "provider":
        return False
    return all(re.fullmatch(r"\d{0,3}", as_text(row[at]) or "") for row in rows[header.row + 1 :] if at < len(row))


def _list_of_risks(sheet: Sheet, rows: Grid, house: HouseNames) -> Header | None:
    """A sheet such as Conduits or Bridges, or one called Cables that lists what each holds."""
    if role_of("fibers", sheet.name).use != "risk" or "risk_members" in sheet.tables:
        return None
    risks = next((each for each in best_headers(rows, RISK_TABLES, house) if each.complete), None)
    if not risks or _counts_circuits(sheet, risks, rows):
        return None
    if not sheet.tables:  # MPLS tunnels have routes
        return None if {"route", "path"} & set(map(squeezed, risks.cells)) else risks
    named = best_headers(rows, sheet.tables, house)
    return risks if risks.columns & {MEMBERS, "member"} and not (named and len(named[0].known) > 1) else None
