"""One input file, opened once and within limits, for every format to read."""

import io
import json
import re
import warnings
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any, Literal

from underlay.loaders.encoding import decode, wide_encoding
from underlay.loaders.problems import InputError, Problem

if TYPE_CHECKING:
    from lxml.etree import _Element

MAX_FILE_BYTES = 512 << 20
MAX_UNZIPPED_BYTES = 1 << 30
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_NESTING = 3
MAX_NESTING = 256
"""Of JSON and XML. It is libxml2's own limit, which `Source.xml` leaves on."""
MAX_CELLS = 50_000_000
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_XLS_STREAM = "Workbook\0".encode("utf-16-le")

Kind = Literal["workbook", "zip", "json", "xml", "text"]
Rows = list[tuple[Any, ...]]


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    """A format's name, where it is not to be recognised from the content."""
    mapping: Path | None = None
    """A file that translates a house's own table and column names."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark of numbers in text, "." or ","; None lets each file show it."""
    snap_metres: float | None = None
    """How near a line's end must be to a site to end there; None is the format's default."""
    limit_margin: float | None = None
    """For power lines with no limit; None is the format's default."""
    source: str | None = None
    """What to record in `loaded_from`, instead of the input's own name."""
    join: bool = False
    """Whether a map's lines are cut where another line ends on them, or a site lies on them."""
    demands: str | None = None
    """`services` as by default, `traffic` to route what could be either, or `gravity` to spread each node's total."""
    demand_unit: str | None = None
    """Such as Mbps, for traffic that is given with no unit."""


@dataclass(eq=False)
class Source:
    """A file's bytes with cached views of them. A view that the bytes do not have raises a one-line InputError."""

    name: str
    """What messages call it: the path as given, or `archive.zip/member.csv`."""
    data: bytes = field(repr=False)
    path: Path | None = None
    encoding: str | None = None
    nesting: int = 0
    notes: list[str] = field(default_factory=list)
    """What was assumed in opening it."""

    @classmethod
    def open(cls, path: str | Path, encoding: str | None = None) -> "Source":
        path = Path(path)
        try:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            with path.open("rb") as file:
                # A pipe has no size until it is read.
                data = b"" if too_large else file.read(-1 if path.is_file() else MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(Problem(f"cannot be read ({error.strerror})", str(path))) from None
        if too_large or len(data) > MAX_FILE_BYTES:
            raise InputError(Problem(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MB", str(path)))
        return cls(str(path), data, path, encoding)

    def error(self, cause: str, mend: str | None = None) -> InputError:
        return InputError(Problem(cause, self.name, mend=mend))

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @cached_property
    def head(self) -> str:
        """The first few thousand characters, decoded loosely: enough to recognise a format, and it never fails."""
        start = self.data[:16384]
        return start.decode(wide_encoding(start) or "utf-8", "replace").lstrip("\ufeff")

    @cached_property
    def kind(self) -> Kind:
        if self.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return "workbook" if "xl/workbook.xml" in self._archive.namelist() or self._is_ods else "zip"
        if self.data.startswith(_COMPOUND_FILE) and (self.suffix == ".xls" or _XLS_STREAM in self.data):
            return "workbook"
        if re.match(r'\s*(\{\s*(["}]|$)|\[\s*([\[\]{"]|$))', self.head):
            return "json"
        return "xml" if re.match(r"\s*<[?!\w]", self.head) else "text"

    @cached_property
    def text(self) -> str:
        try:
            text, assumed = decode(self.data, self.encoding)
        except ValueError as error:
            raise self.error(str(error)) from None
        if assumed:
            self.notes.append(f"{self.name} is not UTF-8: read as {assumed} (--encoding names another)")
        return text

    @cached_property
    def json(self) -> Any:
        """JSON Lines gives the list of its lines."""
        text = self.text
        too_deep = self.error(f"is nested deeper than the limit of {MAX_NESTING} levels")
        try:
            value = _json_or_lines(text)
        except RecursionError:
            raise too_deep from None
        except ValueError as error:
            raise self.error(f"is not valid JSON, or is cut short ({error})") from None
        if _deeper_than(value, MAX_NESTING):
            raise too_deep
        return value

    @cached_property
    def xml(self) -> "_Element":
        """The root element, without comments or processing instructions."""
        from lxml import etree

        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, encoding=self.encoding
        )
        try:
            root = etree.fromstring(self.data if wide_encoding(self.data) else self.data.lstrip(), parser)
        except etree.XMLSyntaxError as error:
            if "depth" in str(error):
                raise self.error(f"is nested deeper than the limit of {MAX_NESTING} levels") from None
            raise self.error(f"is not valid XML, or is cut short ({' '.join(error.msg.split())})") from None
        declarations = root.getroottree().docinfo.internalDTD
        if declarations is not None and any(True for _ in declarations.iterentities()):
            raise self.error("declares XML entities, which are never resolved", "write their text in place")
        return root

    @cached_property
    def members(self) -> tuple["Source", ...]:
        """The files of a zip, without folders and the litter that desktops add."""
        if self.nesting >= MAX_ZIP_NESTING:
            raise self.error(f"is a zip nested deeper than the limit of {MAX_ZIP_NESTING}")
        entries = [entry for entry in self._archive.infolist() if not entry.is_dir() and not is_litter(entry.filename)]
        try:
            return tuple(
                Source(f"{self.name}/{entry.filename}", self._unzip(entry), None, self.encoding, self.nesting + 1)
                for entry in entries
            )
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
            raise self.error("is a damaged or encrypted zip") from error

    @cached_property
    def sheets(self) -> dict[str, Rows]:
        """A workbook's cell values by sheet; `rows[0]` is the sheet's row 1, and a blank cell is None."""
        from underlay.loaders import old_workbooks, workbook

        if self.kind != "workbook":
            raise self.error("is not a workbook")
        read_sheets = old_workbooks.read_xls
        if not self.data.startswith(_COMPOUND_FILE):
            read_sheets = old_workbooks.read_ods if self._is_ods else workbook.read_xlsx
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
                return read_sheets(self.data, self.name, MAX_CELLS)
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # openpyxl has no error type for a damaged file, and calamine may panic
            raise self.error("is a damaged workbook") from error

    @cached_property
    def _is_ods(self) -> bool:
        if not {"mimetype", "content.xml"} <= set(self._archive.namelist()):
            return False
        return self.suffix == ".ods" or b"opendocument.spreadsheet" in self.data[:200]

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        try:
            archive = zipfile.ZipFile(io.BytesIO(self.data))
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            raise self.error("is a damaged zip or workbook, or is cut short") from None
        if len(archive.infolist()) > MAX_ZIP_MEMBERS:
            raise self.error(f"holds more files than the limit of {MAX_ZIP_MEMBERS}")
        # An inner zip may grow only a hundredfold, or many small ones could multiply the limit.
        limit = MAX_UNZIPPED_BYTES if not self.nesting else min(MAX_UNZIPPED_BYTES, 100 * len(self.data) + (1 << 20))
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise self.error(f"unzips to more than the limit of {limit >> 20} MB")
        return archive

    def _unzip(self, entry: zipfile.ZipInfo) -> bytes:
        with self._archive.open(entry) as file:
            return file.read(entry.file_size + 1)  # never inflates past the size that was checked


def is_litter(name: str) -> bool:
    """Whether a path inside a folder or zip is hidden, or a lock or thumbnail file."""
    parts = [part for part in PurePosixPath(name).parts if part != ".."]
    return any(part.startswith((".", "~$", "__MACOSX")) or part in ("Thumbs.db", "desktop.ini") for part in parts)


def _json_or_lines(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            with suppress(ValueError):
                return [json.loads(line) for line in text.split("\n") if line.strip()]
        raise


def _deeper_than(value: Any, limit: int) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(limit):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) is dict or type(inner) is list
        ]
    return bool(level)
