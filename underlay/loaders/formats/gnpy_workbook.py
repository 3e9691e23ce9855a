"""GNPy's workbook: the sheets Nodes, Links and Service."""

from collections import defaultdict
from typing import NamedTuple

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.fields import Malformed, Record, number, required, shown, text
from underlay.loaders.formats.gnpy_model import Chain, Plant, Request
from underlay.loaders.roles import role_of
from underlay.loaders.source import Rows, Source
from underlay.loaders.tabular.headings import find_header

_DEFAULT_SPAN_KM = 80.0
_FIELDS = {
    "nodes": {
        "City": "city",
        "latitude": "lat(itude)?",
        "longitude": "lon(gitude)?",
        "type": "type",
        "id": "id",
        "optics": "(booster|preamp)restriction",
    },
    "links": {
        "Node A": "nodea",
        "Node Z": "nodez",
        "distance": "distance(km)?",
        "cable": "cableid",
        "id": "id",
        "optics": "fibertype|lineicatt|conin|conout|pmd",
    },
    "service": {
        "route id": "routeid",
        "source": "source",
        "destination": "destination",
        "path bandwidth": "pathbandwidth",
        "path": "routingpath",
        "loose": "routingisloose",
        "disjoint": "routingdisjointfrom",
        "optics": "trxtype|mode|system.*",
    },
}
"""By sheet. The first field marks its header."""


class _Row(NamedTuple):
    number: int
    cells: dict[str, list[object]]
    """By field. That of a link may stand twice, for east and for west."""
    extras: Record

    def get(self, field: str) -> object:
        return next(iter(self.cells.get(field, ())), None)


class _Span(NamedTuple):
    a: str
    z: str
    length_km: float
    cables: tuple[str, ...]
    attributes: tuple[Record, ...]


def recognises(source: Source) -> bool:
    return _sheet(source, "nodes") is not None and _sheet(source, "links") is not None


def account(plant: Plant, source: Source) -> None:
    for title, rows in source.sheets.items():
        if _sheet(source, title.strip().lower()) is not None:
            plant.builder.account(f"sheet {title}", "used", f"as GNPy's {title}, without the optical parameters")
        elif any(map(any, rows)):
            plant.builder.account(f"sheet {title}", "skipped", "only Nodes, Links and Service are read")
            if title.strip().lower() not in ("eqpt", "roadms") and _names_a_risk(title, rows):
                cause = f"the sheet {shown(title)} may record shared risks, and is no part of a GNPy workbook"
                plant.builder.doubt(Doubt("unread-input", cause, "move it to a file of its own, and load that too"))


def _names_a_risk(title: str, rows: Rows) -> bool:
    def field(heading: str) -> str | None:
        return "risk" if role_of("fibers", heading).use == "risk" else None

    return bool(field(title) or find_header(title, rows, field, ["risk"]))


def add_topology(plant: Plant, source: Source) -> None:
    nodes, links = _sheet(source, "nodes"), _sheet(source, "links")
    if nodes is None or links is None:
        raise Malformed("is not a GNPy workbook: it needs a sheet Nodes with City and a sheet Links with Node A")
    cities: dict[str, _Row] = {}
    for row in nodes:
        city = required(row.get("City"), f"City in row {row.number} of Nodes")
        if cities.setdefault(city, row) is not row:
            raise Malformed(f"row {row.number} of Nodes repeats the city {shown(city)}")
    spans = _spans(plant, links, cities)
    touching: dict[str, list[_Span]] = defaultdict(list)
    for span in spans:
        touching[span.a].append(span)
        touching[span.z].append(span)
    served = {text(row.get(end)) for row in _sheet(source, "service") or [] for end in ("source", "destination")}
    # As in GNPy, a site between just two spans is in line unless it is called a ROADM.
    in_line = {
        city
        for city, row in cities.items()
        if len(touching[city]) == 2 and (text(row.get("type")) or "").upper() != "ROADM" and city not in served
    }
    chains = _chains(spans, touching, in_line)
    folded = {city for chain in chains for city in chain.via}
    for city, row in cities.items():
        if city not in folded:
            plant.add_node(city, {**row.extras, "latitude": row.get("latitude"), "longitude": row.get("longitude")})
    plant.add_fibers([(chain,) for chain in chains])


def add_requests(plant: Plant, source: Source) -> None:
    requests = []
    for row in _sheet(source, "service") or []:
        where = f"in row {row.number} of Service"
        identifier, a, z = (required(row.get(key), f"{key} {where}") for key in ("route id", "source", "destination"))
        bandwidth = number(row.get("path bandwidth"), f"path bandwidth {where}")
        strict = (text(row.get("loose")) or "yes").lower() != "yes"
        via, disjoint = _listed(row.get("path")), _listed(row.get("disjoint"))
        requests.append(Request(identifier, a, z, bandwidth, via, strict, disjoint, row.extras))
    plant.add_requests(requests)


def _listed(cell: object) -> tuple[str, ...]:
    return tuple(filter(None, (word.strip() for word in (text(cell) or "").split("|"))))


def _spans(plant: Plant, links: list[_Row], cities: dict[str, _Row]) -> list[_Span]:
    spans: dict[object, _Span] = {}
    for row in links:
        where = f"row {row.number} of Links"
        a, z = (required(row.get(end), f"{end} in {where}") for end in ("Node A", "Node Z"))
        for end in (a, z):
            if end not in cities:
                raise Malformed(f"{where} ends at {shown(end)}, which is not a city of Nodes")
        lengths = [number(cell, f"the distance in {where}") for cell in row.cells.get("distance", ())]
        length = max((each for each in lengths if each is not None), default=None)
        cables = tuple(cable for cell in row.cells.get("cable", ()) if (cable := text(cell)))
        key = frozenset((a, z)), frozenset(cables)
        if key in spans:
            plant.builder.count("links repeated with no other cable id, merged", f"{a}-{z}")
            spans[key] = spans[key]._replace(attributes=(*spans[key].attributes, row.extras))
        elif not plant.builder.is_loop(a, z):
            if length is None:
                plant.builder.count(f"links with no distance, given GNPy's {_DEFAULT_SPAN_KM:g} km", f"{a}-{z}")
            spans[key] = _Span(a, z, _DEFAULT_SPAN_KM if length is None else length, cables, (row.extras,))
    return list(spans.values())


def _chains(spans: list[_Span], touching: dict[str, list[_Span]], in_line: set[str]) -> list[Chain]:
    chains = []
    used: set[int] = set()
    for start, span in [(end, each) for each in spans for end in (each.a, each.z) if end not in in_line]:
        if id(span) in used:
            continue
        cities, walked = [start], [span]
        while True:
            cities.append(span.z if span.a == cities[-1] else span.a)
            if cities[-1] not in in_line:
                break
            span = next(other for other in touching[cities[-1]] if other is not span)
            walked.append(span)
        if cities[-1] != start:
            used.update(map(id, walked))
            chains.append(_chain(cities, walked))
    # What is left are rings with one ROADM or none, whose sites stay nodes so that the ring is not lost.
    return chains + [_chain([span.a, span.z], [span]) for span in spans if id(span) not in used]


def _chain(cities: list[str], spans: list[_Span]) -> Chain:
    return Chain(
        cities[0],
        cities[-1],
        sum(span.length_km for span in spans),
        tuple(cities[1:-1]),
        cables=tuple(cable for span in spans for cable in span.cables),
        attributes=tuple(each for span in spans for each in span.attributes),
    )


def _sheet(source: Source, name: str) -> list[_Row] | None:
    rows = next((rows for title, rows in source.sheets.items() if title.strip().lower() == name), [])
    table = find_header(source.name, rows, _FIELDS[name], list(_FIELDS[name])[:1]) if name in _FIELDS else None
    # A sheet of Underlay's own, with a column of cities, has ids.
    if table is None or "id" in table.columns:
        return None
    known = {at for positions in table.columns.values() for at in positions}
    others = {at: heading for at, heading in enumerate(table.cells) if heading and at not in known}
    return [
        _Row(
            line,
            {field: [cells[at] for at in positions] for field, positions in table.columns.items()},
            {heading.lower(): cells[at] for at, heading in others.items()},
        )
        for line, cells in table.body()
    ]
