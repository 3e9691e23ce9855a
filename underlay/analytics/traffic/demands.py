"""Where each demand enters and leaves its layer."""

from itertools import compress

import numpy as np

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.pairs import housed_nodes, layer_node
from underlay.analytics.network import Demand
from underlay.analytics.traffic.arcs import Ints
from underlay.analytics.traffic.topology import Topology, some, topology

NOWHERE = -1
OUT_OF_SERVICE = -2


class Demands:
    """Arrays by a demand's position in the network. One with an end that is not in its layer is always lost."""

    def __init__(self, model: FailureModel) -> None:
        rows = model.network.demands
        self.gbps: Floats = np.array([row.gbps for row in rows], np.float64)
        self.ends: Ints = np.full((len(rows), 2), NOWHERE)
        """The nodes with which it is lost. A site stands for the one router of the layer that it houses."""
        self.layers: list[tuple[Topology, Ints]] = []
        """Each with the demands that have both their ends in it."""
        self.notes: list[str] = []
        top = model.layer_names[-1] if model.layer_names else None
        names = [row.layer or top for row in rows]
        for name in dict.fromkeys(names):
            inside = np.array(names, object) == name
            self._place(model, name, list(compress(rows, inside.tolist())), np.flatnonzero(inside))

    def _place(self, model: FailureModel, name: str | None, rows: list[Demand], positions: Ints) -> None:
        if name not in model.layer_names:
            where = f"layer {name}" if name else "the network"
            self.notes.append(f"Demands count as lost, as {where} has no links: {some([row.id for row in rows])}.")
            return
        layer, named = model.layer(name), [row.a for row in rows] + [row.z for row in rows]
        housed, ends, enters, faults = housed_nodes(model, layer), {}, {}, []
        for end in dict.fromkeys(named):
            node = model.index.get(f"node:{end}")
            try:
                if node is None:
                    raise QuestionError(f"node:{end} is out of service")
                inside = layer_node(model, layer, node, housed)
            except QuestionError as fault:
                faults.append(str(fault).partition(";")[0])
                ends[end] = OUT_OF_SERVICE if node is None else NOWHERE
            else:
                ends[end] = node if inside in model.sites_of(node) else inside
                enters[ends[end]] = inside
        self.ends[positions] = np.fromiter(map(ends.__getitem__, named), np.int64).reshape(2, -1).T
        placed = positions[np.minimum(*self.ends[positions].T) >= 0]
        if faults:
            lost = len(positions) - len(placed)
            self.notes.append(f"{lost:,} of the demands in layer {name} count as lost: {some(faults)}.")
        self.layers.append((topology(model, layer, enters), placed))
        self.notes += self.layers[-1][0].notes
