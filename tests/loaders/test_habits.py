"""Each way of writing things down, with the value that it must give."""

import zipfile

import openpyxl
import pytest
import xlwt

from tests.loaders.small_inventory import plain, problems, write
from underlay.loaders.export import export
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.risk_names import RiskNames
from underlay.loaders.source import ReadOptions
from underlay.loaders.status import status_of
from underlay.loaders.tabular.numbers import NumberError, number

NODES = "id\nA\nB\nC\nZ\n"
SPANS = ["F1,A,B", "F2,B,Z", "F3,A,C", "F4,C,Z"]
CIRCUITS = "Circuit ID,Provider,A End,Z End,Bandwidth,Diverse From\n"


class Load:
    def __init__(self, folder, onto=None, options=None, prune=False, **files):
        self.dataset = read([write(folder, **files)], options or ReadOptions())
        self.tables = merge(onto.tables if onto else {}, self.dataset, prune=prune)
        self.rows = plain(self.tables)
        self.members = set(self.rows["risk_members"])
        self.doubts = [(doubt.kind, *doubt.about) for doubt in self.dataset.doubts]


def plant(heading=None, *cells):
    lines = [f'{span},"{cell}"' for span, cell in zip(SPANS, cells, strict=True)] if heading else SPANS
    return {"nodes": NODES, "fibers": "\n".join([f"id,a,z,{heading}" if heading else "id,a,z", *lines, ""])}


def mapped(folder, text):
    (path := folder / "house.toml").write_text(text)
    return ReadOptions(mapping=path)


@pytest.mark.parametrize(
    ("cell", "beside", "names", "not_known"),
    [
        ("d 1", "D1", ["D1"], False),
        ("D1-1", "D11", ["D1-1"], False),
        ("D1 (north, old)", "", ["D1"], False),
        ("D1 (also D2)", "D2", ["D1", "D2"], False),
        ("101/102", "", ["101", "102"], False),
        ("2019/4", "", ["2019/4"], False),
        ("Duct 4 and 5", "", ["Duct 4", "Duct 5"], False),
        ("Smith and Sons", "", ["Smith and Sons"], False),
        ("D1, TBD", "", ["D1"], True),
        ("D1 (tbc)", "", ["D1"], True),
        ("To be confirmed", "", [], True),
        ("N/A", "", [], False),
        ("96F ADSS", "", [], False),
        ("Open Road Duct", "", ["Open Road Duct"], False),
    ],
)
def test_what_a_cell_names(cell, beside, names, not_known):
    found = RiskNames({beside: beside} if beside else {}, [cell]).read(cell, "duct")
    assert (list(found.names), found.not_known) == (names, not_known)


@pytest.mark.parametrize(
    ("cell", "column", "value"),
    [
        ("50°06'36\"N", "lat", 50.11),
        ("S 33 30", "lat", -33.5),
        ("8°40.8\u2032 W", "lon", -8.68),
        ("-0:30:00", "lon", -0.5),
        ("500636N", "lat", 50.11),
        ("50,2° N", "lat", 50.2),
        ("100 Mb", "bandwidth_gbps", 0.1),
        ("10GE", "bandwidth_gbps", 10),
        ("2.5 Gbit/s", "bandwidth_gbps", 2.5),
        ("2x10G", "capacity_gbps", 20),
        ("STM-1", "capacity_gbps", 0.15552),
        ("unknown", "length_km", None),
    ],
)
def test_notations(cell, column, value):
    assert number(cell, column, ".", None) == value


@pytest.mark.parametrize(("cell", "column"), [("50°61'N", "lat"), ("8°40'E", "lat"), ("3 furlongs", "length_km")])
def test_no_advice_changes_a_value(cell, column):
    with pytest.raises(NumberError) as refusal:
        number(cell, column, ".", None)
    assert "leave out" not in refusal.value.args[1]


def test_statuses():
    words = [
        "",
        "In Service",
        "underConstruction",
        "Planned Q3 2027",
        "not in service",
        "Ceased (2021)",
        "amber",
        "TBD",
    ]
    assert list(map(status_of, words)) == ["active", "active", "planned", "planned", "offline", "retired", None, None]


def test_the_worse_of_two_statuses_counts_and_a_strange_one_is_doubted(tmp_path):
    fibers = "id,a,z,Admin status,Oper status\nF1,A,B,up,down\nF2,B,Z,up,up\nF3,A,C,amber,\n"
    load = Load(tmp_path, nodes=NODES, fibers=fibers)
    assert [row["status"] for row in load.rows["fibers"].values()] == ["down", "up", "amber"]
    assert load.doubts == [("unknown-status", "fiber:F3")]


def test_a_risk_column_stays_a_property_and_gives_its_groups_their_kind(tmp_path):
    load = Load(tmp_path, **plant("Conduit", "D1", "ditto", "TBD", "-"))
    assert load.members == {("D1", "fiber:F1"), ("D1", "fiber:F2")}
    assert (load.rows["risk_groups"]["D1"]["kind"], load.rows["fibers"]["F1"]["Conduit"]) == ("duct", "D1")
    [doubt] = load.dataset.doubts
    assert (doubt.about, doubt.row, doubt.column, doubt.missing) == (("fiber:F3",), 4, "Conduit", "duct")


def test_duct_7_is_not_cable_7(tmp_path):
    load = Load(tmp_path, nodes=NODES, fibers="id,a,z,Duct,Cable\nF1,A,B,7,1\nF3,A,C,8,7\n")
    assert len(load.rows["risk_groups"]) == 4 and not load.doubts


def test_a_later_load_finds_the_stored_spelling(tmp_path):
    first = Load(tmp_path / "plant", **plant("srlg", "Mill Bridge", "", "", ""))
    later = Load(tmp_path / "risks", first, bridges="Bridge,Cables\nMILL-BRIDGE,f3\n")
    assert later.members == {("Mill Bridge", "fiber:F1"), ("Mill Bridge", "fiber:F3")}


def test_a_grouping_that_runs_across_two_loads_is_doubted(tmp_path):
    first = Load(tmp_path / "north", nodes=NODES, fibers="id,a,z,Tramo\nF1,A,B,K7\nF2,B,Z,K8\n")
    later = Load(tmp_path / "south", first, fibers="id,a,z,TRAMO\nF3,A,C,K7\n")
    assert not first.doubts and [(kind, set(about)) for kind, *about in later.doubts] == [
        ("unknown-column", {"fiber:F1", "fiber:F3"})
    ]


@pytest.mark.parametrize(("word", "members"), [("property", 0), ("", 0), ("srlg", 4), ("duct", 4)])
def test_a_mapping_settles_a_column(tmp_path, word, members):
    load = Load(tmp_path, None, mapped(tmp_path, f'Tramo = "{word}"'), **plant("Tramo", "K7", "K8", "K7", "K9"))
    assert (len(load.members), load.doubts) == (members, [])


def test_a_mapping_can_make_a_risk_column_plain_and_leave_a_file_out(tmp_path):
    files = plant("Cable", "X1", "X1", "X1", "X1") | {"rohre": "Rohrzug,Belegung\nR1,F1\nR1,F3\n"}
    (tmp_path / "ducts.pdf").write_bytes(b"%PDF")
    assert sorted(Load(tmp_path, **files).doubts) == [("unread-input",), ("unread-input", "fiber:F1", "fiber:F3")]
    load = Load(tmp_path, None, mapped(tmp_path, 'Cable = "property"\n[tables]\nrohre = ""\n"ducts.pdf" = ""'), **files)
    assert (load.members, load.doubts) == (set(), [])


def test_sheets_that_only_describe_our_things_raise_no_doubt(tmp_path):
    others = {
        "otdr": "Fiber,Date,Loss (dB),Technician\nF1,2026-01-05,3.1,Ann\nF3,2026-01-05,2.2,Ann\n",
        "contacts": "Site,Contact,Phone\nA,Desk,555\nB,Desk,555\n",
        "log": "Date,Change\n2026-01-05,F1 and F2 were spliced again after the storm\n",
        "work": "reference,start,end\nF1|F2,2026-01-05 01:00,2026-01-05 03:00\n",
    }
    assert Load(tmp_path, **plant(), **others).doubts == []


def test_every_file_folder_and_column_is_accounted_for(tmp_path):
    write(tmp_path / "old", fibers="id,a,z\nF1,A,Z\n")
    write(tmp_path / "risks", ducts="Duct,Fiber\nD1,F1\n,F3\n")
    (tmp_path / "logo.png").write_bytes(b"\x89PNG")
    load = Load(tmp_path, **plant("Owner", *"wxyz"))
    account = {(entry.file.removeprefix(f"{tmp_path}/"), entry.column): entry.use for entry in load.dataset.account}
    assert account == {
        **{("fibers.csv", column): "used" for column in (None, "id", "a", "z")},
        **{("risks/ducts.csv", column): "used" for column in (None, "Duct", "Fiber")},
        **dict.fromkeys([("nodes.csv", None), ("nodes.csv", "id"), ("risks/", None)], "used"),
        **{("fibers.csv", "Owner"): "kept", ("old/", None): "skipped", ("logo.png", None): "skipped"},
    }
    assert load.members == {("D1", "fiber:F1"), ("D1", "fiber:F3")}
    (tmp_path / "risks" / "ducts.csv").unlink()
    assert Load(tmp_path, load, prune=True).members == set()


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Ducts")
    for row, column, text in ((0, 0, "Duct"), (0, 1, "Fiber"), (1, 1, "F1"), (2, 1, "F3")):
        sheet.write(row, column, text)
    sheet.write_merge(1, 2, 0, 0, 7)
    book.save(path / "risks.xls")


def ods(path):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    seven = '<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="7"/>'
    rows = [cell("Duct") + cell("Fiber"), seven + cell("F1"), "<table:covered-table-cell/>" + cell("F3")]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body += '<table:table-row table:number-rows-repeated="1048570"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(path / "risks.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        table = f'<table:table table:name="Ducts">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")


def merged_id(path):
    book = openpyxl.Workbook()
    for row in (["Plant"], ["id", "a", "z", "SRLG"], ["North"], ["F1", "A", "B", "none"], [None, None, None, 7]):
        book.active.append(row)
    book.active.append(["F3", "A", "C"])
    for cells in ("A1:D1", "A3:D3", "A4:A5", "B4:B5", "C4:C5", "D5:D6"):
        book.active.merge_cells(cells)
    book.save(path / "more fibers.xlsx")


@pytest.mark.parametrize("save", [xls, ods, merged_id])
def test_merged_cells_in_each_kind_of_workbook(tmp_path, save):
    save(tmp_path)
    load = Load(tmp_path, **plant())
    assert (load.members, load.doubts) == ({("7", "fiber:F1"), ("7", "fiber:F3")}, [])


def test_a_damaged_xls_gets_one_line(tmp_path):
    xls(tmp_path)
    path = tmp_path / "risks.xls"
    path.write_bytes(path.read_bytes()[:700])
    assert [problem.cause for problem in problems(read, [path])] == ["is a damaged workbook"]


def test_equipment_is_housed_but_sites_in_one_town_are_not(tmp_path):
    load = Load(tmp_path / "one", devices="Node,Location\nR1,1 Mill Lane\nR2,1 mill ln.\nR3,Dock\nR4,TBD\n")
    assert {id_: row["site"] for id_, row in load.rows["nodes"].items() if "site" in row} == dict.fromkeys(
        ("R1", "R2"), "1 Mill Lane"
    )
    assert load.doubts == [("unknown-value", "node:R4")]
    later = Load(tmp_path / "two", load, devices="Node,Building\nR5,DOCK\n")
    assert later.rows["nodes"]["R3"]["site"] == later.rows["nodes"]["R5"]["site"] == "DOCK"
    towns = Load(tmp_path / "three", nodes="id,Location,lat,lon\nA,Leeds,53.8,-1.5\nB,Leeds,53.7,-1.6\n")
    assert (len(towns.rows["nodes"]), towns.doubts) == (2, [])


def test_one_sheet_of_circuits(tmp_path):
    sheet = CIRCUITS + "C1,Alfa,1 Mill Lane,9 Dock Road,10G,c2\nC2,ALFA Ltd.,1 Mill Ln,9 dock rd,100 Mb,\n"
    load = Load(tmp_path, circuits=sheet + "C3,TBD,1 Mill Lane,,1G,C9\n")
    assert list(load.rows["nodes"]) == ["1 Mill Lane", "9 Dock Road", "C3 Z end"]
    assert load.members == {("Alfa", "lightpath:C1"), ("Alfa", "lightpath:C2")}
    service = load.rows["services"]["C1"]
    assert (service["working"], service["diverse_from"], service["bandwidth_gbps"]) == (
        "lightpath:C1",
        "service:C2",
        10,
    )
    assert load.doubts == [("unknown-value", "lightpath:C3"), ("unknown-partner", "service:C3")]
    again = Load(tmp_path, load, prune=True, circuits=sheet.replace("ALFA Ltd.", "Beta"))
    assert again.members == {("Alfa", "lightpath:C1"), ("Beta", "lightpath:C2")}
    assert (list(again.rows["services"]), len(again.rows["nodes"]), again.doubts) == (["C1", "C2"], 2, [])


def test_an_address_with_and_without_its_town_is_doubted(tmp_path):
    load = Load(tmp_path, circuits=CIRCUITS + 'C1,Alfa,"1 Mill Lane, Leeds",Z,,\nC2,Beta,1 Mill Ln,Z,,\n')
    assert load.doubts == [("similar-names", "node:1 Mill Lane, Leeds", "node:1 Mill Ln")]


def test_netboxs_export_of_circuits(tmp_path):
    export = "ID,Circuit ID,Provider,Account,Type,Status,Tenant,Side A,Side Z,Commit Rate,Description\n"
    export += "7,KKDG4923,Level 3,,MPLS,Active,,DM-Akron,Level3 MPLS,100000,\n"
    circuit = Load(tmp_path, netbox_circuits=export).rows["lightpaths"]["KKDG4923"]
    assert (circuit["a"], circuit["capacity_gbps"], circuit["provider"]) == ("DM-Akron", 0.1, "Level 3")


def test_own_and_leased_links_in_one_sheet(tmp_path):
    links = "Link,Carrier,From,To\nF1,own,A,Z\nC1,Alfa,A,Z\n"
    load = Load(tmp_path, sites="id\nA\nZ\n", links=links, lightpaths="id,a,z,route\nL1,A,Z,C1\n")
    assert (list(load.rows["fibers"]), load.rows["lightpaths"]["C1"]["layer"]) == (["F1"], "leased")
    assert (load.members, load.rows["services"]) == ({("Alfa", "lightpath:C1")}, {})


def test_groups_hold_groups_but_not_themselves(tmp_path):
    groups = "id,parent\nD1,Bridge\nF1,\n"
    load = Load(tmp_path, **plant(), risk_groups=groups, risk_members="group,member\nD1,F1\nF1,group:D1\n")
    assert load.members == {("D1", "fiber:F1"), ("F1", "group:D1"), ("Bridge", "group:D1")}
    [problem] = problems(Load, tmp_path, risk_groups=groups + "Bridge,D1\n")
    assert "in a circle" in problem.cause


def test_stored_columns_that_have_our_names_stay_as_they_are(tmp_path):
    stored = Load(tmp_path / "one", **plant(), lightpaths="id,a,z\nL1,A,Z\n", risk_groups="id\nD1\n")
    stored.tables["lightpaths"] = stored.tables["lightpaths"].assign(status="x y", provider="?", diverse_from="a|, b")
    stored.tables["risk_groups"] = stored.tables["risk_groups"].assign(parent="D1")
    assert Load(tmp_path / "two", stored, nodes=NODES).rows == plain(stored.tables)


def test_swapped_coordinates_are_noticed_by_the_lengths(tmp_path):
    fibers = "id,a,z,km\nF1,A,B,45\nF2,B,Z,40\nF3,A,Z,80\n"
    nodes = "id,lat,lon\nA,50.1,8.6\nB,{}\nZ,50.6,9.2\n".format
    [warning] = Load(tmp_path, nodes=nodes("8.9,50.4"), fibers=fibers).dataset.warnings
    assert "swapped at B," in warning
    assert Load(tmp_path, nodes=nodes("50.4,8.9")).dataset.warnings == []


def chain(header, line, size):
    return "\n".join([header, *(line.format(n, n - 1) for n in range(1, size)), ""])


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        (100, lambda size: {"nodes": chain("id,site\nN0,", "N{},N{}", size)}),
        (100, lambda size: {"risk_groups": chain("id,parent", "G{},G{}", size)}),
        (100, lambda size: {"lightpaths": chain("id,a,z,route,layer\nL0,A,Z,,0", "L{0},A,Z,L{1},{0}", size)}),
        (
            1000,
            lambda size: {
                "supply_nodes": chain("id\nP0", "P{}", size),
                "supplies": chain("consumer,supplier", "P{},P{}", size),
            },
        ),
    ],
)
def test_limits_on_nesting(tmp_path, limit, files):
    Load(tmp_path, **{"nodes": NODES} | files(limit))
    [problem] = problems(Load, tmp_path, **{"nodes": NODES} | files(limit + 1))
    assert f"deeper than the limit of {limit:,}" in problem.cause and problem.row


def test_a_name_too_long_for_the_index_is_refused_by_row(tmp_path):
    [problem] = problems(Load, tmp_path, nodes=f"id,name\nA,short\nB,{'東' * 2500}\n")
    assert (problem.row, problem.column) == (3, "name")


@pytest.mark.parametrize("heading", ["Shares duct with", "Shared risk", "Neben"])
def test_a_cell_that_names_the_other_fiber_is_doubted(tmp_path, heading):
    [(_, *about)] = Load(tmp_path, **plant(heading, "F3", "", "", "")).doubts
    assert "fiber:F3" in about


def test_the_first_row_of_a_list_of_ducts_is_no_second_header(tmp_path):
    load = Load(
        tmp_path, **plant(), conduits="Conduit,Contains,Notes\nMill Bridge,F1 and F3,\nDuct 2,F2,by the bridge\n"
    )
    assert load.members == {("Mill Bridge", "fiber:F1"), ("Mill Bridge", "fiber:F3"), ("Duct 2", "fiber:F2")}


def test_a_fiber_with_no_duct_is_not_in_the_one_above(tmp_path):
    assert Load(tmp_path, **plant(), ducts="Fiber,Duct\nF1,D1\nF3,\n").members == {("D1", "fiber:F1")}


def test_equipment_that_moves_leaves_its_site(tmp_path):
    first = Load(tmp_path, nodes="Node,Site Name\nB,H2\nC,H2\n")
    moved = Load(tmp_path, first, nodes="Node,Site Name\nB,H2\nC,H4\n")
    assert [moved.rows["nodes"][node].get("site") for node in "BC"] == ["H2", None]


def test_the_owner_of_ones_own_fibers_is_no_risk(tmp_path):
    fibers = "id,a,z,Provider,Type\nF1,A,B,Acme,owned\nF2,B,Z,Alfa,leased dark fiber\n"
    assert Load(tmp_path, nodes=NODES, fibers=fibers).members == {("Alfa", "fiber:F2")}


def test_a_circuit_keeps_its_sla_and_may_have_any_id_column(tmp_path):
    sheet = "Carrier ref,Carrier,A-End Address,B-End Address,SLA,Route\nC1,Alfa,1 Mill Lane,Z,99.9%,not known\n"
    assert Load(tmp_path, wan=sheet).rows["services"]["C1"]["availability_target"] == 0.999


def test_a_list_of_devices_makes_their_sites(tmp_path):
    nodes = Load(tmp_path, equipment="Hostname,Site\nR1,H1\nR2,H1\nR3,H2\n").rows["nodes"]
    assert {id_: row.get("site") for id_, row in nodes.items()} == {
        "R1": "H1",
        "R2": "H1",
        "R3": "H2",
        "H1": None,
        "H2": None,
    }


@pytest.mark.parametrize(
    ("heading", "cells"), [("Active", ["Y", "Y", "N", ""]), ("Decommissioned", ["", "no", "yes", "-"])]
)
def test_a_column_of_yes_and_no_may_be_a_status(tmp_path, heading, cells):
    fibers = Load(tmp_path, **plant(heading, *cells)).rows["fibers"]
    assert [id_ for id_, row in fibers.items() if status_of(row.get("status")) != "active"] == ["F3"]


def test_an_export_of_circuits_loads_back_the_same_and_as_quietly(tmp_path):
    sheet = CIRCUITS.replace("\n", ",Duct\n") + "C1,Alfa,A,Z,10G,C2,D1\nC2,Beta,A,Z,1G,,D2\n"
    load = Load(tmp_path / "sheet", circuits=sheet)
    export(load.tables, tmp_path / "back")
    back = Load(tmp_path / "back")
    assert (plain(back.tables, source=True), back.doubts) == (plain(load.tables, source=True), [])
