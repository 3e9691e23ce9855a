"""A map as it is drawn: points and lines with their attributes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from underlay.loaders.formats.common.earth import Points, Position
from underlay.loaders.formats.common.fields import Malformed, first, text
from underlay.loaders.problems import InputError, Problem

FOLDER = "folder"
"""The attribute that holds a feature's KML folders, outermost first, or its layer."""
_IN_SERVICE = re.compile(r"\b(existing|(?<!not )built|live|active|current|operational|(?<!not )in service)\b", re.I)
_NOT_IN_SERVICE = re.compile(
    r"\b(planned|proposed|under construction|not built|decommissioned|retired|abandoned|(out of|not in) service)\b"
    r"|^future(?=$| (routes?|lines?|fib|build))",
    re.IGNORECASE,
)
_NAMING = re.compile(r"(route|line|link|span|segment|cable|fib(er|re)|site|node|pop)[ _]?name?", re.IGNORECASE)
"""A shapefile cuts the names of fields to ten letters."""
_GIVEN_BY_THE_EDITOR = re.compile(r"untitled( \w+)?|(line|path|point|placemark) ?\d*", re.IGNORECASE)


@dataclass(eq=False)
class Feature:
    attributes: dict[str, Any]
    points: list[Position] = field(default_factory=list)
    lines: list[Points] = field(default_factory=list)
    has_area: bool = False

    @cached_property
    def id(self) -> str | None:
        return text(first(self.attributes, "id"))

    @cached_property
    def name(self) -> str | None:
        name = text(first(self.attributes, "name", "title", "label"))
        name = name or text(next((value for key, value in self.attributes.items() if _NAMING.fullmatch(key)), None))
        return None if name and _GIVEN_BY_THE_EDITOR.fullmatch(name) else name


@dataclass(eq=False)
class Drawing:
    file: str
    features: list[Feature] = field(default_factory=list)
    exported: list[Feature] = field(default_factory=list)
    """Rows of Underlay's own export, which say what they join."""
    notes: list[str] = field(default_factory=list)
    counted: dict[str, list[str | None]] = field(default_factory=lambda: defaultdict(list))
    """By what was skipped or assumed, the names of the things concerned."""
    missing: list[tuple[str, str]] = field(default_factory=list)
    """What belongs to the map and is not in the file, each with the step that gets it."""
    keyed: bool = False
    """Whether its ids are the operator's own, as in a sheet, and so mean the same in any source."""
    source: str = ""
    """What its rows get as `loaded_from`."""

    @property
    def stem(self) -> str:
        return PurePosixPath(self.file.replace("\\", "/")).stem

    @property
    def lines(self) -> list[Feature]:
        return [feature for feature in self.features + self.exported if feature.lines]

    @property
    def sites(self) -> list[Feature]:
        """A point beside a line, in one feature, only anchors its label."""
        return [feature for feature in self.features + self.exported if feature.points and not feature.lines]

    def add(self, feature: Feature) -> None:
        feature.lines = [line for line in feature.lines if len(line)]
        if "status" not in feature.attributes and (status := status_in(text(feature.attributes.get(FOLDER)))):
            feature.attributes["status"] = status
        if feature.points or feature.lines:
            self.features.append(feature)
        else:
            self.count(f"{'areas' if feature.has_area else 'features with no position'}, skipped", feature.name)

    def extend(self, other: "Drawing") -> None:
        self.features += other.features
        self.exported += other.exported
        self.notes += other.notes
        self.missing += other.missing
        for what, names in other.counted.items():
            self.counted[what] += names

    def count(self, what: str, name: str | None = None) -> None:
        self.counted[what].append(name)


def status_in(folder: str | None) -> str | None:
    """What the innermost folder that says so says of its contents: `Planned`, `Routes (under construction)`."""
    for name in reversed((folder or "").replace("_", " ").split(" / ")):
        if _IN_SERVICE.search(name):
            break
        if said := _NOT_IN_SERVICE.search(name):
            return said[0]
    return None


@contextmanager
def drawing_of(file: str) -> Iterator[Drawing]:
    """A drawing to fill in. Faults inside the block belong to this file."""
    try:
        yield Drawing(file)
    except Malformed as fault:
        raise InputError(Problem(str(fault), file)) from None
