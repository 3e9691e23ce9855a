"""The live page in Chromium, against a real `underlay serve`."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.inventory.report.networks import LOADED
from tests.inventory.service.serving import serving
from tests.reports import colours, listed, pixel_of, rows_under
from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.network import Lightpath, Service
from underlay.inventory.conversion import rows_from_network

WITH_NOTICES = "test-page-notices"
ODD = "</script><img src=x onerror=alert(1)> a/b&c+d#?%zz Köln"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def served(store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("notices")
    header = "id,reference,start,end\n"
    (folder / "a.csv").write_text(
        f"{header}MW-1,fiber:AN,2099-01-05 22:00,2099-01-06 04:00\nOLD,fiber:AM,2001-01-05 22:00,2001-01-06 04:00\n"
    )
    (folder / "b.csv").write_text(f"{header}MW-2,fiber:SZ,2099-01-06 01:00,2099-01-06 04:00\n")
    notices = ["--notices", folder / "a.csv", "--notices", folder / "b.csv", "--timezone", "UTC"]
    with serving({}, "--network", WITH_NOTICES, *notices) as service:
        service.notices = folder
        yield service


@pytest.fixture
def tab(browser, served):
    """The test fails if the page throws, breaks its policy, opens a dialog or asks anybody but its service."""
    context, trouble = browser.new_context(viewport={"width": 1360, "height": 900}), []
    context.on("weberror", lambda error: trouble.append(error.error.stack))
    context.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    context.on("console", lambda said: trouble.append(said.text) if "Content Security" in said.text else None)
    context.on("request", lambda asked: None if asked.url.startswith(served.url) else trouble.append(asked.url))
    yield context.new_page()
    assert context.cookies() == []
    context.close()
    assert trouble == []


@pytest.fixture
def live(tab, served, name):
    def open_(network=name, token=served.token):
        tab.goto("about:blank")
        tab.goto(f"{served.url}/#{urlencode({'token': token, 'network': network})}")
        return settled(tab)

    return open_


def settled(page):
    page.wait_for_selector("body[data-ready]", state="attached", timeout=60_000)
    expect(page.locator(".working")).to_have_count(0)
    return page


def go(page, address):
    page.evaluate("(address) => document.body.appendChild(anchor(address, '')).click()", address)
    return settled(page)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    return settled(page)


def poll(page):
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def test_several_failures_and_diverse_routes_on_a_network_that_was_never_audited(live, put, cypher):
    put(LOADED)
    page = live()
    assert "no whole audit" in page.inner_text("#audited")
    assert page.inner_text("#details h2") == "Findings are not known"
    assert colours(page)["lightpath:LS"] == "#d1293d"
    page.click("#tabs >> text=Fail")
    enter(page, "Add a fiber, duct, site, router or feed", "d4")
    assert (listed(page, "Services down"), listed(page, "Still up")) == ([], ["S1"])
    page.get_by_label("Layer ip").uncheck()
    page.mouse.click(*pixel_of(page, "fiber:SZ"))
    page.reload()
    assert "token" not in settled(page).url and not page.get_by_label("Layer ip").is_checked()
    assert (listed(page, "Services down"), listed(page, "Lightpaths down")) == (["S1"], ["LN", "LS"])
    assert rows_under(page, "Gain traffic") == ["LM Router A → RZ 30 → 90 Gb/s ?%"]
    page.get_by_label("Put fiber:SZ back").click()
    assert rows_under(settled(page), "Overfilled") == ["LS Router A → RZ 30 → 55 Gb/s 110%"]
    page.get_by_label("Power").uncheck()
    page.go_back()
    expect(page.locator("#details h2")).to_have_text("2 things fail together")
    assert "No answer. No fiber" in go(page, "#fail?ref=fiber:GONE").inner_text(".verdict")

    page.click("#tabs >> text=Routes")
    for site in "AZ":
        page.mouse.click(*pixel_of(page, f"node:{site}"))
    assert "Diverse on record" in settled(page).inner_text("#details .verdict.diverse")
    assert "intact network, without the 1 failure" in page.inner_text(".intact")
    assert page.input_value("[name=layer]") == "fiber"
    assert len(page.locator("#details h3:has(.swatch)").all()) == 2
    assert cypher("MATCH (run:Run {network: $network}) RETURN run") == []


def test_a_new_revision_shows_at_once_and_an_old_audit_is_called_old(live, put, cli):
    put(THREE_WAYS)
    cli.run("audit", "--fail-on", "never")
    page = go(live(), "#service:S1")
    assert "Diverse on record" in page.inner_text("#details .verdict") and page.is_hidden("#audited")
    assert page.inner_text("#details h3:text('Minutes down') + p b") != "unknown"
    put(ONE_DUCT)
    expect(page.locator("#details .verdict")).to_contain_text("Protected in name only")  # by its own polling
    assert "The findings are those of revision 1" in page.inner_text("#audited")
    assert page.inner_text("#details h3:text('Minutes down') + p b") == "unknown"
    page.click("text=Audit now")
    expect(page.locator("#audited")).to_be_hidden()
    assert page.inner_text("#details h3:text('Minutes down') + p b") != "unknown"
    assert page.evaluate("report.inventory.knowsSplits")

    page.click("#findings tr:has-text('shared-risk:group:D4') >> text=Accept…")
    enter(page, "Reason", ODD)
    expect(page.locator("#details .verdict.all")).to_contain_text(ODD)
    (accepted,) = cli.json("findings", "list", "--status", "accepted")["findings"]
    assert (accepted["id"], accepted["accepted_reason"]) == ("shared-risk:group:D4", ODD) and accepted["accepted_until"]
    page.click("text=Reopen")
    expect(page.get_by_label("Reason")).to_be_visible()
    assert cli.json("findings", "list", "--status", "accepted")["findings"] == []

    page.context.set_offline(True)
    poll(page)
    expect(page.locator("body.outdated #status")).to_contain_text("Not live")
    assert "No answer" in go(page, "#fail?ref=group:D4").inner_text("#details .verdict")
    page.context.set_offline(False)
    poll(page)
    expect(page.locator("#status")).to_be_empty()
    expect(page.locator("#details .verdict")).to_contain_text("1 service down")


def test_enter_takes_what_was_named_and_never_a_thing_that_only_looks_like_it(live, cli, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,name\nBER,Berlin\nGRO,\nX,Berliner Tor\nFAR,\n")
    (tmp_path / "fibers.csv").write_text(
        "id,a,z,status,Duct\nF1,BER,GRO,,D1\nF2,GRO,X,,D1\nF4,X,BER,offline,\nF40,X,BER,,TBD\n"
    )
    (tmp_path / "circuits.csv").write_text("id,a,z,provider\nC1,BER,FAR,Alfa\nC2,BER,FAR,Beta\n")
    cli.run("load", tmp_path)
    page, label = live(), "Add a fiber, duct, site, router or feed"
    for typed, ref in [("ber", "node:BER"), ("Berlin", "node:BER"), ("GRO", "node:GRO"), ("tor", "node:X")]:
        assert enter(go(page, "#fail"), label, typed).get_by_label(f"Put {ref} back").is_visible()
    assert "1 doubt about the data" in page.inner_text("#details .caution")
    assert "fiber:F4 is left out" in enter(page, label, "F4").inner_text("#details")
    go(page, "#routes?a=node:BER&z=node:FAR")
    assert page.locator("#details h3:has(.swatch)").all_inner_texts() == ["Working", "Protection"]  # and no "0 km"


def test_a_doubt_is_settled_and_a_circuit_is_found_by_the_carriers_id(live, served, cli, tmp_path):
    (tmp_path / "fibers.csv").write_text(
        f"id,a,z,Duct,Carrier circuit ID,status\nF1,A,Z,TBD,DE/WDM-004403,\n{ODD},A,Z,D2,{ODD}!,\nF3,A,Z,,X 7,retired\n"
    )
    (tmp_path / "services.csv").write_text(f"id,a,z,working,protection\nS1,A,Z,F1,{ODD}\n")
    (tmp_path / "nodes.csv").write_text("id\nA\nZ\n")
    cli.run("load", tmp_path)
    page = go(live(), "#routes?a=node:A&z=node:Z")
    assert page.inner_text("#details .verdict").startswith("Unknown")
    page.click("text=Settle it")
    assert "No audit has reported this yet" in page.inner_text("#details")
    page.click("text=Audit now")
    enter(page, "Reason", "Walked both routes")
    expect(page.locator("#services .badge")).to_have_text("Diverse on record")

    page.click("#tabs >> text=Circuit")
    label = "Our id or the carrier's, however it is spaced"
    assert enter(page, label, "de wdm 004403").locator("#details h2").all_text_contents()[1] == "fiber F1"
    assert "1 circuit has it as a part" in enter(page, label, "4403").inner_text("#details .verdict")
    assert "its status is 'retired'" in enter(page, label, "x7").inner_text("#details")
    assert "Not in the inventory: NO-1" in enter(page, label, "F1, NO-1").inner_text("#details")
    enter(page, label, f"{ODD}!").click("text=Fail it, and add more")
    assert settled(page).text_content(".failed a") == f"fiber {ODD}" and listed(page, "Still up") == ["S1"]
    assert page.locator("img").count() == 0

    page = go(live(token=served.read_token), "#doubts")
    page.click("#details .brief")
    assert "read-only token" in page.inner_text("#revision") and "may only read" in page.inner_text("#details")
    assert page.locator("#details button").count() == 0


def test_windows_from_several_sources_are_judged_together(live, served, store, put):
    leased = with_rows(LOADED, lightpaths=[Lightpath("LEASED", "RA", "RZ", layer="wan")])
    half = Service("HALF", "RA", "RZ", (("lightpath:LN",), ("lightpath:LEASED",)))
    demands = tuple(demand._replace(layer="ip") for demand in LOADED.demands)
    network = replace(with_rows(leased, services=[half]), demands=demands)
    store.revise(WITH_NOTICES, lambda _: rows_from_network(network))
    page = go(live(WITH_NOTICES), "#maintenance")
    assert page.locator("#details .brief b").all_inner_texts() == [
        "2099-01-05 22:00 to 2099-01-06 01:00 UTC",
        "2099-01-06 01:00 to 04:00 UTC",
    ]
    page.click("#details .brief:has-text('MW-1, MW-2')")
    page.reload()
    assert (listed(settled(page), "Services down"), listed(page, "may be down too")) == (["S1"], ["HALF"])
    page.click("text=Fail these")
    assert (listed(settled(page), "Services down"), listed(page, "may be down too")) == (["S1"], ["HALF"])
    go(page, "#maintenance").click("#details .brief:has-text('MW-1, MW-2')")
    (served.notices / "b.csv").write_text("id,reference,start,end\nMW-2,fiber:SZ,2099-02-06 01:00,2099-02-06 04:00\n")
    page.clock.set_system_time(datetime.now(UTC) + timedelta(minutes=5))
    poll(page)
    expect(page.locator("#details")).to_contain_text("has been changed or cancelled")
    (served.notices / "b.csv").unlink()
    assert "Not read: b.csv" in go(page, "#maintenance").inner_text("#details .caution")
    store.drop(WITH_NOTICES)
    poll(page)
    expect(page.locator("#status")).to_contain_text("There is no network")


def test_getting_in_with_a_token_and_choosing_a_network(tab, served, store, name):
    store.revise(odd := f"{name} a/b&c", lambda _: rows_from_network(THREE_WAYS))
    tab.goto(f"{served.url}/?network=nowhere#maintenance")
    tab.get_by_label("Token").fill("wrong")
    tab.keyboard.press("Enter")
    expect(tab.locator("#gate")).to_contain_text("does not take that token")
    tab.get_by_label("Token").fill(f"{served.url}/#token={served.token}")
    tab.keyboard.press("Enter")
    expect(tab.locator("#gate")).to_contain_text("There is no network called nowhere")
    tab.get_by_role("link", name=odd).click()
    assert "was given no notices" in settled(tab).inner_text("#details")
    other = tab.context.new_page()
    other.goto(tab.url.replace("#maintenance", "#group%3AD4"))
    assert settled(other).text_content("#details h2") == "duct D4"

    held = []
    other.route("**/impact", held.append)
    other.click("text=Fail it, and add more")
    other.click(".working >> text=Stop")
    expect(other.locator("#details .verdict")).to_contain_text("Stopped, with no answer")
    other.unroute("**/impact")
    other.click("text=Try again")
    assert listed(settled(other), "Still up") == ["S1"]
    store.drop(odd)


def test_bad_questions_of_the_page_are_refused(served, put, name):
    put(LOADED)
    with served.client(network=name) as client, served.client(None, name) as stranger:
        for path, body in [("move", {"references": ["nothing"]}), ("move", {"references": []}), ("circuits", {"f": 1})]:
            assert client.post(f"page/{path}", json=body).status_code == 422
        assert stranger.get("page/scene").status_code == 401


def test_stored_worst_loads_count_only_at_their_own_revision(served, put, name, cli, cypher):
    def worst():
        with served.client(network=name) as client:
            return max(link["worst"][0] for link in client.get("page/loads").json()["traffic"]["links"])

    put(LOADED)
    cli.run("audit", "--fail-on", "never")
    cypher("MATCH (link:Lightpath {network: $network, id: 'LS'}) SET link.worst_load_gbps = 999.0")
    assert worst() == 999
    put(replace(LOADED, services=()))
    assert worst() == 45
