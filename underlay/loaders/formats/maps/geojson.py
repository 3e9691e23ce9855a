"""GeoJSON, and the JSON that ArcGIS services answer with."""

from collections.abc import Sequence

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.fields import Malformed, Record, inside, items, record, records, shown, text
from underlay.loaders.formats.maps.drawing import Drawing, Feature, drawing_of
from underlay.loaders.formats.maps.projection import Projection, to_degrees
from underlay.loaders.schema import TABLES
from underlay.loaders.source import Source

_AREAS = ("Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "LineString", "MultiLineString", "Point", "MultiPoint")
_ESRI_TYPES = {"paths": "MultiLineString", "points": "MultiPoint", "rings": "Polygon"}


def recognises(source: Source) -> bool:
    return inside(source.json, "type") in _TYPES or _is_esri(source.json)


def drawings(sources: Sequence[Source]) -> list[Drawing]:
    return [_drawing(source) for source in sources]


def _is_esri(document: object) -> bool:
    return str(inside(document, "geometryType")).startswith("esriGeometry")


def _drawing(source: Source) -> Drawing:
    with drawing_of(source.name) as drawing:
        document = record(source.json, "the document")
        if not recognises(source):
            raise Malformed("is not GeoJSON: it has no type such as FeatureCollection")
        project = to_degrees(drawing, _system(document))
        for index, entry in enumerate(_entries(document), 1):
            what = f"feature {index}"
            properties = record(entry.get("properties") or entry.get("attributes") or None, f"the properties of {what}")
            feature = Feature({"id": entry.get("id"), **properties})
            geometry = record(entry.get("geometry"), f"the geometry of {what}")
            own = _system(geometry) or (entry is not document and _system(entry))
            _collect(feature, geometry, to_degrees(drawing, own) if own else project, what)
            if text(properties.get("table")) in TABLES and feature.id:
                drawing.exported.append(feature)
            else:
                drawing.add(feature)
    return drawing


def _entries(document: Record) -> list[Record]:
    if document.get("type") == "FeatureCollection" or _is_esri(document):
        return records(document.get("features"), "the features")
    return [document if document["type"] == "Feature" else {"geometry": document}]


def _system(member: Record) -> str | None:
    """GeoJSON is in degrees, but GIS programs still write other systems, with the `crs` member of the 2008 form."""
    if esri := record(member.get("spatialReference"), "spatialReference"):
        code = text(esri.get("latestWkid") or esri.get("wkid"))
        return f"{'ESRI' if len(code) > 5 else 'EPSG'}:{code}" if code else text(esri.get("wkt"))
    crs = member.get("crs")
    if code := text(inside(crs, "properties", "code")):
        return f"EPSG:{code}"
    return text(crs) or text(inside(crs, "properties", "name")) or text(inside(crs, "properties", "href"))


def _collect(feature: Feature, geometry: Record, project: Projection | None, what: str) -> None:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind is None and geometry.get("x") is not None:
        kind, coordinates = "Point", [geometry["x"], geometry.get("y")]
    elif kind is None and (key := next((key for key in _ESRI_TYPES if key in geometry), None)):
        kind, coordinates = _ESRI_TYPES[key], geometry[key]
    if kind == "GeometryCollection":
        for part in records(geometry.get("geometries"), f"the geometries of {what}"):
            _collect(feature, part, project, what)
    elif kind in ("Point", "MultiPoint"):
        points = [coordinates] if kind == "Point" and coordinates else coordinates
        feature.points += earth.positions(earth.points(points, what, project))
    elif kind in ("LineString", "MultiLineString"):
        lines = [coordinates] if kind == "LineString" else items(coordinates)
        feature.lines += [earth.points(line, what, project) for line in lines]
    elif kind in _AREAS:
        feature.has_area = True
    elif kind is not None or "curvePaths" in geometry:
        raise Malformed(f"{what} is a {shown(kind or 'curve')}, not a point, a line or an area; save it as plain lines")
