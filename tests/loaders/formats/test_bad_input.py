import contextlib
import json
import random

import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, refusal, written
from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read

FILES = sorted(SAMPLES.iterdir())
FORMATS = ["gml", "graphml", "node-link", "sndlib", "gnpy", "ofds", "geojson", "kml", "rfc8345", "net2plan"]
FOREIGN = {"a.json": '{"hello": [1]}', "b.json": "[[1]]", "c.xml": "<html><p/></html>", "d.txt": "Dear all,\n", "e": ""}
ODD_VALUES = [None, True, -1, 1e308, "", "x|y", "\ud800", [], [[]], [None], {}, {"id": {}}, [{"id": []}]]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("sample", FILES, ids=lambda path: path.name)
def test_a_truncated_file_gets_one_line(tmp_path, sample):
    content = sample.read_bytes()
    (tmp_path / sample.name).write_bytes(content[: len(content) * 9 // 10])
    assert sample.name in refusal(tmp_path / sample.name)


@pytest.mark.parametrize("name", FORMATS)
def test_a_foreign_file_forced_on_a_reader_gets_one_line(tmp_path, name):
    for file, content in FOREIGN.items():
        assert refusal(written(tmp_path / file, content), format=name).startswith(str(tmp_path / file))


@pytest.mark.parametrize("sample", FILES, ids=lambda path: path.name)
def test_windows_line_ends_and_a_byte_order_mark_change_nothing(tmp_path, sample):
    (tmp_path / sample.name).write_bytes(b"\xef\xbb\xbf" + sample.read_bytes().replace(b"\n", b"\r\n"))
    nodes = Loaded(SAMPLES / "ofds-nodes.csv") if "spans" in sample.name else None
    saved, clean = Loaded(tmp_path / sample.name, onto=nodes), Loaded(sample, onto=nodes)
    assert (saved.nodes, saved.fibers, saved.services) == (clean.nodes, clean.fibers, clean.services)


@pytest.mark.parametrize("sample", [path for path in FILES if "json" in path.suffix], ids=lambda path: path.name)
def test_values_of_the_wrong_type_are_read_or_refused(tmp_path, sample):
    chance, loaded = random.Random(0), 0
    for _ in range(40):
        content = json.loads(sample.read_bytes())
        parent, key = chance.choice(list(places(content)))
        parent[key] = chance.choice(ODD_VALUES)
        with contextlib.suppress(InputError):
            dataset = read([written(tmp_path / sample.name, content)])
            loaded += bool(dataset.tables or merge({}, dataset))
    assert 0 < loaded < 40
