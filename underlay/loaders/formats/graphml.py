"""GraphML, as the Topology Zoo, NetworkX and yEd write it.

It is read from the safely parsed tree. NetworkX's reader would parse it again, make up the nodes that an edge
misspells, and overwrite a parallel edge that repeats an id.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from underlay.loaders.dataset import Dataset
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, required, shown, text
from underlay.loaders.formats.common.graph import Edge, Graph, add_graph
from underlay.loaders.formats.common.markup import tag
from underlay.loaders.source import ReadOptions, Source

if TYPE_CHECKING:
    from lxml.etree import _Element


def recognises(source: Source) -> bool:
    return tag(source.xml) == "graphml"


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            ids = add_graph(builder, _parse(source.xml))
            _doubt_nesting(builder, source.xml, ids)
            if source.xml.find(".//{*}port") is not None:
                builder.account("port", "skipped", "a link ends at the port's node")
    return builder.dataset()


def _doubt_nesting(builder: Builder, root: "_Element", ids: dict[str, str]) -> None:
    """A node with a graph inside may be a building, or only a box that someone drew around a region."""
    keys = _Keys(root)
    for outer in root.iterfind(".//{*}node[{*}graph]"):
        name = ids[text(outer.get("id")) or ""]
        loose = [node for node in outer.iterfind("{*}graph/{*}node") if not keys.attributes(node).get("site")]
        if about := tuple(f"node:{ids[text(node.get('id')) or '']}" for node in loose):
            cause = f"they are drawn inside {shown(name)}, which may be a site that they share"
            settle = "give each of them a site attribute"
            builder.doubt(Doubt("nested-nodes", cause, settle, (f"node:{name}", *about), may_be_one=True))


class _Keys:
    """The declared attributes: their names and defaults."""

    def __init__(self, root: "_Element") -> None:
        declared = root.findall("{*}key")
        self._names = {key.get("id"): key.get("attr.name") for key in declared}
        self._defaults = [
            (key.get("for", "all"), name, default)
            for key in declared
            if (name := key.get("attr.name")) and (default := key.findtext("{*}default"))
        ]

    def attributes(self, element: "_Element") -> dict[str, str | None]:
        values: dict[str, str | None] = {
            name: default for owner, name, default in self._defaults if owner in (tag(element), "all")
        }
        for data in element.iterfind("{*}data"):
            if name := self._names.get(data.get("key"), data.get("key")):
                values[name] = data.text
            elif label := data.findtext(".//{*}NodeLabel"):
                values.setdefault("label", label)
        return values


def _parse(root: "_Element") -> Graph:
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise Malformed(f"should hold one GraphML graph, not {len(graphs)}")
    if root.find(".//{*}hyperedge") is not None:
        raise Malformed("has hyperedges, and a link has only two ends")
    if root.find(".//{*}locator") is not None:
        raise Malformed("leaves a part of its graph to another file (locator), which is never fetched")
    keys = _Keys(root)
    graph = Graph(keys.attributes(graphs[0]))
    for level in graphs[0].iter("{*}graph"):
        for node in level.iterfind("{*}node"):
            graph.add_node(
                required(node.get("id"), f"the id of the node on line {node.sourceline}"), keys.attributes(node)
            )
        by_default = "true" if level.get("edgedefault") == "directed" else "false"
        for edge in level.iterfind("{*}edge"):
            a, z = (required(edge.get(end), f"the {end} on line {edge.sourceline}") for end in ("source", "target"))
            attributes = {"id": edge.get("id"), **keys.attributes(edge)}
            graph.edges.append(Edge(a, z, attributes, edge.get("directed", by_default) in ("true", "1")))
    return graph
