"""The points and lines of a load's maps as nodes and fibers. Several files are one map."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from underlay.loaders.checks.geometry import parts_of
from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Points
from underlay.loaders.formats.common.fields import first, is_serial, required, shown, text
from underlay.loaders.formats.maps.drawing import Drawing, Feature
from underlay.loaders.joining import PART_OF
from underlay.loaders.joining.attributes import ends_named, in_our_words, stated_length_km
from underlay.loaders.joining.map_sites import MapSites, own_id
from underlay.loaders.joining.parts import chained, tip
from underlay.loaders.joining.plant import (
    DRAWN,
    JUNCTION,
    Drawn,
    Plant,
    Row,
    is_junction,
    line_of,
    numbered,
    piece_id,
    position_of,
    sources_of,
)
from underlay.loaders.schema import ROUTE_SEPARATOR, SOURCE, TABLES
from underlay.loaders.source import ReadOptions
from underlay.loaders.wording import listed

NOTHING_DRAWN = "holds no points, and no line between two places; areas are not part of a network"
_KIND_OF_LINE = re.compile(
    r"(\b(fib(er|re|ra)s?|optic(al|a|s)?|ofc?|fo|cables?|routes?|lines?|links?|spans?|segments?|ducts?|conduits?"
    r"|laterals?|drops?|aerial|buried|underground|adss|opgw|new|existing|planned|proposed|unnamed|unknown"
    r"|\d+[ -]?(f|fo|ct|cores?))\b[ -]*)+",
    re.IGNORECASE,
)
"""A name that says what a line is, and not which: `Fiber`, `Aerial cable 48F`."""


@dataclass(eq=False)
class _Run:
    """What becomes one fiber: an unbroken line of a feature, or all its lines where it names its ends."""

    drawing: Drawing
    feature: Feature
    lines: list[Points]
    a: str
    z: str
    whole: bool
    id: str = ""
    name: str | None = field(init=False)

    def __post_init__(self) -> None:
        own = own_id(self.drawing, self.feature)
        self.name = own or (None if is_serial(self.feature.name or "") else self.feature.name)


def rows_of_maps(drawings: Sequence[Drawing], options: ReadOptions, known: Plant) -> Dataset:
    """`known` has the stored rows that will stay, and the load's other rows. A line may still be a loop."""
    builder = Builder(options)
    rows = _Map([in_our_words(drawing, builder) for drawing in drawings], builder, known).dataset()
    used = {(entry.file, entry.column) for entry in rows.account if entry.use == "used"}
    rows.account = [entry for entry in rows.account if entry.use != "kept" or (entry.file, entry.column) not in used]
    return rows


class _Map:
    def __init__(self, drawings: Sequence[Drawing], builder: Builder, known: Plant) -> None:
        self._drawings, self._builder, self._nodes = drawings, builder, known.all_nodes()
        with_lines = known.sources_with_lines() | {drawing.source for drawing in drawings if drawing.lines}
        self._sites = MapSites(builder, self._nodes, with_lines)
        self._held: dict[str, list[Row]] = defaultdict(list)
        """By a line's id, the fibers that other rows have under it."""
        for row in known.all_fibers().values():
            self._held[line_of(row)].append(row)
        self._given: dict[str, str] = {}
        """By a line's id, the file of this load that got it."""
        self._junctions: set[tuple[str, str]] = set()

    def dataset(self) -> Dataset:
        builder = self._builder
        self._sites.add_points(self._drawings)
        runs = []
        for drawing in self._drawings:
            with builder.reading(drawing.file, drawing.stem):
                self._sites.source = drawing.source
                for feature in drawing.exported:
                    _add_exported(builder, feature)
                runs += [run for feature in drawing.features for run in self._runs(drawing, feature)]
        self._add_fibers(runs)
        return builder.dataset(NOTHING_DRAWN)

    def _runs(self, drawing: Drawing, feature: Feature) -> list[_Run]:
        sites = self._sites
        lines = chained(feature.lines, sites.metres, sites.is_own)
        if lines and (stated := self._stated_ends(feature)):
            return [_Run(drawing, feature, lines, *stated, True)]
        if len(lines) > 1:
            what = "lines whose parts branch, stop at a site or do not meet, loaded as a fiber a part"
            self._builder.count(what, feature.name)
        elif len(feature.lines) > 1:
            self._builder.count("lines in several parts, joined end to end", feature.name)
        return [
            _Run(drawing, feature, [line], sites.end_at(tip(line, 0)), sites.end_at(tip(line, -1)), len(lines) == 1)
            for line in lines
        ]

    def _stated_ends(self, feature: Feature) -> tuple[str, str] | None:
        """Our own `a` and `z` must name nodes; other words for the ends count only if they do."""
        a, z = (text(first(feature.attributes, end)) for end in "az")
        if a and z:
            return self._sites.called(a) or a, self._sites.called(z) or z
        a, z = (next(filter(None, map(self._sites.called, ends_named(feature, end))), None) for end in "az")
        return (a, z) if a and z else None

    def _add_fibers(self, runs: list[_Run]) -> None:
        builder = self._builder
        copies: dict[object, dict[object, _Run]] = defaultdict(dict)
        lines: dict[object, list[_Run]] = defaultdict(list)
        repeats = []
        for run in runs:
            # "A - B" and "B - A" name one cable.
            words = tuple(sorted(re.findall(r"\w+", (run.feature.name or "").lower())))
            cables = copies[frozenset((run.a, run.z)), frozenset(map(earth.fingerprint, run.lines))]
            if (kept := cables.setdefault(own_id(run.drawing, run.feature) or words, run)) is run:
                lines[(run.drawing.source, run.name) if run.name else run].append(run)
            else:
                repeats.append((run, kept))
        for line in lines.values():
            if _are_unrelated(line):
                for run in line:
                    with builder.reading(run.drawing.file, run.drawing.stem):
                        builder.count("separate lines that share a generic name, named after their ends", run.name)
                    run.name = None
                    self._add_line([run])
            else:
                self._add_line(line)
        for run, *others in (list(cables.values()) for cables in copies.values()):
            if others and earth.is_surveyed(*run.lines):
                with builder.reading(run.drawing.file, run.drawing.stem):
                    builder.group(f"{run.id}/same-line", "duct", [f"fiber:{each.id}" for each in (run, *others)])
                    builder.count("sets of different cables on the very same line, each put in one risk group", run.id)
        for copy, kept in repeats:
            with builder.reading(copy.drawing.file, copy.drawing.stem):
                builder.count("lines drawn twice, merged", copy.feature.name)
                builder.srlgs(f"fiber:{kept.id}", copy.feature.attributes)

    def _add_line(self, runs: list[_Run]) -> None:
        """All that one source draws under one name."""
        builder, drawing = self._builder, runs[0].drawing
        with builder.reading(drawing.file, drawing.stem):
            line = self._line_id(runs)
        open_runs = [run for run in runs if run.a != run.z] or runs
        for run in runs:
            with builder.reading(run.drawing.file, run.drawing.stem):
                is_all = open_runs == [run]
                run.id = builder.unique("fibers", line if is_all else piece_id(line, run.a, run.z))
                self._add_fiber(run, None if is_all else line, Drawn(run.lines, line if run.name else builder.scope))

    def _line_id(self, runs: list[_Run]) -> str:
        """The line's own name, unless that is a different line's in another source."""
        run, scope = runs[0], self._builder.scope
        wanted = run.name or piece_id(scope, run.a, run.z)
        if ROUTE_SEPARATOR in wanted:
            self._builder.count(f"link ids in which {ROUTE_SEPARATOR} became /", wanted)
            wanted = wanted.replace(ROUTE_SEPARATOR, "/")
        scoped = f"{scope}/{wanted}".replace(ROUTE_SEPARATOR, "/") if run.name else wanted
        ids = chain([wanted], numbered(scoped))
        line = next(each for each in ids if each not in self._given and self._may_take(each, runs))
        others = sorted(
            {source for row in self._held.get(wanted, ()) for source in sources_of(row)} - {run.drawing.source}
        )
        owners = listed(others) or self._given.get(wanted)
        if line != wanted and run.name:
            self._builder.count(f"lines named like a different line of {owners}, loaded beside it", line)
        elif others and all(run.drawing.source not in sources_of(row) for row in self._held[wanted]):
            self._builder.count(f"lines that draw the fiber of the same name from {owners}", line)
        self._given[line] = run.drawing.file
        return line

    def _may_take(self, line: str, runs: list[_Run]) -> bool:
        held, drawing = self._held.get(line), runs[0].drawing
        if not held or any(drawing.source in sources_of(row) for row in held):
            return True
        surveyed = [part for row in held if row.get("geometry") for part in parts_of(row["geometry"])]
        if surveyed and not (drawing.keyed and runs[0].feature.id):
            # Cutting adds points to a line and takes none away.
            drawn = [part for run in runs if earth.is_surveyed(*run.lines) for part in run.lines]
            return bool(drawn) and _spots(drawn) <= _spots(surveyed)
        ends = [end for row in held for key in "az" if (end := row.get(key))]
        return not ends or all(self._runs_between(run, ends) for run in runs)

    def _runs_between(self, run: _Run, ends: list[str]) -> bool:
        """A loose end may be at any of these nodes that is not far off, as a sheet often places one by its town."""
        nodes = {self._sites.called(end) for end in ends}
        places = [position_of(self._nodes.get(node or "", {})) for node in nodes]
        reach = 1000 * sum(map(earth.length_km, run.lines)) / 4

        def is_loose_near(end: str) -> bool:
            at = self._sites.junctions.get(end)
            return at is not None and any(place is None or earth.metres(place, at) <= reach for place in places)

        return all(end in nodes or is_loose_near(end) for end in (run.a, run.z))

    def _is_junction(self, node: str) -> bool:
        return node in self._sites.junctions or is_junction(self._nodes.get(node, {}))

    def _add_fiber(self, run: _Run, line: str | None, drawn: Drawn) -> None:
        builder, attributes = self._builder, run.feature.attributes
        length = stated_length_km(run.feature, run.id, builder.options.decimal) if run.whole else None
        listed_as = next((row for row in self._held.get(run.id, ()) if sources_of(row) - {run.drawing.source}), {})
        ends = [end for key in "az" if (end := listed_as.get(key)) and not self._is_junction(end)]
        if len(ends) == 2 and self._runs_between(run, ends):
            run.a, run.z = ends  # a sheet knows what its fiber joins
        if length is None and (listed_as.get("length_km") is None or listed_as.get("geometry")):
            length = sum(map(earth.length_km, run.lines))
        for end in (run.a, run.z):
            if self._is_junction(end) and (end, builder.file) not in self._junctions:
                self._junctions.add((end, builder.file))
                builder.add("nodes", id=end, kind=JUNCTION, **earth.position_cells(self._sites.junctions.get(end)))
        builder.add(
            "fibers",
            attributes,
            id=run.id,
            a=run.a,
            z=run.z,
            length_km=length,
            failure_probability=text(first(attributes, "failure_probability")),
            geometry=earth.wkt(*run.lines) if earth.is_surveyed(*run.lines) else "",
            **{PART_OF: line, DRAWN: drawn},
        )


def _are_unrelated(runs: list[_Run]) -> bool:
    """Whether several features have only a generic name in common, and do not make one chain or ring."""
    if all(run.feature is runs[0].feature for run in runs) or not _KIND_OF_LINE.fullmatch((runs[0].name or "")[:80]):
        return False
    meeting = Counter(Counter(end for run in runs for end in (run.a, run.z)).values())
    return meeting[1] > 2 or max(meeting) > 2


def _spots(parts: list[Points]) -> set[tuple[int, int]]:
    return set(map(tuple, np.rint(np.concatenate(parts) % 360 * 1e5).astype(int).tolist()))


def _add_exported(builder: Builder, feature: Feature) -> None:
    """Underlay's own export says which table each feature is a row of, so nothing is snapped or inferred."""
    fields = {key: value for key, value in feature.attributes.items() if key != "table"}
    table = text(feature.attributes["table"])
    if table not in ("nodes", "fibers"):
        builder.count("features that are not nodes or fibers, skipped", feature.id)
        return
    cells = {column.name: text(fields.get(column.name)) for column in TABLES[table].columns if column.name != SOURCE}
    cells["id"] = feature.id
    if table == "fibers":
        cells |= {end: required(fields.get(end), f"{end} of {shown(feature.id)}") for end in "az"}
        cells["geometry"] = earth.wkt(*feature.lines) if earth.is_surveyed(*feature.lines) else None
    builder.add(table, fields, **cells)
