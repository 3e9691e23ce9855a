"""The pieces that a layer falls into, found without searching the layer.

Take a spanning forest and label each of its links with the set of other links that cross the cut below it. Some failed
forest links bound a cut of failed links only, exactly when their labels cancel once the other failed links are struck
out. Gaussian elimination over the labels finds all such cuts, at a cost that follows the size of the failure.
Sets of nodes are integers, with one bit a node in depth-first order.
"""

from collections import defaultdict
from collections.abc import Iterable, Set

from underlay.analytics.bits import bits_descending as bits
from underlay.analytics.failure.layer import Layer


class Splitter:
    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.position: dict[int, int] = {}
        self.wholes: list[int] = []
        """The pieces that the layer is in when nothing has failed."""
        self._whole_of: dict[int, int] = {}
        parents: dict[int, tuple[int, int]] = {}
        for root in layer.nodes:
            if root not in self.position:
                self._grow_tree(root, parents)
        self.order = list(self.position)
        self._label_links(parents)

    def _grow_tree(self, root: int, parents: dict[int, tuple[int, int]]) -> None:
        first = len(self.position)
        stack = [(root, -1, -1)]
        while stack:
            node, link, parent = stack.pop()
            if node in self.position:
                continue
            self.position[node] = len(self.position)
            self._whole_of[node] = len(self.wholes)
            if node != root:
                parents[node] = (link, parent)
            stack += [(far, link, node) for link, far in self.layer.neighbours[node] if far not in self.position]
        self.wholes.append((1 << len(self.position)) - (1 << first))

    def _label_links(self, parents: dict[int, tuple[int, int]]) -> None:
        in_forest = {link for link, _ in parents.values()}
        self._spare = {link: bit for bit, link in enumerate(link for link in self.layer.ends if link not in in_forest)}
        crossing: dict[int, int] = defaultdict(int)
        for link, bit in self._spare.items():
            for end in self.layer.ends[link]:
                crossing[end] ^= 1 << bit
        size = dict.fromkeys(self.order, 1)
        self._forest: dict[int, tuple[int, int, int]] = {}
        for node in reversed(self.order):
            if node in parents:
                link, parent = parents[node]
                self._forest[link] = (crossing[node], node, size[node])
                crossing[parent] ^= crossing[node]
                size[parent] += size[node]

    def mask(self, things: Iterable[int]) -> int:
        """The layer's nodes among these things."""
        return sum(1 << self.position[thing] for thing in self.position.keys() & things)

    def nodes(self, mask: int) -> list[int]:
        return [self.order[position] for position in bits(mask)]

    def whole(self, node: int) -> int:
        return self.wholes[self._whole_of[node]]

    def splits(self, down: Set[int]) -> list[list[int]]:
        """For each whole that these failed things split, the pieces that its surviving nodes form."""
        cuts = self._cuts(down)
        dead = self.mask(down) if cuts else 0
        splits = []
        for whole, sides in cuts.items():
            pieces = [self.wholes[whole] & ~dead]
            for side in sides:
                if side & ~dead:
                    pieces = [part for piece in pieces for part in (piece & side, piece & ~side) if part]
            if len(pieces) > 1:
                splits.append(pieces)
        return splits

    def cut_off(self, splits: list[list[int]]) -> list[int]:
        """The nodes outside the largest piece of each of these `splits`."""
        return self.nodes(sum(sum(pieces) - self._largest(pieces) for pieces in splits))

    def _largest(self, pieces: list[int]) -> int:
        """Of equal ones, that with the first node, so that the order of the links does not matter."""
        most = max(map(int.bit_count, pieces))
        tied = [piece for piece in pieces if piece.bit_count() == most]
        return tied[0] if len(tied) == 1 else min(tied, key=lambda piece: min(self.nodes(piece)))

    def piece(self, node: int, down: Set[int]) -> int:
        """What a surviving node still reaches."""
        piece, own = self.whole(node), 1 << self.position[node]
        for side in self._cuts(down).get(self._whole_of[node], ()):
            piece &= side if side & own else ~side
        return piece

    def _cuts(self, down: Set[int]) -> dict[int, list[int]]:
        """By whole, one side of each cut in a basis of the cuts made of failed links."""
        failed = self._forest.keys() & down
        struck_out = sum(1 << self._spare[link] for link in self._spare.keys() & down) if failed else 0
        cuts: dict[int, list[int]] = {}
        pivots: dict[int, tuple[int, int]] = {}
        for link in failed:
            label, node, size = self._forest[link]
            label ^= label & struck_out
            side = ((1 << size) - 1) << self.position[node]
            while label and (pivot := pivots.get(label.bit_length())):
                label ^= pivot[0]
                side ^= pivot[1]
            if label:
                pivots[label.bit_length()] = (label, side)
            else:
                cuts.setdefault(self._whole_of[node], []).append(side)
        return cuts
