"""A terminal's log as the lines that the router printed."""

import re
from dataclasses import replace

from underlay.loaders.encoding import wide_encoding
from underlay.loaders.source import Source

_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\n]*\x07|[=>])|[\x00\x07]")
_PAGER = re.compile(r"<?-{2,3} ?\(?more(?: \d+%)?\)? ?-{2,3}>?", re.IGNORECASE)
_CLOCK = (
    r"(?:\d{4}[-/]\d\d[-/]\d\d[ T_]|[A-Z][a-z]{2} (?:[A-Z][a-z]{2} )? ?\d\d? )?\d\d:\d\d:\d\d(?:[.,:]\d+)?(?: \d{4})?Z?"
)
_STAMP = re.compile(rf"\[{_CLOCK}\]:?|{_CLOCK}:?(?= |$)")
PROMPT = re.compile(r"[\w@./:()~-]+ ?[#>$](?: ?[a-z].*)?$|(?i:show) \w")


def lines_of(source: Source) -> list[tuple[int, str]]:
    """The lines that hold anything, numbered, without colours, pagers and time stamps, and with single spaces."""
    if not wide_encoding(source.data):  # with these in it, it would be taken for a binary file
        source = replace(source, data=source.data.translate(None, b"\0\a\b"))
    text = _PAGER.sub(" ", _ESCAPE.sub("", _with_controls(source.text))).replace("\b", " ")
    lines = []
    for number, line in enumerate(text.split("\n" if "\n" in text else "\r"), 1):
        line = " ".join(line.split())
        if stamp := _STAMP.match(line):
            line = line[stamp.end() :].lstrip()
        if line:
            lines.append((number, line))
    return lines


def _with_controls(text: str) -> str:
    """A log that was copied out of an editor or a pager has its control characters spelt out."""
    return text.replace("^H", "\b").replace("^[", "\x1b").replace("^M", "\r")
