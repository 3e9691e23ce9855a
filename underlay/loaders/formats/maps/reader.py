"""A map format as one of a load's readers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import ReadOptions, Source

if TYPE_CHECKING:
    from underlay.loaders.dataset import Dataset
    from underlay.loaders.formats.maps.drawing import Drawing


class MapFormat(Protocol):
    def recognises(self, source: Source) -> bool: ...

    def drawings(self, sources: Sequence[Source]) -> list["Drawing"]: ...


@dataclass(frozen=True)
class MapReader:
    format: MapFormat

    def recognises(self, source: Source) -> bool:
        return self.format.recognises(source)

    def read(self, sources: Sequence[Source], options: ReadOptions) -> "Dataset":
        from underlay.loaders.dataset import Dataset

        drawings = self.format.drawings(sources)
        if not drawings:
            raise InputError(Problem("is only the index of a map; name the map's own file", sources[0].name))
        return Dataset(drawings=drawings)
