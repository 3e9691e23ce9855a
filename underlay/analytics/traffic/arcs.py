"""Which arcs carry what an arc carries, through the layers."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.failure.incidence import incidence
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.routing.sites import nodes_along

Ints = NDArray[np.int64]


def riding(model: FailureModel, links: Iterable[int]) -> csr_array:
    """For each arc of these links (a row), how often it passes each arc, to any depth and itself included."""
    width = 2 * len(model.refs)
    own: list[tuple[int, ...]] = [()] * width
    below = list(own)
    for link in model.under(links):
        own[2 * link], own[2 * link + 1] = (2 * link,), (2 * link + 1,)
        if model.rides.get(link):
            below[2 * link] = arcs = tuple(_ridden(model, link))
            below[2 * link + 1] = tuple(arc ^ 1 for arc in arcs)
    total, step = incidence(own, width), incidence(below, width)
    deeper = step
    while deeper.nnz:
        total, deeper = total + deeper, deeper @ step
    return total


def _ridden(model: FailureModel, link: int) -> Iterator[int]:
    """The arcs of a lightpath's route from its `a` to its `z`."""
    moves = pairwise(nodes_along(model, *model.ends[link], model.rides[link]))
    for hop in model.rides[link]:
        ends = model.ends[hop]
        yield 2 * hop + next(move != ends for move in moves if move in (ends, ends[::-1]))


def row_numbers(matrix: csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
