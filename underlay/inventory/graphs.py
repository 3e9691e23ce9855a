"""A layer as a NetworkX graph."""

from dataclasses import fields
from typing import Any

import networkx as nx

from underlay.analytics.network import id_of, kind_of
from underlay.inventory.audit.layers import LayerAudit
from underlay.inventory.snapshot import Snapshot
from underlay.inventory.store.graph import FIGURES, LABELS, Properties
from underlay.inventory.store.networks import Store
from underlay.loaders.schema import PHYSICAL_LAYER, TABLE_OF_KIND

_LAYER_FIGURES = [*(field.name for field in fields(LayerAudit)), "audit_revision", "supply_connectivity", "supply_cut"]


def layer_graph(store: Store, snapshot: Snapshot, name: str | None) -> "nx.MultiGraph[str]":
    model = snapshot.model()
    exposure, layer = snapshot.exposure(model), model.layer(name)
    link_kind = "fiber" if layer.name == PHYSICAL_LAYER else "lightpath"

    def stored(kind: str, keys: list[str]) -> dict[str, Properties]:
        """Results are written within a revision, so the snapshot does not have them."""
        rows = store.database.read(
            snapshot.state.name, lambda s: s.value("pull.elements", {"Label": LABELS[kind]}, keys=["id", *keys])
        )
        return {key: {k: v for k, v in zip(keys, cells, strict=True) if v is not None} for key, *cells in rows}

    def attributes(kind: str) -> dict[str, Properties]:
        results = stored(kind, sorted(FIGURES))
        rows = snapshot.rows[TABLE_OF_KIND[kind].name]
        return {row["id"]: {**row, **results.get(row["id"], {})} for row in rows}

    def risks(thing: int) -> dict[str, Any]:
        refs = model.names(exposure.risks(thing))
        return {"risks": refs, "srlgs": tuple(id_of(ref) for ref in refs if kind_of(ref) == "group")}

    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.graph.update(stored("layer", _LAYER_FIGURES).get(layer.name, {}))
    graph.graph.update(network=snapshot.state.name, revision=snapshot.state.revision, layer=layer.name)
    nodes, links = attributes("node"), attributes(link_kind)
    graph.add_nodes_from((model.id(node), nodes[model.id(node)] | risks(node)) for node in layer.nodes)
    for link, (a, z) in layer.ends.items():
        derived = {"length_km": model.length_km(link), "risks_known": link not in model.unknown_links}
        edge = (model.id(a), model.id(z), model.id(link))
        graph.add_edge(*edge)
        # Not as keywords, since an operator's column may be called `key`.
        graph.edges[edge].update(links[model.id(link)] | risks(link) | derived)
    return graph
