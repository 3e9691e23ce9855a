"""The gravity model: the traffic between two nodes is in proportion to what one sends and the other receives."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_DEMANDS = 500_000
_MOST_ROUNDS = 1000


def gravity(sent: Sequence[float], received: Sequence[float]) -> NDArray[np.float64]:
    """The matrix, with a row for each source and nothing on its diagonal.

    The plain product would lose each node's traffic to itself, so rows and columns are scaled in turn until they add
    up to the totals (iterative proportional fitting). Where no matrix has both, the rows hold.
    """
    rows, columns = np.array(sent), np.array(received) * sum(sent) / sum(received)
    matrix = np.outer(rows, columns)
    np.fill_diagonal(matrix, 0)
    for _ in range(_MOST_ROUNDS):
        matrix *= _ratio(columns, matrix.sum(axis=0))
        matrix *= _ratio(rows, matrix.sum(axis=1))[:, None]
        if np.allclose(matrix.sum(axis=0), columns, rtol=1e-10, atol=0):
            break
    return matrix


def _ratio(wanted: NDArray[np.float64], found: NDArray[np.float64]) -> NDArray[np.float64]:
    return wanted / np.where(found > 0, found, np.inf)
