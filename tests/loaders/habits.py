"""One service on two routes of two fibers each, written down in a random mix of the ways that people have."""

import csv
import json
from dataclasses import dataclass, field

import openpyxl

ENDS = {"F1": ("A", "B"), "F2": ("B", "Z"), "F3": ("A", "C"), "F4": ("C", "Z")}
POSITIONS = {"A": [8, 50], "B": [8.1, 50.1], "C": [8.1, 49.9], "Z": [8.2, 50]}
RISK_HEADINGS = [
    *("srlg", "SRLG_ID", "SRLG 1", "Shared risk", "Risk group", "Duct", "Duct ID", "ductId", "Conduit No.", "Trench"),
    *("Cable", "Pole line", "Bridge", "Tunnel name"),
]
MEMBER_HEADINGS = ["Cables", "Fibers", "Fibre", "Spans", "Links", "Members", "Contains", "Cable IDs", "Fibers in duct"]
ORDINARY = {
    "Type": ["G.652D", "G.655"],
    "Owner": ["Acme", "City"],
    "Notes": ["ok", "spliced in May", "in duct", "new cable"],
    "Installed": ["2019-05-01", "2021-01-12"],
    "Strands": ["96", "48"],
    "Vendor": ["Corning", "Prysmian"],
    "Region": ["R1", "R2"],
    "Cable type": ["96F ADSS", "48F"],
    "Duct size": ["40mm", "110mm"],
    "Status": ["In service", "active", "Live"],
    "Cost centre": ["K100", "K200"],
    "Adern": ["96", "144"],
    "Farbe": ["rot", "blau"],
    "Risk level": ["High", "Low"],
}
SPELLINGS = [
    *(("D1", "D1"), ("D1", "d1"), ("D-1", "D 1"), ("D1", "D\u20131"), ("D1 (north side)", "D1"), ("D1/D7", "D1")),
    *(("101/102", "102"), ("101/102", "102/103"), ("D7 and D1", "D1 & D8"), ("D7, D1", "D1; D8"), ("D7 + D1", "D1")),
    *(("Mill Bridge", "mill  bridge"), ("Mill Bridge / Elm Road", "Elm Road"), ("D01", "D1"), ("Duct D1", "D1")),
    *(("D7 (also D1)", "D1"), ("D1?", "D1"), ("D1 north", "D1"), ("D1 to D3", "D2"), ("D1/2", "D2"), ("D7 D1", "D1")),
    *(("D1: north", "D1"), ("101.0", "101"), ("Main St", "Main Street"), ("101-102", "102"), ("Duct 1", "D1")),
    *(("TBD", "D1"), ("?", "?"), ("unknown", ""), ("not known", "t.b.c."), ("same as F3", "D1"), ("yes", "Yes")),
]
APART = [
    ("A - B", "B - Z", "A - C", "C - Z"),
    ("D1/1", "D1/2", "D2/1", "D2/2"),
    ("D1", "D10", "D1-1", "D11"),
    ("101", "", "1010", "-"),
    ("D1", "D1", "D2", "D2"),
    ("none", "n/a", "none", ""),
]


@dataclass
class Inventory:
    sheets: dict[str, list[list[str]]] = field(default_factory=dict)
    """By name, the rows with their header. A name may start with a folder."""
    story: list[str] = field(default_factory=list)


def inventory(rng, shared):
    made = Inventory()
    nodes = [[rng.choice(["id", "Node"])], *([node] for node in POSITIONS)]
    header = rng.choice([["id", "a", "z"], ["Fiber ID", "A End", "Z End"], ["Link ID", "From", "To"]])
    fibers = [list(header), *([id_, *ends] for id_, ends in ENDS.items())]

    def column(rows, heading, cells):
        for row, cell in zip(rows, [heading, *cells], strict=True):
            row.append(cell)

    habit = rng.choice(["column"] * 4 + ["table", "table", "unknown column", "unread sheet", "site", "remark"])
    made.story.append(habit)
    if habit == "column":
        one, other = rng.choice(SPELLINGS)
        cells = [one, "", other, ""] if shared else rng.choice(APART)
        if rng.random() < 0.2:
            column(fibers, "SRLG 1", [*cells[:2], "", ""])
            column(fibers, "SRLG 2", ["", "", *cells[2:]])
        else:
            column(fibers, rng.choice(RISK_HEADINGS), cells)
    elif habit == "table":
        members = ["F1", rng.choice(["F3", "f3"])] if shared else ["F1", "F2"]
        rows = [["D1", each] for each in members]
        if rng.random() < 0.5:
            rows = [["D1", rng.choice([", ", "; ", " and ", "/", " ", " + "]).join(members)]]
        name = rng.choice(["ducts", "Conduits", "risks/trenches", "Sheet2", "SRLG list", "Bridges"])
        made.sheets[name] = [[rng.choice(["Duct", "Conduit ID", "SRLG", "Bridge"]), rng.choice(MEMBER_HEADINGS)], *rows]
    elif habit == "unknown column":
        column(fibers, rng.choice(["Kanalabschnitt", "Tramo"]), ["K7", "K8", "k7" if shared else "K6", "K9"])
    elif habit == "unread sheet":
        grouping = [["Rohrzug", "Belegung"], ["R1", "F1"], ["R1", "F3"]]
        made.sheets["Tabelle3"] = grouping if shared else [["Contact", "Phone"], ["Front desk", "555 0100"]]
    elif habit == "site":
        heading = rng.choice(["Site", "Site Name", "Location", "Building"])
        column(nodes, heading, ["H1", "H2", rng.choice(["H2", "h2"]) if shared else "H4", "H3"])
    else:
        column(fibers, "Comment", ["same duct as F3" if shared else "tested in May", "", "", ""])
    for heading in rng.sample(sorted(ORDINARY), rng.randrange(5)):
        column(fibers, heading, rng.choices(ORDINARY[heading], k=4))
    made.sheets["nodes"] = nodes
    made.sheets["services"] = [["id", "a", "z", "working", "protection"], ["S1", "A", "Z", "F1|F2", "f3, F4"]]
    if rng.random() < 0.3:
        made.sheets |= {"North": fibers[:3], "South": [fibers[0], *fibers[3:]]}
    else:
        made.sheets["fibers"] = [fibers[row] for row in (0, 1, 3, 2, 4)]
    return made


def save(made, rng, folder):
    folder.mkdir()
    sheets = dict(made.sheets)
    form = rng.choice(["csv", "csv", "xlsx", "map"])
    made.story.append(form)
    if form == "map" and "fibers" in sheets and made.story[0] != "site":
        (folder / "map.geojson").write_text(json.dumps(_as_map(sheets.pop("fibers"))))
        del sheets["nodes"]
    for name in sheets.keys() & {"fibers", "North", "South"}:
        header, *rows = sheets[name]
        if header[1] == "A End":
            upper, lower = [header[0], "A End", "", "Z End", "", *header[3:]], ["", "Site", "Port", "Site", "Port"]
            sheets[name] = [upper, lower, *([*row[:2], "1/1", row[2], "1/1", *row[3:]] for row in rows)]
    if form == "xlsx":
        return _save_workbook(sheets, folder / "network.xlsx")
    for name, rows in sheets.items():
        (folder / name).parent.mkdir(exist_ok=True)
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=rng.choice(",;")).writerows(rows)


def _as_map(fibers):
    def feature(kind, coordinates, properties):
        return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}

    header, *rows = fibers
    features = [feature("Point", position, {"name": node}) for node, position in POSITIONS.items()]
    for id_, a, z, *rest in rows:
        properties = {"name": id_, **dict(zip(header[3:], rest, strict=True))}
        features.append(feature("LineString", [POSITIONS[a], POSITIONS[z]], properties))
    return {"type": "FeatureCollection", "features": features}


def _save_workbook(sheets, path):
    """With every cell merged that repeats the one above it."""
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.rpartition("/")[2])
        for row in rows:
            sheet.append([cell or None for cell in row])
        for at in range(1, len(rows) - 1, 2):
            for column, (upper, lower) in enumerate(zip(rows[at], rows[at + 1], strict=False), 1):
                if upper == lower != "":
                    sheet.merge_cells(start_row=at + 1, end_row=at + 2, start_column=column, end_column=column)
    book.save(path)
