"""A CSV file of shapes in WKT, as QGIS, PostGIS and GeoPandas write it."""

import re
from collections.abc import Sequence

from underlay.loaders.formats.common.fields import Malformed, shown
from underlay.loaders.formats.maps.drawing import Drawing, Feature, drawing_of
from underlay.loaders.formats.maps.projection import to_degrees
from underlay.loaders.source import Source
from underlay.loaders.tabular import delimited
from underlay.loaders.tabular.meanings import meanings
from underlay.loaders.tabular.vocabulary import tables_called

_SHAPE = re.compile(r"(?:SRID=(\d+);\s*)?((?:MULTI)?(?:POINT|LINESTRING)|GEOMETRYCOLLECTION)[ ZM]*\(", re.IGNORECASE)
_WHOLE_SHAPE = re.compile(rf'{_SHAPE.pattern}[^;|"\t]*\)', re.IGNORECASE)
_UNREAD = re.compile(r"CURVE|CIRCULAR|SURFACE|.COLLECTION.+COLLECTION", re.IGNORECASE | re.DOTALL)
"""Shapely raises on curves, and collections nested deeply enough would overflow its stack."""
_ROWS_TO_SEE = 30


def recognises(source: Source) -> bool:
    """A sheet that says what its lines join, or where its sites are, is a table of fibers or of nodes."""
    if not _SHAPE.search(source.head) or not (layout := _layout(source)):
        return False
    separator, at, _ = layout
    header = delimited.first_rows(source.text, separator, at + 1)[at]
    columns = {each.column for table in ("nodes", "fibers") for name in header for each in meanings(table, name)}
    if "id" in columns and {"risk_groups", "supply_nodes"} & set(tables_called(source.stem)):
        return False
    if {"a", "z"} <= columns:
        return header[0] == "WKT" and "id" not in columns  # GDAL's own layout, whose from and to may be anything
    return not {"lat", "lon"} <= columns or "LINESTRING" in source.head.upper()


def drawings(sources: Sequence[Source]) -> list[Drawing]:
    return [_drawing(source) for source in sources]


def _layout(source: Source) -> tuple[str, int, int] | None:
    """The separator, the header's row and the column of shapes."""
    for separator in delimited.separators(source.text):
        rows = delimited.first_rows(source.text, separator, _ROWS_TO_SEE)
        for at, row in enumerate(rows):
            shapes = [column for column, cell in enumerate(row) if _WHOLE_SHAPE.fullmatch(cell.strip())]
            if shapes or (at == len(rows) - 1 and row and len(row[-1]) > 100_000 and _SHAPE.match(row[-1])):
                column = shapes[0] if shapes else len(row) - 1  # a very long line is cut short here
                filled = [sum(map(bool, above)) if len(above) > column and above[column] else 0 for above in rows[:at]]
                if any(filled):
                    return separator, filled.index(max(filled)), column
                break
    return None


def _drawing(source: Source) -> Drawing:
    import numpy as np
    import shapely

    from underlay.loaders.formats.maps.shapes import collect

    with drawing_of(source.name) as drawing:
        layout = _layout(source)
        if layout is None:
            raise Malformed("is not a CSV file with a header and a column of points or lines in WKT")
        separator, at, column = layout
        rows = delimited.all_rows(source.text, separator, source.name)
        header = [name.strip() for name in rows[at]]
        drawing.keyed = True
        for number, row in enumerate(rows[at + 1 :], at + 2):
            cells = [cell.strip() for cell in row] + [""] * (len(header) - len(row))
            if any(cells[len(header) :]):
                raise Malformed(f"row {number} has more cells than the header; put the WKT in double quotes")
            if not any(cells) or cells == header:
                continue
            written, match = cells[column], _SHAPE.match(cells[column])
            with np.errstate(all="ignore"):
                plain = written[match.start(2) :] if match else written
                unread = _UNREAD.search(plain)
                shape = None if unread else shapely.from_wkt(plain or None, on_invalid="ignore")
            if written and shape is None:
                raise Malformed(f"row {number} has {shown(written)}, which is not a point, a line or an area in WKT")
            feature = Feature(
                {name: cell for at, (name, cell) in enumerate(zip(header, cells, strict=False)) if at != column}
            )
            project = to_degrees(drawing, f"EPSG:{match[1]}" if match and match[1] else None)
            collect(feature, shape, project, f"row {number}")
            drawing.add(feature)
    return drawing
