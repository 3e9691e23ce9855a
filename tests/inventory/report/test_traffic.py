import numpy as np

from tests.inventory.report.networks import LOADED
from tests.reports import audited, colours, listed, rows_under
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.generation.traffic import with_traffic
from underlay.analytics.traffic.loads import Traffic
from underlay.inventory.report import moves
from underlay.inventory.report.traffic import Loading

GREEN, AMBER, RED, VIOLET = "#3d9f86", "#eab839", "#d1293d", "#8a4fd3"


def link_colours(page):
    drawn = colours(page)
    return [drawn.get(f"lightpath:L{way}") for way in "NSM"]


def test_links_are_coloured_by_load_and_a_click_moves_the_traffic(opened):
    page = opened(LOADED)
    assert link_colours(page) == [GREEN, RED, VIOLET]
    assert "unknown" in page.inner_text("#legend")
    assert listed(page, "Over capacity") == ["LS 110%"]
    page.select_option("#legend select", "Load when intact")
    page.reload()
    page.wait_for_selector("body[data-ready]", state="attached")
    assert link_colours(page) == [GREEN, AMBER, VIOLET]
    page.select_option("#legend select", "Services carried")
    assert link_colours(page) == [None] * 3

    page.click("#links a:text-is('LS')")
    loads = [" ".join(row.split()) for row in page.locator("#details > .loads tr").all_inner_texts()[1:]]
    assert loads == ["Router A → RZ 30 60% 55 110%", "RZ → Router A 10 20% 25 50%"]
    assert "it needs 55 Gb/s" in page.inner_text("#capacity")
    page.click("#capacity a")
    assert rows_under(page, "Overfilled") == ["LS Router A → RZ 30 → 55 Gb/s 110%"]
    assert rows_under(page, "Gain traffic") == ["LM Router A → RZ 30 → 45 Gb/s ?%"]
    assert page.inner_text(".fullness") == "110%"
    assert "no link is known to overfill" in opened(LOADED, "#fiber:AS").inner_text("#traffic .verdict.unknown")
    assert rows_under(opened(LOADED, "#node:Z"), "Demands lost") == [
        "EAST RA → RZ 90 Gb/s end down",
        "WEST RZ → RA 30 Gb/s end down",
    ]


def test_an_audit_of_some_risks_calls_no_link_safe(opened):
    page = opened(LOADED, risks=("supply",))
    page.select_option("#legend select", "Worst load")
    assert link_colours(page) == [VIOLET] * 3
    assert "No link is known to be over capacity" in page.inner_text("#details")


def test_a_full_file_keeps_the_most_harmful_failures_and_says_what_it_left_out(opened, monkeypatch):
    monkeypatch.setattr(moves, "MOST_ROWS", 1)
    subject = audited(LOADED)
    assert len(moves.traffic_data(subject)["moves"]) == 2  # the worst, and the one in which nothing moves
    assert rows_under(opened(LOADED, "#" + subject.found.traffic.overloads[0].risks[0]), "Overfilled")
    assert "Where traffic goes is not in this file" in opened(LOADED, "#fiber:AS").inner_text("#details .caution")


def test_a_move_lists_every_link_that_gains_once():
    model = FailureModel(with_traffic(generated_inventory(50), 50, seed=1))
    traffic = Traffic(Exposure(model))
    loading, before, overfilled = Loading(traffic), traffic.state().load, 0
    for risk in model.risks:
        after, move = traffic.state([risk]).load, loading.move(model.down([risk]), 1000)
        rises = after > before + 1e-6
        over = (rises & (after > traffic.capacity[:, None] + 1e-6)).any(axis=1)
        assert sorted(row[0] for row in move["over"]["rows"]) == np.flatnonzero(over).tolist()
        gaining = [link for link in loading.links if rises[link].any() and not over[link]]
        assert sorted(row[0] for row in move["gains"]["rows"]) == gaining
        assert all(np.isclose(after[link, way], gbps) for link, way, gbps in move["over"]["rows"])
        overfilled += move["over"]["count"]
    assert overfilled
