"""Demands as people keep them in a sheet: a list, a matrix, or each node's total."""

from underlay.loaders.dataset import Dataset, combined
from underlay.loaders.tabular.demands.lists import heads_amounts, list_header, read_list, refuse_incomplete
from underlay.loaders.tabular.demands.matrix import read_matrix
from underlay.loaders.tabular.demands.sheet import TrafficSheet
from underlay.loaders.tabular.demands.totals import has_totals, read_totals

__all__ = ["TrafficSheet", "read_demands", "with_traffic"]


def read_demands(sheet: TrafficSheet) -> Dataset | None:
    """None unless the sheet holds demands and nothing else."""
    if not sheet.may_hold_demands:
        return read_totals(sheet, alone=True)
    header = list_header(sheet)
    if header and not heads_amounts(sheet, header):
        return read_matrix(sheet, header.row) or read_list(sheet, header)
    found = read_matrix(sheet) or read_totals(sheet, alone=True) or read_matrix(sheet, oblong=sheet.named)
    if not found and sheet.named and sheet.sheet.insist:
        refuse_incomplete(sheet)
    return found


def with_traffic(part: Dataset, sheet: TrafficSheet) -> Dataset:
    """A sheet that was read as another table, with the demands that follow from it, or a note on how to get them."""
    place, asked = sheet.sheet.place, sheet.options.demands
    if "nodes" in part.tables and asked == "gravity" and (totals := read_totals(sheet, alone=False)):
        used = {entry.column for entry in totals.account} - {None}
        part.account = [entry for entry in part.account if entry.column not in used]
        return combined([part, totals])
    if asked is None and "services" in part.tables and sheet.named:
        part.notes.append(f"{place}: to have routers carry these services as traffic instead, give --demands traffic")
    elif asked is None and has_totals(sheet):
        part.notes.append(f"{place}: to assume demands from each node's traffic, give --demands gravity")
    return part
