"""What a caller cannot make the service do."""

import base64
import io
import json
import zipfile
from typing import Annotated

import pytest

from tests.small_networks import ONE_DUCT, THREE_WAYS
from underlay.inventory.declaration import question
from underlay.inventory.parameters import About
from underlay.inventory.questions import all_questions
from underlay.inventory.service.limits import Limits
from underlay.inventory.service.offer import Offer
from underlay.inventory.service.replies import Refusal
from underlay.loaders.problems import InputError

KML = "{}<kml><Document>{}<Placemark><name>{}</name><LineString><coordinates>8,50 8.1,50</coordinates></LineString>"
KML += "</Placemark></Document></kml>"
OFFERS = [Offer(each, Limits()) for each in all_questions().values()]


def test_only_these_parameters_are_withheld():
    """A new one that shows up here is a path or an address, or else belongs in `HARMLESS_TEXT`."""
    withheld = {(o.question.name, name) for o in OFFERS for name in o.question.accepted.keys() - o.parameters.keys()}
    assert withheld == {
        *((name, "scheduler") for name in all_questions()),
        *(("audit", "report"), ("audit", "metrics"), ("route compare", "report"), ("write-back", "server")),
    }


@pytest.mark.parametrize("offer", OFFERS, ids=lambda offer: offer.question.method)
def test_no_question_takes_a_path_or_lets_a_reader_change_anything(offer):
    file = {"name": "a", "text": ""}
    needed = offer.schema()["required"]
    least = {
        name: file if (one := offer.parameters[name]).is_file else 1 if one.type is float else "1" for name in needed
    }
    assert offer.arguments(json.dumps(least).encode(), may_change=False)["write"] is False
    for name, one in offer.question.accepted.items():
        body = json.dumps({**least, name: one.type is bool or "some/text"}).encode()
        if one.is_file or name not in offer.parameters:
            with pytest.raises(Exception, match=r"only the command line takes it|the service opens no path"):
                offer.arguments(body, may_change=True)
        elif one.about.changes or name == "write":
            with pytest.raises(Refusal, match="may only read"):
                offer.arguments(body, may_change=False)


def test_a_new_questions_free_text_is_withheld():
    @question("fetch", show=print, writes="")
    def fetch(job, *, url: Annotated[str, About("Where.")] = "", km: Annotated[float, About("How far.")] = 1): ...

    assert {"url", "km"} & Offer(fetch, Limits()).parameters.keys() == {"km"}


def test_no_address_is_reached_and_no_file_touched(api, put, trap, tmp_path):
    put(THREE_WAYS)
    (secret := tmp_path / "secret.txt").write_text("of-the-owner")
    assert api.post("write-back", json={"server": f"netbox:http://{trap}"}).status_code == 403
    assert api.post("audit", json={"scheduler": f"tcp://{trap}"}).status_code == 403
    assert api.post("audit", json={"report": str(tmp_path / "report.html")}).status_code == 403
    assert api.post("maintenance", json={"file": str(secret)}).status_code == 422
    link = f"<NetworkLink><Link><href>http://{trap}/</href></Link></NetworkLink>"
    for text, status in [
        (KML.format("", link, "linked"), 200),
        (KML.format(f'<!DOCTYPE kml SYSTEM "http://{trap}/">', "", "typed"), 200),
        (KML.format(f'<!DOCTYPE kml [<!ENTITY s SYSTEM "{secret.as_uri()}">]>', "", "&s;"), 422),
        (f"<OGRVRTDataSource><SrcDataSource>/vsicurl/http://{trap}/</SrcDataSource></OGRVRTDataSource>", 422),
    ]:
        files = {name: {"name": f"netbox:{trap}", "text": text} for name in ("first", "second")}
        reply = api.post("route/compare", json=files)
        assert (reply.status_code, "of-the-owner" in reply.text, "underlay-sent" in reply.text) == (
            status,
            False,
            False,
        )
    assert list(tmp_path.iterdir()) == [secret]


def zipped(name, data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.shp", lambda: b"\0\0\x27\x0a", "GIS file"),
        ("a.kml", lambda: b"SQLite format 3\0", "GIS file"),
        ("a.kmz", lambda: zipped("x.gdb/a00000001.gdbtable", b"1"), "GIS file"),
        ("a.zip", lambda: zipped("b.zip", zipped("c.shp", b"1")), "inside a zip"),
        ("a.xlsx", lambda: zipped("xl/workbook.xml", bytes(65 << 20)), "64 MB"),
    ],
)
def test_a_file_that_is_not_safe_to_read_is_refused(name, content, words, tmp_path):
    from underlay.inventory.service.uploads import Upload

    with pytest.raises(InputError, match=words):
        Upload(name=name, base64=base64.b64encode(content()).decode()).save(tmp_path / "1")
    assert not list(tmp_path.iterdir())


def test_only_named_queries_run_and_on_their_own_network(api, put):
    put(THREE_WAYS)
    assert api.post("queries/RETURN 1").status_code == 404
    assert api.post("queries/rides-fiber", json={"fiber": "AN", "network": "other"}).status_code == 422
    assert "no fiber with id" in api.post("queries/rides-fiber", json={"fiber": "'}) RETURN 1 //"}).json()["error"]


def test_a_reader_changes_nothing(reader, put, cypher):
    put(ONE_DUCT)
    answer = reader.post("audit").json()
    assert answer["findings"]
    assert answer["run"] is None
    assert reader.post("route/disjoint", json={"a": "RA", "z": "RZ", "save_as": "S2"}).status_code == 403
    assert reader.post("findings/accept", json={"ids": ["x"], "reason": "y"}).status_code == 403
    assert reader.post("findings/reopen", json={"ids": ["x"]}).status_code == 403
    assert cypher("MATCH (n:Run|Finding {network: $network}) RETURN n") == []


def test_every_route_with_data_wants_a_token_and_none_is_logged(served):
    nobody, wrong = served.client(None), served.client("wrong-secret")
    for path, operations in nobody.get("/openapi.json").json()["paths"].items():
        for method in operations if path not in ("/", "/health") else ():
            assert nobody.request(method, path, params={"token": served.token}).status_code == 401
            assert wrong.request(method, path).status_code == 401
    assert nobody.get("/%61pi/networks").status_code == 401
    assert nobody.get("/health").json() == {"status": "ok"}
    served.client().post(f"/api/networks/{served.token}/cut")
    assert not any(secret in served.log() for secret in (served.token, served.read_token, "-secret"))


def test_other_sites_get_nothing(served):
    client = served.client()
    for headers, status in [
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": served.url}, 200),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
    ]:
        reply = client.get("/api/session", headers=headers)
        assert reply.status_code == status
        assert "frame-ancestors 'none'" in reply.headers["Content-Security-Policy"]
        assert not [name for name in reply.headers if name.startswith(("access-control", "set-cookie"))]
