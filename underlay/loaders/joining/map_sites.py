"""The points of a load's maps as nodes, beside the sites that its sheets and the stored network have."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from underlay.loaders.dataset import FILE
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Position
from underlay.loaders.formats.common.fields import is_serial, text
from underlay.loaders.formats.common.sites import Sites
from underlay.loaders.formats.common.snapping import Places, name_of
from underlay.loaders.formats.maps.drawing import Drawing, Feature
from underlay.loaders.joining import SAME_AS
from underlay.loaders.joining.plant import Row, is_junction, position_of, sources_of

_OWN, _SHEET, _OTHER_MAP = range(3)
_NAMESAKE_METRES = 1000
"""Two sources' pins of one name are one site this far apart, as one may mark the gate and the other the building."""


class MapSites(Sites):
    """Of the sites in reach, a line ends at its own source's, then at a sheet's, and only then at another map's."""

    def __init__(self, builder: Builder, known: dict[str, Row], with_lines: set[str]) -> None:
        super().__init__(builder)
        self.source = ""
        """That of the line in hand."""
        self._known, self._with_lines = known, with_lines
        self._sources: dict[str, set[str]] = defaultdict(set)
        self._stored: Places[tuple[str, Position]] = Places(self.metres)
        """The junctions of earlier loads."""
        self._meanings: dict[str, set[str]] = defaultdict(set)
        for node, row in known.items():
            self._sources[node] = sources_of(row)
            self._meanings[text(row.get("name")) or node].add(node)

    def near(self, position: Position) -> list[str]:
        found = super().near(position)
        # A map's lines end where they did, whatever other maps have been loaded since.
        ranks = {site: self._rank(site) for site in found}
        worst = _SHEET if found and self._ended_before(position) else _OTHER_MAP
        return [site for site in found if ranks[site] == min(worst, *ranks.values())]

    def is_own(self, position: Position) -> bool:
        """Whether a site of the source in hand, or of a sheet, is in reach."""
        return any(self._rank(site) < _OTHER_MAP for site in self.near(position))

    def new_junction(self, position: Position) -> tuple[str, Position]:
        return next(iter(self._ended_before(position)), None) or super().new_junction(position)

    def called(self, word: str) -> str | None:
        """The node that an id or a name means."""
        meant = self._meanings.get(word, ())
        return word if word in self._sources else min(meant) if len(meant) == 1 else None

    def add_points(self, drawings: Sequence[Drawing]) -> None:
        groups = self._grouped(drawings)
        names = Counter(own_id(drawing, feature) or feature.name for (drawing, feature, _), *_ in groups)
        placed = {self._add_site(group, names) for group in groups}
        for node, row in self._known.items():
            at, site = position_of(row), position_of(self._known.get(row.get("site") or "", {}))
            # A cable ends at the building, not at one of the routers in it.
            is_inside = at and site and not row.get(SAME_AS) and earth.metres(at, site) <= self.metres
            if at and is_junction(row):
                self._stored.add(at, (node, at))
            elif at and node not in placed and not is_inside:
                self.add(node, at)

    def _rank(self, site: str) -> int:
        sources = self._sources[site]
        return _OWN if self.source in sources else _SHEET if sources - self._with_lines else _OTHER_MAP

    def _ended_before(self, position: Position) -> list[tuple[str, Position]]:
        return [junction for junction in self._stored.near(position) if self.source in self._sources[junction[0]]]

    def _grouped(self, drawings: Sequence[Drawing]) -> list[list[tuple[Drawing, Feature, Position]]]:
        """The points, those that repeat one site together."""
        groups: list[list[tuple[Drawing, Feature, Position]]] = []
        seen: dict[tuple[str | None, str | None], Places[int]] = {}
        for drawing in drawings:
            for feature, at in [(each, at) for each in drawing.features if not each.lines for at in each.points]:
                key = own_id(drawing, feature), feature.name
                places = seen.setdefault(key, Places(max(self.metres, _NAMESAKE_METRES)))
                for group in (groups[index] for index in places.near(at) if any(key)):
                    if group[0][0].source != drawing.source or earth.metres(group[0][2], at) <= max(self.metres, 0.01):
                        group.append((drawing, feature, at))
                        break
                else:
                    places.add(at, len(groups))
                    groups.append([(drawing, feature, at)])
        return groups

    def _add_site(self, group: list[tuple[Drawing, Feature, Position]], names: Counter[str | None]) -> str:
        builder, (drawing, feature, at) = self._builder, group[0]
        with builder.reading(drawing.file, drawing.stem):
            wanted = own_id(drawing, feature) or feature.name
            known = self._known.get(wanted or "", {})
            before, others = position_of(known), sources_of(known) - {drawing.source}
            is_theirs = before and others and (drawing.source in self._with_lines or known.get(FILE))
            is_near = before and earth.metres(before, at) <= max(self.metres, _NAMESAKE_METRES)
            is_another = is_theirs and not is_near and drawing.source not in sources_of(known)
            if wanted is None or is_another or names[wanted] > 1:
                wanted, known = " ".join(filter(None, (wanted, name_of(at)))), {}
                builder.count("sites with a repeated name or none, told apart by their positions", wanted)
            node = builder.unique("nodes", wanted)
            cells = {name: text(feature.attributes.get(name)) for name in ("site", "failure_probability")}
            name = None if feature.name == node and known.get("name") else feature.name
            position = earth.position_cells(None if known and is_theirs and is_near else at)
            builder.add("nodes", feature.attributes, id=node, name=name, **cells, **position)
        for other, copy, place in group:
            with builder.reading(other.file, other.stem):
                if copy is not feature or place != at:
                    builder.count("points that repeat a site, merged into it", copy.name or copy.id)
                    builder.srlgs(f"node:{node}", copy.attributes)
                if other.source not in self._sources[node] and other is not drawing:
                    builder.add("nodes", id=node)
            self.add(node, place)
            self._sources[node].add(other.source)
        for word in filter(None, (feature.id, feature.name)):
            self._meanings[word].add(node)
        return node


def own_id(drawing: Drawing, feature: Feature) -> str | None:
    """A writer's counter is no id."""
    return None if feature.id is None or (is_serial(feature.id) and not drawing.keyed) else feature.id
