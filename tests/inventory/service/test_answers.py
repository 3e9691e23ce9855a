"""The service says what the command line says."""

import base64
import io
import json
import zipfile
from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.network import Node, Service
from underlay.inventory.conversion import rows_from_network
from underlay.inventory.questions import all_questions

WINDOWS = "reference,start,end\nAN,2030-01-01T00:00Z,2030-01-01T04:00Z\n"


def timeless(answer):
    return {key: value for key, value in answer.items() if key not in ("timing", "run")}


def line(*points):
    return json.dumps({"type": "LineString", "coordinates": points})


def test_questions_take_the_methods_parameters_and_give_the_commands_json(api, cli, put, tmp_path):
    put(ONE_DUCT)
    (tmp_path / "w.csv").write_text(WINDOWS)
    for path, body, words in [
        ("impact", {"references": ["group:D4", "P1"]}, ["group:D4", "P1"]),
        ("impact", {"references": "D4"}, ["D4"]),
        ("route/disjoint", {"a": "A", "z": "Z", "layer": "fiber"}, ["A", "Z", "--layer", "fiber"]),
        ("route/check", {"a": "RA", "z": "RZ", "routes": [["LN"], "LS"]}, ["RA", "RZ", "--path", "LN", "--path", "LS"]),
        ("cut", {"risks": ["fiber"]}, ["--risks", "fiber"]),
        ("maintenance", {"file": {"name": "w.csv", "text": WINDOWS}}, [tmp_path / "w.csv"]),
    ]:
        answer = api.post(path, json=body).json()
        assert timeless(answer) == timeless(cli.json(*path.split("/"), *words))
        assert answer["run"]


def test_every_question_is_described(served):
    paths = served.client(None).get("/openapi.json").json()["paths"]
    for name, question in all_questions().items():
        operation = paths[f"/api/networks/{{network}}/{name.replace(' ', '/')}"]["post"]
        assert (operation["operationId"], operation["security"]) == (question.method, [{"token": []}])
        assert "time_limit" in operation["requestBody"]["content"]["application/json"]["schema"]["properties"]


def test_files_are_sent_and_known_by_their_names(api, cli, put, tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("b.geojson", line([8.001, 49.999], [8.001, 50.001]))
    files = {
        "first": {"name": "../../a.geojson", "text": line([8, 50], [8.002, 50])},
        "second": {"name": "b.zip", "base64": base64.b64encode(packed.getvalue()).decode()},
    }
    compared = api.post("route/compare", json=files).json()  # which needs no network
    (tmp_path / "a.geojson").write_text(files["first"]["text"])
    (tmp_path / "b.zip").write_bytes(packed.getvalue())
    assert timeless(compared) == timeless(cli.json("route", "compare", tmp_path / "a.geojson", tmp_path / "b.zip"))

    put(replace(THREE_WAYS, nodes=(Node("A", lat=50, lon=8), *THREE_WAYS.nodes[1:])))
    bad = api.post("maintenance", json={"file": {"name": "w.csv", "text": WINDOWS.replace("AN", "nothing")}})
    assert (bad.status_code, bad.json()["problems"][0]["file"]) == (422, "w.csv")
    for radius in (5, 6):  # the second replaces what the first stored
        file = {"name": "floods.csv", "text": f"id,lat,lon,radius_km\nH1,50,8,{radius}\n"}
        assert api.post("risks/hazards", json={"file": file, "apply": True}).json()["applied"]
    assert api.post("impact", json={"references": ["H1"]}).json()["nodes_down"] == ["A", "RA"]


def test_findings_are_paged_filtered_accepted_and_counted(served, api, cli, put, name):
    put(with_rows(ONE_DUCT, services=[Service("S2", "RA", "RZ", (("lightpath:LM",),))]))
    assert api.get("findings").json()["audited_at"] is None
    cli.json("audit", "--fail-on", "never")
    duct = "shared-risk:group:D4"
    accepted = api.post("findings/accept", json={"ids": [duct], "reason": "ordered", "until": "30d"}).json()
    assert accepted["findings"][0]["accepted_reason"] == "ordered"

    def found(**wanted):
        return api.get("findings", params=wanted).json()["findings"]

    everything = cli.json("findings", "list")["findings"]
    assert found() == everything
    assert len(everything) > 1
    assert found(offset=1, limit=1) == everything[1:2]
    for status in ("new", "open", "accepted", "resolved", "all"):
        assert found(status=status) == cli.json("findings", "list", "--status", status)["findings"]
    assert found(severity="high") == cli.json("findings", "list", "--severity", "high")["findings"]
    for wanted in ({"about": "group:D4", "kind": "shared-risk"}, {"text": "RISK:group:d4"}):
        assert [finding["id"] for finding in found(**wanted)] == [duct]
    for bare, ref in [("D4", "group:D4"), ("S1", "service:S1"), ("Router A", "node:RA")]:
        assert found(about=bare) == [one for one in everything if ref in one["about"] + one["caused_by"]]
    for wanted, words in [
        ("about=d4", "did you mean group:D4"),
        ("kind=shared_risk", "'shared-risk'"),
        ("about=D4&about=AN", "more than once"),
    ]:
        assert words in api.get(f"findings?{wanted}").json()["error"]

    families = text_string_to_metric_families(served.client().get("/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.labels.get("network") == name]
    assert sum(s.value for s in samples if s.labels.get("status") == "accepted") == 1
    assert [s.value for s in samples if s.labels.get("diverse") == "no"] == [2]
    assert {s.labels["layer"] for s in samples if "layer" in s.labels} == {"fiber", "ip"}

    assert api.post("findings/reopen", json={"ids": [duct]}).status_code == 200
    assert found(status="accepted") == []

    put(ONE_DUCT)  # which has no S2
    assert api.get("findings").json()["stale"]
    assert "unprotected" in [finding["kind"] for finding in found(about="service:S2")]


def test_accepting_a_doubt_shows_in_the_next_answer(api, cli, tmp_path):
    (tmp_path / "nodes.csv").write_text("id\nA\nB\nC\nZ\n")
    (tmp_path / "fibers.csv").write_text("id,a,z,duct\nF1,A,B,TBD\nF2,B,Z,\nF3,A,C,D1\nF4,C,Z,\n")
    cli.json("load", tmp_path)
    api.post("audit")
    (doubt,) = api.get("doubts").json()["doubts"]
    assert api.post("route/disjoint", json={"a": "A", "z": "Z"}).json()["doubts"] == [doubt["id"]]
    api.post("findings/accept", json={"ids": [doubt["finding"]], "reason": "surveyed"})
    assert api.post("route/disjoint", json={"a": "A", "z": "Z"}).json()["doubts"] == []


def test_named_queries_and_networks(served, api, cli, put, store, name):
    put(THREE_WAYS)
    assert api.post("queries/rides-fiber", json={"fiber": "AN"}).json() == cli.json(
        "query", "rides-fiber", "-pfiber=AN"
    )
    store.revise(f"{name}/é", lambda _: rows_from_network(THREE_WAYS))
    assert served.client(network=f"{name}%2Fé").post("cut").json()["network"] == f"{name}/é"
    listed = {network["name"]: network for network in served.client().get("/api/networks").json()["networks"]}
    assert listed[name]["counts"]["fibers"] == 6


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("impact", '{"references": ["D5"]}', 422, "no fiber, node"),
        ("impact", '{"reference": ["D4"]}', 422, "did you mean references"),
        ("impact", '{"zzz": 1}', 422, "cascade and workers"),
        ("impact", "", 422, "at least one entry in references"),
        ("impact", '{"references": []}', 422, "at least one entry in references"),
        ("impact", '{"references": ["D4"], "references": ["AN"]}', 422, "'references' is given more than once"),
        ("impact", '{"references": {"D4": 1}}', 422, "no JSON object"),
        ("impact", '{"references": ["\\ud800"]}', 400, "not valid JSON"),
        ("impact", '{"seed": 1e999}', 400, "not valid JSON"),
        ("impact", "[" * 100_000, 400, "not valid JSON"),
        ("impact", "[]", 400, "JSON object"),
        ("impact", '{"seed": 99999999999999999999}', 422, "beyond the limit"),
        ("impact", '{"time_limit": 601}', 422, "from 0 to 600"),
        ("audit", '{"workers": 5000}', 422, "workers must be"),
        ("impact", " " * (17 << 20), 413, "16 MB"),
        ("route/disjoint", '{"a": "RA"}', 422, "needs a value for z"),
        ("plan/fixes", '{"apply": true, "revision": 7}', 409, "not 7"),
        ("findings/accept", '{"ids": []}', 422, "reason"),
        ("nothing", "", 404, "openapi.json"),
        ("../nowhere/cut", "", 404, "no network 'nowhere'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_says_why(served, store, path, body, status, words):
    store.revise("refusals", lambda _: rows_from_network(THREE_WAYS))
    reply = served.client(network="refusals").post(path, content=body)
    assert (reply.status_code, words in reply.json()["error"]) == (status, True), reply.text
