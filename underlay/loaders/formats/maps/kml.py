"""KML and KMZ. Links to other files are never followed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.earth import Points
from underlay.loaders.formats.common.fields import Malformed, text
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.formats.maps.balloons import fields_of
from underlay.loaders.formats.maps.drawing import FOLDER, Drawing, Feature, drawing_of
from underlay.loaders.source import Source

if TYPE_CHECKING:
    from lxml.etree import _Element

_PICTURES = ("{*}GroundOverlay", "{*}PhotoOverlay")


def recognises(source: Source) -> bool:
    if source.kind == "zip":
        names = [member.name.lower() for member in source.members]
        return any(name.endswith(".kml" if source.suffix == ".kmz" else "/doc.kml") for name in names)
    return tag(source.xml) == "kml"


def drawings(sources: Sequence[Source]) -> list[Drawing]:
    return [_drawing(source) for source in sources]


def _drawing(source: Source) -> Drawing:
    with drawing_of(source.name) as drawing:
        documents = [each for each in source.members if each.suffix == ".kml"] if source.kind == "zip" else [source]
        if not documents or any(tag(document.xml) != "kml" for document in documents):
            raise Malformed("is not KML, or a KMZ that holds it")
        for document in documents:
            _add_contents(drawing, document.xml, {}, hidden=False)
            for picture in document.xml.iter(*_PICTURES):
                drawing.count("pictures laid over the map, skipped", text(picture.findtext("{*}name")))
        packed = {document.name.removeprefix(f"{source.name}/") for document in documents}
        links = [link for document in documents for link in document.xml.iter("{*}NetworkLink")]
        links = [link for link in links if text(link.findtext(".//{*}href")) not in packed]
        if links and not drawing.features:
            raise Malformed(
                f"holds only links to other files ({len(links)}), which are never fetched; save what they show as KML"
            )
        for link in links:
            drawing.count("links to other files, not fetched", text(link.findtext("{*}name")))
    return drawing


def _add_contents(drawing: Drawing, container: "_Element", inherited: dict[str, str], hidden: bool) -> None:
    """A folder hands its name, its data and its visibility down to what it holds."""
    for element in container.iterchildren("{*}*"):
        kind = tag(element)
        if kind == "Placemark":
            feature = _feature(element, inherited)
            drawing.add(feature)
            if hidden or _is_hidden(element):
                drawing.count("placemarks that are switched off in the map, read all the same", feature.name)
            if element.find("{*}TimeSpan") is not None:
                drawing.count("placemarks with a time span, read whatever its dates", feature.name)
        elif kind == "NetworkLinkControl":
            for _ in element.iterfind("{*}Update"):
                drawing.count("updates to another file, not applied")
        elif kind not in ("Style", "StyleMap") and len(element):
            handed = inherited | {key: value for key, value in _data(element).items() if key not in ("id", "name")}
            if kind == "Folder" and (name := text(element.findtext("{*}name"))):
                handed[FOLDER] = f"{inherited[FOLDER]} / {name}" if FOLDER in inherited else name
            _add_contents(drawing, element, handed, hidden or _is_hidden(element))


def _is_hidden(element: "_Element") -> bool:
    return text(element.findtext("{*}visibility")) in ("0", "false")


def _data(element: "_Element") -> dict[str, str]:
    """Untyped pairs, a schema's fields, and elements of the writer's own namespace."""
    found = {}
    for data in element.iterfind("{*}ExtendedData//{*}*"):
        if tag(data) in ("Data", "SimpleData"):
            found[data.get("name", "")] = data.text if tag(data) == "SimpleData" else data.findtext("{*}value")
        elif not len(data) and tag(data) not in ("value", "displayName"):
            found[tag(data)] = data.text
    return {key: value for key, value in found.items() if value and value.strip()}


def _feature(placemark: "_Element", inherited: dict[str, str]) -> Feature:
    attributes = inherited | fields_of(_markup(placemark.find("{*}description")))
    if name := text(placemark.findtext("{*}name")):
        attributes = {key: value for key, value in attributes.items() if key.lower() != "name"} | {"name": name}
    feature = Feature(attributes | _data(placemark), has_area=placemark.find(".//{*}Polygon") is not None)
    what = f"the placemark on line {placemark.sourceline}"
    for element in placemark.iter("{*}coordinates", "{*}Track", "{*}Location"):
        if tag(element) == "Track":
            # An empty coord stands for a reading that the receiver missed.
            samples = [sample.text.split() for sample in element.iterfind("{*}coord") if text(sample.text)]
            feature.lines.append(earth.points(samples, what))
        elif tag(element) == "Location":
            place = [element.findtext("{*}" + axis) for axis in ("longitude", "latitude")]
            feature.points.append(earth.position(place, what))
        elif next(element.iterancestors("{*}Polygon"), None) is None:
            points = earth.points(_tuples(element.text or ""), what)
            # Some writers leave out the geometry element and put the coordinates in the placemark itself.
            if len(points) > 1 or tag(next(element.iterancestors())) in ("LineString", "LinearRing"):
                feature.lines.append(points)
            else:
                feature.points += earth.positions(points)
    return feature


def _tuples(coordinates: str) -> Points | list[list[str]]:
    spaced = " ".join(coordinates.split())
    if " ," in spaced or ", " in spaced:
        spaced = re.sub(r" ?, ?", ",", spaced)
    with suppress(ValueError):
        # Many times faster for a long line. The slow way says what is wrong.
        if len(tuples := spaced.split()) > 100:
            return np.loadtxt(tuples, delimiter=",", usecols=(0, 1), comments=None)
    return [point.split(",", 2)[:2] for point in spaced.split()]


def _markup(description: "_Element | None") -> str:
    """HTML is meant to be escaped, but some writers put its elements straight into the KML."""
    from lxml import etree

    if description is None:
        return ""
    return (description.text or "") + "".join(etree.tostring(child, encoding="unicode") for child in description)
