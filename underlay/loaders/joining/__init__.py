"""From lines on a map to fibers that meet: the step between reading a load and checking it.

It needs all the load's files and the stored network, since a line may end at a site that only they have.
"""

import pandas as pd

from underlay.loaders.dataset import Dataset, Tables

PART_OF, JOINED, SAME_AS = "part_of", "joined", "same_as"
"""The properties that joining stores: a piece's line, that `--join` cut it, and the node that stands for a place."""


def joined(current: Tables, incoming: Dataset, prune: bool = False) -> tuple[Tables, Dataset]:
    """Both as `merge` is to take them: the load with its maps as rows, and what is stored moved onto its fibers.

    No table is changed in place. The dataset returned shares its notes, doubts and account with `incoming`.
    """

    def has(tables: Tables, table: str, column: str) -> bool:
        return table in tables and column in tables[table] and bool(tables[table][column].notna().any())

    is_cut = (
        has(current, "fibers", PART_OF) or has(current, "nodes", SAME_AS) or has(incoming.tables, "fibers", PART_OF)
    )
    amends = is_cut and not {"nodes", "fibers"}.isdisjoint(incoming.tables)
    may_need_joining = has(incoming.tables, "fibers", "geometry") and not _is_one_piece(current, incoming.tables)
    if not (incoming.drawings or incoming.options.join or amends or may_need_joining):
        return current, incoming
    from underlay.loaders.joining.load import join_load  # shapely and pyproj are slow to import

    return join_load(current, incoming, prune)


def _is_one_piece(*parts: Tables) -> bool:
    """By the fibers' ends as they are written. It spares a sound inventory the slower steps."""
    from scipy.sparse import coo_array, csgraph

    ends = pd.concat([tables["fibers"].reindex(columns=["a", "z"]) for tables in parts if "fibers" in tables])
    numbers, nodes = pd.factorize(ends.to_numpy(object).ravel(), use_na_sentinel=False)
    graph = coo_array(([1] * len(ends), (numbers[::2], numbers[1::2])), shape=(len(nodes), len(nodes)))
    return bool(csgraph.connected_components(graph, directed=False)[0] == 1)
