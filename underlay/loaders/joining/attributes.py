"""A map's attributes in the words of our tables."""

from dataclasses import replace
from typing import Any

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed, shown, text
from underlay.loaders.formats.maps.drawing import FOLDER, Drawing, Feature
from underlay.loaders.tabular.mapping import HouseNames, house_names
from underlay.loaders.tabular.meanings import Meaning, meanings
from underlay.loaders.tabular.numbers import NumberError, number

_READ_BY_NAME = ("id", "name", "a", "z", "site", "length_km", "failure_probability")
"""What a mapping can name, besides the roles that the builder knows."""


def in_our_words(drawing: Drawing, builder: Builder) -> Drawing:
    """With the names of a mapping file. What its reader skipped or assumed goes into the builder's notes."""
    house = house_names(builder.options)
    with builder.reading(drawing.file, drawing.stem):
        for note in drawing.notes:
            builder.note(note)
        for what, names in drawing.counted.items():
            for name in names:
                builder.count(what, name)
        for cause, settle in drawing.missing:
            builder.doubt(Doubt("unread-input", cause, settle))
        return replace(drawing, features=[_translated(feature, house, builder) for feature in drawing.features])


def _translated(feature: Feature, house: HouseNames, builder: Builder) -> Feature:
    table = "fibers" if feature.lines else "nodes"
    own: dict[str, Any] = {}
    mapped = {}
    for name, value in feature.attributes.items():
        if isinstance(value, dict):  # such as the tags of OpenStreetMap
            own |= {f"{name} {key}": inner for key, inner in value.items()}
        elif (ours := house.column(table, name)) in _READ_BY_NAME:
            mapped[str(ours)] = value
            builder.account(name, "used", f"as {table}.{ours}")
        else:
            own[name] = value
    for name, value in own.items():
        if name == FOLDER:
            builder.account(name, "used", "as the folder, whose name may give a status")
        elif name.lower() == "name" or (feature.name and value == feature.name and "name" in name.lower()):
            builder.account(name, "used", "as the name")
        elif isinstance(value, list | dict) and value and house.role(table, name).use != "risk":
            builder.account(name, "skipped", "it holds a list, not one value")
    return replace(feature, attributes={name: own[name] for name in own if name.lower() not in mapped} | mapped)


def ends_named(feature: Feature, end: str) -> list[str]:
    """The values of the attributes that may mean `a` or `z`, the likeliest first."""
    fitting = sorted((each.rank, name) for name, each in _meaning(feature, end))
    return [value for _, name in fitting if (value := text(feature.attributes[name]))]


def stated_length_km(feature: Feature, fiber: str, decimal: str | None) -> float | None:
    """Only under a name that gives the unit: a GIS layer's plain `length` is in that of its coordinates."""
    for name, each in _meaning(feature, "length_km"):
        if each.scale or each.rank == 0:
            cell = text(feature.attributes[name]) or ""
            try:
                return number(cell, "length_km", decimal or (None if "," in cell else "."), each.scale)
            except NumberError as error:
                raise Malformed(f"{name} of {shown(fiber)}: {shown(cell)} {'; '.join(error.args)}") from None
    return None


def _meaning(feature: Feature, column: str) -> list[tuple[str, Meaning]]:
    return [(name, each) for name in feature.attributes for each in meanings("fibers", name) if each.column == column]
