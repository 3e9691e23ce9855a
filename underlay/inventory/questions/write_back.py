"""`write-back`: the verdict on each circuit, shown in NetBox."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import BadArgument, UnderlayError
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job
    from underlay.loaders.formats.netbox.write_back import WrittenBack

CHANGES_ON_SCREEN = 50


def _show(result: WrittenBack) -> None:
    if shown := result.changes[:CHANGES_ON_SCREEN]:
        table(["circuit", "was", "verdict", "cause"], [(c.circuit, c.was, c.verdict, c.cause) for c in shown])
        if unlisted := len(result.changes) - len(shown):
            say(f"... and {unlisted:,} more (--json).")
    if result.created:
        say(f"{'Created' if result.applied else 'Would create'} in NetBox: {listed(result.created)}.")
    if result.not_found:
        say(f"Not found in NetBox, or not visible to the token: {counted(result.not_found, 'circuit')}.")
    changed = counted(len(result.changes), "circuit")
    say(f"{'Changed' if result.applied else 'Would change'} {changed}; {result.unchanged:,} up to date.")
    if result.changes and not result.applied:
        say("Nothing was written. To write this, add --apply.")


@question(
    "write-back",
    "netbox:https://netbox.example.net",
    "--apply",
    show=_show,
    writes="With --apply it writes to NetBox, and it never writes to the graph.",
)
def write_back(
    job: Job,
    server: Annotated[str | None, About("The NetBox that was loaded. The default is NETBOX_URL.", "netbox:URL")] = None,
    *,
    apply: Annotated[bool, About("Write the changes. Without this, it is a dry run.", changes=True)] = False,
) -> Answer[WrittenBack]:
    """Show the verdict on each circuit in NetBox.

    It sets the custom fields underlay_verdict and underlay_cause, and the tag underlay-shared-risk, on the circuits
    where they have changed. It touches nothing else.
    """
    from underlay.inventory.audit.checking import Checking
    from underlay.inventory.audit.circuits import circuit_verdicts
    from underlay.loaders.formats.netbox.api import NetBox
    from underlay.loaders.formats.netbox.write_back import write_back as write

    if job.options.risks is not None or not job.options.cascade:
        raise BadArgument("a verdict for NetBox counts every risk, so it takes neither --risks nor --no-cascade")
    with closing(NetBox((server or "").removeprefix("netbox:"))) as netbox:
        verdicts = circuit_verdicts(Checking(job.exposure), job.snapshot.rows["lightpaths"])
        if not verdicts:
            raise UnderlayError(f"network {job.options.network} has no circuit from NetBox; load {netbox.name} first")
        return job.answer(job.storing(lambda: write(netbox, verdicts, apply=apply)), gaps=False)
