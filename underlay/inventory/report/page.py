"""Putting the pages together: the audit's report, and the live page, which is the report's own scripts and more."""

from underlay.inventory.audit.wording import layer_figures
from underlay.inventory.report.charts import curve_chart, trend_charts
from underlay.inventory.report.data import audit_data, scene_data
from underlay.inventory.report.moves import traffic_data
from underlay.inventory.report.shell import assembled, whole_page
from underlay.inventory.report.subject import Subject
from underlay.inventory.report.summary import VERDICTS, summary

_SCRIPTS = ("address", "data", "marks", "groups", "map", "highlight", "details", "traffic", "lists", "explorer")
_LIVE_SCRIPTS = (
    "client",
    "forms",
    "outage",
    "routes",
    "circuits",
    "decisions",
    "maintenance",
    "views",
    "session",
    "main",
)


def render(subject: Subject) -> bytes:
    return whole_page(
        "page.html",
        (*_SCRIPTS, "main"),
        {**scene_data(subject.scene), "audit": audit_data(subject), "traffic": traffic_data(subject)},
        subject=subject,
        summary=summary(subject),
        verdicts=VERDICTS,
        layer_figures=layer_figures,
        charts=[chart for chart in (curve_chart(subject), *trend_charts(subject.runs)) if chart],
    )


def live_page() -> tuple[bytes, str]:
    """With its Content-Security-Policy."""
    scripts = (*_SCRIPTS, *(f"live/{name}" for name in _LIVE_SCRIPTS))
    return assembled("live.html", scripts, ["page", "live"], connect="'self'")
