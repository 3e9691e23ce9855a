"""The Python interface: open a network, ask, and get typed results or data frames."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypedDict, Unpack

import pandas as pd

from underlay.inventory.connection import Connection, connect
from underlay.inventory.conversion import tables_from_rows
from underlay.inventory.errors import UnderlayError
from underlay.inventory.jobs import export, load, query
from underlay.inventory.methods import Questions
from underlay.inventory.options import DEFAULT_NETWORK
from underlay.inventory.snapshot import Snapshots
from underlay.inventory.store.networks import Store
from underlay.loaders.schema import TABLES
from underlay.loaders.source import ReadOptions

if TYPE_CHECKING:
    import networkx as nx


class Reading(TypedDict, total=False):
    """How to read the sources, as with the options of `underlay load`."""

    format: str
    source: str
    mapping: str | Path
    encoding: str
    decimal: str
    snap_metres: float
    limit_margin: float
    join: bool
    demands: str
    demand_unit: str


def open_network(
    name: str = DEFAULT_NETWORK,
    *,
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> "Network":
    """A network, which need not exist yet, on the server given, else NEO4J_URI's, else the local one."""
    connection = connect(uri, username, password, database)
    try:
        return Network(name, connection)
    except BaseException:
        connection.close()
        raise


class Network(Questions):
    """Each method does what the command of that name does. Get one from `open_network`, and close it."""

    def __init__(self, name: str, connection: Connection) -> None:
        self.name = name
        self._connection = connection
        self._store = Store(connection)
        self._snapshots = Snapshots(lambda: self._store)

    def close(self) -> None:
        self.refresh()
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def refresh(self) -> None:
        """Read the network anew at the next question, after an edit by another Cypher client or py2neo.

        Changes made through Underlay, by this process or any other, are noticed without this.
        """
        self._snapshots.forget(self.name)

    def load(
        self,
        *sources: str | Path,
        replace: bool = False,
        prune: bool = False,
        dry_run: bool = False,
        force: bool = False,
        **reading: Unpack[Reading],
    ) -> load.Loaded:
        """Add files, folders, `topohub:NAME` or `netbox:URL` to the network. Either all is stored or nothing.

        `force` lets `prune` remove a large share of what came from NetBox, and loads a router's dump that is cut short.
        """
        given: dict[str, Any] = {**reading, "mapping": Path(reading["mapping"]) if reading.get("mapping") else None}
        options = ReadOptions(**given)
        return load.load(
            self._store, self.name, sources, options, replace=replace, prune=prune, dry_run=dry_run, force=force
        )

    def export(self, path: str | Path) -> None:
        """Write the network to a folder of CSV files, or to a file in the format that its name implies."""
        export.export(self._store, self.name, path)

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables as it is stored, with full references."""
        if name not in TABLES:
            raise UnderlayError(f"there is no table {name!r}; the tables are {', '.join(TABLES)}")
        return tables_from_rows(self._store.pull(self.name)[1])[name]

    def to_networkx(self, layer: str | None = None) -> "nx.MultiGraph[str]":
        """A layer, by default the top one, as a new graph whose edges are keyed by the links' ids.

        Nodes and edges carry their table's columns, the results that analyses wrote back, `risks` (each risk that
        takes them down alone) and `srlgs` (the ids of the groups among these). An edge whose `risks_known` is false
        may have more.
        """
        from underlay.inventory.graphs import layer_graph

        return layer_graph(self._store, self._snapshots.of(self.name), layer)

    def query(
        self,
        text: str,
        parameters: dict[str, Any] | None = None,
        *,
        write: bool = False,
        time_limit: float | None = None,
    ) -> pd.DataFrame:
        """Cypher or a named query, with `$network` set."""
        result = query.query(self._store, self.name, text, parameters, write=write, time_limit=time_limit)
        return pd.DataFrame(list(result.rows), columns=list(result.columns))
