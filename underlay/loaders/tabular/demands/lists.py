"""A row for each demand. Such a list looks much like one of services or links, and must not be taken for those."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import ROW, Dataset
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import BY_ENDS, SOURCE
from underlay.loaders.tabular.demands.directions import (
    direction_headings,
    holds_both_ways,
    reverse_column,
    with_ways_back,
)
from underlay.loaders.tabular.demands.sheet import TrafficSheet, is_total, unit_footnote
from underlay.loaders.tabular.header import Header, best_headers
from underlay.loaders.tabular.headings import SEARCHED_ROWS
from underlay.loaders.tabular.meanings import meanings
from underlay.loaders.tabular.table import TableBuilder
from underlay.loaders.tabular.vocabulary import rate_in, squeezed
from underlay.loaders.wording import counted

_NUMBER = re.compile(r"[\d.,]+")
_WIDEST = 20
_OF_A_LINK = re.compile(r"(link)?(capacity|speed|util)|interface")
"""Beside such a column, a rate is a link's measured load."""
_NODE = re.compile(r"(node|router|site|pop)(id|name)?")
_NEEDED = {"a": "a demand's source", "z": "a demand's destination", "gbps": "a demand's rate"}


def list_header(sheet: TrafficSheet) -> Header | None:
    """None unless it heads demands. A row with a number in it is data, though its nodes be called A and B."""
    first = sheet.rows[: 10 * SEARCHED_ROWS]
    rows = [() if any(_NUMBER.fullmatch(f"{cell}") for cell in row[:_WIDEST]) else row for row in first]
    headers = map(_with_id, best_headers(rows, ["demands"], sheet.house))
    return next((header for header in headers if _holds_demands(sheet, header)), None)


def heads_amounts(sheet: TrafficSheet, header: Header) -> bool:
    """Ingress and Egress may head a demand's ends, or a node's totals."""
    at = header.position("a")
    cells = [_cell(row, at) for row in sheet.rows[header.row + 1 : header.row + SEARCHED_ROWS]]
    named = any(_NODE.fullmatch(squeezed(cell)) for cell in header.cells)
    return at is not None and named and "gress" in header.cells[at] and all(c[0].isdigit() for c in cells if c)


def refuse_incomplete(sheet: TrafficSheet) -> None:
    """With ids, the sheet may still hold services."""
    for header in best_headers(sheet.rows, ["demands"], sheet.house):
        lacking = [what for column, what in _NEEDED.items() if column not in header.columns]
        keyed = any(each.has_key for each in best_headers(sheet.rows, ["services", "nodes"], sheet.house))
        if len(lacking) == 1 and not keyed:
            mend = "add one, or name it in a mapping file"
            raise InputError(Problem(f"has no column for {lacking[0]}", sheet.sheet.place, header.row + 1, mend=mend))


def read_list(sheet: TrafficSheet, header: Header) -> Dataset:
    place, log = sheet.sheet.place, Dataset()
    headings = header.cells
    header, reverse = _without_reverse(sheet, header)
    rows = [*sheet.rows[: header.row + 1], *_body(sheet, header, log)]
    stated = None
    if (at := header.position("gbps")) is not None:
        stated = header.known[at].scale or sheet.stated_unit(header.row, header.cells[at])
        amounts = {_cell(row, at) for row in rows[header.row + 1 :]}
        sheet.check_unit(header.row, header.cells[at], amounts)
        unit = sheet.unit(stated, amounts, log)
        header = replace(header, known=header.known | {at: replace(header.known[at], scale=unit)})
    part = TableBuilder(place, header, sheet.house, sheet.options.decimal, sheet.usual_mark).build(rows)
    if "id" not in header.columns:
        part.tables["demands"]["id"] = BY_ENDS
    demands, back = part.tables["demands"], {}
    if at is not None and header.columns >= {"a", "z"} and not header.exported:
        if directions := direction_headings(headings):
            forth = zip(demands[ROW], demands["gbps"], strict=True)
            back = {number: rate for number, rate in forth if holds_both_ways(directions, rows[number - 1])}
        if reverse is not None:
            back |= _reverse_rates(sheet, header.row, reverse, headings[reverse], demands[ROW], stated, part)
    if back:
        part.tables["demands"] = with_ways_back(demands, back)
        log.notes.append(f"{place}: read {counted(len(back), 'row')} as a demand each way")
    part.account.insert(0, Entry("used", "as demands", place))
    part.notes[:0] = [] if squeezed(sheet.sheet.name) == "demands" else [f"{place}: read as demands"]
    part.notes += log.notes
    return part


def _without_reverse(sheet: TrafficSheet, header: Header) -> tuple[Header, int | None]:
    """The header less its column for the way back, which would rival that for the way there."""
    at = None if header.exported else reverse_column(header.cells)
    if at is None or at in header.left_out:
        return header, None
    cells = ["" if each == at else cell for each, cell in enumerate(header.cells)]
    rest = next(map(_with_id, best_headers([cells], ["demands"], sheet.house)), None)
    if not rest or not rest.columns >= {"a", "z", "gbps"}:
        return header, None
    return replace(header, known=rest.known, rivals=rest.rivals, left_out=header.left_out | {at}), at


def _reverse_rates(
    sheet: TrafficSheet, row: int, at: int, heading: str, numbers: Iterable[int], unit: float | None, part: Dataset
) -> dict[int, float]:
    cells = [(number, heading, [*sheet.rows[number - 1][at:], None][0]) for number in numbers]
    sheet.check_unit(row, heading, {cell for *_, cell in cells})
    rates = sheet.rates(cells, rate_in(heading) or unit, part)
    used = Entry("used", "as the traffic from z to a", sheet.sheet.place, column=heading)
    part.account = [*(entry for entry in part.account if entry.column != heading), used]
    return {number: rate for (number, *_), rate in zip(cells, rates, strict=True) if rate is not None}


def _with_id(header: Header) -> Header:
    """Demand heads the id where it stands before the ends, and the amount where it stands after them."""
    first = squeezed(header.cells[0])
    if first != "demand" or "id" in header.columns:
        return header
    return replace(header, known=header.known | {0: meanings("demands", "demand id")[0]})


def _holds_demands(sheet: TrafficSheet, header: Header) -> bool:
    at = header.position("gbps")
    if not (header.columns >= {"a", "z"} or (sheet.named and header.columns >= {"id", "gbps"})):
        return False
    if sheet.sheet.told or at is None:
        return sheet.sheet.told and (at is not None or "id" in header.columns)
    if sheet.options.demands == "traffic" and sheet.named:
        return True
    heading = header.cells[at]
    of_a_circuit = bool(meanings("services", heading) or meanings("lightpaths", heading))
    others = {each.table: each for each in best_headers(sheet.rows, ["services", "fibers", "lightpaths"], sheet.house)}
    # The amount under Demand is no service's id.
    keyed = [each for each in others.values() if each.has_key and each.position("id") != at]
    if not keyed:
        of_links = any(_OF_A_LINK.match(squeezed(cell)) for cell in header.cells)
        speaks = rate_in(heading) or "traffic" in squeezed(heading)
        return sheet.named or squeezed(heading) == "demand" or (bool(speaks) and not (of_a_circuit or of_links))
    as_services = others.get("services")
    if (
        sheet.options.demands == "services"
        or of_a_circuit
        or (as_services and as_services.columns - {"id", "a", "z", "status", SOURCE})
    ):
        return False
    return sheet.named or sheet.options.demands == "traffic"


def _body(sheet: TrafficSheet, header: Header, log: Dataset) -> list[Any]:
    """With a total blanked, and with the unit from a column of units put beside each amount."""
    a, z, at = map(header.position, ("a", "z", "gbps"))
    units = next((each for each, cell in enumerate(header.cells) if squeezed(cell) in ("unit", "units")), None)
    body = []
    for number, row in enumerate(sheet.rows[header.row + 1 :], header.row + 2):
        if a is not None and not (_cell(row, a) and _cell(row, z)) and is_total(_cell(row, a) + _cell(row, z)):
            log.notes.append(f"{sheet.sheet.place}: skipped row {number}, a total")
            row = ()
        elif not (_cell(row, a) and _cell(row, z)) and "id" not in header.columns and unit_footnote(row):
            row = ()
        elif units is not None and at is not None and not header.exported and _cell(row, at)[-1:].isdigit():
            row = [*row[:at], f"{_cell(row, at)} {_cell(row, units)}", *row[at + 1 :]]
        body.append(row)
    return body


def _cell(row: Any, at: int | None) -> str:
    cell = row[at] if at is not None and at < len(row) else None
    return cell.strip() if type(cell) is str else as_text(cell) or ""
