"""Tokens, pages and trouble on the way."""

import logging

import pytest

from tests.loaders.formats.loading import refusal
from tests.netbox.reading import Read, use
from underlay.loaders.formats.netbox import api

CIRCUITS = ("dcim.site", "circuits.circuit", "circuits.circuittermination", "circuits.providernetwork")
GROUPS = ("circuits.circuitgroup", "circuits.circuitgroupassignment")


def answer(status, body=b""):
    return lambda handler: handler.reply(status, body)


def hang_up(handler):
    handler.close_connection = True


@pytest.fixture
def source(m, monkeypatch):
    m.pair("wan")
    return use(m.netbox, monkeypatch)


@pytest.mark.parametrize("token", ["nbt_key.secret", "0123456789abcdef"])
@pytest.mark.parametrize("prefix", ["", "Bearer ", "Token ", " Authorization: bearer  "])
def test_a_token_is_taken_as_it_was_copied(m, source, token, prefix):
    m.netbox.token = token
    assert "wan" in Read(m.netbox, f"{prefix}{token}\n").services


def test_a_bad_token_is_called_that(either, monkeypatch):
    message = refusal(use(either.netbox, monkeypatch, f"Bearer {either.netbox.token}x"))
    assert "refused the token: it is not valid" in message
    assert either.netbox.token not in message


def test_a_missing_permission_is_named(m, source):
    m.netbox.statuses["circuits/circuit-terminations"] = 403
    assert "accepts the token" in refusal(source)
    assert "circuits.view_circuittermination" in refusal(source)


@pytest.mark.netbox
def test_a_real_netbox_tells_a_missing_permission_from_a_bad_token(real, monkeypatch):
    assert "the permission dcim.view_site" in refusal(use(real.netbox, monkeypatch, real.netbox.token_that_views([])))
    partial = Read(real.netbox, "Bearer " + real.netbox.token_that_views(CIRCUITS + GROUPS))
    assert "dcim.view_cabletermination" in partial.dataset.warnings[0]
    assert ("unread-input",) in partial.doubts


def test_cabling_that_may_not_be_viewed_is_a_doubt(m):
    site, circuits = m.pair("wan")
    m.cable(circuits[0][1], m.router(site, "rt"))
    m.netbox.statuses["dcim/devices"] = 403
    read = Read(m.netbox)
    assert read.doubts == {("unread-input",), ("unread-input", "lightpath:p1/wan-1")}
    assert "dcim.view_device" in read.dataset.warnings[0]


def test_requests_grow_by_pages(m):
    def requests():
        m.netbox.requests.clear()
        Read(m.netbox)
        return len(m.netbox.requests)

    def add(name):
        site, circuits = m.pair(name)
        for n, circuit in enumerate(circuits):
            m.cable(circuit[1], m.router(site, f"rt{n}", m.rack(site, f"k{n}")))

    add("first")
    few = requests()
    for n in range(20):
        add(f"more-{n}")
    assert requests() == few
    m.netbox.page_size = 30  # a server may allow less than was asked for
    assert len(Read(m.netbox).lightpaths) == 42


def test_passing_trouble_is_retried(m, source):
    m.netbox.troubles = [answer(503), answer(429), None, hang_up, answer(502)]
    assert len(Read(m.netbox).lightpaths) == 2


@pytest.mark.parametrize(
    ("troubles", "cause"),
    [
        ([answer(500, b"nbt_stand-in.not-a-real-token")] * 5, "HTTP 500 for dcim/sites"),
        ([answer(404)], "front page"),
        ([hang_up] * 5, "stopped answering"),
        ([answer(200, b"<html>Sign in</html>")], "did not answer as NetBox does"),
        ([answer(200, {"hello": 1})], "did not answer as NetBox does"),
        ([answer(200, {"count": 9, "next": None, "results": [{"id": 1}]})], "changed while"),
        ([answer(403, {"detail": "Token expired"})] * 2, "it has expired"),
    ],
)
def test_lasting_trouble_is_one_line(m, source, troubles, cause):
    m.netbox.troubles = list(troubles)
    message = refusal(source)
    assert cause in message
    assert m.netbox.token not in message


def test_a_server_that_stalls_is_given_up(m, source, monkeypatch):
    monkeypatch.setattr(api, "TIMEOUT_SECONDS", (5, 0.02))
    m.netbox.troubles = [lambda handler: handler.rfile.read(1)] * 5
    assert "stopped answering" in refusal(source)


def test_the_token_is_never_shown_or_stored(m, source, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    read, token = Read(m.netbox), m.netbox.token
    seen = [read.rows, read.dataset.notes, read.dataset.account]
    seen += [refusal(source.replace("//", f"//me:{token}@")), refusal(f"{source}/?token={token}")]
    for wrong in (f"{token}x", f"{token}\nx"):
        monkeypatch.setenv("NETBOX_TOKEN", wrong)
        seen.append(refusal(source))
        assert "NETBOX_TOKEN" in seen[-1]
    assert token not in str(seen) + caplog.text


def test_the_shapes_of_older_versions_are_read(m):
    site, circuits = m.pair("wan")
    panel, router = m.device(site, "pp"), m.device(site, "rt")
    for n, circuit in enumerate(circuits):
        rear, front = m.panel_ports(panel, f"r{n}")
        m.cable(circuit[1], rear)
        m.cable(front, m.interface(router, f"e{n}"))
    now, objects = Read(m.netbox), m.netbox.objects
    for each in objects["circuits/circuit-terminations"].values():
        each.update(site=each.pop("termination_id"), termination_type=None)
    for each in objects["circuits/circuit-group-assignments"].values():
        each.update(circuit=each.pop("member_id"), member_type=None)
    for each in objects["dcim/front-ports"].values():
        each.update(rear_port={"id": each.pop("rear_ports")[0]["rear_port"]}, rear_port_position=1)
    m.netbox.statuses = dict.fromkeys(["circuits/virtual-circuits", "dcim/cable-bundles"], 404)
    assert Read(m.netbox).rows == now.rows
    assert now.fatal("wan") == {"node:wan-a/rt", "group:wan-a/pp"}
