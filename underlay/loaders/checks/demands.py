"""A load's demands, made ready to be laid over the stored ones: their ends, layers and ids."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from underlay.loaders.account import Entry
from underlay.loaders.checks.references import Directory
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import FILE, KEEP, Dataset
from underlay.loaders.schema import BY_ENDS, PHYSICAL_LAYER
from underlay.loaders.wording import counted, listed

Pair = tuple[Any, Any, Any]
"""The ends and the layer."""


def prepare_demands(new: Rows, tables: Mapping[str, Rows], log: Dataset) -> tuple[Rows, set[tuple[str, ...]]]:
    """The rows to store, and the keys of the stored ones that they replace. `tables` has the stored demands."""
    stored = tables["demands"]
    if not new.size:
        return new, set()
    _check_layers(new, tables, log)
    if "gbps" in new.columns:  # a measurement that takes the id of a guess is no guess
        new.columns["assumed"] = [None if cell == KEEP else cell for cell in new["assumed"]]
    if not {"a", "z"} <= new.columns.keys():
        return new, set()
    new = _without_loops(_with_known_ends(new, Directory(tables), log), log)
    new = _without_needless_guesses(new, stored, log)
    by_ends = {pair for pair, id_ in zip(_pairs(new), new["id"], strict=True) if id_ == BY_ENDS}
    new = _with_ids(new, stored, log)
    ids, stated = set(new["id"]), set(_pairs(new))
    replaced: set[tuple[str, ...]] = set()
    beside = []
    for pair, id_, assumed in zip(_pairs(stored), stored["id"], stored["assumed"], strict=True):
        if id_ in ids or pair not in stated:
            continue
        if assumed is True or (pair in by_ends and id_.startswith(f"{_id_of(pair)}#")):
            replaced.add((id_,))
        elif pair in by_ends:
            beside.append(id_)
    if beside:
        log.warnings.append(
            f"demands: the stored {listed(beside, 3)} have the same ends as new ones, and add to them; "
            "load their source with --prune if the new ones replace them"
        )
    return new, replaced


def _pairs(rows: Rows) -> list[Pair]:
    layers = [None if layer == KEEP else layer for layer in rows.columns.get("layer", [None] * rows.size)]
    return list(zip(rows["a"], rows["z"], layers, strict=True))


def _id_of(pair: Pair) -> str:
    a, z, layer = pair
    return f"{a}..{z}" + (f"@{layer}" if layer else "")


def _check_layers(new: Rows, tables: Mapping[str, Rows], log: Dataset) -> None:
    layers = sorted({*tables["lightpaths"]["layer"], *([PHYSICAL_LAYER] if tables["fibers"].size else [])})
    spelt = {layer.casefold(): layer for layer in layers}
    unknown = set()
    for at, layer in enumerate(cells := new.columns.get("layer", [])):
        if layer in (None, KEEP):
            continue
        cells[at] = spelt.get(layer.casefold(), layer)
        if cells[at] not in layers and layer not in unknown:
            unknown.add(layer)
            mend = f"use {listed(layers, last='or')}, or leave it blank" if layers else "load its links first"
            log.problems.append(new.problem(at, "layer", layer, "is an unknown layer", mend))


def _with_known_ends(new: Rows, directory: Directory, log: Dataset) -> Rows:
    """A matrix names each node hundreds of times, so an unknown one is reported once."""
    meant: dict[str | None, str | None] = {KEEP: KEEP}
    for end in "az":
        for at, text in enumerate(new[end]):
            if text not in meant:
                found = directory.candidates(text, ("node",)) if text else []
                meant[text] = found[0].partition(":")[2] if len(found) == 1 else None
                if meant[text] is None:
                    fault = directory.fault(text, ("node",)) if text else ("is blank", "fill it in, or delete the row")
                    log.problems.append(new.problem(at, end, text, *fault))
        new.columns[end] = [meant[text] for text in new[end]]
    return new.take([at for at, (a, z, _) in enumerate(_pairs(new)) if a and z])


def _without_loops(new: Rows, log: Dataset) -> Rows:
    loops = {at for at, (a, z, _) in enumerate(_pairs(new)) if a == z != KEEP}
    if carrying := [at for at in sorted(loops) if new.columns.get("gbps", new["id"])[at]]:
        why = "a demand from a node to itself uses no link"
        log.notes.append(f"demands: skipped those at {listed([new['a'][at] for at in carrying])}, as {why}")
        for file in dict.fromkeys(new[FILE][at] for at in carrying):
            log.account.append(Entry("skipped", why, file or "demands", column="z"))
    return new.take([at for at in range(new.size) if at not in loops])


def _without_needless_guesses(new: Rows, stored: Rows, log: Dataset) -> Rows:
    guesses = {at for at, id_ in enumerate(new["id"]) if id_ == BY_ENDS and new["assumed"][at] is True}
    if not guesses:
        return new
    known = {
        p
        for rows in (new, stored)
        for p, assumed in zip(_pairs(rows), rows["assumed"], strict=True)
        if assumed is not True
    }
    needless = {at for at, pair in enumerate(_pairs(new)) if at in guesses and pair in known}
    if needless:
        log.notes.append(f"demands: kept what is on record for {counted(len(needless), 'pair')}, and assumed the rest")
    return new.take([at for at in range(new.size) if at not in needless])


def _with_ids(new: Rows, stored: Rows, log: Dataset) -> Rows:
    """A row with no id is known by its ends, so that next month's matrix updates this one. A new zero is no demand."""
    ids, known, kept = new["id"], set(stored["id"]), []
    seen: Counter[Pair] = Counter()
    for at, pair in enumerate(_pairs(new)):
        if ids[at] == BY_ENDS:
            ids[at] = _id_of(pair) + (f"#{seen[pair] + 1}" if pair in seen else "")
            if new.columns.get("gbps", ids)[at] == 0 and ids[at] not in known:
                continue
            seen[pair] += 1
        kept.append(at)
    if repeated := [f"{a} to {z}" for (a, z, _), count in seen.items() if count > 1]:
        log.warnings.append(f"demands: the traffic of pairs that are given more than once adds up: {listed(repeated)}")
    return new.take(kept)
