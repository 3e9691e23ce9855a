"""Reports without a database, and a browser to open them in."""

import shutil
from contextlib import contextmanager
from datetime import UTC, datetime

from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.inventory.answer import Answer, Timing
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import audit_network
from underlay.inventory.options import Options
from underlay.inventory.report.subject import Subject
from underlay.inventory.snapshot import compiled

# Chromium would otherwise call home as it starts.
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def audited(network, name="test", group_rows=(), **options):
    options = Options(name, **options)
    checking = Checking(Exposure(compiled(network, options.risks)))
    found = audit_network(checking, Budget().within(options.time_limit), options.layer)
    answer = Answer(found, name, 1, (), Timing(0, 0, 0), None)
    return Subject(checking, answer, options, datetime.now(UTC), group_rows=group_rows)


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    assert chromium_path(), "no chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)


def open_report(page, path, address=""):
    page.goto(path.as_uri() + address)
    page.wait_for_selector("body[data-ready]", state="attached", timeout=60_000)


def pixel_of(page, ref):
    """Where in the window a thing is drawn: its point, or the middle of its line."""
    return page.evaluate(
        """async (ref) => {
            const { inventory, map } = await report;
            const thing = inventory.byRef.get(ref);
            const line = inventory.map.shapes[thing.number]?.[0] ?? [inventory.pointOf(thing)];
            const middle = [Math.floor, Math.ceil].map((round) => line[round((line.length - 1) / 2)]);
            const [a, z] = middle.map((point) => map.latLngToContainerPoint(point));
            map.getContainer().scrollIntoView({ block: "nearest" });
            const box = map.getContainer().getBoundingClientRect();
            return [box.left + (a.x + z.x) / 2, box.top + (a.y + z.y) / 2];
        }""",
        ref,
    )


def listed(page, title):
    """The names under one heading of the panel."""
    return page.locator(f"#details h3:has-text('{title}') + .chips a").all_inner_texts()


def colours(page):
    """Of each thing that the map draws, by its reference."""
    return page.evaluate("""async () => {
        const { map } = await report, drawn = {};
        map.eachLayer(({ options }) => options.thing && (drawn[options.thing.ref] = options.color));
        return drawn;
    }""")


def rows_under(page, title):
    """The rows of the panel's table under a heading, each as one line."""
    rows = page.locator(f"#details h3:has-text('{title}') + div tr").all_inner_texts()
    return [" ".join(row.split()) for row in rows]
