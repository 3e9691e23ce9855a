"""The verdict on each of the sample sites, from the command line."""

import uuid

import pytest

from tests.conftest import Cli
from tests.netbox.reading import use

CRITICAL = {
    "a-router": {"node:a-router-a/one-router"},
    "a-panel": {"group:a-panel-a/one-panel"},
    "a-rack": {"group:a-rack-a/one-rack"},
    "c-onepanel": {"supply:c-onepanel-a/PA", "group:c-onepanel-a/k"},
    "c-spare": {"supply:c-spare-a/PA", "group:c-spare-a/k"},
    "d-nogroup/uplinks": {"node:d-nogroup/rt", "group:p1"},
    "d-onecloud": {"group:p1"},
    "e-field": {"group:DUCT-7"},
    "e-tag": {"group:duct-9"},
    "g-oneprov": {"group:p1"},
    "v-virtual": {"group:p1", "group:p1/mpls"},
}
ONE_SET = ("d-twoclouds", "d-active", "d-oneend", "g-ends")


@pytest.fixture(scope="module")
def loaded(either, store):
    cli = Cli(f"test-{uuid.uuid4().hex[:8]}")
    with pytest.MonkeyPatch.context() as patch:
        assert cli.json("load", use(either.netbox, patch))["doubts"] == []
    return cli


@pytest.fixture(scope="module")
def audit(loaded):
    return loaded.json("audit", "--no-write", "--time-limit", 5, status=1)


def about(audit, severity):
    return {ref for finding in audit["findings"] if finding["severity"] == severity for ref in finding["about"]}


@pytest.mark.parametrize("service", CRITICAL)
def test_a_shared_risk_is_critical(audit, service):
    assert audit["services"][service]["diverse"] is False
    assert set(audit["services"][service]["fatal_risks"]) == CRITICAL[service]
    assert f"service:{service}" in about(audit, "critical")


def test_nothing_else_is_critical(audit):
    cases = tuple(f"service:{letter}-" for letter in "abcdegv")
    assert {ref for ref in about(audit, "critical") if ref.startswith(cases)} == {f"service:{id_}" for id_ in CRITICAL}


@pytest.mark.parametrize("service", ["a-control", "c-lab"])
def test_separate_equipment_leaves_only_the_carriers_routes_unknown(audit, service):
    assert audit["services"][service]["diverse"] is None
    assert audit["services"][service]["unknown_links"] == [f"p1/{service}-1", f"p2/{service}-2"]
    power = [each for each in audit["findings"] if each["kind"] in ("single-feed", "shared-feed")]
    assert not any(service in ref for finding in power for ref in finding["about"])


@pytest.mark.parametrize("group", ONE_SET)
def test_circuits_with_different_ends_are_one_protected_set(audit, group):
    (pair,) = (each for each in audit["pairs"] if each["protection_group"] == group)
    assert (len(pair["circuits"]), pair["diverse"], pair["shared_risks"]) == (2, None, [])
    assert about(audit, "low").isdisjoint(pair["circuits"])


def test_two_routers_of_a_site_are_not_cut_off_from_each_other(audit):
    assert not [ref for ref in about(audit, "high") if "a-control" in ref or "c-lab" in ref]


def test_a_group_for_billing_claims_nothing(audit):
    assert not [service for service in audit["services"] if "billing" in service]


def test_a_trunk_is_one_fiber_that_carries_all_its_positions(loaded, store):
    links = [f"b-dark-a/rt{n}:e1--b-dark-z/rt{n}:e1" for n in (0, 1)]
    assert loaded.json("impact", "fiber:DF-1")["lightpaths_down"] == links
    (fiber,) = (row for row in store.pull(loaded.network)[1]["fibers"] if row["a"].startswith("b-dark"))
    assert (fiber["id"], fiber["length_km"]) == ("DF-1", 12)
