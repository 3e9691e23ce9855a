"""Loading a NetBox over what an earlier load of it stored: renames, routes, and prunes that are too large to trust."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from underlay.loaders import provenance
from underlay.loaders.dataset import FILE, KEEP, Dataset
from underlay.loaders.formats.netbox.rows import KEY, OWN_ROUTE
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import ROUTE_SEPARATOR, SOURCE, TABLES, is_service_route
from underlay.loaders.wording import counted, listed

Stored = dict[str, list[dict[str, Any]]]

LARGE_SHARE = 0.2
FEWEST_FOR_A_LARGE_PRUNE = 3
_UNCONFIRMED = "\0unconfirmed"
"""Stands in for NetBox among a row's sources, until the load states the row again."""


class LargePrune(InputError):
    """A prune that may come from a token that sees only part of NetBox."""


class Reload:
    """Does nothing where no part of the dataset comes from a NetBox server."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._incoming: dict[str, dict[str, Any]] = {}
        """By table and id, the key of each row from NetBox."""
        self._sources: set[str] = set()
        for name, frame in dataset.tables.items():
            if KEY in frame and FILE in frame:
                own = frame[_from_netbox(frame)]
                self._incoming[name] = dict(zip(own["id"], own[KEY], strict=True))
                self._sources.update(own[SOURCE])
        self.renames: dict[str, str] = {}

    def find_renames(self, stored: Stored) -> dict[str, str]:
        """The new reference of each stored thing that NetBox now calls otherwise."""
        for table, keys in self._incoming.items():
            kind, wanted = TABLES[table].kind, {key: id_ for id_, key in keys.items() if key != KEEP}
            held = {row["id"]: row.get(KEY) for row in stored[table]}
            now = {key: id_ for id_, key in held.items() if key in wanted}
            # A name that one of the operator's own rows has is shared with that row, as on any load.
            moves = {old: wanted[key] for key, old in now.items() if old != wanted[key] and held.get(wanted[key], key)}
            taken = {*held, *keys}
            for displaced in sorted(set(moves.values()).intersection(held).difference(moves)):
                moves[displaced] = next(
                    name for n in range(2, len(taken) + 3) if (name := f"{displaced}#{n}") not in taken
                )
            self.renames |= {f"{kind}:{old}": f"{kind}:{new}" for old, new in moves.items()}
            examples = listed([f"{old} to {new}" for old, new in moves.items()], 3)
            if moves and (note := f"{table}: renamed {examples}, as in NetBox") not in self._dataset.notes:
                self._dataset.notes.append(note)
        return self.renames

    def large_prune(self, stored: Stored) -> LargePrune | None:
        losses = []
        for table in ("nodes", "fibers", "lightpaths", "supply_nodes", "services") if self._sources else ():
            had = [row["id"] for row in stored[table] if self._is_ours(row)]
            gone = [id_ for id_ in had if id_ not in self._incoming.get(table, ())]
            if len(gone) >= FEWEST_FOR_A_LARGE_PRUNE and len(gone) > LARGE_SHARE * len(had):
                losses.append(
                    f"{len(gone):,} of its {counted(len(had), table[:-1].replace('_', ' '))} ({listed(gone, 3)})"
                )
        cause = f"pruning would remove {' and '.join(losses)}; the token may see only part of NetBox"
        mend = "check its permissions or, if they have really gone, load once with --force"
        return LargePrune(Problem(cause, listed(sorted(self._sources)), mend=mend)) if losses else None

    def before(self, stored: Stored, *, prune: bool) -> Stored:
        """The stored rows, already renamed, less what NetBox is about to say anew."""
        if not self._sources:
            return stored
        rows = {name: [dict(row) for row in table] for name, table in stored.items()}
        for row in (*rows["lightpaths"], *rows["services"]) if self.renames else ():
            for column in row.keys() & {OWN_ROUTE, "diverse_from"}:
                row[column] = ROUTE_SEPARATOR.join(self.renames.get(r, r) for r in row[column].split(ROUTE_SEPARATOR))
        self._keep_operators_routes(rows["lightpaths"])
        for row in rows["services"]:
            if row["id"] in self._incoming.get("services", ()):
                for column in list(filter(is_service_route, row)):
                    del row[column]
        if not prune:  # a cord that has moved must not leave its old feed behind as a second one
            restated = {f"{TABLES[table].kind}:{id_}" for table, keys in self._incoming.items() for id_ in keys}
            for table, column in (("supplies", "consumer"), ("risk_members", "member")):
                for row in rows[table]:
                    if row[column] in restated and self._is_ours(row):
                        row[SOURCE] = provenance.joined(provenance.without(row[SOURCE], self._sources), _UNCONFIRMED)
        return rows

    def after(self, rows: Stored) -> Stored:
        """The merged rows, less the feeds and memberships that NetBox has not stated again."""
        for table in ("supplies", "risk_members") if self._sources else ():
            for row in rows[table]:
                if _UNCONFIRMED in row[SOURCE]:
                    row[SOURCE] = provenance.without(row[SOURCE], [_UNCONFIRMED])
            rows[table] = [row for row in rows[table] if row[SOURCE]]
        return rows

    def _is_ours(self, row: Mapping[str, Any]) -> bool:
        return not self._sources.isdisjoint(provenance.sources_of(row.get(SOURCE)))

    def _keep_operators_routes(self, stored: list[dict[str, Any]]) -> None:
        """A route that NetBox gave is given again or goes; one that the operator has loaded stays."""
        frame = self._dataset.tables.get("lightpaths")
        if frame is None or OWN_ROUTE not in frame:
            return
        circuits = _from_netbox(frame) & (frame[OWN_ROUTE] != KEEP)
        ids = set(frame["id"][circuits])
        operators = set(frame["id"][~_from_netbox(frame) & (frame["route"] != KEEP)]) if "route" in frame else set()
        for row in stored:
            if row["id"] in ids and "route" in row:
                if row["route"] == row.get(OWN_ROUTE):
                    del row["route"]
                else:
                    operators.add(row["id"])
        if "route" in frame:
            frame.loc[circuits & frame["id"].isin(operators), "route"] = KEEP


def _from_netbox(frame: pd.DataFrame) -> "pd.Series[bool]":
    """An export has the keys too, but says nothing of how NetBox stands now."""
    return frame[FILE].astype(str).str.match("netbox:https?://")
