"""Sparse matrices of which risks take which routes."""

from collections.abc import Callable, Collection, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.network import Service

Floats = NDArray[np.float64]


def incidence(rows: Sequence[Collection[int]], width: int) -> csr_array:
    """How often each row holds each number. Rows that are dicts give the counts as their values."""
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    columns = np.fromiter(chain.from_iterable(rows), np.int32, starts[-1])
    counted = [row.values() for row in rows if isinstance(row, dict)] if rows and isinstance(rows[0], dict) else None
    counts = (
        np.ones(len(columns)) if counted is None else np.fromiter(chain.from_iterable(counted), float, len(columns))
    )
    return csr_array((counts, columns, starts), shape=(len(rows), width))


def through(routes: csr_array, values: Callable[[int], Collection[int]], width: int) -> csr_array:
    """For each route, how often each number is among the `values` of its things."""
    things, columns = np.unique(routes.indices, return_inverse=True)
    narrow = csr_array((routes.data, columns.astype(np.int32), routes.indptr), shape=(routes.shape[0], len(things)))
    counts: csr_array = narrow @ incidence([values(thing) for thing in things.tolist()], width)
    return counts


def as_flags(counts: csr_array) -> csr_array:
    """In place: 1 for every count that is stored."""
    counts.data[:] = 1
    return counts


def routes_with_ends(model: FailureModel, service: Service) -> list[Path]:
    """All that each route needs. A service with no route has its ends to lose."""
    ends = (model.node(service.a), model.node(service.z))
    return [model.path(route) + ends for route in service.routes] or [ends]
