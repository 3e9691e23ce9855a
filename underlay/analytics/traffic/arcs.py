"""Which arcs carry what an arc carries, through the layers."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.failure.model import FailureModel
from underlay.analytics.routing.sites import nodes_along

Ints = NDArray[np.int64]


def riding(model: FailureModel, links: Iterable[int]) -> csr_array:
    """For each arc of these links (a row), how often it passes each arc, to any depth and itself included."""
    under, width = model.under(links), 2 * len(model.refs)

    def mirrored(pairs: list[tuple[int, int]]) -> csr_array:
        forward = np.array(pairs, np.int32).reshape(-1, 2)
        above, below = np.concatenate([forward, forward ^ 1]).T
        return csr_array((np.ones(len(above)), (above, below)), shape=(width, width))

    total = mirrored([(2 * link, 2 * link) for link in under])
    deeper = step = mirrored([(2 * link, arc) for link in under for arc in _ridden(model, link)])
    while deeper.nnz:
        total, deeper = total + deeper, deeper @ step
    return total


def both_ways(by_arc: csr_array) -> csr_array:
    """By link, the sum of the rows of its two arcs."""
    return csr_array(
        (by_arc.data, by_arc.indices, by_arc.indptr[::2].copy()),
        shape=(by_arc.shape[0] // 2, by_arc.shape[1]),
        copy=True,
    )


def _ridden(model: FailureModel, link: int) -> Iterator[int]:
    """The arcs of a lightpath's route from its `a` to its `z`."""
    route = model.rides.get(link, ())
    moves = pairwise(nodes_along(model, *model.ends[link], route) if route else ())
    for hop in route:
        ends = model.ends[hop]
        yield 2 * hop + next(move != ends for move in moves if move in (ends, ends[::-1]))


def row_numbers(matrix: csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
