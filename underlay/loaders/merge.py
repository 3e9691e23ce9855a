"""A load applied to a network: the tables as they will stand, or every reason why they cannot."""

from collections.abc import Collection, Mapping, Sequence

from underlay.loaders import provenance
from underlay.loaders.checks import structure
from underlay.loaders.checks.cells import clean
from underlay.loaders.checks.circuits import complete_circuits
from underlay.loaders.checks.demands import prepare_demands
from underlay.loaders.checks.former import keep_stored_ids
from underlay.loaders.checks.geometry import check_geometry
from underlay.loaders.checks.groups import declare_groups, note_left_members
from underlay.loaders.checks.lists import resolve_partners, spread_lists
from underlay.loaders.checks.mentions import Mentions, unread_inputs
from underlay.loaders.checks.nesting import check_nesting
from underlay.loaders.checks.overlay import overlay
from underlay.loaders.checks.places import house_equipment
from underlay.loaders.checks.positions import check_positions
from underlay.loaders.checks.references import Directory, resolve
from underlay.loaders.checks.routes import RouteChecker
from underlay.loaders.checks.rows import INVALID, Rows
from underlay.loaders.checks.standing import doubts_of
from underlay.loaders.checks.suspects import suspect_columns
from underlay.loaders.checks.traffic import read_lenient_cells
from underlay.loaders.checks.walks import Links
from underlay.loaders.dataset import Dataset, Tables
from underlay.loaders.joining import joined
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import SOURCE, TABLES, Column, Table
from underlay.loaders.wording import counted, listed


def merge(
    current: Tables,
    incoming: Dataset,
    *,
    replace: bool = False,
    prune: bool = False,
    remove: Mapping[str, Sequence[tuple[str, ...]]] | None = None,
) -> Tables:
    """All the tables, in checked form, as they will stand. Takes time linear in the rows and hops of the result.

    `current` is in checked form, and may lack tables. A column that `incoming` has overwrites, a blank in it clears,
    and a column that it lacks stays. `replace` starts from nothing. `prune` removes what `incoming`'s sources had and
    no longer have. `remove` gives the keys of rows to delete first, by table. What was assumed on the way is added to
    `incoming.notes`, and what stays unclear to `incoming.doubts`.

    Raises InputError with every problem, those that `incoming` came with too.
    """
    current, incoming = joined({} if replace else current, incoming, prune)
    log = Dataset(problems=list(incoming.problems))
    log.problems += [Problem(f"{name!r} is not one of the tables") for name in incoming.tables if name not in TABLES]
    stored = {name: Rows.of(table, None if replace else current.get(name)) for name, table in TABLES.items()}
    new = {name: clean(Rows.of(table, incoming.tables.get(name)), log) for name, table in TABLES.items()}
    for name in ("nodes", "lightpaths"):
        keep_stored_ids(new[name], stored[name], log)
    read_lenient_cells(new, stored, incoming, log)
    house_equipment(new["nodes"], stored["nodes"], log)
    complete_circuits(new, stored, log)
    removed = {name: set(map(tuple, (remove or {}).get(name, ()))) for name in TABLES}
    removed["risk_members"] |= declare_groups(new, stored, log)
    pruned = _scopes(incoming, new, stored, log) if prune and not replace else ()

    def laid_over(name: str) -> Rows:
        return overlay(stored[name], new[name], log, removed[name], pruned)

    result = {name: laid_over(name) for name, table in TABLES.items() if table.kind and name != "demands"}
    new["demands"], replaced = prepare_demands(new["demands"], result | {"demands": stored["demands"]}, log)
    removed["demands"] |= replaced
    result["demands"] = laid_over("demands")
    directory = Directory(result)
    for rows in result.values():
        for column in _references(rows.table):
            resolve(rows, column, directory, log)
        resolve_partners(rows, directory)
    # A relationship's key is its references, so these are resolved before rows are matched.
    for name in [name for name, table in TABLES.items() if not table.kind]:
        new[name] = spread_lists(new[name], directory, log)
        new[name].given = {column: set(range(new[name].size)) for column in TABLES[name].key}
        new[name] = _resolved(new[name], directory, log)
        result[name] = _resolved(_without_orphans(laid_over(name), directory, log), directory, log)
    if not pruned:
        note_left_members(new["risk_members"], result["risk_members"], log)
    _check_whole(result, directory, log)
    check_geometry(result["fibers"], stored["fibers"], log, result["nodes"])
    if log.problems:
        raise InputError(_in_order(log.problems))
    check_positions(result["nodes"], result["fibers"], log)
    mentions = Mentions(result)
    log.doubts += doubts_of(result)
    log.doubts += suspect_columns(result, incoming.unexplained, mentions)
    log.doubts += unread_inputs(incoming.unread, mentions)
    incoming.warnings += [warning for warning in log.warnings if warning not in incoming.warnings]
    incoming.notes += [note for note in log.notes if note not in incoming.notes]
    incoming.account += [entry for entry in log.account if entry not in incoming.account]
    incoming.stands_for.update(log.stands_for)
    incoming.doubts[:] = dict.fromkeys([*incoming.doubts, *log.doubts])
    return {name: result[name].frame() for name in TABLES}


def _references(table: Table) -> list[Column]:
    return [column for column in table.columns if column.type == "reference"]


def _scopes(incoming: Dataset, new: Mapping[str, Rows], stored: Mapping[str, Rows], log: Dataset) -> Collection[str]:
    def cells(tables: Mapping[str, Rows]) -> set[str]:
        return {cell for rows in tables.values() for cell in rows[SOURCE] if cell}

    scopes = incoming.sources or sorted({name for cell in cells(new) for name in provenance.sources_of(cell)})
    known = cells(stored)
    if known and all(provenance.without(cell, scopes) == cell for cell in known):
        names = sorted({name for cell in known for name in provenance.sources_of(cell)})
        log.notes.append(
            f"pruned nothing, as nothing stored came from {listed(scopes, last='or')}; "
            f"if it stands for one of {listed(names)}, name that with --source"
        )
    return scopes


def _resolved(relationships: Rows, directory: Directory, log: Dataset) -> Rows:
    for column in _references(relationships.table):
        resolve(relationships, column, directory, log)
    return relationships.take([at for at, key in enumerate(relationships.keys()) if INVALID not in key])


def _without_orphans(relationships: Rows, directory: Directory, log: Dataset) -> Rows:
    """What is removed leaves its groups and its suppliers. A group or a supplier that goes is an error instead,
    since dropping its rows would hide a risk from things that stay.
    """
    column = relationships.table.key[1]
    kept = [at for at, reference in enumerate(relationships[column]) if reference in directory]
    if dropped := relationships.size - len(kept):
        log.notes.append(f"{relationships.table.name}: dropped {counted(dropped, 'row')} whose {column} is removed")
    return relationships.take(kept)


def _check_whole(tables: Mapping[str, Rows], directory: Directory, log: Dataset) -> None:
    links = Links(tables["fibers"], tables["lightpaths"], structure.outermost_sites(tables["nodes"], log))
    routes = RouteChecker(directory, links, log)
    routes.check(tables["lightpaths"])
    routes.check(tables["services"])
    structure.check_layers(tables["lightpaths"], log)
    structure.check_supplies(tables["supplies"], log)
    check_nesting(tables, log)
    for name in ("fibers", "lightpaths", "power_lines", "services"):
        structure.note_loops(tables[name], log)


def _in_order(problems: list[Problem]) -> list[Problem]:
    files = {file: rank for rank, file in enumerate(dict.fromkeys(problem.file for problem in problems))}
    return sorted(dict.fromkeys(problems), key=lambda problem: (files[problem.file], problem.row or 0))
