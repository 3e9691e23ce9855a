"""The three forms of the Open Fibre Data Standard (JSON, GeoJSON and CSV), read into one shape."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from underlay.loaders.formats.common.fields import Malformed, Record, inside, items, record, records, shown, text
from underlay.loaders.source import Source
from underlay.loaders.tabular.headings import SEARCHED_ROWS, Headed, headed_tables

_PARTS = "nodes|spans|links|phases|organisations|contracts"
_CSV_COLUMN = re.compile(rf"[,;\t|][ \"]*(({_PARTS})/0/\w|publisher/(id|name)\b)", re.IGNORECASE)
_FIELDS = ("id", "name", "status", "start", "end", "directed", "fibreLength", "location", "route")
_COLUMNS = [
    f"{part}/0/{name}{tail}" for part in ("nodes", "spans") for name in _FIELDS for tail in ("", "/coordinates")
]
_SPELLINGS = {column.lower().replace("/", ""): column for column in ("id", *_COLUMNS)}
"""The columns that are interpreted, however a spreadsheet's user has retyped them."""


@dataclass(frozen=True)
class Entry:
    """A node or a span, with the fields that the JSON form gives it."""

    source: Source
    network: str
    kind: Literal["node", "span"]
    fields: Record


def is_ofds(source: Source) -> bool:
    if source.kind == "text":
        header = "\n".join(source.head.lstrip().splitlines()[:SEARCHED_ROWS])
        named = source.stem == "networks" and re.match(r'"?id"?[,;\t]"?name\b', header)
        return bool(named or _CSV_COLUMN.search(header))
    if inside(source.json, "type") == "FeatureCollection":
        properties = [inside(feature, "properties") for feature in items(inside(source.json, "features"))[:20]]
        return any(
            inside(each, "featureType") in ("node", "span") or inside(each, "network", "id") for each in properties
        )
    if isinstance(source.json, list):
        return any(inside(network, "id") and inside(network, "spans") for network in source.json)
    if inside(source.json, "networks"):
        return any(inside(network, "id") for network in _networks(source.json))
    # The API's list of nodes stands alone, where node-link JSON has edges too.
    alone = not any(isinstance(inside(source.json, key), list) for key in ("edges", "links"))
    placed = any(inside(node, "location", "coordinates") for node in items(inside(source.json, "nodes")))
    return isinstance(inside(source.json, "spans"), list) or (alone and placed)


def entries(source: Source) -> Iterator[Entry]:
    if source.kind == "text":
        yield from _from_csv(source)
    elif inside(source.json, "type") == "FeatureCollection":
        yield from _from_geojson(source)
    else:
        for network in records(_networks(source.json), "the networks"):
            key = text(network.get("id")) or ""
            yield from (Entry(source, key, "node", node) for node in records(network.get("nodes"), "the nodes"))
            yield from (Entry(source, key, "span", span) for span in records(network.get("spans"), "the spans"))


def links_elsewhere(source: Source) -> bool:
    """Whether a package leaves nodes or spans to other files or to an API."""
    networks = _networks(source.json) if source.kind == "json" else []
    relations = [text(inside(link, "rel")) or "" for each in networks for link in items(inside(each, "links"))]
    return any(re.search(r"(nodes|spans)(File|API)$", relation) for relation in relations)


def _networks(document: object) -> list[Any]:
    """Those of a package or of JSON Lines, or the one that stands alone."""
    return items(document.get("networks", document)) if isinstance(document, dict) else items(document)


def _from_geojson(source: Source) -> Iterator[Entry]:
    for feature in records(source.json.get("features"), "the features"):
        fields = record(feature.get("properties"), "a feature's properties")
        network, geometry = text(inside(fields, "network", "id")) or "", feature.get("geometry")
        if fields.get("featureType") == "node" or inside(geometry, "type") == "Point":
            yield Entry(source, network, "node", {**fields, "location": geometry})
        else:
            yield Entry(source, network, "span", {**fields, "route": geometry})


def _from_csv(source: Source) -> Iterator[Entry]:
    if not is_ofds(source):
        raise Malformed("is not an OFDS table: it has no column such as nodes/0/id or spans/0/id")
    for table in headed_tables(source, _spelling, lambda columns: bool(_part_of(columns))):
        yield from _csv_entries(source, table)


def _spelling(heading: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[\W_]", "", heading.lower()))


def _part_of(columns: Collection[str]) -> str:
    return next((part for part in ("nodes", "spans") if {f"{part}/0/id", f"{part}/0/start"} & {*columns}), "")


def _csv_entries(source: Source, table: Headed) -> Iterator[Entry]:
    header, part = [_spelling(name) or name for name in table.cells], _part_of(table.columns)
    prefix = f"{part}/0/"
    own = [name for name in header if name.lower().startswith(prefix) and name.count("/0/") == 1]
    if len(own) == 1 and any(name.count("/0/") > 1 for name in header):
        return  # a nested list, such as the spans' providers
    width = max(index for index, name in enumerate(header, 1) if name)
    for line, cells in table.body():
        if (held := len(table.rows[line - 1])) < width or any(map(text, cells[width:])):
            raise Malformed(f"row {line} has {held} cells, not {width}, or is cut short")
        row = dict(zip(header, cells, strict=False))
        fields = _unflattened({name[len(prefix) :]: row[name] for name in own})
        yield Entry(source, text(row.get("id")) or "", "node" if part == "nodes" else "span", fields)


def _unflattened(row: dict[str, str]) -> Record:
    fields: dict[str, Any] = {name.replace("/", "_"): cell for name, cell in row.items() if not _is_geometry(name)}
    for name in ("location", "route"):
        if cell := row.get(name, "").strip():
            fields[name] = _from_wkt(cell)
        elif cell := row.get(f"{name}/coordinates", "").strip():
            # Before version 0.3 a point is `lon;lat` and a line is `lon,lat;lon,lat`.
            parts = [part.split(",") if name == "route" else part for part in cell.split(";")]
            fields[name] = {"coordinates": parts}
    return fields


def _is_geometry(column: str) -> bool:
    return column.lower().partition("/")[0] in ("location", "route")


def _from_wkt(cell: str) -> Record:
    import numpy as np
    import shapely

    simple = re.match(r"POINT|(MULTI)?LINESTRING", cell, re.IGNORECASE)
    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(cell, on_invalid="ignore") if simple else None
    if shape is None:
        raise Malformed(f"{shown(cell)} is not a point or a line in WKT")
    return record(shape.__geo_interface__, "a geometry")
