"""Writing verdicts back."""

import pytest

from tests.loaders.formats.loading import written
from tests.netbox.reading import use
from underlay.inventory.schedule.file import read_schedule
from underlay.inventory.schedule.steps import run_steps

TAG = "underlay-shared-risk"


def state(m, cid, path="circuits/circuits"):
    (circuit,) = m.netbox.call("GET", path, cid=cid)["results"]
    return circuit


def verdict(m, cid, **where):
    circuit = state(m, cid, **where)
    return circuit["custom_fields"].get("underlay_verdict"), {tag["slug"] for tag in circuit["tags"]}


def on_one_router(m, name, **fields):
    site, circuits = m.pair(name, **fields)
    router = m.device(site, "rt")
    cables = [m.cable(circuit[1], m.interface(router, f"e{n}")) for n, circuit in enumerate(circuits)]
    return site, circuits, cables


def test_verdicts_are_written_only_when_asked_and_only_where_changed(either, cli, monkeypatch):
    m, source = either, use(either.netbox, monkeypatch)
    m.add("extras/custom-fields", name="cost", type="integer", object_types=["circuits.circuit"])
    own = {"tags": [m.named("extras/tags", "gold")], "custom_fields": {"cost": 7}, "description": "ours"}
    site, circuits, cables = on_one_router(m, "write", **own)
    cli.json("load", source)
    before = state(m, "write-1")
    planned = cli.json("write-back", source)
    assert planned["created"] == ["custom field underlay_verdict", "custom field underlay_cause", f"tag {TAG}"]
    assert state(m, "write-1") == before

    assert cli.json("write-back", source, "--apply")["changes"] == planned["changes"]
    after = state(m, "write-1")
    assert verdict(m, "write-1") == ("shared risk", {"gold", TAG})
    assert "write-a/rt" in after["custom_fields"]["underlay_cause"]
    assert after["custom_fields"]["cost"] == 7
    assert {name for name in after if after[name] != before[name]} <= {"tags", "custom_fields", "last_updated"}
    assert verdict(m, "vc1", path="circuits/virtual-circuits") == ("shared risk", {TAG})
    assert verdict(m, "d-twoclouds-1") == ("unknown", set())
    assert verdict(m, "g-billing-1") == (None, set())
    assert cli.json("load", source, "--prune")["changes"] == {}
    assert cli.json("write-back", source, "--apply")["changes"] == []

    m.netbox.call("DELETE", f"dcim/cables/{cables[1]}")
    m.cable(circuits[1][1], m.router(site, "rt2"))
    cli.json("load", source, "--prune")
    assert [each["circuit"] for each in cli.json("write-back", source, "--apply")["changes"]] == ["write-1", "write-2"]
    assert verdict(m, "write-1") == ("unknown", {"gold"})


def test_routes_make_it_diverse_and_an_outage_unprotected(m, cli, monkeypatch, tmp_path):
    m.pair("wan")
    fibers = written(tmp_path / "fibers.csv", "id,a,z\nF1,wan-a,wan-z\nF2,wan-a,wan-z\n")
    routes = written(tmp_path / "lightpaths.csv", "id,route\np1/wan-1,F1\np2/wan-2,F2\n")
    for status, expected in (("active", ["diverse", "diverse"]), ("offline", ["unprotected", None])):
        m.change("circuits/circuits", 2, status=status)
        cli.json("load", source := use(m.netbox, monkeypatch), fibers, routes)
        cli.run("write-back", source, "--apply")
        assert [verdict(m, f"wan-{n}")[0] for n in (1, 2)] == expected


def test_an_older_netbox_is_sent_the_whole_list_of_tags(m, cli, monkeypatch):
    on_one_router(m, "wan", tags=[m.named("extras/tags", "gold")])
    m.netbox.knows_add_tags = False
    cli.json("load", source := use(m.netbox, monkeypatch))
    cli.json("write-back", source, "--apply")
    assert verdict(m, "wan-1") == ("shared risk", {"gold", TAG})


def test_a_circuit_that_is_rejected_stops_no_other_and_is_an_error(m, cli, monkeypatch):
    on_one_router(m, "wan")
    cli.json("load", source := use(m.netbox, monkeypatch))
    m.netbox.invalid = {1}
    assert "wan-1" in cli.json("write-back", source, "--apply", status=2)["error"]
    assert [verdict(m, f"wan-{n}")[0] for n in (1, 2)] == [None, "shared risk"]


def test_another_netboxs_circuit_of_the_same_number_is_left_alone(m, cli, monkeypatch):
    on_one_router(m, "wan")
    cli.json("load", source := use(m.netbox, monkeypatch))
    for circuit in m.netbox.objects["circuits/circuits"].values():
        circuit["created"] = "2020-01-01T00:00:00Z"
    assert cli.json("write-back", source, "--apply")["not_found"] == 2
    assert {method for method, *_ in m.netbox.requests} == {"GET"}


@pytest.mark.usefixtures("store")
def test_it_is_a_step_of_a_schedule(m, name, monkeypatch, tmp_path):
    on_one_router(m, "wan")
    source = use(m.netbox, monkeypatch)
    job = f'[jobs.nightly]\ncron = "@daily"\nnetwork = "{name}"\nsources = ["{source}"]\ntime_limit = 2\n'
    step = f'[[jobs.nightly.steps]]\nquestion = "write-back"\nserver = "{source}"\napply = true\n'
    run_steps(read_schedule(written(tmp_path / "schedule.toml", job + step))["nightly"])
    assert verdict(m, "wan-1") == ("shared risk", {TAG})
