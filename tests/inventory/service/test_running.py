"""Revisions, long questions, restarts and stopping."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
from fastapi.testclient import TestClient

from tests.inventory.service.serving import eventually, serving
from tests.small_networks import ONE_DUCT, THREE_WAYS
from underlay.inventory.connection import connect_local
from underlay.inventory.conversion import rows_from_network
from underlay.inventory.server import LocalServer
from underlay.inventory.service.app import application
from underlay.inventory.service.caller import Service
from underlay.inventory.service.guard import Tokens
from underlay.inventory.service.limits import Limits
from underlay.inventory.store.networks import Store

ENDLESS = {"method": "monte-carlo", "samples": 2**31 - 1, "p": 0.3, "layer": "fiber", "workers": 1, "time_limit": 300}
DUCT = {"references": ["D4"]}


def ask_endlessly(served, network, token=None):
    """Returns the caller's socket."""
    body, address = json.dumps(ENDLESS), urlsplit(served.url)
    caller = socket.create_connection((address.hostname, address.port))
    caller.sendall(
        f"POST /api/networks/{network}/reliability HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        f"Authorization: Bearer {token or served.token}\r\n\r\n{body}".encode()
    )
    return caller


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def metrics(client):
    return client.get("/metrics").text


def test_answers_follow_the_revisions_and_never_mix_them(api, put, store, name):
    put(THREE_WAYS)

    def ask_until_the_last():
        revision = 0
        while revision < 4:
            answer = api.post("impact", json=DUCT).raise_for_status().json()
            assert answer["revision"] >= revision
            revision = answer["revision"]
            assert answer["services_down"] == ([] if revision % 2 else ["S1"])

    with ThreadPoolExecutor() as threads:
        callers = [threads.submit(ask_until_the_last) for _ in range(3)]
        for network in (ONE_DUCT, THREE_WAYS, ONE_DUCT):
            assert put(network).revision == api.post("impact", json=DUCT).json()["revision"]
    for caller in callers:
        caller.result()
    store.drop(name)
    assert api.post("impact", json=DUCT).status_code == 404
    put(ONE_DUCT)
    assert api.post("impact", json=DUCT).json()["services_down"] == ["S1"]


def test_a_killed_process_is_replaced(served, api, put):
    put(ONE_DUCT)
    api.post("impact", json=DUCT)
    for process in (processes := served.processes()):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    eventually(lambda: all(map(has_ended, processes)))
    assert api.post("impact", json=DUCT).json()["services_down"] == ["S1"]


def test_long_questions_within_the_limits_and_a_clean_stop(put, store, name, tmp_path):
    put(THREE_WAYS)
    store.revise(f"{name}-2", lambda _: rows_from_network(THREE_WAYS))
    (schedule := tmp_path / "s.toml").write_text('[jobs.nightly]\ncron = "@daily"\n')
    options = ["--network", name, "--max-questions", 2, "--max-networks", 1, "--schedule", schedule]
    with serving({"UNDERLAY_TOKEN": ""}, *options) as served:
        token = served.link.partition("#token=")[2].removesuffix(f"&network={name}")
        api, root = served.client(token, name), served.client(token)
        eventually(lambda: f'snapshot_revision{{network="{name}"}} 1' in metrics(root))
        before = set(served.processes())

        caller = ask_endlessly(served, name, token)
        (worker,) = eventually(lambda: set(served.processes()) - before)
        assert api.post("impact", json=DUCT).status_code == 200
        with ask_endlessly(served, name, token) as staying:
            eventually(lambda: "questions_in_progress 2" in metrics(root))
            refused = api.post("impact", json=DUCT)
            assert (refused.status_code, "limit of 2 questions" in refused.text) == (429, True)
            assert not has_ended(worker)
            caller.close()
            eventually(lambda: has_ended(worker), seconds=5)

            assert served.client(token, f"{name}-2").post("impact", json=DUCT).status_code == 200
            assert metrics(root).count("underlay_snapshot_revision{") == 1
            processes = served.processes()
            served.process.send_signal(signal.SIGINT)
            assert staying.recv(100).startswith(b"HTTP/1.1 503")
        assert served.process.wait() == 0
        eventually(lambda: all(map(has_ended, processes)), seconds=5)
        assert "Job nightly runs next" in served.log()
        assert token not in served.log()
        assert "Traceback" not in served.log()


def test_a_question_is_ended_past_its_time_or_its_memory(put, name):
    put(THREE_WAYS)
    service = Service(Limits(overtime=0.1 - ENDLESS["time_limit"]), name, {})
    app = application(service, Tokens("token", None, made=False), ["testserver"])
    with TestClient(app, headers={"Authorization": "Bearer token"}) as client:
        for words in ("after its time limit", "MB of memory"):
            reply = client.post(f"/api/networks/{name}/reliability", json=ENDLESS)
            assert (reply.status_code, words in reply.text) == (422, True)
            service.limits = Limits(memory_mb=-1000)


def test_a_port_that_is_taken_is_one_clear_line(served, cli):
    assert "cannot listen on 127.0.0.1" in cli.run("serve", "--port", urlsplit(served.url).port, status=2).output


def test_it_outlives_a_restart_of_the_database(tmp_path):
    server = LocalServer(tmp_path)
    try:
        with connect_local(server) as connection:
            Store(connection).revise("default", lambda _: rows_from_network(ONE_DUCT))
        with serving({"UNDERLAY_HOME": str(tmp_path)}) as served:
            api, root = served.client(network="default"), served.client()
            assert api.post("impact", json=DUCT).json()["run"]
            server.stop()
            away = api.post("impact", json=DUCT)
            assert (away.status_code, "underlay db start" in away.json()["error"]) == (503, True)
            assert root.get("/health").status_code == 503
            assert "underlay_database_up 0" in metrics(root)
            server.start()
            assert api.post("impact", json=DUCT).json()["run"]
            assert root.get("/health").status_code == 200
            assert served.log().count("is warm") == 1
            served.process.terminate()
            assert served.process.wait() == 0
    finally:
        server.stop()
