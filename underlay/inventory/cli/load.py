"""`underlay load`."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.audit.wording import by_finding, doubt_words, pair_lines
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.inventory.cli.parameters import (
    Encoding,
)
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.jobs.load import Loaded
    from underlay.loaders.account import Entry
    from underlay.loaders.problems import InputError

_PAGE = 12


@command(app, "load", "underlay load inventory/ --dry-run", "underlay load topohub:sndlib/germany50 --network de")
def load(
    call: Call,
    paths: Annotated[list[str], typer.Argument(help="What to load: files, folders, topohub:NAME or netbox:URL.")],
    replace: Annotated[bool, typer.Option("--replace", help="Replace the whole network with this input.")] = False,
    prune: Annotated[
        bool, typer.Option("--prune", help="Remove what was loaded from these sources and is no longer in them.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the input and show what would change, but store nothing.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force",
            help="Let --prune remove a large share of what came from NetBox, unasked, "
            "and load a router's dump that is cut short.",
        ),
    ] = False,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Read the input as this format, or as this table.  [default: recognised from the content]",
        ),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Record the input under this name, by which --prune knows it.  [default: its path]"
        ),
    ] = None,
    mapping: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Translate your own table and column names by this TOML or JSON file."),
    ] = None,
    encoding: Encoding = None,
    decimal: Annotated[
        str | None,
        typer.Option(
            metavar="MARK",
            help="Use this decimal mark, '.' or ',', where a number such as 1,234 could be read both ways.",
        ),
    ] = None,
    snap_metres: Annotated[
        float | None,
        typer.Option(
            min=0, metavar="METRES", help="Let a map's line end at a site that is within this distance.  [default: 100]"
        ),
    ] = None,
    join: Annotated[
        bool,
        typer.Option(
            "--join",
            help="Join a map's lines at T-junctions and at sites along a line, and make one site of those that "
            "different sources have in one place.",
        ),
    ] = False,
    limit_margin: Annotated[
        float | None,
        typer.Option(
            min=0,
            metavar="SHARE",
            help="Give each power line with no rating a limit of its normal flow plus this share, such as 0.2.",
        ),
    ] = None,
    demands: Annotated[
        str | None,
        typer.Option(
            metavar="HOW",
            help="Load the demands of SNDlib, TopoHub or a sheet as `services` or as `traffic` that routers carry, or "
            "assume them from each node's total by `gravity`.  [default: services, where they could be either]",
        ),
    ] = None,
    demand_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT", help="Read traffic that has no stated unit in this one, such as Mbps.  [default: Gbps]"
        ),
    ] = None,
) -> None:
    """Add an inventory to a network, all or nothing.

    The load names what it did not use and what it could not be sure of, and says which circuits that are declared
    diverse share a provider, a site or an SRLG.
    """
    from underlay.inventory.jobs.load import load_dataset
    from underlay.loaders.formats.netbox.reload import LargePrune
    from underlay.loaders.reading import read
    from underlay.loaders.source import ReadOptions

    options = ReadOptions(
        format=format,
        source=source,
        mapping=mapping,
        encoding=encoding,
        decimal=decimal,
        snap_metres=snap_metres,
        limit_margin=limit_margin,
        join=join,
        demands=demands,
        demand_unit=demand_unit,
    )
    dataset = read(paths, options)
    store = partial(load_dataset, call.store, call.network, dataset, replace=replace, prune=prune, dry_run=dry_run)
    try:
        loaded = store(force=force)
    except LargePrune as refusal:
        if not _agrees(call, refusal):
            raise
        loaded = store(force=True)
    call.show(loaded, _show)


def _agrees(call: Call, refusal: "InputError") -> bool:
    question = f"{output.printable(refusal.problems[0].cause)}. Prune anyway?"
    return sys.stdin.isatty() and not call.as_json and typer.confirm(question[0].upper() + question[1:], err=True)


def _show(loaded: "Loaded") -> None:
    rows = []
    for table, count in loaded.counts.items():
        change = loaded.changes.get(table)
        if count or change:
            rows.append((table, count, *((change.added, change.updated, change.removed) if change else (0, 0, 0))))
    title = "would hold (nothing was stored)" if loaded.dry_run else f"is at revision {loaded.revision}"
    output.table(["table", "rows", "added", "updated", "removed"], rows, f"Network {loaded.network} {title}")
    if loaded.dry_run:
        for table, change in loaded.changes.items():
            for verb, keys in change.examples.items():
                output.say(f"{table} {verb}: {', '.join(keys)}{', ...' if getattr(change, verb) > len(keys) else ''}")
    output.notes(loaded.notes)
    _show_account(loaded.account)
    if loaded.drift:
        from underlay.loaders.formats.igp.drift import drift_lines

        _show_page(drift_lines(loaded.drift))
    _show_doubts(loaded)
    _show_page(pair_lines(loaded.pairs))


def _show_account(account: Sequence["Entry"]) -> None:
    """Only what no analysis reads. The rest is in the table above, and in full under --json."""
    kept: dict[str, list[str]] = defaultdict(list)
    skipped: dict[str, list[str]] = defaultdict(list)
    for entry in account:
        place = entry.file + (f", sheet {entry.sheet}" if entry.sheet else "")
        if entry.use == "kept":
            kept[place].append(entry.column or entry.detail)
        elif entry.use == "skipped":
            skipped[entry.detail].append(place + (f", column {entry.column}" if entry.column else ""))
    lines = [f"Kept as plain text and not used, in {place}: {listed(names, 30)}" for place, names in kept.items()]
    lines += [f"Skipped {listed(places, 10)}: {reason}" for reason, places in skipped.items()]
    _show_page(lines)


def _show_doubts(loaded: "Loaded") -> None:
    if loaded.doubts_settled:
        output.say(f"This load settles {counted(loaded.doubts_settled, 'earlier doubt')}.")
    if doubts := [doubt for doubt in loaded.doubts if not doubt.accepted]:
        output.say(
            f"{counted(len(doubts), 'doubt')} could hide a shared risk, and the audit will take that into account:"
        )
        _show_page([f"  {doubt_words(alike)}" for alike in by_finding(doubts).values()])


def _show_page(lines: Sequence[str]) -> None:
    for line in lines[:_PAGE]:
        output.say(line)
    if len(lines) > _PAGE:
        output.say(f"... and {len(lines) - _PAGE:,} more, which --json gives.")
