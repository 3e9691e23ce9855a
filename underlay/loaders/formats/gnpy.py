"""GNPy topologies and service requests, in JSON or as a workbook."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats import gnpy_workbook
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import (
    Malformed,
    Record,
    inside,
    items,
    number,
    record,
    records,
    required,
    shown,
    text,
)
from underlay.loaders.formats.common.pairing import count_lone, pair_opposites
from underlay.loaders.formats.gnpy_model import Chain, Plant, Request, site_name
from underlay.loaders.source import ReadOptions, Source

_KM_PER_UNIT = {"km": 1.0, "m": 0.001}
_API = "gnpy-api:api"
_SECTIONS = (
    *("gnpy-network-topology:topology", "gnpy-path-computation:services", "gnpy-path-computation:responses"),
    *("gnpy-api:topology", "gnpy-api:service"),  # the API's older body
)
_READ = ("elements", "connections", "path-request", "synchronization", "response", *_SECTIONS)
_CABLE = re.compile(r"fiber \(.*\)-(.*?)(_\(\d+/\d+\))?")
"""How GNPy names a span that it has converted from a workbook, and perhaps split."""


def recognises(source: Source) -> bool:
    if source.kind == "workbook":
        return gnpy_workbook.recognises(source)
    document = _document(source)
    if any(inside(each, "response-id") for each in items(document.get("response"))):
        return True
    return "path-request" in document or any(inside(each, "uid") for each in items(document.get("elements")))


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    plant = Plant(builder)
    # Topologies go first, so that requests in another file find their transceivers.
    for workbook_step, json_step in (
        (gnpy_workbook.add_topology, _add_topology),
        (gnpy_workbook.account, _add_responses),
        (gnpy_workbook.add_requests, _add_requests),
    ):
        for source in sources:
            with builder.reading(source.name, source.stem):
                (workbook_step if source.kind == "workbook" else json_step)(plant, source)
    return builder.dataset("holds no GNPy elements or requests; responses need their requests in the same load")


def _document(source: Source) -> Record:
    """The sections side by side, whether the file has the legacy form, the YANG form or the API's wrapper."""
    document = inside(source.json, _API) or source.json
    parts = [document, *(inside(document, section) for section in _SECTIONS)]
    return {key: value for part in parts if isinstance(part, dict) for key, value in part.items()}


def _identity(value: object) -> str:
    """YANG writes a module's name before a type or a unit."""
    return (text(value) or "").rpartition(":")[2]


def _add_topology(plant: Plant, source: Source) -> None:
    for key in _document(source):
        if key not in _READ:
            plant.builder.account(key, "skipped", "says nothing of what is joined or shared")
    elements: dict[str, Record] = {}
    for element in records(_document(source).get("elements"), "the elements"):
        uid = required(element.get("uid"), "an element's uid")
        if elements.setdefault(uid, element) is not element:
            raise Malformed(f"two elements have the uid {shown(uid)}")
    following: dict[str, list[str]] = {uid: [] for uid in elements}
    for connection in records(_document(source).get("connections"), "the connections"):
        start, end = (required(connection.get(key), f"a connection's {key}") for key in ("from_node", "to_node"))
        for uid in (start, end):
            if uid not in elements:
                raise Malformed(f"a connection names {shown(uid)}, which is not one of the elements")
        if end not in following[start]:
            following[start].append(end)
    node_of = _add_nodes(plant, elements, following)
    walked: set[str] = set()
    chains = [
        chain
        for uid in node_of
        for first in following[uid]
        if node_of.get(first) != node_of[uid] and (chain := _chain(uid, first, elements, following, node_of, walked))
    ]
    for uid in elements:
        if uid not in node_of and uid not in walked:
            plant.builder.count("elements on no chain from one node to another, skipped", uid)
    links = pair_opposites(plant.builder, chains, lambda chain: frozenset(chain.via) or None, lambda c: c.length_km)
    count_lone(plant.builder, links)
    plant.add_fibers(links)
    plant.node_of |= node_of


def _add_nodes(plant: Plant, elements: dict[str, Record], following: dict[str, list[str]]) -> dict[str, str]:
    """ROADMs are nodes. A transceiver is part of the ROADM that it is plugged into, or else a node too."""
    roadms, transceivers = (
        dict.fromkeys(uid for uid in elements if _identity(elements[uid].get("type")) == kind)
        for kind in ("Roadm", "Transceiver")
    )
    plugged: dict[str, set[str]] = defaultdict(set)
    for start, end in [(uid, onward) for uid in following for onward in following[uid]]:
        for transceiver, roadm in ((start, end), (end, start)):
            if transceiver in transceivers and roadm in roadms:
                plugged[transceiver].add(roadm)
    hosts = {uid: min(found) for uid, found in plugged.items() if len(found) == 1}
    own = [*roadms, *(uid for uid in transceivers if uid not in hosts)]
    names = Counter(map(site_name, own))
    node_of = {uid: site_name(uid) if names[site_name(uid)] == 1 else uid for uid in own}
    for uid in own:
        plant.add_node(node_of[uid], record(inside(elements[uid], "metadata", "location"), f"where {shown(uid)} is"))
    for uid, roadm in hosts.items():
        node_of[uid] = node_of[roadm]
        plant.builder.count("transceivers, folded into their ROADMs")
    return node_of


def _chain(
    start: str,
    uid: str,
    elements: dict[str, Record],
    following: dict[str, list[str]],
    node_of: dict[str, str],
    walked: set[str],
) -> Chain | None:
    """Follow the one-way elements from a node to the next, and add them to `walked`. None if they lead nowhere."""
    passed: dict[str, Record] = {}
    while uid not in node_of:
        if uid in passed or uid in walked or len(following[uid]) > 1:
            raise Malformed(f"the line forks, merges or loops at {shown(uid)}, which is not a ROADM")
        if not following[uid]:
            return None
        passed[uid] = elements[uid]
        uid = following[uid][0]
    walked.update(passed)
    ends = {None, node_of[start], node_of[uid], _city(elements[start]), _city(elements[uid])}
    via = dict.fromkeys(city for element in passed.values() if (city := _city(element)) and city not in ends)
    cables = tuple(match[1] for each in passed if (match := _CABLE.fullmatch(each)) and match[1])
    return Chain(node_of[start], node_of[uid], sum(map(_length_km, passed.values())), tuple(via), cables, tuple(passed))


def _city(element: Record) -> str | None:
    return text(inside(element, "metadata", "location", "city"))


def _length_km(element: Record) -> float:
    if _identity(element.get("type")) not in ("Fiber", "RamanFiber") and inside(element, "params", "length") is None:
        return 0.0
    what = f"the length of {shown(element['uid'])}"
    length = number(inside(element, "params", "length"), what)
    unit = _identity(inside(element, "params", "length_units"))
    if length is None or unit not in _KM_PER_UNIT:
        raise Malformed(f"{what} needs params.length, and params.length_units of km or m")
    return length * _KM_PER_UNIT[unit]


def _add_responses(plant: Plant, source: Source) -> None:
    for response in records(_document(source).get("response"), "the responses"):
        steps = items(inside(response, "path-properties", "path-route-objects"))
        uids = (text(inside(step, "path-route-object", "num-unnum-hop", "node-id")) for step in steps)
        path = tuple(filter(None, uids))
        # GNPy answers like requests together, under their ids joined by a bar.
        for identifier in required(response.get("response-id"), "a response-id").split(" | "):
            plant.computed[identifier] = path


def _add_requests(plant: Plant, source: Source) -> None:
    apart: dict[str, list[str]] = defaultdict(list)
    for entry in records(_document(source).get("synchronization"), "the synchronizations"):
        together = [required(each, "a request's id") for each in items(inside(entry, "svec", "request-id-number"))]
        for identifier in together:
            apart[identifier] += [other for other in together if other != identifier]
    requests = []
    for request in records(_document(source).get("path-request"), "the requests"):
        identifier = required(request.get("request-id"), "a request's request-id")
        what = f"of request {shown(identifier)}"
        a, z = (required(request.get(end), f"the {end} {what}") for end in ("source", "destination"))
        bits = number(inside(request, "path-constraints", "te-bandwidth", "path_bandwidth"), f"the bandwidth {what}")
        steps = records(inside(request, "explicit-route-objects", "route-object-include-exclude"), f"the hops {what}")
        steps.sort(key=lambda step: number(step.get("index"), f"a hop's index {what}") or 0)
        included = [step for step in steps if "exclude" not in str(step.get("explicit-route-usage"))]
        hops = [step["num-unnum-hop"] for step in included if "num-unnum-hop" in step]
        via = tuple(required(inside(hop, "node-id"), f"a hop's node-id {what}") for hop in hops)
        # As in GNPy, one strict hop makes them all strict. With an exclusion we do not know what it would pick.
        strict = included == steps and any(inside(hop, "hop-type") == "STRICT" for hop in hops)
        requests.append(Request(identifier, a, z, bits and bits / 1e9, via, strict, tuple(apart[identifier])))
    plant.add_requests(requests)
