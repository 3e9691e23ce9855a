"""The demands of one layer on its shortest paths, and how they move when things fail."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from underlay.analytics.failure.incidence import Floats, incidence
from underlay.analytics.traffic import ecmp
from underlay.analytics.traffic.arcs import Ints
from underlay.analytics.traffic.ecmp import Flags, Graph, Matrix, Scratch, Trees
from underlay.analytics.traffic.topology import KEY_BITS, Topology


@dataclass(frozen=True, eq=False)
class Hops:
    """A topology as arrays, with the hops in the order of their tails."""

    vertices: int
    numbers: Ints
    """Their positions in the topology."""
    tail: Ints
    head: Ints
    cost: Ints
    needs: csr_array
    """By thing, the hops that fail with it."""
    arcs: csr_array
    """By hop, the arcs that it loads in all layers."""

    @classmethod
    def of(cls, topology: Topology, riding: csr_array) -> Self:
        hops, width = topology.hops, riding.shape[0]
        tail, head = (np.array([hop[end] for hop in hops], np.int64) for end in (0, 1))
        needs = incidence([hop.needs for hop in hops], width // 2).T.tocsr()
        arcs = incidence([hop.arcs for hop in hops], width) @ riding
        costs = np.array(topology.costs, np.int64)
        return cls(len(topology.nodes), np.arange(len(hops)), tail, head, costs, needs, arcs)

    def without(self, state: csr_array) -> Self:
        kept = np.flatnonzero((state @ self.needs).toarray()[0] == 0)
        columns = {name: getattr(self, name)[kept] for name in ("numbers", "tail", "head", "cost", "arcs")}
        return replace(self, needs=self.needs[:, kept], **columns)

    def graph(self) -> Graph:
        inward, bounds = np.argsort(self.head, kind="stable"), np.arange(self.vertices + 1)
        bits = self.vertices.bit_length()
        return Graph(
            _index(np.searchsorted(self.tail, bounds)),
            _index(self.tail),
            _index(self.head),
            self.cost,
            _index(np.searchsorted(self.head[inward], bounds)),
            _index(inward),
            _index(self.tail[inward]),
            self.cost[inward],
            bits,
            1 << (KEY_BITS - bits),
        )


class Routed:
    """Making one takes a Dijkstra search for each destination, and 20 bytes for each destination and vertex."""

    def __init__(self, hops: Hops, demands: Ints, source: Ints, target: Ints, gbps: Floats) -> None:
        """`demands` are positions in the network, and the arrays after it describe them."""
        order = np.argsort(target, kind="stable")
        self.hops, self.demands, self._graph = hops, demands[order], hops.graph()
        self._wanted = source, target, gbps = source[order], target[order], gbps[order]
        destinations, first, rows = np.unique(target, return_index=True, return_inverse=True)
        self._matrix = Matrix(_index(destinations), _index(np.append(first, len(target))), _index(source), gbps)
        shape = len(destinations), hops.vertices
        used = np.zeros((len(destinations), len(hops.tail) // 8 + 1), np.uint8)
        self.trees = Trees(np.full(shape, self._graph.far), np.zeros(shape, np.int32), np.zeros(shape), used)
        load, scratch = np.zeros(len(hops.tail)), self._scratch()
        ecmp.route(self._graph, self._matrix, self.trees, load, scratch.heap, scratch.touched)
        self.load: Floats = load @ hops.arcs
        """By arc."""
        self.stranded: Flags = self.trees.distance[rows, source] == self._graph.far
        """Which of the `demands` have no path."""
        self.lost = float(gbps[self.stranded].sum())

    def without(self, state: csr_array) -> "Routed":
        return Routed(self.hops.without(state), self.demands, *self._wanted)

    def shifts(self, states: csr_array) -> tuple[csr_array, Floats, Flags]:
        """By state, how each arc's load changes and what is lost in all; and which `demands` are lost in any."""
        failed = states @ self.hops.needs
        failed.sort_indices()
        shift, lost, stranded = np.zeros(failed.shape), np.full(failed.shape[0], self.lost), self.stranded.copy()
        failures = failed.indptr.astype(np.int64), _index(failed.indices)
        ecmp.repair(self._graph, self._matrix, self.trees, *failures, self._scratch(), shift, lost, stranded)
        moved = np.flatnonzero(shift != 0)
        starts = np.searchsorted(moved, shift.shape[1] * np.arange(len(lost) + 1))
        sparse = csr_array((shift.ravel()[moved], moved % max(1, shift.shape[1]), starts), shape=failed.shape)
        return sparse @ self.hops.arcs, lost, stranded

    def _scratch(self) -> Scratch:
        """Made for each call, so that threads share nothing that changes."""
        vertices, hops = self.hops.vertices, len(self.hops.tail)
        return Scratch(
            dead=np.zeros(hops, np.bool_),
            now=np.zeros(vertices, np.int64),
            hops_lost=np.zeros(vertices, np.int32),
            touched=np.zeros(vertices + 1, np.uint32),
            orphans=np.zeros(vertices + 1, np.uint32),
            queued=np.zeros(vertices, np.bool_),
            extra=np.zeros(vertices),
            chosen=np.zeros(hops + 1, np.uint32),
            heap=np.zeros(vertices + hops + 2, np.int64),
        )


def _index(numbers: np.ndarray) -> ecmp.Index:
    return numbers.astype(np.uint32)
