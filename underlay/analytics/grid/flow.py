"""Islands and DC power flow of one grid, with the lines in service given as a mask."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from underlay.analytics.errors import QuestionError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


class PowerFlow:
    """Buses 0..n-1 joined by lines. Both sparse patterns are laid out once, and each state only refills them."""

    def __init__(self, buses: int, a: Indices, z: Indices, susceptance: Floats) -> None:
        self.buses, self.a, self.z, self.susceptance = buses, a, z, susceptance
        every = np.arange(buses)
        self._by_start = np.argsort(a, kind="stable")
        self._line_starts = np.searchsorted(a[self._by_start], np.arange(buses + 1)).astype(np.int32)
        rows, columns = np.concatenate([a, z, a, z, every]), np.concatenate([a, z, z, a, every])
        cells, self._cell_of = np.unique(columns * buses + rows, return_inverse=True)
        self._rows = (cells % buses).astype(np.int32)
        self._column_starts = np.searchsorted(cells // buses, np.arange(buses + 1)).astype(np.int32)

    def islands(self, live: Mask) -> Indices:
        """Each bus's island, numbered from 0."""
        far_ends = np.where(live, self.z, self.a)[self._by_start].astype(np.int32)  # a dead line becomes a loop
        graph = csr_array((np.ones(len(far_ends)), far_ends, self._line_starts), shape=(self.buses, self.buses))
        return connected_components(graph, directed=False)[1].astype(np.int64)

    def solver(self, live: Mask, islands: Indices) -> Callable[[Floats], Floats]:
        """From injections that sum to zero in each island to the flow on each line, from `a` to `z`.

        One sparse LU factorisation of the susceptance matrix. Tying one bus of each island to ground makes it
        regular, and no power takes that way as long as the island is in balance.
        """
        susceptance = self.susceptance * live
        grounded = np.zeros(self.buses)
        grounded[np.unique(islands, return_index=True)[1]] = np.abs(self.susceptance).mean()
        values = np.bincount(
            self._cell_of, np.concatenate([susceptance, susceptance, -susceptance, -susceptance, grounded])
        )
        matrix = csc_array((values, self._rows, self._column_starts), shape=(self.buses, self.buses))
        try:
            factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, relax=1, panel_size=1)
        except RuntimeError:
            raise QuestionError(
                "the grid has no DC power flow: negative reactances in power_lines cancel the others"
            ) from None

        def flows(injections: Floats) -> Floats:
            angles = factors.solve(injections)
            return np.asarray(susceptance * (angles[self.a] - angles[self.z]), dtype=np.float64)

        return flows
