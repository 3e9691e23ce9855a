"""The nodes that drawn lines end at: a map's sites, and junctions where it has none."""

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Position
from underlay.loaders.formats.common.snapping import Places, name_of, snap_metres


class Sites:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self.metres = snap_metres(builder.options)
        self.positions: dict[str, Position] = {}
        self._sites: Places[str] = Places(self.metres)
        self._junctions: Places[str] = Places(self.metres)
        self.junctions: dict[str, Position] = {}

    def add(self, node: str, position: Position) -> None:
        self._sites.add(position, node)
        self.positions[node] = position

    def near(self, position: Position) -> list[str]:
        return self._sites.near(position)

    def end_at(self, position: Position) -> str:
        """The nearest site in reach; failing that, a junction that the ends around it share."""
        if sites := self.near(position):
            if len(set(sites)) > 1:  # a site is there once for each of its pins
                self._builder.count("line ends in reach of several sites, snapped to the nearest", sites[0])
            return sites[0]
        if junctions := self._junctions.near(position):
            return junctions[0]
        junction, position = self.new_junction(position)
        self._junctions.add(position, junction)
        self.junctions[junction] = position
        return junction

    def new_junction(self, position: Position) -> tuple[str, Position]:
        return name_of(position), position

    def use(self, *nodes: str) -> None:
        """Make the junctions among these real. One that only a skipped line ended at is never loaded."""
        for node in nodes:
            position = self.junctions.get(node)
            if position and not self._builder.has("nodes", node):
                self._builder.add("nodes", id=node, kind="junction", **earth.position_cells(position))
                self._builder.count(f"junctions made where lines end over {self.metres:g} m from any site")
