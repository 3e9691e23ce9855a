"""Every single risk in turn: which split a layer, and which pairs of its nodes survive them all (rules 4 and 7)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from underlay.analytics.bits import bits_descending
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.splits import Splitter
from underlay.analytics.failure.walks import closure


@dataclass(frozen=True)
class Split:
    risk: int
    cut_off: tuple[int, ...]
    """The nodes that are still up but outside the largest piece."""


@dataclass(frozen=True)
class LayerSplits:
    layer: Layer
    splits: tuple[Split, ...]
    pieces: int
    """How many the layer is in when nothing has failed."""


@dataclass(frozen=True)
class LayerSweep(LayerSplits):
    pairs: int
    surviving_pairs: int
    exact: bool
    """If not, time ran out: `splits` is whole all the same, and `surviving_pairs` is an upper bound."""
    surviving_pairs_at_least: int
    _position: dict[int, int] = field(repr=False)
    _parted: list[int] = field(repr=False)

    @property
    def survivability(self) -> float:
        return self.surviving_pairs / self.pairs if self.pairs else 1.0

    def survives(self, a: int, z: int) -> bool:
        return not self._parted[self._position[a]] >> self._position[z] & 1


def sweep(model: FailureModel, layers: Sequence[Layer], budget: Budget = UNLIMITED) -> list[LayerSweep]:
    """Exact. It costs about the total size of what the risks take down, not risks times links."""
    sweepers = [_Sweeper(model, layer) for layer in layers]
    for risk in model.risks:
        down = model.down((risk,))
        for sweeper in sweepers:
            sweeper.try_risk(risk, down)
    return [sweeper.finish(budget) for sweeper in sweepers]


def sweep_layer(model: FailureModel, layer: Layer, budget: Budget = UNLIMITED) -> LayerSweep:
    return sweep(model, [layer], budget)[0]


class _PartedPairs:
    """A symmetric relation on node positions, as a segment tree, since pieces are a few runs of positions each."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._tree = [0] * (2 * size)

    def add(self, nodes: int, others: int) -> None:
        edges = list(bits_descending(nodes ^ (nodes << 1)))
        for high, low in zip(edges[::2], edges[1::2], strict=True):
            low, high = low + self._size, high + self._size
            while low < high:
                if low & 1:
                    self._tree[low] |= others
                if high & 1:
                    self._tree[high - 1] |= others
                low, high = (low + 1) >> 1, high >> 1

    def add_pieces(self, pieces: list[int]) -> None:
        together = sum(pieces)
        for piece in pieces:
            self.add(piece, together ^ piece)

    def add_both_ways(self, nodes: int, others: int) -> None:
        if others:
            self.add(nodes, others)
            self.add(others, nodes)

    def rows(self) -> list[int]:
        for index in range(2, len(self._tree)):
            self._tree[index] |= self._tree[index >> 1]
        return self._tree[self._size :]


class _Sweeper:
    def __init__(self, model: FailureModel, layer: Layer) -> None:
        self._model = model
        self._splitter = Splitter(layer)
        self._parted = _PartedPairs(len(layer.nodes))
        self._parted.add_pieces(self._splitter.wholes)
        self._splits: list[Split] = []
        self._nodes_lost: dict[int, int] = {}
        """By risk, the layer's nodes that go down. For their own pairs they count as up."""
        self._steps: dict[int, list[int]] = defaultdict(list)
        """By node, its links that are no things of the model, such as steps inside a site. They fail with an end."""
        for link, ends in layer.ends.items():
            for end in ends if link < 0 else ():
                self._steps[end].append(link)

    def _with_steps(self, down: set[int]) -> set[int]:
        return down.union(*[self._steps[node] for node in self._steps.keys() & down]) if self._steps else down

    def _down(self, risk: int, held: frozenset[int]) -> set[int]:
        return self._with_steps(self._model.down((risk,), held))

    def try_risk(self, risk: int, down: set[int]) -> None:
        if splits := self._splitter.splits(self._with_steps(down)):
            for pieces in splits:
                self._parted.add_pieces(pieces)
            self._splits.append(Split(risk, tuple(sorted(self._splitter.cut_off(splits)))))
        if risk not in self._model.links and (lost := self._splitter.mask(down)):
            self._nodes_lost[risk] = lost

    def finish(self, budget: Budget) -> LayerSweep:
        unsettled = 0
        for risk, lost in self._nodes_lost.items():
            if not self._part_lost_nodes(risk, lost, budget):
                unsettled |= lost
        rows = self._parted.rows()
        size = len(rows)
        surviving = math.comb(size, 2) - sum(row.bit_count() for row in rows) // 2
        settled = [row & ~unsettled for position, row in enumerate(rows) if not unsettled >> position & 1]
        at_least = math.comb(len(settled), 2) - sum(row.bit_count() for row in settled) // 2
        splitter = self._splitter
        return LayerSweep(
            layer=splitter.layer,
            splits=tuple(self._splits),
            pieces=len(splitter.wholes),
            pairs=math.comb(size, 2),
            surviving_pairs=surviving,
            exact=at_least == surviving,
            surviving_pairs_at_least=at_least,
            _position=splitter.position,
            _parted=rows,
        )

    def _part_lost_nodes(self, risk: int, lost: int, budget: Budget) -> bool:
        """Record the parted pairs that have an end among the lost nodes; False if time ran out first."""
        model, splitter = self._model, self._splitter
        reach: dict[int, int] = {}
        blockers: dict[int, set[int]] = {}
        erratic: list[int] = []
        for node in splitter.nodes(lost):
            held = model.held_up(node)
            if risk in held:
                continue
            if budget.expired():
                return False
            down = self._down(risk, held)
            reach[node] = splitter.piece(node, down)
            self._parted.add_both_ways(splitter.mask([node]), splitter.whole(node) & ~reach[node] & ~lost)
            if not model.grid_inputs.isdisjoint(held) and model.can_overload:
                erratic.append(node)
            elif splitter.whole(node) & lost & ~reach[node]:
                blockers[node] = self._blockers(reach[node], down)
        holds = {node: model.held_up(node) for node in blockers}
        apart = dict.fromkeys(blockers, 0)
        for a, z in combinations(blockers, 2):
            if reach[a] & reach[z]:
                continue
            if not (holds[a].isdisjoint(blockers[z]) or holds[z].isdisjoint(blockers[a])):
                if budget.expired():
                    return False
                if self._joined(risk, a, z):
                    continue
            apart[a] |= 1 << splitter.position[z]
        # An end that bears on the grid can make a cascade worse by staying up, so its pairs are tried one by one.
        for a in erratic:
            if budget.expired():
                return False
            apart[a] = splitter.mask(z for z in splitter.nodes(lost) if not self._joined(risk, a, z))
        for node, others in apart.items():
            self._parted.add_both_ways(splitter.mask([node]), others)
        return True

    def _joined(self, risk: int, a: int, z: int) -> bool:
        piece = self._splitter.piece(a, self._down(risk, self._model.held_up(a, z)))
        return bool(piece >> self._splitter.position[z] & 1)

    def _blockers(self, piece: int, down: set[int]) -> set[int]:
        """All that keeps the links out of a piece down. Holding up anything else cannot open it."""
        model, layer = self._model, self._splitter.layer

        def causes(thing: int) -> set[int]:
            if thing < 0:
                return down.intersection(layer.ends[thing])
            return down.intersection((*model.needs[thing], *model.suppliers[thing]))

        found = closure((t for t in down if t in layer.ends and self._splitter.mask(layer.ends[t]) & piece), causes)
        return set(found) if model.buses.isdisjoint(found) else {*found, *(down & model.grid_inputs)}
