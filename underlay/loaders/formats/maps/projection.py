"""From a map's own coordinate system to degrees."""

import re
from collections.abc import Callable

import numpy as np

from underlay.loaders.formats.common.earth import Points
from underlay.loaders.formats.common.fields import Malformed, shown
from underlay.loaders.formats.maps.drawing import Drawing

Projection = Callable[[Points], Points]
_DEGREES = re.compile(r"CRS:?84h?$|(^|[:/#])4326$", re.IGNORECASE)
_CODE = re.compile(r"\b(EPSG|ESRI)\b.*\b(\d{4,6})$", re.IGNORECASE)
_WKT = re.compile(r"(PROJ|GEOG|GEOD|COMP|BOUND|LOCAL|ENG)\w*\[")


def to_degrees(drawing: Drawing, system: str | None, own_axis_order: bool = False) -> Projection | None:
    """For a system given by its code or in WKT; None if there is nothing to convert.

    Most formats put easting first whatever the system says. GML keeps the system's `own_axis_order`.
    """
    if system is None or (_DEGREES.search(system) and not own_axis_order):
        return None
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    unknown = Malformed(f"is in the coordinate system {shown(system)}, which is not known; save it as WGS 84")
    code = _CODE.search(system)
    # PROJ's other notation can name files, so it is never passed on.
    if not code and (not _WKT.match(system) or re.search("PROJ4|PARAMETERFILE", system, re.IGNORECASE)):
        raise unknown
    try:
        crs = CRS.from_authority(code[1].upper(), code[2]) if code else CRS.from_wkt(system)
        transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=not own_axis_order)
    except ProjError:
        raise unknown from None
    note = f"converted from {f'{code[1].upper()}:{code[2]}' if code else crs.name} to degrees"
    if note not in drawing.notes and not _DEGREES.search(system):
        drawing.notes.append(note)
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))
