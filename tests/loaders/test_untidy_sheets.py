"""Layouts, headings and names that can hide a shared risk, each beside the clean input that looks like it."""

import pytest

from tests.loaders.small_inventory import write
from tests.loaders.test_habits import NODES, Load, mapped, plant
from underlay.loaders.status import status_of
from underlay.loaders.tabular.numbers import number

F1_AND_F3 = {("D1", "fiber:F1"), ("D1", "fiber:F3")}


@pytest.mark.parametrize(
    "ducts",
    [
        "D1,D2\nF1,F2\nF3,\n",
        "D1,F1,F3\nD2,F2,\n",
        "D1,F1\nD1,F3\nD2,F2\n",
        "Duct,F1,F2,F3\nD1,x,,X\nD2,,x,\n",
        "Fiber,D1,D2\nF1,x,\nF2,,x\nF3,x,\n",
        "Duct,Belegung\nD1,F1\nD1,F3\nD2,F2\n",
    ],
)
def test_layouts_of_a_list_of_ducts(tmp_path, ducts):
    load = Load(tmp_path, **plant(), ducts=ducts)
    assert (load.members, load.doubts) == ({*F1_AND_F3, ("D2", "fiber:F2")}, [])
    assert load.rows["risk_groups"]["D1"]["kind"] == "duct"


@pytest.mark.parametrize(
    "ducts", ["Fiber A,Fiber B\nF1,F3\n", "Duct,Length,F1,F2,F3\nD1,3,x,,x\n", 'Duct,Sections\nD1,"A-B, C - A"\n']
)
def test_other_layouts_are_doubted(tmp_path, ducts):
    load = Load(tmp_path, **plant(), ducts=ducts)
    assert {frozenset(about) for _, *about in load.doubts} == {frozenset({"fiber:F1", "fiber:F3"})}


@pytest.mark.parametrize(
    ("heading", "cells", "doubted"),
    [
        ("# duct", "7,8,7,9", True),
        ("# ducts", "7,8,7,9", False),
        ("Shared risk type", "bridge,,bridge,", True),
        ("Duct details", "K7,K8,K7,K9", True),
        ("Kanalabschnitt", "Nord,Ost,Nord,West", True),
        ("Lage", "Mill Road,Hafen,Mill Road,Ost", True),
        ("Bearbeiter", "Meier,Huber,Meier,Kunz", False),
        ("Duct", "North South,,South,", True),
        ("Duct (owner)", "K7,K8,K7,K9", True),
        ("Duct (owner)", "City,City,City,Rail", False),
        ("Duct (km)", "12,7,12,9", False),
        ("Duct", "Mill Br.,,Mill Bridge,", True),
        ("Duct", "St. Mary,,St Marys,", True),
        ("SRLG", "101:102,,101,", True),
        ("Duct", "D1 sub 2,,D1 sub 3,", True),
        ("Duct", "under review,,D1,", True),
        ("Duct", "Mill Road,Elm Road,Mill Bridge,Elm Bridge", False),
        ("Duct", "LON/DUCT/1,LON/DUCT/2,LON/DUCT/3,LON/DUCT/4", False),
    ],
)
def test_what_is_doubted_and_what_is_not(tmp_path, heading, cells, doubted):
    load = Load(tmp_path, **plant(heading, *cells.split(",")))
    assert bool(load.doubts) == doubted
    assert len({group for group, _ in load.members}) == len(load.members)


@pytest.mark.parametrize(("names", "doubts"), [(15, 15), (3, 0)])
def test_many_names_with_few_fibers_each_are_no_sorts(tmp_path, names, doubts):
    rows = "".join(f"F{at},A,B,Name{chr(97 + at % names)}\n" for at in range(30))
    assert len(Load(tmp_path, nodes=NODES, fibers=f"id,a,z,Lage\n{rows}").doubts) == doubts


def test_the_type_of_a_named_srlg_is_no_risk(tmp_path):
    load = Load(tmp_path, nodes=NODES, fibers="id,a,z,SRLG,SRLG type\nF1,A,B,D1,duct\nF3,A,C,D2,duct\n")
    assert (load.members, load.doubts) == ({("D1", "fiber:F1"), ("D2", "fiber:F3")}, [])


def test_an_unread_sheet_may_come_before_the_fibers_that_it_names(tmp_path):
    sheets = {"rohre": "Rohrzug,Belegung\nR1,F1\nR1,F3\n", "contacts": "Site,Postcode\nA,LS1\nB,LS2\n"}
    assert Load(tmp_path / "none", nodes=NODES, **sheets).doubts == [("unread-input",)]
    [doubt] = Load(tmp_path / "some", nodes=NODES, fibers="id,a,z\nF1,A,B\n", **sheets).dataset.doubts
    assert (doubt.about, doubt.may_be_one) == (("fiber:F1",), False)


def test_a_group_that_the_table_of_groups_lacks(tmp_path):
    files = plant() | {"risk_groups": "id\nBridge\n"}
    load = Load(tmp_path, **files, risk_members="group,member\nD1,F1\nD1,F3\n")
    assert (load.members, load.doubts, len(load.dataset.warnings)) == (F1_AND_F3, [], 1)
    slip = Load(tmp_path, **files, risk_members="group,member\nBridge,F1\nBrigde,F3\n")
    assert slip.doubts == [("undeclared-group", "group:Brigde", "group:Bridge")]


def test_one_provider_of_every_fiber_is_their_owner_unless_something_says_otherwise(tmp_path):
    files = plant("Provider", *["Acme"] * 4)
    assert Load(tmp_path, **files).members == set()
    assert len(Load(tmp_path, None, mapped(tmp_path, 'Provider = "provider"')).members) == 4
    assert len(Load(tmp_path / "dark", nodes=NODES, dark_fibers=files["fibers"]).members) == 4
    assert len(Load(tmp_path / "hired", **plant("Leased from", *["Acme"] * 4)).members) == 4


def test_a_circuit_that_is_stored_as_a_fiber_is_not_doubled(tmp_path):
    others = {"nodes": NODES, "services": "id,a,z,working,protection\nS1,A,Z,C1,C2\n", "ducts": "Duct,Link\nD1,C1\n"}
    stored = Load(tmp_path / "wan", nodes=NODES, links="Link,A,Z\nC1,A,Z\nC2,A,Z\n")
    stored = Load(tmp_path / "rest", stored, **others)
    again = Load(tmp_path / "wan", stored, links="Link,A,Z,Provider\nC1,A,Z,Alfa\nC2,A,Z,Beta\n")
    assert (again.rows["fibers"], list(again.rows["lightpaths"])) == ({}, ["C1", "C2"])
    assert again.rows["services"]["S1"]["working"] == "lightpath:C1" and ("D1", "lightpath:C1") in again.members


def test_a_circuit_that_is_stored_under_its_number_keeps_it(tmp_path):
    stored = Load(tmp_path / "one", nodes=NODES, lightpaths="id,a,z,Circuit ID\n7,A,Z,C1\n")
    again = Load(tmp_path / "two", stored, circuits="ID,Circuit ID,Provider,Side A,Side Z\n7,C1,Alfa,A,Z\n")
    assert list(again.rows["lightpaths"]) == ["7"]
    assert again.dataset.stands_for == {"lightpath:C1": ["lightpath:7"]}


def test_own_numbered_sites_keep_their_numbers(tmp_path):
    sites = "ID,Name,Status,Tenant\n1,Akron,Active,\n2,Albany,Active,\n"
    assert Load(tmp_path, sites=sites, fibers="id,a,z\nF1,1,2\n").rows["fibers"]["F1"]["z"] == "2"


def test_netboxs_exports_together(tmp_path):
    load = Load(
        tmp_path,
        netbox_sites="ID,Name,Status,Tenant\n1,Akron,Active,\n2,Albany,Active,\n",
        netbox_devices="ID,Name,Status,Tenant,Site\n1,r1,Active,,Akron\n2,r2,Active,,Albany\n",
        netbox_cables="ID,Termination A,Termination B,Device A,Device B\n1,Gi0,Gi1,r1,r2\n",
        netbox_providers="ID,Name,Circuits\n1,Alfa,1\n",
        netbox_circuits="ID,Circuit ID,Provider,Side A,Side Z\n1,C1,Alfa,Akron,Albany\n",
    )
    assert (load.rows["nodes"]["r1"]["site"], load.rows["fibers"]["1"]["z"]) == ("Akron", "r2")
    assert (load.members, load.doubts) == ({("Alfa", "lightpath:C1")}, [])


@pytest.mark.parametrize(("folder", "read"), [("Old Town", True), ("GIS export", True), ("old files", False)])
def test_which_subfolders_hold_copies(tmp_path, folder, read):
    write(tmp_path / folder, ducts="Duct,Fibers\nD1,F1 F3\n")
    assert (Load(tmp_path, **plant()).members == F1_AND_F3) == read


def test_dates_that_give_a_status(tmp_path):
    fibers = Load(tmp_path, **plant("Decommissioned", "", "", "2020-01-31", "")).rows["fibers"]
    assert [id_ for id_, row in fibers.items() if status_of(row.get("status")) != "active"] == ["F3"]
    assert (status_of("RFS 2099"), status_of("Live since 2019")) == ("planned", "active")


def test_rates_as_carriers_quote_them():
    assert [number(cell, "bandwidth_gbps", ".", None) for cell in ("100/20 Mbps", "10G LR")] == [0.1, 10]


def test_a_membership_that_only_pruning_would_end_is_noted(tmp_path):
    first = Load(tmp_path, **plant("Duct", "D1", "", "D1", ""))
    notes = Load(tmp_path, first, **plant("Duct", "D1", "", "D3", "")).dataset.notes
    assert any("kept fiber:F3 in D1" in note for note in notes)


def test_a_state_may_be_a_place(tmp_path):
    assert Load(tmp_path, **plant("State", "Utah", "OK", "Utah", "Nevada")).doubts == []
    assert Load(tmp_path, **plant("State", "live", "amber", "", "")).doubts == [("unknown-status", "fiber:F2")]
