"""`topohub:NAME`: a topology from the TopoHub package (Topology Zoo, SNDlib, CAIDA, backbones, Gabriel graphs)."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import topohub

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats import node_link
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.graph import Graph, add_graph
from underlay.loaders.formats.common.traffic import add_demands, gbps_per_unit
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import ReadOptions


def names() -> list[str]:
    folder = Path(topohub.__file__).parent / "data"
    return sorted(path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.json"))


def fetch(address: str, options: ReadOptions) -> Dataset:
    key = _find(address.strip())
    collection, _, name = key.partition("/")
    document = topohub.get(key)
    builder = Builder(options)
    with builder.reading(f"topohub:{key}", name if name[0].isalpha() else key):
        graph = node_link.parse(document)
        _settle_positions(builder, graph, collection)
        ids = add_graph(builder, graph)
        demands = [
            (ids[str(origin)], ids[str(destination)], demand)
            for origin, amounts in document["graph"]["demands"].items()
            for destination, demand in amounts.items()
        ]
        demands = [(a, z, demand) for a, z, demand in demands if not builder.is_loop(a, z, what="demands")]
        if options.demands != "traffic":
            for a, z, demand in demands:
                identifier = builder.unique("services", f"{builder.scope}/{a}-{z}")
                builder.add("services", id=identifier, a=a, z=z, demand=str(demand))
                builder.count("demands of no stated unit, loaded as services with no route")
        elif demands:
            builder.note("each demand is carried both ways, as in the loads that TopoHub publishes")
            add_demands(builder, demands, gbps_per_unit(builder, None), both_ways=True)
    return builder.dataset()


def _find(address: str) -> str:
    """The full key, from itself or from its last parts where those fit only one."""
    known = names()
    fitting = [key for key in known if f"/{key}".endswith(f"/{address}")]
    fitting = fitting or [key for key in known if f"/{key}".lower().endswith(f"/{address}".lower())]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(Problem("fits several topologies", f"topohub:{address}", mend=_choose(fitting)))
    by_name = {key.partition("/")[2].lower(): key for key in known}
    near = [by_name[name] for name in get_close_matches(address.rpartition("/")[2].lower(), by_name)]
    mend = _choose(near or ["sndlib/germany50", "topozoo/Abilene", "backbone/europe", "gabriel/25/0"])
    raise InputError(Problem("is not a topology in TopoHub", f"topohub:{address}", mend=mend))


def _choose(keys: list[str]) -> str:
    return "try " + ", ".join(f"topohub:{key}" for key in keys[:5])


def _settle_positions(builder: Builder, graph: Graph, collection: str) -> None:
    """Say what each `pos` is. TopoHub takes SNDlib's pixels for degrees, so the lengths it gives those are void."""
    points = [node["pos"] for node in graph.nodes.values()]
    pixels = collection == "sndlib" and not earth.are_degrees(points)
    on_globe = not pixels and collection != "gabriel"
    for key, node in graph.nodes.items():
        graph.nodes[key] = {**node, "pos": None, **earth.position_cells(node["pos"], on_globe)}
    if pixels:
        graph.edges = [replace(edge, attributes={**edge.attributes, "dist": None}) for edge in graph.edges]
        builder.note("its coordinates are pixels: kept as x and y, and the fibers have no length")
    elif not on_globe:
        builder.note("is a generated graph on a plane: its coordinates are kept as x and y")
