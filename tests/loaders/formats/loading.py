"""Loading a sample, or an edited copy of one, as `underlay load` would."""

import json
from pathlib import Path

import pandas as pd
import pytest

from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions

SAMPLES = Path(__file__).parent / "samples"


class Loaded:
    """The checked tables, each as an attribute that maps an id to the cells that are not blank."""

    def __init__(self, *sources, onto=None, **options):
        dataset = read(sources, ReadOptions(**options))
        self.tables = merge(onto.tables if onto else {}, dataset)
        self.notes = "\n".join(dataset.notes)
        self.doubts = dataset.doubts
        self.skipped = {entry.column for entry in dataset.account if entry.use == "skipped"}

    def __getattr__(self, table):
        rows = self.tables[table].drop(columns="loaded_from").to_dict("records")
        return {row["id"]: {key: cell for key, cell in row.items() if not pd.isna(cell)} for row in rows}

    def pairs(self, table, first, second):
        return set(zip(self.tables[table][first], self.tables[table][second], strict=True))

    @property
    def members(self):
        return self.pairs("risk_members", "group", "member")


def written(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def edited(folder, sample, old, new):
    content = (SAMPLES / sample).read_text(encoding="utf-8")
    assert old in content
    return written(folder / sample, content.replace(old, new))


def document(sample):
    return json.loads((SAMPLES / sample).read_bytes())


def refusal(*sources, **options):
    """The message, which must be one line."""
    with pytest.raises(InputError) as caught:
        Loaded(*sources, **options)
    (line,) = str(caught.value).splitlines()
    return line
