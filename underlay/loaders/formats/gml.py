"""GML, as the Topology Zoo and NetworkX write it."""

import re
from collections.abc import Sequence

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, Record, first, inside, items, number, records, required
from underlay.loaders.formats.common.graph import Edge, Graph, add_graph
from underlay.loaders.source import MAX_NESTING, ReadOptions, Source

# Comments and pairs such as `Creator "yFiles"` may come before the graph.
_OPENING = re.compile(r'(?:\s|#[^\r\n]*+|(?!graph\b)\w++\s++(?:"[^"]*+"|[-+.\d]++))*+graph\s*+\[')
_COMMENT_OR_STRING = re.compile(r'#[^\r\n]*|"[^"]*"')


def recognises(source: Source) -> bool:
    return _OPENING.match(source.head) is not None


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            add_graph(builder, _parse(source.text))
    return builder.dataset()


def _parse(document: str) -> Graph:
    import networkx as nx

    opening = _OPENING.match(document)
    if opening is None:
        raise Malformed("is not GML: it does not start with `graph [`")
    # The Zoo has parallel edges and no multigraph flag, which NetworkX refuses; it refuses repeated labels as keys too.
    flagged = f"{opening[0]} multigraph 1 {document[opening.end() :]}"
    try:
        parsed = nx.parse_gml(_COMMENT_OR_STRING.sub(_on_one_line, flagged).splitlines(), label="id")
    except RecursionError:
        raise Malformed(f"is nested deeper than the limit of {MAX_NESTING} levels") from None
    except nx.NetworkXError as error:
        raise Malformed(
            f"is not valid GML, or is cut short ({ascii(str(error).splitlines()[0][:120])[1:-1]})"
        ) from None
    except (AttributeError, LookupError, TypeError, ValueError):  # NetworkX trusts the shape of what it has parsed
        raise Malformed("is not valid GML: a node or an edge is not a list of keys and values") from None
    graph = Graph(parsed.graph)
    for key, attributes in parsed.nodes(data=True):
        graph.add_node(required(key, "a node's id"), attributes)
    for a, z, attributes in parsed.edges(data=True):
        ends = required(a, "an edge's source"), required(z, "an edge's target")
        if geometry := _polyline(attributes, graph.nodes[ends[0]], graph.nodes[ends[1]]):
            attributes = {"geometry": geometry} | {key: attributes[key] for key in attributes if key != "points"}
        graph.edges.append(Edge(*ends, attributes, parsed.is_directed()))
    return graph


def _polyline(edge: Record, a: Record, z: Record) -> str | None:
    """An edge's `points`, or the `Line` of its `graphics`, as WKT. A diagram's bends are no route."""
    lists = [edge.get("points"), edge.get("Line"), inside(edge, "graphics", "Line")]
    points = next((items(listed) for each in lists if (listed := inside(each, "point"))), [])
    points = records(points, "the points of an edge")
    if points and None not in (pairs := [_degrees(point) for point in points]):
        line = earth.line(pairs, "a point of an edge")
    elif len(points) > 1 and (ends := {_degrees(a), _degrees(z)}) and None not in ends:
        # Plain x and y are degrees only if the line runs between its nodes' own positions.
        plain = [tuple(number(point.get(axis), f"{axis} of a point") for axis in "xy") for point in points]
        line = earth.line(plain, "a point of an edge") if {plain[0], plain[-1]} == ends else ()
    else:
        return None
    return earth.wkt(line) if earth.is_surveyed(line) else None


def _degrees(place: Record) -> tuple[float, float] | None:
    lon, lat = first(place, "longitude", "lon", "lng", "long"), first(place, "latitude", "lat")
    pair = number(lon, "a longitude"), number(lat, "a latitude")
    return None if pair[0] is None or pair[1] is None else (pair[0], pair[1])


def _on_one_line(match: re.Match[str]) -> str:
    """NetworkX reads by lines, and takes a lone quote mark, even in a comment, for the start of a long string."""
    return " ".join(match[0].splitlines()) if match[0].startswith('"') else ""
