"""Shapefile, GeoPackage and File Geodatabase, through pyogrio.

GDAL picks a driver by a file's content, and some of its drivers open the addresses and files that they find named
there. So it only ever sees copies, alone in a scratch folder, of files that start as these three formats do.
"""

import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.fields import Malformed
from underlay.loaders.formats.maps.drawing import FOLDER, Drawing, Feature, drawing_of
from underlay.loaders.formats.maps.projection import to_degrees
from underlay.loaders.source import Source

_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_NEEDED = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_INDEXES = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fbn", ".fbx", ".ain", ".aih", ".atx", ".ixs", ".mxs", ".shp.xml")
_GDB_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")


def recognises(source: Source) -> bool:
    if source.data.startswith(_SQLITE):
        return b"gpkg_contents" in source.data
    return source.name.lower().endswith(_NEEDED + _INDEXES) or _path(source).parent.suffix.lower() == ".gdb"


def drawings(sources: Sequence[Source]) -> list[Drawing]:
    """A drawing a dataset, except that the shapefiles of one zip are one map."""
    datasets: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        path = _path(source)
        if path.parent.suffix.lower() == ".gdb":
            datasets[source.name[: -len(path.name) - 1]].append(source)
        elif source.data.startswith(_SQLITE) or not recognises(source):
            datasets[source.name].append(source)
        elif source.suffix in _NEEDED:
            datasets[source.name[:-4] + ".shp"].append(source)
    found: dict[str, Drawing] = {}
    for name, files in datasets.items():
        archive = re.match(r".*\.zip(?=/)", name, re.IGNORECASE) if name.endswith(".shp") and files[0].nesting else None
        with drawing_of(name) as own, TemporaryDirectory() as scratch:
            whole = archive[0] if archive else name
            own.file = whole
            _add_dataset(found.setdefault(whole, own), name, files, Path(scratch))
    return list(found.values())


def _path(source: Source) -> PurePosixPath:
    return PurePosixPath(source.name.replace("\\", "/"))


def _add_dataset(drawing: Drawing, name: str, files: list[Source], scratch: Path) -> None:
    try:
        import pyogrio
    except ImportError:
        raise Malformed("is a GIS file, which needs pyogrio; install it with: pip install pyogrio") from None
    stem, encoding = PurePosixPath(name.replace("\\", "/")).stem, None
    if name.lower().endswith(".gdb"):
        path = _copy_geodatabase(files, scratch)
    elif name.endswith(".shp"):
        path, encoding = _copy_shapefile(drawing, stem, files, scratch)
    else:
        path = _copy_geopackage(files[0], scratch)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about measures, heights and curves, which are dropped or made lines
            for layer, shape in pyogrio.list_layers(path):
                title = stem if name.endswith(".shp") else str(layer)
                if shape is None:
                    drawing.count("tables with no shapes, skipped", title)
                else:
                    _add_layer(
                        drawing, title, pyogrio.raw.read(path, layer, encoding, force_2d=True, datetime_as_string=True)
                    )
    except (RuntimeError, UnicodeError, LookupError) as error:
        cause = " ".join(str(error).replace(str(path), stem).split())[:200]
        raise Malformed(f"is damaged, or is cut short ({cause})") from None


def _copy_shapefile(drawing: Drawing, stem: str, files: list[Source], scratch: Path) -> tuple[Path, str | None]:
    """Returns the copy, and the encoding of its fields where the files do not say."""
    parts = {file.suffix: file for file in files}
    if named := files[0].path:
        beside = [path for path in named.parent.iterdir() if path.stem == named.stem and path.is_file()]
        for path in beside:
            if path.suffix.lower() in _NEEDED and path.suffix.lower() not in parts:
                parts[path.suffix.lower()] = Source.open(path)
    if ".shp" not in parts:
        raise Malformed(f"is missing, though {files[0].name} is part of a shapefile; give all its files")
    if not parts[".shp"].data.startswith(_SHAPEFILE):
        raise Malformed("is not a shapefile")
    if len(parts[".shp"].data) < 2 * int.from_bytes(parts[".shp"].data[24:28]):
        raise Malformed("is cut short")
    if ".shx" not in parts:
        raise Malformed(f"needs {stem}.shx beside it; give all the files of the shapefile")
    if ".dbf" not in parts:
        drawing.missing.append((f"lacks {stem}.dbf, which holds the names and fields", "load all its files"))
    for suffix, part in parts.items():
        (scratch / f"layer{suffix}").write_bytes(part.data)
    encoding = files[0].encoding
    if not encoding and ".cpg" not in parts and ".dbf" in parts and not any(parts[".dbf"].data[29:30]):
        table = parts[".dbf"].data
        try:
            table[int.from_bytes(table[8:10], "little") :].decode()
            encoding = "utf-8"
        except UnicodeError:
            encoding = "cp1252"
            drawing.notes.append(f"{stem}.dbf is not UTF-8: read as Windows-1252 (--encoding names another)")
    return scratch / "layer.shp", encoding


def _copy_geopackage(file: Source, scratch: Path) -> Path:
    if not file.data.startswith(_SQLITE):
        raise Malformed("is not a shapefile, a GeoPackage or a File Geodatabase")
    path = scratch / "map.gpkg"
    path.write_bytes(file.data)
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("SELECT count(*) FROM gpkg_contents")
            declared = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0")
            for table, statement in declared.fetchall():
                if not re.fullmatch(
                    r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING (rtree|fts\d) ?\(.*', statement, re.I | re.S
                ):
                    raise Malformed(
                        f"takes its table {table!r} from elsewhere, which is never opened; save a plain copy"
                    )
    except sqlite3.Error as error:
        raise Malformed(f"is not a GeoPackage, or is damaged ({error})") from None
    return path


def _copy_geodatabase(files: list[Source], scratch: Path) -> Path:
    path = scratch / "map.gdb"
    path.mkdir()
    for file in files:
        if _GDB_TABLE.fullmatch(name := _path(file).name.lower()):
            (path / name).write_bytes(file.data)
    if not (path / "a00000001.gdbtable").exists():
        raise Malformed("is not a whole File Geodatabase; name the .gdb folder itself")
    return path


def _add_layer(drawing: Drawing, title: str, layer: tuple[Any, ...]) -> None:
    import shapely

    from underlay.loaders.formats.maps.shapes import collect

    about, _, geometries, columns = layer
    shapes = shapely.from_wkb(geometries, on_invalid="ignore")
    system = None if "undefined" in str(about["crs"]).lower()[:40] else about["crs"]
    if system is None and len(points := shapely.get_coordinates(shapes)):
        if not earth.on_the_globe(points):
            raise Malformed(f"does not say which coordinate system {title} is in, and it is not degrees; add its .prj")
        drawing.notes.append(f"{title} has no coordinate system (.prj): read as longitude and latitude in WGS 84")
    project = to_degrees(drawing, system)
    names = [str(name) for name in about["fields"]]
    for at, (shape, *values) in enumerate(zip(shapes, *(column.tolist() for column in columns), strict=True), 1):
        feature = Feature({FOLDER: title, **dict(zip(names, values, strict=True))})
        collect(feature, shape, project, f"feature {at} of {title}")
        drawing.add(feature)
