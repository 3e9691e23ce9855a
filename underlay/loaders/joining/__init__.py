"""From lines on a map to fibers that meet: the step between reading a load and checking it.

It needs all the load's files and the stored network, since a line may end at a site that only they have.
"""

from underlay.loaders.dataset import Dataset, Tables

PART_OF, JOINED, SAME_AS = "part_of", "joined", "same_as"
"""The properties that joining stores: a piece's line, that `--join` cut it, and the node that stands for a place."""


def joined(current: Tables, incoming: Dataset, prune: bool = False) -> tuple[Tables, Dataset]:
    """Both as `merge` is to take them: the load with its maps as rows, and what is stored moved onto its fibers.

    No table is changed in place. The dataset returned shares its notes, doubts and account with `incoming`.
    """

    def has(tables: Tables, table: str, column: str) -> bool:
        return table in tables and column in tables[table] and bool(tables[table][column].notna().any())

    is_cut = has(current, "fibers", PART_OF) or has(current, "nodes", SAME_AS)
    amends = is_cut and not {"nodes", "fibers"}.isdisjoint(incoming.tables)
    if not (incoming.drawings or incoming.options.join or has(incoming.tables, "fibers", "geometry") or amends):
        return current, incoming
    from underlay.loaders.joining.load import join_load  # shapely and pyproj are slow to import

    return join_load(current, incoming, prune)
