"""The fields that GIS programs write into a placemark's description, for its balloon."""

import re
from html import unescape

_UNSEEN = re.compile(r"<(head|script|style)\b.*?(?:</\1\s*>|\Z)", re.IGNORECASE | re.DOTALL)
_ROW = re.compile(r"<tr\b[^<>]*>", re.IGNORECASE)
_CELL = re.compile(r"<(t[dh])\b[^<>]*>", re.IGNORECASE)
_BREAK = re.compile(r"<(?:br|/?p|/?div|/?li|/table)\b[^<>]*>|\n", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z!?][^<>]*>")
_PAIR = re.compile(r"(\w[\w .#()/-]{0,30}?) ?[:=](?!//) ?(.*)")
_BLANK = ("", "<null>")
"""ArcGIS writes the second for a field with no value."""


def fields_of(description: str) -> dict[str, str]:
    """The fields of a table or of `key: value` lines. Any other text is kept whole, as `description`."""
    before, *rows = _ROW.split(_UNSEEN.sub("", description))
    pairs = _table(rows)
    lines = list(filter(None, map(_plain, _BREAK.split(before))))
    written = [(match[1], match[2]) for line in lines if (match := _PAIR.fullmatch(line))]
    fields: dict[str, str] = {}
    if description.strip() and (len(written) < len(lines) or not pairs):
        fields["description"] = "\n".join(lines) if pairs else description
    # Prose may well start with "Name:" or "ID:", and must not rename the placemark.
    for key, value in pairs + [pair for pair in written if pair[0].lower() not in ("id", "name")]:
        if key and value.lower() not in _BLANK:
            fields[key] = value if fields.get(key, value) == value else f"{fields[key]}; {value}"
    return fields


def _table(rows: list[str]) -> list[tuple[str, str]]:
    """A field a row, or a row of headings above a row of values."""
    split = [_CELL.split(re.split("</tr", row, maxsplit=1, flags=re.IGNORECASE)[0]) for row in rows]
    kinds = [{kind.lower() for kind in parts[1::2]} for parts in split if len(parts) > 3]
    cells = [[_plain(_BREAK.sub(" ", cell)) for cell in parts[2::2]] for parts in split if len(parts) > 3]
    if len(cells) > 1 and (kinds[0] == {"th"} or len(cells[0]) > 2) and not cells[0][0].endswith(":"):
        if len(cells[0]) > 2 or (len(cells) == 2 and "value" not in cells[0][1].lower()):
            return [pair for row in cells[1:] for pair in zip(cells[0], row, strict=False)]
        cells = cells[1:] if kinds[1] != {"th"} else cells
    return [(key.rstrip(": "), value) for row in cells for key, value in zip(row[::2], row[1::2], strict=False)]


def _plain(markup: str) -> str:
    return " ".join(unescape(_TAG.sub("", markup)).split())
