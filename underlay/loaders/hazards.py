"""Hazard areas from GeoJSON, or circles and areas from a sheet."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from underlay.loaders.checks.cells import as_text
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source
from underlay.loaders.tabular.headings import headed_tables
from underlay.loaders.tabular.numbers import NumberError, number
from underlay.loaders.tabular.vocabulary import squeezed
from underlay.loaders.wording import listed, nearest

Record = dict[str, Any]

_KM, _SHARE, _HALF_THE_GLOBE = "length_km", "probability", 20_000
# By field: the column whose units it takes, its largest value, and its squeezed names with their units' factors.
_NUMBERS: dict[str, tuple[str, float, dict[str, float]]] = {
    "probability": (_SHARE, 1, {"probability": 1, "eventprobability": 1}),
    "failure_probability": (_SHARE, 1, {"failureprobability": 1}),
    "radius_km": (_KM, _HALF_THE_GLOBE, {"radiuskm": 1, "radiusm": 1e-3}),
    "fade_km": (_KM, _HALF_THE_GLOBE, {"fadekm": 1, "fadem": 1e-3}),
}
_POSITION = {"lon": ("lon", "longitude", "lng"), "lat": ("lat", "latitude")}
_HEADINGS = {"geometry": "geometry|wkt"} | {axis: "|".join(names) for axis, names in _POSITION.items()}


def read_hazards(path: str | Path, encoding: str | None = None) -> tuple[list[Record], list[str]]:
    """Each hazard's id, geometry (WKT) and those of its other fields that are given; and notes.

    Raises InputError with every problem.
    """
    source = Source.open(path, encoding)
    hazards: dict[str, Record] = {}
    problems: list[Problem] = []
    unused: set[str] = set()
    for count, (place, row, given) in enumerate(_features(source) if source.kind == "json" else _rows(source), 1):
        fields = {squeezed(name): value for name, value in given.items() if value not in (None, "")}
        faults: list[tuple[str, Any, str, str]] = []
        hazard = _hazard(fields, faults, f"{source.stem}-{count}")
        if hazards.setdefault(hazard["id"], hazard) is not hazard:
            faults.append(("id", hazard["id"], "is a duplicate id", "rename one, or make them one MultiPolygon"))
        problems += [
            Problem(cause, place, row, name, None if value is None else str(value)[:120], mend)
            for name, value, cause, mend in faults
        ]
        unused |= {name for name in given if squeezed(name) in fields}
    if problems or not hazards:
        raise InputError(problems or Problem("holds no hazard", source.name))
    known = [name for _, _, names in _NUMBERS.values() for name in names]
    misspelt = [name for name in sorted(unused) if nearest(squeezed(name), known, 0.8)]
    notes = [f"{source.name}: did not use {listed(sorted(unused), 10)}"] if unused else []
    notes += [f"{name!r} looks like one of {listed(_NUMBERS, last='or')}, misspelt" for name in misspelt]
    return list(hazards.values()), source.notes + notes


def _features(source: Source) -> Iterator[tuple[str, None, Record]]:
    document = source.json
    kind = document.get("type") if isinstance(document, dict) else None
    features = document.get("features") if kind == "FeatureCollection" else [document]
    if not isinstance(kind, str) or not isinstance(features, list):
        raise source.error("is not GeoJSON")
    for count, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or not isinstance(properties := feature.get("properties") or {}, dict):
            raise source.error(f"feature {count} is not a GeoJSON feature")
        geometry = feature.get("geometry") if feature.get("type") == "Feature" else feature
        yield f"{source.name}, feature {count}", None, {"id": feature.get("id"), **properties, "geometry": geometry}


def _rows(source: Source) -> Iterator[tuple[str, int, Record]]:
    tables = list(headed_tables(source, _HEADINGS, lambda found: "geometry" in found or {"lat", "lon"} <= {*found}))
    if not tables:
        raise source.error("is neither GeoJSON nor a table with lat and lon, or geometry")
    for table in tables:
        for at, row in table.body():
            if any(row[len(table.cells) :]):
                raise InputError(Problem("has more cells than the header", table.place, at))
            yield table.place, at, dict(zip(table.cells, row, strict=False))


def _hazard(fields: Record, faults: list[tuple[str, Any, str, str]], default_id: str) -> Record:
    """Takes the fields that it uses out of `fields`."""
    name = as_text(fields.pop("name", None))
    hazard: Record = {"id": as_text(fields.pop("id", None)) or name or default_id}
    if kind := as_text(fields.pop("kind", None)):
        hazard["kind"] = kind
    if "radius" in fields and not (isinstance(fields["radius"], str) and fields["radius"][-1].isalpha()):
        faults.append(("radius", fields["radius"], "has no unit", "call it radius_km or radius_m"))
    elif "radius" in fields:
        fields["radiuskm"] = fields.pop("radius")
    for field, (column, most, names) in _NUMBERS.items():
        for name in fields.keys() & names:
            cell = fields.pop(name)
            try:
                value = number(cell, column, ".", names[name])
                if value is not None and not 0 <= value <= most:
                    raise NumberError(f"is outside 0..{most:g}", "correct it")
            except NumberError as error:
                faults.append((field, cell, error.args[0], error.args[1]))
            else:
                hazard |= {} if value is None else {field: value}
    geometry = _geometry(fields)
    if geometry is None:
        faults.append(("geometry", None, "is no polygon, line or point in degrees", "give longitude, then latitude"))
    elif shapely.get_dimensions(geometry) < 2 and not (hazard.get("radius_km") or hazard.get("fade_km") or faults):
        faults.append(("radius_km", None, "is missing, so the hazard has no area", "give radius_km or fade_km"))
    return hazard | {"geometry": None if geometry is None else shapely.to_wkt(geometry, rounding_precision=-1)}


def _geometry(fields: Record) -> Any:
    given = fields.pop("geometry", None) or fields.pop("wkt", None)
    with (
        suppress(ShapelyError, ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError),
        np.errstate(all="ignore"),
    ):
        if given is None:
            cells = {
                axis: next((fields.pop(n) for n in names if n in fields), None) for axis, names in _POSITION.items()
            }
            geometry = shapely.Point([number(cell, axis, None, None) for axis, cell in cells.items()])
        elif isinstance(given, str):
            geometry = shapely.from_wkt("" if "COLLECTION" in given.upper() or "CURVE" in given.upper() else given)
        else:
            geometry = shape(given)
        points = shapely.get_coordinates(geometry).tolist()
        if points and all(math.fabs(lon) <= 360 and math.fabs(lat) <= 90 for lon, lat in points):
            return geometry
    return None
