import pytest

from tests.loaders.formats.loading import Loaded, document, refusal, written

ADDRESS = "https://example.com/spans?page="


def page(folder, number, **links):
    spans = [{"id": f"s{number}", "start": "A", "end": f"B{number}"}]
    nodes = [{"id": "A"}, {"id": f"B{number}"}]
    links = {relation: f"{ADDRESS}{other}" for relation, other in links.items()}
    return written(folder / f"{number}.json", {"nodes": nodes, "spans": spans, "links": links})


@pytest.mark.parametrize(
    "sample", ["ofds.json", "ofds.geojson", "routes.geojson", "gnpy.json", "rfc8345.json", "zoo.json"]
)
@pytest.mark.parametrize(
    "mark",
    [{"next": f"{ADDRESS}2"}, {"_links": {"next": {"href": "2"}}}, {"exceededTransferLimit": True}, {"previous": "1"}],
)
def test_a_lone_page_is_refused_in_any_format(tmp_path, sample, mark):
    assert "page of a paged export" in refusal(written(tmp_path / sample, document(sample) | mark))


def test_all_pages_load_together_and_a_missing_one_is_named(tmp_path):
    pages = page(tmp_path, 1, next=2), page(tmp_path, 2, prev=1, next=3), page(tmp_path, 3, prev=2)
    loaded = Loaded(*pages)
    assert (len(loaded.fibers), loaded.doubts) == (3, [])
    for missing, which in enumerate(("first", "later", "next")):
        assert f"{which} page is not in the load" in refusal(*pages[:missing], *pages[missing + 1 :])


def test_pages_of_which_none_says_that_it_is_the_last_are_a_doubt(tmp_path):
    assert [doubt.kind for doubt in Loaded(page(tmp_path, 1, next=2), page(tmp_path, 2)).doubts] == ["paged-export"]


def test_features_are_counted_against_their_stated_total(tmp_path):
    whole = document("routes.geojson")
    features = whole["features"]
    whole |= {"numberMatched": len(features), "links": [{"rel": "self", "href": ADDRESS}]}
    pages = [written(tmp_path / f"{at}.json", whole | {"features": features[at::2]}) for at in (0, 1)]
    assert f"of {len(features)} features" in refusal(pages[0])
    assert len(Loaded(*pages).fibers) == len(Loaded(written(tmp_path / "all.json", whole)).fibers)
    assert "next page" in refusal(written(tmp_path / "all.json", whole | {"links": [{"rel": "next", "href": "2"}]}))
