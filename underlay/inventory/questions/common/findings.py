"""Printing how the findings of two audits differ."""

from __future__ import annotations

from typing import TYPE_CHECKING

from underlay.inventory.output import say, table

if TYPE_CHECKING:
    from underlay.inventory.audit.difference import FindingChanges

PAGE = 25


def show_finding_changes(changes: FindingChanges, most: int | None) -> None:
    kinds = {"new": changes.new, "resolved": changes.resolved, "changed": [pair.after for pair in changes.changed]}
    rows = [(kind, seen.severity, seen.message, seen.id) for kind, some in kinds.items() for seen in some[:most]]
    if rows:
        table(["change", "severity", "finding", "id"], rows)
    counts = ", ".join(f"{len(some):,} {kind}" for kind, some in kinds.items())
    more = "; --all prints every change" if len(rows) < sum(map(len, kinds.values())) else ""
    say(f"Findings: {counts}, {changes.unchanged:,} unchanged{more}.")
