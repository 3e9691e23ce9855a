"""From what a maintenance window or an engineer names to the things and services of the inventory."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from underlay.inventory.errors import UnderlayError
from underlay.inventory.references import THINGS, OutOfService, UnknownReference
from underlay.inventory.snapshot import Snapshot
from underlay.inventory.store.graph import Row
from underlay.loaders.names import name_key, plain, without_legal_form
from underlay.loaders.notices.notice import Window
from underlay.loaders.schema import TABLE_OF_KIND
from underlay.loaders.tabular.vocabulary import squeezed

_CIRCUITS = ("fiber", "lightpath", "service")
_SEPARATORS = (r"\|", r"\n", ";", ",", r"\s(?:and|&|\+|/)\s")
_OTHER_ID = re.compile(
    r"id|name|partof|cid|(circuit|ckt)(id|ref|reference|no|number)?"
    r"|(carrier|provider|supplier|vendor)s?(circuit|service)?(cid|id|ref|reference|no|number)|\w+circuit(id)?"
)


@dataclass
class Named:
    refs: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)


@dataclass
class Found(Named):
    partly: list[str] = field(default_factory=list)
    """Where no circuit has the id, those that have it as a part of one."""


@dataclass(frozen=True)
class Circuit:
    ref: str
    provider: str | None
    ids: list[tuple[str, str]]
    """Its other ids, each with its column."""
    status: str | None
    """Why the analyses leave it out, if they do."""


class CircuitIds:
    def __init__(self, snapshot: Snapshot, notes: list[str]) -> None:
        self._snapshot, self._notes = snapshot, notes

    def named(self, window: Window) -> Named:
        """Raises UnderlayError where the operator's own table names something that is not there."""
        found = Named()
        self._add(window.reference, window, found)
        return Named() if found.unknown and window.reference == window.ticket else found

    def look_up(self, text: str) -> Found:
        """Every circuit with this id, however it is spaced, or with one of a list of ids. It need not be in service."""
        if refs := self._having(text):
            return Found(refs)
        parts = [part.strip() for part in re.split("|".join(_SEPARATORS), text) if part.strip()]
        if refs := list(dict.fromkeys(ref for part in parts for ref in self._having(part))):
            return Found(refs, [part for part in parts if not self._having(part)])
        part = squeezed(text)
        near = {ref for key, refs in self._spellings.items() if part and part in key for ref in refs}
        return Found(partly=sorted(near, key=lambda ref: (len(ref), ref)))

    def _having(self, text: str) -> list[str]:
        return [text] if text in self._rows else list(self._fitting(text))

    def described(self, ref: str) -> Circuit:
        row = self._rows[ref]
        others = [(column, str(cell)) for column, cell in row.items() if _OTHER_ID.fullmatch(squeezed(column))]
        out = next((thing for thing in self._snapshot.network.out_of_service if thing.ref == ref), None)
        ids = [(column, name) for column, name in others if name != row["id"]]
        return Circuit(ref, row.get("provider"), ids, str(OutOfService(out)) if out else None)

    @cached_property
    def _rows(self) -> dict[str, Row]:
        tables = self._snapshot.rows
        return {f"{kind}:{row['id']}": row for kind in _CIRCUITS for row in tables[TABLE_OF_KIND[kind].name]}

    def _fitting(self, text: str) -> dict[str, str]:
        return self._spellings.get(_spaced(text)) or self._spellings.get(squeezed(text), {})

    def _add(self, text: str, window: Window, found: Named) -> None:
        """A name may hold a comma, so the whole cell is tried before its parts."""
        try:
            found.refs += self._refs(text, window)
        except OutOfService as error:
            self._notes.append(f"A window changes nothing, because {error}.")
        except UnknownReference:
            separator = next((mark for mark in _SEPARATORS if re.search(mark, text)), None)
            if parts := [part.strip() for part in re.split(separator, text) if part.strip()] if separator else []:
                for part in parts:
                    self._add(part, window, found)
            elif all(fitting := [self._respelt(word, window) for word in re.split(r"\s+|/", text)]):
                found.refs += [ref for refs in fitting for ref in refs]
            elif window.from_carrier and text.partition(":")[0] not in TABLE_OF_KIND:
                found.unknown.append(text)
            else:
                raise

    def _refs(self, text: str, window: Window) -> list[str]:
        references = self._snapshot.references
        try:
            return references.resolve_all(text)
        except OutOfService:
            raise
        except UnderlayError:
            return self._respelt(text, window) or references.resolve_all(text, (*THINGS, "service"))

    def _respelt(self, text: str, window: Window) -> list[str]:
        """The circuits with this id, however it is spaced. If several fit and the provider does not decide, all."""
        fitting = self._fitting(text)
        carrier = _provider_key(window.provider)
        theirs = [ref for ref, provider in fitting.items() if carrier and provider == carrier]
        # A circuit that is both a link and a service is down as the link, which takes the service too.
        refs = [
            ref for ref in theirs or fitting if ref.replace("service:", "lightpath:", 1) not in fitting.keys() - {ref}
        ]
        if len(refs) > 1 or (refs and text not in (refs[0], refs[0].partition(":")[2])):
            self._notes.append(f"{text!r} is read as {' and '.join(refs)}.")
        return refs

    @cached_property
    def _spellings(self) -> dict[str, dict[str, str]]:
        """By an id in its loose forms, the circuits that have it, with their providers. Excel drops leading zeros."""
        spellings: dict[str, dict[str, str]] = defaultdict(dict)
        for kind in _CIRCUITS:
            rows = self._snapshot.rows[TABLE_OF_KIND[kind].name]
            columns = [column for column in set().union(*rows) if _OTHER_ID.fullmatch(squeezed(column))]
            for row in rows:
                ref, provider = f"{kind}:{row['id']}", _provider_key(str(row.get("provider", "")))
                for name in (str(row[column]) for column in columns if column in row):
                    for key in filter(None, (_spaced(name), squeezed(name), name.lstrip("0") * name.isdecimal())):
                        spellings[key][ref] = provider
        return spellings


def _spaced(circuit: str) -> str:
    """Keeps the gaps between numbers, so that `C1-11` finds `C1 11` before `C11-1`."""
    return " " + name_key(re.sub(r"[^\w]+", " ", circuit).strip())


def _provider_key(provider: str) -> str:
    """The first word, so that `alfa.example` is `Alfa Networks Ltd`."""
    return next(iter(re.findall(r"\w+", plain(without_legal_form(provider)))), "")
