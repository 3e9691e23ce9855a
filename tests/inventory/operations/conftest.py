import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from prometheus_client.parser import text_string_to_metric_families


class Receiver(ThreadingHTTPServer):
    """A webhook on loopback. It first gives its `answers` (None: say nothing), then takes messages."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/s3cret"
        self.answers, self.messages, self.tries = [], [], 0
        self.retry_after = "7"
        self.closing = threading.Event()

    def events(self):
        return [message["underlay"]["event"] for message in self.messages]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.tries += 1
        status = self.server.answers.pop(0) if self.server.answers else 200
        if status is None:
            self.server.closing.wait()
            return
        if status == 200:
            self.server.messages.append(message)
        self.send_response(status)
        self.send_header("Retry-After", self.server.retry_after)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(monkeypatch):
    with Receiver() as server:
        monkeypatch.setenv("UNDERLAY_WEBHOOK_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def gauges():
    """Reads a metrics file as {(name, values of the labels besides `network`): value}."""

    def read(path):
        families = text_string_to_metric_families(path.read_text("utf-8"))
        return {
            (s.name.removeprefix("underlay_"), *(v for k, v in sorted(s.labels.items()) if k != "network")): s.value
            for family in families
            for s in family.samples
        }

    return read
