import os

import pytest

from tests.reports import audited, chromium, chromium_path, open_report
from underlay.inventory.report.page import render


@pytest.fixture(scope="module")
def browser():
    if not chromium_path() and not os.environ.get("CI"):
        pytest.skip("no chromium on PATH; install it to test the report in a browser")
    with chromium() as running:
        yield running


@pytest.fixture
def opened(browser, tmp_path):
    """Open a network's report, or a page. The test fails if it logs an error, opens a dialog or asks for anything."""
    page, trouble, path = browser.new_page(viewport={"width": 1360, "height": 1000}), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: None if request.url.startswith(path.as_uri()) else trouble.append(request.url))

    def open_(network, address="", **options):
        path.write_bytes(network if isinstance(network, bytes) else render(audited(network, **options)))
        page.goto("about:blank")
        open_report(page, path, address)
        return page

    yield open_
    page.close()
    assert trouble == []
