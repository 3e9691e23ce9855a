"""A stand-in for NetBox on loopback, which keeps what it is sent and lists it in the shape of NetBox's serializers.

The tests that use the `either` fixture run against it and against a real NetBox, which keeps it honest.
"""

import json
import threading
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qs, urlsplit

_RELATED = {
    "site": "dcim/sites",
    "location": "dcim/locations",
    "rack": "dcim/racks",
    "device": "dcim/devices",
    "parent_device": "dcim/devices",
    "virtual_chassis": "dcim/virtual-chassis",
    "bundle": "dcim/cable-bundles",
    "power_port": "dcim/power-ports",
    "power_panel": "dcim/power-panels",
    "provider": "circuits/providers",
    "provider_network": "circuits/provider-networks",
    "circuit": "circuits/circuits",
}
_PLACES = {"dcim.region": "dcim/regions"}
_CHOICES = ("status", "priority", "profile", "length_unit")
_clock = count()


@contextmanager
def running_stand_in():
    with StandIn(("127.0.0.1", 0), _Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


class StandIn(ThreadingHTTPServer):
    token = "nbt_stand-in.not-a-real-token"

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.objects = defaultdict(dict)
        self.requests = []
        self.troubles = []
        """What happens instead of the next replies: each is None, or a function of the handler."""
        self.statuses = {}
        """By path, an HTTP status to answer with."""
        self.invalid = set()
        """The ids of circuits that cannot be saved."""
        self.page_size, self.knows_add_tags = 1000, True
        self._keys = defaultdict(lambda: count(1))

    def call(self, method, path, body=None, **query):
        if path.rpartition("/")[2].isdigit():
            path, _, key = path.rpartition("/")
            if method == "DELETE":
                return self._delete(path, int(key))
            return self._change(path, {"id": int(key), **(body or {})})
        if method == "POST":
            return self._add(path, body)
        if method == "PATCH":
            return [self._change(path, each) for each in body]
        return self._list(path, {name: [str(value)] for name, value in query.items()})

    def _add(self, path, body):
        key = next(self._keys[path])
        self.objects[path][key] = {"id": key, "created": f"2026-01-01T00:00:00.{next(_clock):06}Z", **body}
        for side in "ab" if path == "dcim/cables" else ():
            for connector, end in enumerate(body[f"{side}_terminations"], 1):
                plug = {"termination_type": end["object_type"], "termination_id": end["object_id"], "cable": key}
                place = {"cable_end": side.upper(), "connector": connector if body.get("profile") else None}
                self._add("dcim/cable-terminations", plug | place)
        return self._shown(path, self.objects[path][key])

    def _delete(self, path, key):
        del self.objects[path][key]
        field = path.rpartition("/")[2].removesuffix("s")
        for other in [each for each in list(self.objects) if each.endswith("terminations")]:
            self.objects[other] = {at: each for at, each in self.objects[other].items() if each.get(field) != key}

    def _change(self, path, body):
        stored, body = self.objects[path][body["id"]], dict(body)
        by_slug = {tag["slug"]: key for key, tag in self.objects["extras/tags"].items()}
        keys = {
            name: [by_slug[tag["slug"]] if isinstance(tag, dict) else tag for tag in body.pop(name)]
            for name in body.keys() & {"tags", "add_tags", "remove_tags"}
        }
        tags = keys.get("tags", stored.get("tags", []))
        if self.knows_add_tags:
            tags = [tag for tag in tags if tag not in keys.get("remove_tags", ())] + keys.get("add_tags", [])
        stored.update(body, tags=tags, custom_fields=stored.get("custom_fields", {}) | body.get("custom_fields", {}))
        return self._shown(path, stored)

    def _list(self, path, query):
        found = list(self.objects[path].values())
        for name in query.keys() & {"id", "name", "slug", "cid"}:
            found = [each for each in found if str(each.get(name)) in query[name]]
        if "cabled" in query:
            cabled = self._cables()
            found = [each for each in found if (_type(path), each["id"]) in cabled]
        if "/geo/" in path:
            return {"features": found}
        start = int(query.get("offset", [0])[0])
        page = [self._shown(path, each) for each in found[start : start + self.page_size]]
        if "fields" in query:
            page = [{name: each[name] for name in query["fields"][0].split(",") if name in each} for each in page]
        return {"count": len(found), "next": "http://127.0.0.1:1/never-followed", "results": page}

    def _cables(self):
        plugs = self.objects["dcim/cable-terminations"].values()
        return {(each["termination_type"], each["termination_id"]): each["cable"] for each in plugs}

    def _shown(self, path, stored):
        shown = {"status": "connected" if path == "dcim/cables" else "active", **stored}
        shown |= {name: self._nested(other, stored[name]) for name, other in _RELATED.items() if stored.get(name)}
        shown |= {name: {"value": shown[name]} for name in _CHOICES if shown.get(name)}
        shown["tags"] = [self._nested("extras/tags", key) for key in stored.get("tags", ())]
        defined = [
            each["name"]
            for each in self.objects["extras/custom-fields"].values()
            if _type(path) in each["object_types"]
        ]
        shown["custom_fields"] = dict.fromkeys(defined) | stored.get("custom_fields", {})
        if path == "dcim/interfaces":
            shown.setdefault("enabled", True)
        if path == "circuits/circuit-terminations":
            shown["termination"] = self._nested(
                _PLACES.get(stored.get("termination_type")), stored.get("termination_id")
            )
            shown["cable"] = self._nested("dcim/cables", self._cables().get((_type(path), stored["id"])))
        return shown

    def _nested(self, path, key):
        fields = self.objects[path].get(key, {}) if path else {}
        return key and {"id": key, **{name: fields[name] for name in ("name", "slug", "cid") if name in fields}}


def _type(path):
    return path.replace("/", ".").replace("-", "").removesuffix("s")


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        path = address.path.removeprefix("/api/").rstrip("/")
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "null")
        server.requests.append((self.command, path, body))
        if trouble := server.troubles and server.troubles.pop(0):
            return trouble(self)
        if (
            self.headers["Authorization"]
            != f"{'Bearer' if server.token.startswith('nbt_') else 'Token'} {server.token}"
        ):
            return self.reply(403, {"detail": f"Invalid token {self.headers['Authorization']}"})
        if path in server.statuses:
            return self.reply(server.statuses[path], {})
        if self.command == "PATCH" and any(each["id"] in server.invalid for each in body):
            return self.reply(400, {"custom_fields": "A required field is empty."})
        reply = server.call(self.command, path, body) if body else server._list(path, parse_qs(address.query))
        self.reply(200, reply)

    do_POST = do_PATCH = do_GET

    def reply(self, status, body):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass
