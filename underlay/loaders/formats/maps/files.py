"""One map's lines and sites, with no database and no joining."""

from collections.abc import Iterator
from pathlib import Path

from underlay.loaders.formats import FORMATS
from underlay.loaders.formats.common.earth import Position
from underlay.loaders.formats.maps.drawing import Drawing, Feature
from underlay.loaders.formats.maps.reader import MapReader
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import ReadOptions, Source, is_litter


def read_map(path: str | Path, encoding: str | None = None) -> Drawing:
    """All that a file, a zip or a folder draws. Raises InputError.

    What is no map format, such as OFDS, GML or a table of fibers, gives its fibers and its nodes with positions.
    """
    readers = {each.reader: each.kinds for each in FORMATS if each.is_map}
    claimed: dict[MapReader, list[Source]] = {}
    others = []

    def offer(source: Source) -> None:
        for reader, kinds in readers.items():
            if isinstance(reader, MapReader) and source.kind in kinds and reader.recognises(source):
                claimed.setdefault(reader, []).append(source)
                return
        if source.kind == "zip":
            for member in source.members:
                offer(member)
        else:
            others.append(source.name)

    for source in _sources(Path(path), encoding):
        offer(source)
    if not claimed:
        return _from_tables(path, encoding)
    whole = Drawing(str(path))
    for reader, sources in claimed.items():
        for drawing in reader.format.drawings(sources):
            whole.extend(drawing)
        whole.notes += [note for source in sources for note in source.notes]
    for name in others:
        whole.count("files that are no map, skipped", name)
    return whole


def _sources(path: Path, encoding: str | None) -> Iterator[Source]:
    if not path.is_dir():
        yield Source.open(path, encoding)
        return
    for file in sorted(path.rglob("*")):
        if file.is_file() and not is_litter(file.relative_to(path).as_posix()):
            yield Source.open(file, encoding)


def _from_tables(path: str | Path, encoding: str | None) -> Drawing:
    import numpy as np

    from underlay.loaders.checks.geometry import parts_of
    from underlay.loaders.joining.plant import Plant, position_of
    from underlay.loaders.reading import read

    dataset = read([path], ReadOptions(encoding=encoding))
    if dataset.problems:
        raise InputError(dataset.problems)
    plant, drawing = Plant.of({}, dataset.tables), Drawing(str(path), notes=dataset.notes + dataset.warnings)
    places: dict[object, Position] = {}
    for node in plant.nodes:
        if position := position_of(node):
            places[node.get("id")] = position
            drawing.add(Feature(_fields(node), points=[position]))
    for fiber in plant.fibers:
        ends = [places[fiber[end]] for end in "az" if fiber.get(end) in places]
        straight = [np.array(ends)] if len(ends) == 2 else []
        drawing.add(Feature(_fields(fiber), lines=parts_of(fiber.get("geometry")) or straight))
    if not drawing.features:
        raise InputError(Problem("has no lines and no positions, so it is no map", str(path)))
    return drawing


def _fields(row: dict[str, object]) -> dict[str, object]:
    own = {name: cell for name, cell in row.items() if name.isprintable() and name != "geometry" and cell is not None}
    return {"name": row.get("id")} | own
