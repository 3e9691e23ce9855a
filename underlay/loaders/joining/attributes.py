"""A map's attributes in the words of our tables."""

from dataclasses import replace

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import text
from underlay.loaders.formats.maps.drawing import Drawing, Feature
from underlay.loaders.tabular.mapping import HouseNames, house_names
from underlay.loaders.tabular.vocabulary import column_names, squeezed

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
    own, mapped = {}, {}
    for name, value in feature.attributes.items():
        if isinstance(value, dict):  # such as the tags of OpenStreetMap
            own |= {f"{name} {key}": inner for key, inner in value.items()}
        elif (ours := house.column(table, name)) in _READ_BY_NAME:
            mapped[str(ours)] = value
            builder.account(name, "used", f"as {table}.{ours}")
        else:
            own[name] = value
    for name, value in own.items():
        if isinstance(value, list | dict) and value and house.role(table, name).use != "risk":
            builder.account(name, "skipped", "it holds a list, not one value")
    return replace(feature, attributes={name: own[name] for name in own if name.lower() not in mapped} | mapped)


def said_of(feature: Feature, table: str, column: str) -> list[str]:
    """The values of the attributes that may mean one of our columns, the likeliest first."""
    names = column_names(table)
    ranks = {name: names.get(squeezed(name), {}).get(column) for name in feature.attributes}
    fitting = sorted((rank, name) for name, rank in ranks.items() if rank is not None)
    return [value for _, name in fitting if (value := text(feature.attributes[name]))]
