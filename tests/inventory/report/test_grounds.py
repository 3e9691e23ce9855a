import numpy as np
import pytest
import shapely
from pyproj import Geod

from tests.small_networks import with_rows
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography.compare import compare
from underlay.analytics.geography.comparison import DrawnRoute
from underlay.analytics.geography.hazards import sketch
from underlay.analytics.geography.wording import Site
from underlay.analytics.network import Fiber, Network, Node, RiskGroup, RiskMember
from underlay.inventory.geometry import surveyed
from underlay.inventory.report.comparison import render_comparison
from underlay.inventory.report.drawing import drawing

NORTH = [(0, 0), (0.01, 0.01), (0.02, 0), (0.03, 0), (0.04, 0.01), (0.05, 0.01), (0.06, 0)]
SOUTH = [(0, 0), (0.01, -0.01), (0.02, 0), (0.03, 0), (0.04, -0.01), (0.05, -0.01), (0.06, 0)]
"""They run together from 0.02 to 0.03."""


def line(points, lon):
    return np.array([((lon + x + 180) % 360 - 180, y) for x, y in points])


def two_fibers(lon=30):
    north, south = line(NORTH, lon), line(SOUTH, lon)
    fibers = (Fiber(key, "A", "Z", geometry=shapely.LineString(xy).wkt) for key, xy in (("N", north), ("S", south)))
    return Network((Node("A", None, 0, north[0, 0]), Node("Z", None, 0, north[-1, 0])), tuple(fibers))


def with_groups(network, rows):
    groups = [RiskGroup(row["id"], "flood") for row in rows]
    return with_rows(network, risk_groups=groups, risk_members=[RiskMember(group.id, "fiber:N") for group in groups])


@pytest.mark.parametrize("lon", [30, 179.975])
def test_a_stretch_is_drawn_where_the_fibers_run_together(lon):
    found = drawing(FailureModel(surveyed(two_fibers(lon))))
    ((group, ground),) = found.grounds.items()
    (stretch,) = ground.stretches
    assert sorted([stretch[0].real, stretch[-1].real]) == pytest.approx([lon + 0.02, lon + 0.03], abs=3e-4)
    assert found.points[group] == pytest.approx(lon + 0.025, abs=1e-3) and not found.ties


def test_areas_are_drawn_where_they_are_and_other_uses_of_their_columns_do_no_harm():
    rows = [
        {"id": "disc", "area": "POINT (-179.99 0)", "radius_km": "5", "fade_km": 5},
        {"id": "plain", "area": "POLYGON ((179 -1, 181 -1, 181 1, 179 -1))"},
        {"id": "road", "area": "LINESTRING (179.9 0, 180 0)", "radius_km": 1.1},
        {"id": "manhole", "lat": 0.01, "lon": 179.98, "radius_km": "wide"},
        {"id": "words", "area": "North", "lat": "n/a", "lon": 3},
        {"id": "metres", "area": "POINT (500000 4000000)"},
    ]
    model = FailureModel(with_groups(two_fibers(179.975), rows))
    found = drawing(model, rows)
    grounds = {model.id(group): ground for group, ground in found.grounds.items()}
    assert {model.id(group) for group in found.ties} == {"words", "metres"}
    for (ring,), metres in ((grounds["disc"].area, 5000), (grounds["disc"].fade, 10_000)):
        assert [Geod(ellps="WGS84").inv(180.01, 0, at.real, at.imag)[2] for at in ring] == pytest.approx([metres] * 48)
        assert np.real(ring).mean() == pytest.approx(180.01)
    assert grounds["plain"].area == [[179 - 1j, 181 - 1j, 181 + 1j, 179 - 1j]]
    assert np.imag(grounds["road"].area).max() == pytest.approx(0.01, abs=1e-4)
    assert (grounds["manhole"].point, grounds["manhole"].area) == (179.98 + 0.01j, [])


def test_a_hazard_s_sketch_fits_a_cell_and_keeps_its_shape():
    plain = shapely.Point(8, 47).buffer(1, quad_segs=5000)
    assert shapely.from_wkt(text := sketch(plain.wkt)).hausdorff_distance(plain) < 1e-3 and len(text) < 32_767
    ponds = shapely.MultiPolygon([shapely.box(x / 100, 0, x / 100 + 0.001, 0.001) for x in range(2000)])
    assert len(sketch(ponds.wkt)) < 32_767


def test_a_hundred_overlapping_areas_leave_a_readable_map_and_each_can_be_reached(opened):
    rows = [{"id": f"H{at}", "area": f"POINT ({30.03 + at / 1e4} 0)", "radius_km": 1} for at in range(100)]
    page = opened(with_groups(two_fibers(), rows), group_rows=rows)
    marks = page.evaluate("async () => (await report).groupMarks.getLayers().filter((m) => m.options.thing).length")
    assert 1 < marks < 10 and page.inner_text("#crowding").startswith(f"{100 - marks} more groups")
    assert page.inner_text(".leaflet-control-scale").endswith("m")
    page.locator("#map").scroll_into_view_if_needed()
    spot = page.evaluate("async () => (await report).map.latLngToContainerPoint([0.004, 30.035])")
    page.locator("#map").click(position=spot)
    assert page.inner_text("#details h2") == "100 areas cover this place"
    page.get_by_role("link", name="flood H7", exact=True).click()
    assert page.inner_text("#details h2").lower() == "flood h7"


@pytest.mark.parametrize("lon", [30, 179.975])
def test_a_comparison_shows_its_places_and_keeps_names_as_text(opened, lon):
    name = "<img src=x onerror=alert(1)>"
    north = DrawnRoute(name, [line(NORTH, lon)], [Site("</script><b>", *line(NORTH, lon)[4])])
    routes = north, DrawnRoute("b.kmz", [line(SOUTH, lon)])
    page = opened(render_comparison(compare(*routes, 25), routes, ["<i>note"]))
    assert page.inner_text("h1").startswith("Not diverse") and name in page.inner_text("#legend")
    assert "</script><b>" in page.inner_text("#map") and "<i>note" in page.inner_text("main")
    assert page.locator("#places tbody tr").count() == 1
    view = "async () => { const view = (await report).map.getBounds(); return [view.getWest(), view.getEast()]; }"
    assert np.ptp(page.evaluate(view)) < 0.2
    page.click("#map .number.shared a")
    page.wait_for_selector("#details .picked")
    west, east = np.mod(page.evaluate(view), 360) - lon
    assert 0.01 < west < 0.02 and 0.03 < east < 0.04
