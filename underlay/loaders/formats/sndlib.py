"""SNDlib networks, in the native text and in XML. Demands become services or, on request, traffic."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, number, required, shown, text
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.formats.common.pairing import pair_opposites
from underlay.loaders.formats.common.traffic import add_demands, gbps_per_unit
from underlay.loaders.source import ReadOptions, Source

if TYPE_CHECKING:
    from lxml.etree import _Element

_GBPS_PER_UNIT = {"KBITPERSEC": 1e-6, "MBITPERSEC": 1e-3, "GBITPERSEC": 1.0}
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")


class _Pair(NamedTuple):
    """A link or a demand."""

    id: str
    a: str
    z: str
    value: float | None = None
    """A demand's amount, or the capacity that a link has already."""


@dataclass
class _Instance:
    nodes: list[tuple[str, float | None, float | None]] = field(default_factory=list)
    links: list[_Pair] = field(default_factory=list)
    demands: list[_Pair] = field(default_factory=list)
    coordinates: str | None = None
    unit: str | None = None
    has_paths: bool = False


def recognises(source: Source) -> bool:
    if source.kind == "xml":
        return tag(source.xml) == "network" and source.xml.find("{*}networkStructure") is not None
    return re.search(r"^[ \t]*(\?SNDlib native format|NODES[ \t]*\()", source.head, re.MULTILINE) is not None


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            _add(builder, _parse_xml(source.xml) if source.kind == "xml" else _parse_text(source.text))
    return builder.dataset()


def _add(builder: Builder, instance: _Instance) -> None:
    known = {name for name, _, _ in instance.nodes}
    for pair in instance.links + instance.demands:
        for end in (pair.a, pair.z):
            if end not in known:
                raise Malformed(f"{shown(pair.id)} ends at {shown(end)}, which is not one of the nodes")
    positions = _add_nodes(builder, instance)
    scale = _GBPS_PER_UNIT.get((instance.unit or "").upper())
    unit = gbps_per_unit(builder, scale) if builder.options.demands == "traffic" else None
    links = [link for link in instance.links if not builder.is_loop(link.a, link.z, link.id)]
    for link, *opposite in pair_opposites(builder, links):
        length = None
        if link.a in positions and link.z in positions:
            length = earth.length_km((positions[link.a], positions[link.z]))
            builder.count("fibers with no length, given the distance between their ends")
        merged = opposite[0].id if opposite else None
        identifier = builder.link_id("fibers", link.a, link.z, link.id)
        installed = min(each.value or 0 for each in (link, *opposite))
        cells = {"length_km": length, "merged_with": merged, "capacity_gbps": installed * (unit or 0) or None}
        builder.add("fibers", id=identifier, a=link.a, z=link.z, **cells)
    if unit:
        _add_traffic(builder, instance, unit)
    else:
        _add_services(builder, instance, scale)
    if instance.has_paths:
        builder.note("admissible paths are candidates, not routes in use, and are skipped")


def _add_traffic(builder: Builder, instance: _Instance, unit: float) -> None:
    """Only SNDlib's separate model file says whether demands have a direction. Those with none make half a matrix."""
    demands = [(d.a, d.z, d.value or 0.0) for d in instance.demands if not builder.is_loop(d.a, d.z, d.id, "demands")]
    pairs = {(a, z) for a, z, _ in demands}
    directed = any((z, a) in pairs for a, z in pairs)
    if demands and not directed:
        builder.note("no pair of nodes has a demand in each direction, so each demand is carried both ways")
    add_demands(builder, demands, unit, both_ways=not directed)
    builder.account("pre-installed capacities", "used", "as capacity_gbps, each way")
    builder.account("modules and costs", "skipped", "they price a design, and every link is taken as built")


def _add_services(builder: Builder, instance: _Instance, scale: float | None) -> None:
    for demand in instance.demands:
        if not builder.is_loop(demand.a, demand.z, demand.id, "demands"):
            gbps = None if scale is None or demand.value is None else demand.value * scale
            builder.add(
                "services", id=demand.id, a=demand.a, z=demand.z, bandwidth_gbps=gbps, demand=text(demand.value)
            )
            builder.count(f"demands{'' if scale else ' of no stated unit'}, loaded as services with no route")
    builder.account("capacities and costs", "skipped", "every link is taken as built, with or without capacity")


def _add_nodes(builder: Builder, instance: _Instance) -> dict[str, earth.Position]:
    points = {name: (x, y) for name, x, y in instance.nodes if x is not None and y is not None}
    degrees = instance.coordinates != "pixel" and earth.are_degrees(points.values())
    if points and not degrees:
        builder.note("its coordinates are pixels: kept as x and y, and the fibers have no length")
    for name, _, _ in instance.nodes:
        builder.add("nodes", id=name, **earth.position_cells(points.get(name), degrees))
    return {name: earth.Position(*point) for name, point in points.items()} if degrees else {}


def _parse_xml(root: "_Element") -> _Instance:
    nodes = root.find("{*}networkStructure/{*}nodes")
    if nodes is None:
        raise Malformed("is not an SNDlib network: it has no networkStructure with nodes")
    instance = _Instance(coordinates=nodes.get("coordinatesType"), unit=text(root.findtext("{*}meta/{*}unit")))
    for node in nodes.iterfind("{*}node"):
        where = f"on line {node.sourceline}"
        x, y = (number(node.findtext("{*}coordinates/{*}" + axis), f"{axis} {where}") for axis in "xy")
        instance.nodes.append((required(node.get("id"), f"the node's id {where}"), x, y))
    instance.links = [_xml_pair(link) for link in root.iterfind("{*}networkStructure/{*}links/{*}link")]
    instance.demands = [_xml_pair(demand) for demand in root.iterfind("{*}demands/{*}demand")]
    instance.has_paths = root.find(".//{*}admissiblePath") is not None
    return instance


def _xml_pair(element: "_Element") -> _Pair:
    where = f"of the {tag(element)} on line {element.sourceline}"
    a, z = (required(element.findtext("{*}" + end), f"the {end} {where}") for end in ("source", "target"))
    path = "{*}demandValue" if tag(element) == "demand" else "{*}preInstalledModule/{*}capacity"
    value = number(element.findtext(path), f"the value {where}")
    return _Pair(required(element.get("id"), f"the id {where}"), a, z, value)


def _parse_text(document: str) -> _Instance:
    sections = _sections(document)
    for name in ("NODES", "LINKS"):
        if name not in sections:
            raise Malformed(f"is not an SNDlib network, or is cut short: it has no {name} section")
    # A file that announces the section in a comment, as SNDlib's own do, was cut just before it.
    if "DEMANDS" not in sections and "# DEMAND SECTION" in document:
        raise Malformed("is cut short: it ends before its DEMANDS section")
    instance = _Instance(has_paths=bool(sections.get("ADMISSIBLE_PATHS")))
    for _, words in sections.get("META", []):
        if words[0] == "unit":
            instance.unit = words[-1]
    for line, words in sections["NODES"]:
        match words:
            case [name] | [name, "(", ")"]:
                instance.nodes.append((name, None, None))
            case [name, "(", x, y, ")"]:
                instance.nodes.append((name, number(x, f"x on line {line}"), number(y, f"y on line {line}")))
            case _:
                raise Malformed(f"line {line} should be a node: NAME ( LONGITUDE LATITUDE )")
    instance.links = [_text_link(line, words) for line, words in sections["LINKS"]]
    instance.demands = [_text_pair(line, words) for line, words in sections.get("DEMANDS", [])]
    return instance


def _text_link(line: int, words: list[str]) -> _Pair:
    installed = words[5] if words[5:6] not in ([], ["("]) else None
    return _text_pair(line, words[:5])._replace(value=number(installed, f"the capacity on line {line}"))


def _text_pair(line: int, words: list[str]) -> _Pair:
    match words:
        case [name, "(", a, z, ")"]:
            return _Pair(name, a, z)
        case [name, "(", a, z, ")", _, value, *_]:
            return _Pair(name, a, z, number(value, f"the demand on line {line}"))
    raise Malformed(f"line {line} should be a link or a demand: ID ( SOURCE TARGET ) and its figures")


def _sections(document: str) -> dict[str, list[tuple[int, list[str]]]]:
    """Each section's lines, numbered and split into words and brackets."""
    sections: dict[str, list[tuple[int, list[str]]]] = {}
    section, depth = "", 0
    for line, content in enumerate(document.splitlines(), 1):
        words = re.findall(r"[()]|[^\s()]+", text(content.partition("#")[0]) or "")
        if not words or (not depth and words[0].startswith("?")):
            continue
        if not depth:
            if words[0] not in _SECTIONS or words[1:] not in (["("], ["(", ")"]):
                raise Malformed(f"line {line} should open an SNDlib section ({', '.join(_SECTIONS)})")
            section = words[0]
            sections.setdefault(section, [])
        elif words != [")"]:
            sections[section].append((line, words))
        depth += words.count("(") - words.count(")")
        if depth < 0 or (depth > 1 and section != "ADMISSIBLE_PATHS"):
            raise Malformed(f"line {line} has unbalanced brackets, or is cut short")
    if depth:
        raise Malformed(f"is cut short: its {section} section is never closed")
    return sections
