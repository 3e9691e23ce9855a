"""Printing for people. Text from the data is never markup and never a terminal's control sequence."""

import json
import logging
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PIPED_WIDTH = 160
_COLUMN_GAP = 3


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str = "") -> None:
    """On a terminal, long lines break between words."""
    for line in printable(text).split("\n"):
        print(_wrapped(line) if sys.stdout.isatty() else line)


def verbatim(text: str) -> None:
    """For a command or a path, which has to stay one line to be copied."""
    print(printable(text))


def _wrapped(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 2)
    width = shutil.get_terminal_size().columns
    return textwrap.fill(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def notes(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        say(f"Note: {sentence}")


def json_object(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def cell(value: object, digits: int = 4) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
    if isinstance(value, list | tuple):
        return ", ".join(cell(item, digits) for item in value) or "-"
    return str(value)


def minute(iso: str) -> str:
    return iso[:16].replace("T", " ")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None, digits: int = 4) -> None:
    """Ids are there to be copied, so a table that could fit only by breaking words is printed as records."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    headings = list(map(printable, header))
    texts = [[printable(cell(value, digits)) for value in row] for row in rows]
    console = Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    if title:
        say(title)
    widths = _column_widths([headings, *texts], console.width - _COLUMN_GAP * (len(header) - 1))
    if widths is None:
        _records(headings, texts)
        return
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, (heading, width) in enumerate(zip(headings, widths, strict=True)):
        numeric = all(row[position] is None or type(row[position]) in (int, float) for row in rows)
        grid.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold", max_width=width)
    for line in texts:
        grid.add_row(*map(Text, line))
    console.print(grid)
    say()


def _column_widths(lines: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Each column gets its longest word, and the rest of the room goes to those that wrap most."""
    from rich.cells import cell_len

    columns = list(zip(*lines, strict=True))
    widths = [max((cell_len(word) for text in column for word in text.split()), default=1) for column in columns]
    if sum(widths) > room:
        return None
    wanted = [max(map(cell_len, column)) for column in columns]
    for _ in range(room - sum(widths)):
        tightest = max(range(len(widths)), key=lambda position: wanted[position] / widths[position])
        if widths[tightest] >= wanted[tightest]:
            break
        widths[tightest] += 1
    return widths


def _records(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> None:
    indent = max(map(len, headings))
    for line in lines:
        for heading, text in zip(headings, line, strict=True):
            say(f"{heading:<{indent}}  {text}")
        say()


class LogLines(logging.Handler):
    """Progress and warnings, on whatever standard error is at the time."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)
