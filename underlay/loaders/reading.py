"""From what the user names (files, folders, zips, services) to one dataset."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from underlay.loaders import formats, provenance
from underlay.loaders.account import Entry, Use
from underlay.loaders.dataset import FILE, Dataset, combined
from underlay.loaders.doubts import Doubt
from underlay.loaders.encoding import is_binary
from underlay.loaders.formats.common import paging
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import role_of
from underlay.loaders.schema import SOURCE, TABLES
from underlay.loaders.source import MAX_UNZIPPED_BYTES, ReadOptions, Source, is_litter
from underlay.loaders.tabular.demands.units import refuse_other_units
from underlay.loaders.tabular.mapping import LEFT_OUT
from underlay.loaders.tabular.reader import TableReader
from underlay.loaders.tabular.vocabulary import rate_in
from underlay.loaders.wording import listed

TABLE_FORMATS = ("tables", "csv", "xlsx", *TABLES)
"""The names for Underlay's own tables. A table's name also says which table a file holds."""
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
MAX_FOLDERS = 500
_PICTURE = re.compile(r"\.(jpe?g|png|gif|svg|html?)$", re.IGNORECASE)
_DEFAULTS = ReadOptions()


def read(sources: Sequence[str | Path], options: ReadOptions = _DEFAULTS) -> Dataset:
    """Read everything, recognising each file's format from its content.

    Raises InputError, with a line for each, if any file cannot be read at all. Faults in single cells are left in the
    dataset's `problems`, for `merge` to report along with its own.
    """
    known = [*TABLE_FORMATS, *(each.name for each in formats.FORMATS), *formats.SERVICES]
    if options.format not in (None, *known):
        raise InputError(Problem("is not a format", value=options.format, mend=f"use {listed(known, 99, 'or')}"))
    if options.decimal not in (None, ".", ","):
        raise InputError(Problem("is not a decimal mark", value=options.decimal, mend="use '.' or ','"))
    if options.demands not in (None, "services", "traffic", "gravity"):
        raise InputError(
            Problem("is no way to load demands", value=options.demands, mend="use services, traffic or gravity")
        )
    refuse_other_units("--demand-unit", [options.demand_unit or ""], [], [])
    if options.demand_unit is not None and not rate_in(options.demand_unit):
        raise InputError(
            Problem("is not a unit of traffic", value=options.demand_unit, mend="use bps, kbps, Mbps, Gbps or Tbps")
        )
    load = _Load(options, TableReader(options))
    for source in dict.fromkeys(map(str, sources)):
        load.add(source)
    return load.finish()


@dataclass
class _Load:
    options: ReadOptions
    tables: TableReader
    parts: list[Dataset] = field(default_factory=list)
    claimed: dict[formats.Format, list[Source]] = field(default_factory=lambda: defaultdict(list))
    origins: dict[str, str] = field(default_factory=dict)
    """By `Source.name`, what its rows get as `loaded_from`."""
    offered: set[str] = field(default_factory=set)
    opened: list[Source] = field(default_factory=list)
    scopes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    refusals: list[Problem] = field(default_factory=list)
    unzipped: int = 0

    def add(self, given: str) -> None:
        prefix, colon, address = given.partition(":")
        try:
            if colon and prefix in formats.SERVICES:
                part = formats.fetcher(prefix).fetch(address, self.options)
                origin = provenance.source_name(_without_password(given))
                part.account.insert(0, Entry("used", f"as {prefix}", origin))
                self._keep(part, origin, origin)
                self.scopes += [origin, *part.sources]
            else:
                self._add_path(Path(given))
        except InputError as error:
            self.refusals += error.problems

    def finish(self) -> Dataset:
        for format_, sources in self.claimed.items():
            try:
                pages = paging.doubts(sources)
                part = format_.reader.read(sources, self.options)
                part.doubts += pages
                part.account[:0] = [Entry("used", f"as {format_.name}", source.name) for source in sources]
                self._keep(part, sources[0].name, self.origins[sources[0].name])
            except InputError as error:
                self.refusals += error.problems
        if self.refusals:
            raise InputError(self.refusals + [problem for part in self.parts for problem in part.problems])
        whole = combined(self.parts)
        if self.options.demands == "gravity" and "assumed" not in whole.tables.get("demands", ()):
            mend = "give a sheet of nodes a column such as traffic_gbps, or ingress_gbps and egress_gbps"
            raise InputError(Problem("no sheet gives the nodes' totals for the gravity model", mend=mend))
        if self.options.demands == "traffic" and "demands" not in whole.tables:
            whole.warnings.append("found no demands to load as traffic")
        whole.options, whole.origins = self.options, self.origins
        whole.notes[:0] = [note for source in self.opened for note in source.notes]
        unread_tables = [name for name in self.skipped if name.lower().endswith(_TABLE_SUFFIXES)]
        if unread_tables:
            whole.warnings.append(f"skipped {listed(unread_tables, 10)}: no name or header of one of the tables")
        if others := [name for name in self.skipped if not name.lower().endswith(_TABLE_SUFFIXES)]:
            whole.notes.append(f"skipped, as of no known format: {listed(others, 10)}")
        whole.sources = [provenance.source_name(self.options.source)] if self.options.source else self.scopes
        return whole

    def _add_path(self, path: Path) -> None:
        if not os.path.isdir(path):
            self._offer(Source.open(path, self.options.encoding), provenance.source_name(path), named=True)
        elif not sum(self._offer_found(file, file.parent != path) for file in self._files_in(path, set())):
            raise InputError(Problem("holds no file of a format that Underlay reads", str(path)))
        # A folder speaks for the files that have left it, too.
        self.scopes.append(provenance.source_name(path) + ("/*" if os.path.isdir(path) else ""))

    def _files_in(self, folder: Path, seen: set[Path]) -> Iterator[Path]:
        seen.add(folder.resolve())
        try:
            entries = sorted(entry for entry in folder.iterdir() if not is_litter(entry.name))
        except OSError as error:
            raise InputError(Problem(f"cannot be read ({error.strerror})", str(folder))) from None
        for entry in entries:
            if entry.is_dir() and not (why := self._why_not(entry, seen)):
                self._account("used", "as a folder", f"{entry}/")
                yield from self._files_in(entry, seen)
            elif entry.is_dir():
                self._account("skipped", why, f"{entry}/")
                self.parts[-1].notes.append(f"skipped {entry}/: {why}")
            elif not entry.is_file():
                self._skip(str(entry))
            elif self.options.mapping and entry.resolve() == Path(self.options.mapping).resolve():
                self._account("used", "as the mapping", str(entry))
            else:
                yield entry

    def _why_not(self, folder: Path, seen: set[Path]) -> str:
        if self.tables.house.table(folder.name) == "":
            return LEFT_OUT
        if provenance.is_set_aside(folder.name):
            return "its name says that it holds copies; name it in the load to read it"
        if folder.resolve() in seen or any(each.is_relative_to(folder.resolve()) for each in seen):
            return "it is a link to a folder that is read already"
        if len(seen) > MAX_FOLDERS:
            raise InputError(Problem(f"is past the limit of {MAX_FOLDERS} folders in one", str(folder)))
        return ""

    def _account(self, use: Use, detail: str, file: str) -> None:
        self.parts.append(Dataset(account=[Entry(use, detail, file)]))

    def _skip(self, file: str) -> None:
        """Nothing is known of what is in it, so only its name can be a reason to doubt."""
        self.skipped.append(file)
        self._account("skipped", "it is of no format that Underlay reads", file)
        role = role_of("fibers", Path(file).stem)
        if role.use == "risk" and role.kind not in ("cable", "provider") and not _PICTURE.search(file):
            cause = "its name speaks of shared risks, but it is of no format that Underlay reads"
            settle = 'save what it lists as a sheet, or leave it out in a --mapping with ""'
            self.parts[-1].doubts.append(Doubt("unread-input", cause, settle, file=file))

    def _offer_found(self, path: Path, stray: bool) -> bool:
        try:
            origin = f"{provenance.source_name(path.parent)}/{provenance.source_name(path.name)}"
            return self._offer(Source.open(path, self.options.encoding), origin, named=False, stray=stray)
        except InputError as error:
            self.refusals += error.problems
            return True

    def _offer(self, source: Source, origin: str, named: bool, stray: bool = False) -> bool:
        """Give a file to whatever reads it, and say if anything did. Only one that the user `named` must be read."""
        if origin in self.offered:
            return True
        self.offered.add(origin)
        self.origins[source.name] = origin
        if not named and self.tables.house.table(source.stem) == "":
            self._account("skipped", LEFT_OUT, source.name)
            return False
        if format_ := self._recognise(source, named):
            self.claimed[format_].append(source)
        elif source.suffix in (".xls", ".ods", ".xlsx") and source.kind == "text" and is_binary(source.data):
            raise source.error("is a damaged or encrypted workbook", "save it again as xlsx or CSV")
        elif source.kind == "zip":
            self.unzipped += sum(len(member.data) for member in source.members)
            if self.unzipped > MAX_UNZIPPED_BYTES:
                raise source.error(f"unzips to more than the limit of {MAX_UNZIPPED_BYTES >> 20} MB")
            if not sum(self._offer_member(member, source, origin) for member in source.members):
                return self._pass_over(source, named, source.error("holds no file of a format that Underlay reads"))
            self._account("used", "as a folder", source.name)
        elif (part := self._read_tables(source, named, stray)) is not None:
            self._keep(part, source.name, origin)
            if all(entry.use == "skipped" for entry in part.account):
                if named:
                    raise _foreign(source)
                self.skipped.append(source.name)
                return False
        else:
            return self._pass_over(source, named, _foreign(source))
        self.opened.append(source)
        return True

    def _offer_member(self, member: Source, archive: Source, origin: str) -> bool:
        return self._offer(member, origin + provenance.source_name(member.name.removeprefix(archive.name)), False)

    def _pass_over(self, source: Source, named: bool, refusal: InputError) -> bool:
        if named:
            raise refusal
        self._skip(source.name)
        return False

    def _recognise(self, source: Source, named: bool) -> formats.Format | None:
        for format_ in formats.FORMATS:
            if self.options.format not in (None, format_.name):
                continue
            forced = named and self.options.format and (source.kind != "zip" or "zip" in format_.kinds)
            if forced or (source.kind in format_.kinds and format_.reader.recognises(source)):
                return format_
        return None

    def _read_tables(self, source: Source, named: bool, stray: bool) -> Dataset | None:
        if source.kind not in ("text", "workbook") or self.options.format not in (None, *TABLE_FORMATS):
            return None
        if named or source.suffix in (*_TABLE_SUFFIXES, ".txt", ".tab", ""):
            return self.tables.read(source, insist=named, stray=stray)
        return None

    def _keep(self, part: Dataset, file: str, origin: str) -> None:
        """Take a reader's result, with every row's file and source filled in."""
        for name, frame in part.tables.items():
            files = frame[FILE].astype(object).fillna(file) if FILE in frame else pd.Series(file, frame.index, object)
            sources = files.map({each: self.origins.get(each, origin) for each in files.unique()}).astype(object)
            if self.options.source:
                sources = pd.Series(provenance.source_name(self.options.source), frame.index, object)
            elif SOURCE in frame:
                sources = frame[SOURCE].astype(object).where(frame[SOURCE].notna() & (frame[SOURCE] != ""), sources)
            part.tables[name] = frame.assign(**{FILE: files, SOURCE: sources})
        self.parts.append(part)


def _without_password(address: str) -> str:
    head, slashes, rest = address.partition("//")
    host, slash, path = rest.partition("/")
    return (head + slashes + host.rpartition("@")[2] + slash + path).rstrip("/")


def _foreign(source: Source) -> InputError:
    if source.kind in ("json", "xml"):
        getattr(source, source.kind)  # if it is cut short, that is the better thing to say
    what = {"json": "JSON", "xml": "XML", "workbook": "a workbook"}.get(source.kind, "a file")
    return source.error(f"is {what} of no format that Underlay reads", "see the formats in docs/loading.md")
