"""The OGC's Geography Markup Language, as WFS servers and GIS programs write simple features."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.fields import Malformed, text
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.formats.maps.drawing import FOLDER, Drawing, Feature, drawing_of
from underlay.loaders.formats.maps.projection import Projection, to_degrees
from underlay.loaders.source import Source

if TYPE_CHECKING:
    from lxml.etree import _Element

_MEMBERS = ("{*}featureMember", "{*}featureMembers", "{*}member")
_LINES = ("{*}LineString", "{*}LineStringSegment", "{*}GeodesicString", "{*}Arc", "{*}ArcString")
_AREAS = ("{*}Polygon", "{*}Surface")


def recognises(source: Source) -> bool:
    return "opengis.net/gml" in source.head and next(source.xml.iterchildren(*_MEMBERS), None) is not None


def drawings(sources: Sequence[Source]) -> list[Drawing]:
    found = [_drawing(source) for source in sources]
    held = sum(len(member) for source in sources for member in source.xml.iterchildren(*_MEMBERS))
    for drawing, source in zip(found, sources, strict=True):
        total = source.xml.get("numberMatched", "")
        if int(total) > held if total.isdecimal() else all(each.xml.get("next") for each in sources):
            drawing.missing.append(("is one page of a longer export", "load all its pages together"))
    return found


def _drawing(source: Source) -> Drawing:
    @cache
    def projection(system: str | None) -> Projection | None:
        # Only the long forms of a code promise the system's own order of axes, which puts latitude first.
        is_long = system is not None and system.startswith(("urn:", "http")) and "#" not in system
        return to_degrees(drawing, system, own_axis_order=is_long and "EPSG" in str(system))

    with drawing_of(source.name) as drawing:
        if not recognises(source):
            raise Malformed("is not a collection of features in the OGC's GML")
        bounds = source.xml.find("{*}boundedBy/*")
        for element in (each for member in source.xml.iterchildren(*_MEMBERS) for each in member):
            fields = {tag(child): child.text for child in element if not len(child)}
            feature = Feature({FOLDER: tag(element), **fields}, has_area=next(element.iter(*_AREAS), None) is not None)
            what = f"the feature on line {element.sourceline}"
            for shape in element.iter("{*}Point", *_LINES):
                if next(shape.iterancestors(*_AREAS), None) is None:
                    system = _inherited(shape, "srsName") or (None if bounds is None else bounds.get("srsName"))
                    points = earth.points(_coordinates(shape), what, projection(system))
                    if tag(shape) == "Point":
                        feature.points += earth.positions(points)
                    else:
                        feature.lines.append(points)
            drawing.add(feature)
    return drawing


def _inherited(element: "_Element", attribute: str) -> str | None:
    return next(filter(None, (text(each.get(attribute)) for each in (element, *element.iterancestors()))), None)


def _coordinates(shape: "_Element") -> list[list[str]]:
    if (listed := shape.find("{*}posList")) is not None:
        numbers, step = (listed.text or "").split(), 3 if _inherited(listed, "srsDimension") == "3" else 2
        return [numbers[at : at + 2] for at in range(0, len(numbers), step)]
    if (old_form := shape.findtext("{*}coordinates")) is not None:
        return [point.split(",") for point in old_form.split()]
    return [(point.text or "").split() for point in shape.iterfind("{*}pos")]
