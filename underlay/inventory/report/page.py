"""Putting the audit's page together."""

from underlay.inventory.audit.wording import layer_figures
from underlay.inventory.report.charts import curve_chart, trend_charts
from underlay.inventory.report.data import page_data
from underlay.inventory.report.shell import whole_page
from underlay.inventory.report.subject import Subject
from underlay.inventory.report.summary import VERDICTS, summary

_SCRIPTS = ("data", "marks", "groups", "map", "highlight", "details", "lists", "main")


def render(subject: Subject) -> bytes:
    return whole_page(
        "page.html",
        _SCRIPTS,
        {**page_data(subject), "verdicts": VERDICTS},
        subject=subject,
        summary=summary(subject),
        verdicts=VERDICTS,
        layer_figures=layer_figures,
        charts=[chart for chart in (curve_chart(subject), *trend_charts(subject.runs)) if chart],
    )
