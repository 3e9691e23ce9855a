"""Copying a network, to try changes on."""

from dataclasses import dataclass

from underlay.inventory.errors import UnderlayError
from underlay.inventory.store.networks import Store
from underlay.loaders.schema import counts_of


@dataclass(frozen=True)
class Forked:
    network: str
    revision: int
    forked_from: str
    counts: dict[str, int]


def fork(store: Store, network: str, name: str, *, overwrite: bool = False) -> Forked:
    """Copy the tables, without history or results."""
    if name == network:
        raise UnderlayError(f"a fork of {network} needs another name; --network says which network to copy")
    _, rows = store.pull(network)
    if not overwrite and any(state.name == name for state in store.networks()):
        raise UnderlayError(f"there is a network {name!r} already; choose another name, or give --replace")
    revised = store.revise(name, lambda _: rows, revision=None if overwrite else 0)
    return Forked(name, revised.revision, network, counts_of(rows))
