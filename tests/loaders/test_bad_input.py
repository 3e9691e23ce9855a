import io
import random
import zipfile

import pytest

from tests.loaders.small_inventory import FILES, load, plain, problems, write
from underlay.loaders import source
from underlay.loaders.export import export
from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def refusal(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    [problem] = problems(read, [tmp_path / name])
    assert name in problem.file and "\n" not in str(problem)
    return problem.cause


def test_a_zip_is_read_like_its_folder(tmp_path):
    files = {f"inventory/{name}.csv": text for name, text in FILES.items()}
    (tmp_path / "all.zip").write_bytes(zipped(files | {"__MACOSX/inventory/._nodes.csv": b"\0\5", "README.md": "Hi"}))
    assert plain(merge({}, read([tmp_path / "all.zip"]))) == plain(load(tmp_path / "folder"))


NESTED_ZIP = zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"nodes.csv": "id\nA\n"})})})})
BAD_FILES = {
    "cut.zip": (zipped({"nodes.csv": FILES["nodes"]})[:-30], "cut short"),
    "nested.zip": (NESTED_ZIP, "nested deeper"),
    "other.zip": (zipped({"notes.md": "Hello"}), "holds no file"),
    "cut.json": (b'{"nodes": [{"id"', "cut short"),
    "other.json": (b'{"name": "x"}', "no format"),
    "deep.json": (b"[" * 300 + b"]" * 300, "nested deeper"),
    "deeper.json": (b"[" * 100_000, "nested deeper"),
    "cut.xml": (b"<graphml><graph>", "cut short"),
    "deep.xml": (b"<a>" * 300 + b"</a>" * 300, "nested deeper"),
    "entity.xml": (b'<!DOCTYPE kml [<!ENTITY e "text">]><kml>&e;</kml>', "entities"),
    "entity.xlsx": (zipped({"xl/workbook.xml": '<!DOCTYPE w [<!ENTITY e "text">]><w/>'}), "entities"),
    "damaged.xlsx": (zipped({"xl/workbook.xml": "<w"}), "damaged workbook"),
    "picture.png": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
    "old.xls": (b"\xd0\xcf\x11\xe0" + bytes(500), "damaged workbook"),
    "letter.txt": (b"Dear Sir,\nthank you.\n", "no format"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_cut_or_foreign_file_gets_one_line(tmp_path, name):
    data, words = BAD_FILES[name]
    assert words in refusal(tmp_path, name, data)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 1 << 20)
    monkeypatch.setattr(source, "MAX_UNZIPPED_BYTES", 2 << 20)
    assert "limit of 1 MB" in refusal(tmp_path, "nodes.csv", b"id\n" * 400_000)
    assert "unzips to more" in refusal(tmp_path, "small.zip", zipped({"nodes.csv": b"id\n" * 800_000}))


def test_every_unreadable_source_is_named(tmp_path):
    (tmp_path / "empty").mkdir()
    assert len(problems(read, [tmp_path / "missing.csv", tmp_path / "empty"])) == 2
    for options in (ReadOptions(format="dwg"), ReadOptions(encoding="latin-99"), ReadOptions(decimal=";")):
        assert len(problems(read, [write(tmp_path, nodes="id\nA\n") / "nodes.csv"], options)) == 1


def test_damaged_tables_are_refused_or_load_to_what_can_be_exported(tmp_path):
    rng = random.Random(0)
    scraps = [b",", b'"', b"\n", b"|", b";", b"%", b"\0", b"\xff", b"'=", b"1e999", b"-", b"srlg", b"mtbf", b":", b" "]
    stored, loaded = load(tmp_path / "clean"), 0
    for attempt in range(40):
        name = rng.choice(list(FILES))
        data = bytearray(FILES[name].encode())
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(4)] = rng.choice(scraps)
        try:
            tables = merge(stored, read([write(tmp_path / str(attempt), **{name: bytes(data)})]))
        except InputError:
            continue
        loaded += 1
        export(tables, tmp_path / "out")
        assert plain(merge({}, read([tmp_path / "out"])), source=True) == plain(tables, source=True)
    assert 5 < loaded < 35
