"""The outside formats, one module each, imported only when a file of their kind turns up.

A file format's module has `recognises(source) -> bool` and `read(sources, options) -> Dataset`. All of a load's files
of one format come together, as nodes and spans, or a topology and its requests, can be separate files. A zip or a
folder that no format claims is opened, and its files are offered one by one. Text and workbooks that no format claims
are read as Underlay's own tables.

The formats under `maps` give drawings instead, from which `merge` makes the rows, and `igp` gives a topology.

A service's module (`topohub:NAME`) has `fetch(address, options) -> Dataset`, and gets the text after the colon.

Readers may give numbers as numbers or as text, and references bare or in full. Where they give no `loaded_from`, it
is filled in from the `FILE` column (a `Source.name`) or, without that, from the first source.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from underlay.loaders.formats.maps.reader import MapFormat, MapReader
from underlay.loaders.source import Kind, ReadOptions, Source

if TYPE_CHECKING:  # a map can be read without pandas, which is slow to import
    from underlay.loaders.dataset import Dataset


class Reader(Protocol):
    def recognises(self, source: Source) -> bool: ...

    def read(self, sources: Sequence[Source], options: ReadOptions) -> "Dataset": ...


class Fetcher(Protocol):
    def fetch(self, address: str, options: ReadOptions) -> "Dataset": ...


@dataclass(frozen=True)
class Format:
    name: str
    """What `--format` calls it."""
    module: str
    kinds: tuple[Kind, ...]
    """The kinds of file that it is asked to recognise."""

    @property
    def is_map(self) -> bool:
        return self.module.startswith("maps.")

    @property
    def reader(self) -> Reader:
        module = import_module(f"{__name__}.{self.module}")
        return MapReader(cast(MapFormat, module)) if self.is_map else cast(Reader, module)


# The first that recognises a file reads it, so the more particular formats come first.
FORMATS: list[Format] = [
    Format("gis", "maps.gis", ("text", "xml", "json")),
    Format("igp", "igp", ("text", "json")),
    Format("sndlib", "sndlib", ("text", "xml")),
    Format("gml", "gml", ("text",)),
    Format("graphml", "graphml", ("xml",)),
    Format("net2plan", "net2plan", ("xml",)),
    Format("kml", "maps.kml", ("xml", "zip")),
    Format("ogc-gml", "maps.ogc_gml", ("xml",)),
    Format("matpower", "matpower", ("text",)),
    Format("pandapower", "pandapower", ("json",)),
    Format("outages", "outages", ("text", "workbook")),
    Format("gnpy", "gnpy", ("json", "workbook")),
    Format("rfc8345", "rfc8345", ("json",)),
    Format("ofds", "ofds", ("json", "text")),
    Format("geojson", "maps.geojson", ("json",)),
    Format("wkt", "maps.wkt", ("text",)),
    Format("node-link", "node_link", ("json",)),
]

# The prefix of a source that is not a file, and its module.
SERVICES: dict[str, str] = {
    "netbox": "netbox",
    "topohub": "topohub",
}


def fetcher(prefix: str) -> Fetcher:
    return cast(Fetcher, import_module(f"{__name__}.{SERVICES[prefix]}"))
