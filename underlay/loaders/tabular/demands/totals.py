"""Each node's total traffic, in a sheet of its own or beside the nodes, spread into demands by the gravity model."""

import re
from math import isqrt

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import Dataset
from underlay.loaders.gravity import MOST_DEMANDS, gravity
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.tabular.demands.sheet import TrafficSheet, is_total
from underlay.loaders.tabular.header import best_headers
from underlay.loaders.tabular.headings import Headed, find_header
from underlay.loaders.tabular.vocabulary import rate_in, squeezed
from underlay.loaders.wording import listed

_AMOUNT = r"(total|traffic|demand|peak|load|volume|busyhour|(in)?[kmgt]?b(it)?s?(ps|s|sec)?)"
_FIELDS = {
    "node": r"(node|router|site|pop|device|location|host)(id|name|code)?|name|id",
    "ingress": rf"{_AMOUNT}*(ingress|in|inbound|sent|sends|tx|originat(ed|ing)){_AMOUNT}*",
    "egress": rf"{_AMOUNT}*(egress|out|outbound|received|receives|rx|terminat(ed|ing)){_AMOUNT}*",
    "total": rf"{_AMOUNT}+",
}
_TOLERANCE = 0.01


def read_totals(sheet: TrafficSheet, *, alone: bool) -> Dataset | None:
    """With `alone`, only from a sheet that has nothing else. Beside the nodes, totals count only on request."""
    asked = sheet.options.demands == "gravity"
    if not (sheet.named or (asked and (not sheet.sheet.tables or "nodes" in sheet.sheet.tables))):
        return None
    if alone and sheet.sheet.tables and not (sheet.named or re.search("total|traffic", squeezed(sheet.sheet.name))):
        return None  # it also makes the nodes
    table = _find(sheet)
    if not table or (alone and not sheet.named and sum(map(len, table.columns.values())) < sum(map(bool, table.cells))):
        return None
    if not asked and squeezed(table.cells[table.columns["node"][0]]) == "id":
        return None
    log, key = Dataset(), _key_position(sheet, table)
    body = [(number, as_text(row[key]) or "", row) for number, row in table.body()]
    body = [(number, node, row) for number, node, row in body if not is_total(node)]
    totals = {}
    for field in ("ingress", "egress") if table.columns.keys() >= {"ingress", "egress"} else [_one_field(table)]:
        at, *others = table.columns[field]
        if others:
            cause = f"{listed([repr(table.cells[each]) for each in (at, *others)])} each give a node's traffic"
            raise InputError(Problem(cause, table.place, table.row + 1, mend="leave all but one out in a mapping file"))
        cells = [(number, table.cells[at], row[at]) for number, _, row in body]
        sheet.check_unit(table.row, table.cells[at], [cell for *_, cell in cells])
        rates = sheet.rates(cells, sheet.stated_unit(table.row, table.cells[at]), log)
        totals[field] = [rate or 0.0 for rate in rates]
        if blank := [node for (_, node, _), rate in zip(body, rates, strict=True) if rate is None]:
            log.notes.append(f"{table.place}: {table.cells[at]} is not given for {listed(blank)}, and counts as 0")
        log.account.append(Entry("used", f"as each node's {field} traffic", table.place, column=table.cells[at]))
    sent, received = (list(totals.values())[at] for at in (0, -1))
    busy = [at for at in range(len(body)) if sent[at] or received[at]]
    nodes = [body[at][:2] for at in busy]
    _check_nodes(nodes, table, key, log)
    demands = _spread(nodes, [sent[at] for at in busy], [received[at] for at in busy], table.place, log)
    return sheet.as_demands(demands, "assumed by the gravity model from each node's total", log, assumed=True)


def has_totals(sheet: TrafficSheet) -> bool:
    """Whether a sheet of nodes has a column that plainly gives their traffic."""
    table = _find(sheet) if sheet.sheet.tables == ["nodes"] else None
    headings = [table.cells[at[0]] for field, at in table.columns.items() if field != "node"] if table else []
    return any(rate_in(heading) or "traffic" in squeezed(heading) for heading in headings)


def _find(sheet: TrafficSheet) -> Headed | None:
    def field_of(heading: str) -> str | None:
        mapped = sheet.house.column("nodes", heading)
        name = squeezed(heading if mapped is None else mapped)[:40]
        return next((field for field, pattern in _FIELDS.items() if re.fullmatch(pattern, name)), None)

    return find_header(sheet.sheet.place, sheet.rows, field_of, lambda found: "node" in found and len(found) > 1)


def _key_position(sheet: TrafficSheet, table: Headed) -> int:
    """Beside a Site, a Router is what carries the traffic."""
    routers = [at for at in table.columns["node"] if re.match("router|device|host", squeezed(table.cells[at]))]
    ids = [header.position("id") for header in best_headers([table.cells], ["nodes"], sheet.house)]
    return next(at for at in (*routers, *ids, *table.columns["node"]) if at is not None)


def _one_field(table: Headed) -> str:
    return next(field for field in ("total", "ingress", "egress") if field in table.columns)


def _check_nodes(nodes: list[tuple[int, str]], table: Headed, key: int, log: Dataset) -> None:
    if len(nodes) * (len(nodes) - 1) > MOST_DEMANDS:
        cause = f"has totals for {len(nodes):,} nodes, which would make more than {MOST_DEMANDS:,} demands"
        mend = f"keep the {isqrt(MOST_DEMANDS)} largest at most, and add an access router's total to its hub's"
        raise InputError(Problem(cause, table.place, mend=mend))
    if len(nodes) < 2 and not log.problems:
        raise InputError(Problem("has traffic for fewer than two nodes", table.place, mend="fill in the totals"))
    first: dict[str, int] = {}
    for number, node in nodes:
        if first.setdefault(node, number) != number or not node:
            cause = f"has a total in row {first[node]} too" if node else "is blank"
            log.problems.append(
                Problem(cause, table.place, number, table.cells[key], node or None, "give each node one row")
            )


def _spread(
    nodes: list[tuple[int, str]], sent: list[float], received: list[float], place: str, log: Dataset
) -> list[tuple[int, str, str, float]]:
    if log.problems:
        return []
    if not (any(sent) and any(received)):
        raise InputError(Problem("has no ingress or no egress traffic", place, mend="fill in both, or give one total"))
    matrix = gravity(sent, received)
    if abs(sum(sent) - sum(received)) > _TOLERANCE * sum(sent):
        log.notes.append(
            f"{place}: scaled the egress of {sum(received):,.6g} Gbit/s to the ingress of {sum(sent):,.6g}"
        )
    wanted = [total * sum(sent) / sum(received) for total in received]
    misses = zip(nodes, matrix.sum(axis=0) - wanted, matrix.sum(axis=1) - sent, wanted, sent, strict=True)
    if unmet := [node for (_, node), into, out, *totals in misses if abs(into) + abs(out) > _TOLERANCE * sum(totals)]:
        log.warnings.append(
            f"{place}: no matrix meets the totals of {listed(unmet)}, as one node has more than all the others "
            "together; ingress was kept where it could be, and egress was not"
        )
    return [
        (number, a, z, float(f"{rate:.10g}"))
        for (number, a), rates in zip(nodes, matrix.tolist(), strict=True)
        for (_, z), rate in zip(nodes, rates, strict=True)
        if rate
    ]
