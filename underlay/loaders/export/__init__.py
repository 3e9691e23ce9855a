"""Checked tables to files."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from underlay.loaders.dataset import Tables
from underlay.loaders.export import drawings, sheets
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.wording import listed

_SHEETS = {"zip": sheets.as_zip, "xlsx": sheets.as_workbook}
_DRAWINGS: dict[str, Callable[[Tables], bytes]] = {"geojson": drawings.as_geojson, "graphml": drawings.as_graphml}
_WRITERS = (*_SHEETS, *_DRAWINGS)
FORMATS = ("csv", *_WRITERS)


def export(
    tables: Tables, path: str | Path, format: str | None = None, doubts: Sequence[Mapping[str, Any]] = ()
) -> list[Path]:
    """Write all the tables, in checked form, and return the files written. Each appears whole or not at all.

    Without a format, the path's ending gives it; a path with none is a folder of CSV files. Sheets carry the
    `doubts` along in a table of their own.
    """
    path = Path(path)
    format = format_for(path, format)
    if format == "csv":
        # The doubts and demands of an earlier export must not stay behind to be loaded with these tables.
        earlier = [name for name in ("doubts", "demands") if (path / f"{name}.csv").exists()]
        columns = sheets.all_columns(tables, doubts if doubts or "doubts" in earlier else None, earlier)
        files = {path / name: data for name, data in sheets.as_csv_files(columns).items()}
    elif format in _SHEETS:
        files = {path: _SHEETS[format](sheets.all_columns(tables, doubts or None))}
    else:
        files = {path: _DRAWINGS[format](tables)}
    for file, data in files.items():
        _write(file, data)
    return list(files)


def format_for(path: Path, format: str | None = None) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if format is not None and format not in FORMATS:
        raise InputError(Problem("is not a format to export", value=format, mend=f"use {listed(FORMATS, last='or')}"))
    if format:
        return "zip" if (format, ending) == ("csv", "zip") else format
    if os.path.isdir(path) or not ending.isalpha():
        return "csv"
    if ending not in (*_WRITERS, "json"):
        mend = f"name a folder for CSV files, end the name in {listed([f'.{name}' for name in _WRITERS], last='or')}"
        raise InputError(Problem("has no ending that Underlay exports to", str(path), mend=f"{mend}, or give --format"))
    return "geojson" if ending == "json" else ending


def _write(file: Path, data: bytes) -> None:
    draft = file.parent / f".{file.name}.{os.getpid()}"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be written ({error.strerror})", str(file))) from None
