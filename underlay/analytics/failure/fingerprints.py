"""Digests of all that a result follows from. Where one is the same in two networks, so is the result.

They are made of references, and so stay the same when other things come and go and the numbers shift.
"""

import hashlib
import marshal
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate, chain

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.walks import bottom_up, closure

DIGEST_BYTES = 16


def digest(*parts: object) -> bytes:
    """Of values that hold no set. Those of Python's own types are quickest."""
    try:
        data = marshal.dumps(parts, 2)  # type: ignore[arg-type]  # later versions write equal values in different ways
    except ValueError:
        data = repr(parts).encode()
    return hashlib.blake2b(data, digest_size=DIGEST_BYTES).digest()


class Fingerprints:
    """A Merkle tree over the failure rules, in linear time.

    A thing's fingerprint covers the thing, all that it depends on and how, and the kinds of risk in play. It leaves
    out lengths and probabilities. Things that depend on each other in a circle are covered as a whole, as is the grid.
    """

    def __init__(self, model: FailureModel) -> None:
        self._model = model
        self._groups: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
        """By member, each group with its chance."""
        for group, members in model.members.items():
            for thing, chance in members:
                self._groups[thing].append((group, chance))
        self._inputs = [needs + suppliers for needs, suppliers in zip(model.needs, model.suppliers, strict=True)]
        for thing, groups in self._groups.items():
            self._inputs[thing] += tuple(group for group, _ in groups)
        grid = sorted(model.grid_things)
        for thing, other in zip(grid, grid[1:] + grid[:1], strict=True):  # a ring makes one circle of them
            self._inputs[thing] += (other,)
        self._layers: dict[Layer, bytes] = {}

    @cached_property
    def by_ref(self) -> dict[str, bytes]:
        return dict(zip(self._model.refs, self._things, strict=True))

    def routes(self, routes: Iterable[Iterable[str]]) -> list[bytes]:
        return [b"".join(map(self.by_ref.__getitem__, route)) for route in routes]

    def layer(self, layer: Layer) -> bytes:
        """Covers how the layer is joined up, and what takes each of its nodes and links."""
        if layer not in self._layers:
            of = self._things
            self._layers[layer] = digest([(of[link], of[a], of[z]) for link, (a, z) in layer.ends.items()])
        return self._layers[layer]

    def lengths(self, layer: Layer) -> bytes:
        return digest(list(map(self._model.length_km, layer.ends)))

    def odds(self, layer: Layer) -> bytes:
        """Covers the probabilities beneath the layer, and the numbers of the events, by which samples are drawn."""
        model, beneath = self._model, closure([*layer.nodes, *layer.ends], self._inputs.__getitem__)
        chances = [chance for thing in beneath for _, chance in self._groups.get(thing, ()) if chance is not None]
        events = [(event, model.probability[event]) for event in (*beneath, *chances)]
        return digest(events, len(model.refs), len(model.probability))

    @cached_property
    def _things(self) -> list[bytes]:
        model, inputs, circles = self._model, self._inputs, self._circles()
        rules = digest(sorted(model.kinds), model.cascade)
        below = list(inputs)
        for first, *others in circles.values():
            below[first] = tuple({other for thing in (first, *others) for other in inputs[thing]} - {first, *others})
            for thing in others:
                below[thing] = (first,)
        known: dict[int, bytes] = {}
        for start in range(len(inputs)):
            for thing in bottom_up(start, below.__getitem__, known):
                if thing in circles:
                    beneath = sorted(known[other] for other in below[thing])
                    known[thing] = digest(rules, self._circle(circles[thing]), beneath)
                else:
                    known[thing] = digest(rules, self._own(thing), [known[other] for other in below[thing]])
        return [known[thing] for thing in range(len(inputs))]

    def _own(self, thing: int) -> tuple[object, ...]:
        """Its reference, and in which way each of its inputs takes it."""
        model = self._model
        if thing not in self._groups:
            return model.refs[thing], len(model.needs[thing])
        discs = model.discs_over((thing,))
        groups = [(chance is None, group in discs) for group, chance in self._groups[thing]]
        return model.refs[thing], len(model.needs[thing]), groups

    def _circle(self, things: list[int]) -> tuple[object, ...]:
        model = self._model
        wiring = [(self._own(thing), [model.refs[other] for other in self._inputs[thing]]) for thing in things]
        if model.grid_things.isdisjoint(things):
            return (wiring,)
        buses = [row for row in model.network.supply_nodes if model.index[f"supply:{row.id}"] in model.buses]
        return wiring, buses, model.network.power_lines

    def _circles(self) -> dict[int, list[int]]:
        """The things of each, by the first of them."""
        inputs, size = self._inputs, len(self._inputs)
        if not size:
            return {}
        starts = np.fromiter(accumulate(map(len, inputs), initial=0), np.int32)
        graph = csr_array((np.ones(starts[-1]), np.fromiter(chain(*inputs), np.int32), starts), (size, size))
        graph.sum_duplicates()
        labels = connected_components(graph, connection="strong")[1]
        circles = defaultdict(list)
        for thing in np.flatnonzero((np.bincount(labels)[labels] > 1) | (graph.diagonal() > 0)).tolist():
            circles[labels[thing]].append(thing)
        return {things[0]: things for things in circles.values()}
