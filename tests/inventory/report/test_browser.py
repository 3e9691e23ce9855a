from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pytest

from tests.reports import colours, listed, pixel_of
from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.failure.impact import impact
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.singles import incidence
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.network import (
    Declared,
    Doubt,
    Fiber,
    Lightpath,
    Network,
    Node,
    PowerLine,
    RiskGroup,
    RiskMember,
    Service,
    Supply,
    SupplyNode,
)
from underlay.inventory.report.packing import packed_rows

PLACES = {"A": (52.4, 4.9), "Z": (52.5, 13.4), "N": (54.3, 10.1), "S": (50.1, 8.7), "M": (52.4, 9.7)}
ON_THE_MAP = replace(
    with_rows(ONE_DUCT, supplies=[Supply("supply:P0", "node:Z")]),
    nodes=(*(Node(key, None, *place) for key, place in PLACES.items()), *ONE_DUCT.nodes[5:]),
)


def click(page, ref):
    page.mouse.click(*(pixel := pixel_of(page, ref)))
    page.wait_for_url(f"**#{quote(ref)}", timeout=5000)
    assert pixel_of(page, ref) == pixel  # the map stays put


@pytest.mark.parametrize("geographic", [True, False])
def test_a_click_on_a_fiber_duct_site_or_feed_shows_what_goes_down(opened, geographic):
    page = opened(ON_THE_MAP if geographic else replace(ON_THE_MAP, nodes=ONE_DUCT.nodes))
    assert page.inner_text("h1") == "1 of 1 service looks protected but can be lost to a single failure."
    assert page.locator(".leaflet-coast-pane canvas").count() == geographic
    assert ("graph layout" in page.inner_text("#legend")) != geographic
    for ref, down, degraded, lightpaths in [
        ("fiber:NZ", [], ["S1"], ["LN"]),
        ("group:D4", ["S1"], [], ["LN", "LS"]),
        ("node:S", [], ["S1"], ["LS"]),
        ("supply:P0", ["S1"], [], ["LM", "LN", "LS"]),
        ("supply:P1", [], [], []),
    ]:
        click(page, ref)
        assert [listed(page, title) for title in ("Services down", "Still up", "Lightpaths down")] == [
            down,
            degraded,
            lightpaths,
        ]
    page.go_back()
    page.wait_for_selector("#details h2:text('supply P0')")
    page.keyboard.press("Escape")
    assert page.inner_text("#details h2") == "Look at these first"


def test_a_tunnel_takes_its_ducts_and_a_service_shows_its_doubts_and_partners(opened):
    network = with_rows(
        THREE_WAYS,
        risk_groups=[RiskGroup("D5", "duct"), RiskGroup("T1", "tunnel")],
        risk_members=[RiskMember("D5", "fiber:AM"), RiskMember("T1", "group:D4"), RiskMember("T1", "group:D5")],
        services=[Service(f"C{way}", "RA", "RZ", ((f"lightpath:L{way}",),)) for way in "MN"],
        declared=[Declared(("service:CM", "service:CN"))],
        doubts=[Doubt("d", ("fiber:SZ",), message="<b>row 3</b>: the duct is not known", settle="ask")],
    )
    page = opened(network)
    assert "They share tunnel T1." in page.inner_text("#pairs")
    click(page, "group:T1")
    assert listed(page, "Services down") == ["CM", "CN"]
    assert listed(opened(network, "#fiber:AM"), "Belongs to") == ["duct D5", "tunnel T1"]
    assert listed(opened(network, "#service:CM"), "Declared diverse from") == ["service CN"]
    assert "<b>row 3</b>: the duct is not known; ask" in opened(network, "#service:S1").inner_text("#details")


def test_a_service_shows_its_routes_and_what_they_share(opened):
    page = opened(ON_THE_MAP)
    page.click("#services a:text-is('S1')")
    assert [listed(page, title) for title in ("All routes", "Working", "Protection")] == [["duct D4"], ["LN"], ["LS"]]
    assert "protect it by LM" in page.inner_text("#details")
    painted = """([x, y]) => {
        const canvas = document.querySelector(".leaflet-highlight-pane canvas"), box = canvas.getBoundingClientRect();
        return canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1).data[3] > 0;
    }"""
    page.wait_for_function(painted, arg=pixel_of(page, "fiber:NZ"), timeout=5000)
    assert [page.evaluate(painted, pixel_of(page, f"fiber:{way}Z")) for way in "NSM"] == [True, True, False]


def test_layers_switch_and_fibers_are_coloured_by_what_depends_on_them(opened):
    page = opened(with_rows(ON_THE_MAP, services=[Service("LONE", "RA", "RZ", (("lightpath:LM",),))]))
    drawn = colours(page)
    assert drawn["fiber:AM"] == drawn["fiber:MZ"] != drawn["fiber:AN"]
    assert "lightpath:LN" not in drawn and "group:D4" in drawn
    page.select_option("#legend select", "Services carried")
    page.get_by_label("Layer ip").check()
    page.get_by_label("Ducts and SRLGs").uncheck()
    drawn = colours(page)
    assert drawn["fiber:AM"] == drawn["fiber:AN"]
    assert "lightpath:LN" in drawn and "group:D4" not in drawn


def test_the_page_agrees_with_impact_and_its_findings_can_be_searched(opened):
    network = generated_inventory(50)
    page, model = opened(network, time_limit=1), FailureModel(network)
    shown = page.evaluate("""async () => {
        const { inventory } = await report;
        return inventory.things.map((thing) => inventory.impact(thing).lost.map((service) => service.id).join(" "));
    }""")
    for thing, lost in enumerate(shown):
        assert sorted(lost.split()) == list(impact(model, [thing]).services_down)
    rows = page.locator("#findings tbody tr")
    assert rows.count() == 10
    page.click("#findings footer button")
    assert rows.count() > 10
    page.fill("#findings input", "PROTECTION no route")
    assert rows.locator("small").all_inner_texts() == ["unprotected"]
    page.fill("#find", "f7")
    page.press("#find", "Enter")
    assert page.inner_text("#details h2").lower() == "fiber f7"
    numbers = [[], [0], [31, 32, 1055, 1056, 40_000], [], [2**21]]
    packed = packed_rows(incidence(map(np.flip, numbers), 2**22))
    assert page.evaluate("(rows) => rows.map(unpack)", packed) == numbers
    assert page.evaluate("(rows) => rows.map(packedLength)", packed) == list(map(len, numbers))


def test_unknown_risks_look_unknown(opened):
    routes = (("lightpath:LN",), ("lightpath:LEASED",))
    services = (Service("HALF", "RA", "RZ", routes), Service("BLANK", "RA", "RZ"))
    page = opened(replace(with_rows(lightpaths=[Lightpath("LEASED", "RA", "RZ")]), services=services))
    assert "cannot tell" in page.inner_text("h1")
    assert "1 lightpath and 1 service" in page.inner_text("#cautions")
    assert "none known" in page.inner_text("#legend")
    assert page.locator("#services .badge").all_inner_texts() == ["Unknown", "Unknown"]
    click(page, "fiber:NZ")
    assert listed(page, "may be down too") == ["HALF", "BLANK"]
    assert "no service is known to go down" in page.inner_text("#details .verdict.unknown")
    page.click("#details a:text-is('HALF')")
    assert listed(page, "unknown risk") == ["LEASED"]
    assert page.inner_text("#details h3:text('Minutes down') + p b").startswith("unknown")


def test_an_audit_of_some_risks_calls_nothing_diverse_and_still_shows_every_failure(opened):
    page = opened(ONE_DUCT, "#group%3AD4", risks=("fiber",))
    assert page.locator(".badge.diverse").count() == 0
    assert "Only these kinds of risk were audited: fiber" in page.inner_text("#cautions")
    assert listed(page, "Services down") == ["S1"]


def test_names_stay_text(opened):
    odd = "</script><img src=x onerror=alert(1)>{{7*7}}&amp;\"'%zz#Köln"
    network = Network(
        nodes=(Node(odd, odd + "!", 50, 7), Node("__proto__", None, 51, 8)),
        fibers=(Fiber(odd, odd, "__proto__"), Fiber("F2", odd, "__proto__")),
        lightpaths=(Lightpath(odd, odd, "__proto__", (f"fiber:{odd}",), odd),),
        risk_groups=(RiskGroup(odd, odd),),
        risk_members=(RiskMember(odd, f"fiber:{odd}"), RiskMember(odd, "fiber:F2")),
        services=(Service(odd, odd, "__proto__", ((f"lightpath:{odd}",), ("fiber:F2",))),),
    )
    page = opened(network, "#%zz", name=odd)
    assert page.title() == f"{odd}: Underlay audit"
    page.mouse.move(*pixel_of(page, f"node:{odd}"))
    page.wait_for_selector(".leaflet-tooltip")
    for place in (".byline", ".tiles", "#layers", "#details", "#findings", "#services", ".chart", ".leaflet-tooltip"):
        assert odd in page.locator(place).first.text_content()
    for place, title in ((".tiles a", f"node {odd} ({odd}!)"), ("#services td > a", f"service {odd}")):
        page.click(place)
        assert page.text_content("#details h2") == title
    assert page.locator("img").count() == 0
    assert page.get_attribute("meta[http-equiv]", "content").startswith("default-src 'none'")


ODD_NETWORKS = {
    "empty": Network(),
    "one node": Network(nodes=(Node("A", None, 90, 180),)),
    "no fibers": Network(nodes=(Node("A"), Node("Z")), lightpaths=(Lightpath("L", "A", "Z"),)),
    "loop and idle group": with_rows(fibers=[Fiber("O", "A", "A")], risk_groups=[RiskGroup("IDLE")]),
    "no services": replace(THREE_WAYS, services=()),
    "grid alone": Network(
        supply_nodes=(SupplyNode("G", "generator", power_mw=5), SupplyNode("B", "load", power_mw=-5)),
        power_lines=(PowerLine("T", "G", "B", 0.1),),
    ),
}


@pytest.mark.parametrize("case", ODD_NETWORKS)
def test_everything_in_an_odd_network_can_be_picked(opened, case):
    network = ODD_NETWORKS[case]
    titles = opened(network).evaluate("""async () => [...(await report).inventory.byRef.values()].map((item) => {
        document.body.appendChild(link(item)).click();
        return document.querySelector("#details h2").textContent === item.title;
    })""")
    assert titles == [True] * (len(FailureModel(network).refs) + len(network.services))
