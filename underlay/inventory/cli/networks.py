"""`underlay network list|drop|fork`."""

from typing import Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import group
from underlay.inventory.cli.call import Call, command

network = group("network", "List, copy, compare and drop networks.", "underlay network list")


@command(network, "list", "underlay network list")
def list_networks(call: Call) -> None:
    """List the networks and what they hold."""
    shown = ["nodes", "fibers", "lightpaths", "services"]
    networks, rows = [], []
    for state in call.store.networks():
        counts = call.store.counts(state.name)
        networks.append(
            {"name": state.name, "revision": state.revision, "changed_at": state.changed_at, "counts": counts}
        )
        rows.append((state.name, state.revision, str(state.changed_at)[:19], *map(counts.get, shown)))
    call.show({"networks": networks}, lambda _: output.table(["network", "revision", "changed (UTC)", *shown], rows))


@command(network, "drop", "underlay network drop demo")
def drop(call: Call, name: Annotated[str, typer.Argument(help="The network to delete.")]) -> None:
    """Delete a network with its history."""
    call.store.drop(name)
    call.show({"dropped": name}, lambda _: output.say(f"Network {name} is dropped."))


@command(network, "fork", "underlay network fork trial --network metro")
def fork(
    call: Call,
    name: Annotated[str, typer.Argument(help="The name of the copy.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite any network that has this name already.")
    ] = False,
) -> None:
    """Copy a network, to try changes on."""
    from underlay.inventory.jobs.fork import fork

    forked = fork(call.store, call.network, name, overwrite=replace)
    call.show(forked, lambda _: output.say(f"Network {name} is a copy of {call.network}."))
