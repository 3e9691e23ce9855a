"""The webhook's messages: `text` for Slack, and the same facts under `underlay` for other receivers."""

import html
from collections.abc import Sequence
from typing import Any

from underlay.inventory.answer import picked, plain
from underlay.inventory.store.findings import News
from underlay.inventory.traffic.wording import gbps
from underlay.inventory.windows import Interval
from underlay.loaders.wording import counted, listed

Message = dict[str, Any]

# Together they stay under the 4,000 characters beyond which Slack splits a message.
_MOST_LINES = 6
_LINE_CHARACTERS = 260
_MOST_RECORDS = 100


def findings_message(network: str, news: Sequence[News]) -> Message:
    kinds = {
        "new": [item for item in news if item.raised_at],
        "resolved": [item for item in news if not item.raised_at],
    }
    counts = " and ".join(counted(len(items), f"{kind} finding") for kind, items in kinds.items() if items)
    lines = [f"Underlay, network {network}: {counts}"]
    facts: Message = {"event": "findings", "network": network}
    for kind, items in kinds.items():
        lines += _first([f"{kind.capitalize()}, {item.severity}: {item.message} [{item.id}]" for item in items])
        facts[f"{kind}_count"] = len(items)
        facts[kind] = [{"id": i.id, "severity": i.severity, "message": i.message} for i in items[:_MOST_RECORDS]]
    return _message(lines, facts)


def maintenance_message(
    network: str, intervals: Sequence[Interval], unknown: Sequence[str], unread: Sequence[str]
) -> Message:
    headline = "would overfill links or lose traffic" if intervals else "could not be judged"
    if any(one.services_down or one.nodes_down or one.nodes_cut_off for one in intervals):
        headline = "would take services or sites down"
    lines = [f"Underlay, network {network}: coming maintenance {headline}", *_first(list(map(_loss, intervals)))]
    lines += [f"Not in the inventory: {listed(unknown)}"] if unknown else []
    lines += _first([f"Not read: {problem}" for problem in unread])
    facts = {
        "event": "maintenance",
        "network": network,
        "intervals_count": len(intervals),
        "intervals": list(map(_facts, intervals[:_MOST_RECORDS])),
        "unknown_circuits": unknown[:_MOST_RECORDS],
        "unread": unread[:_MOST_RECORDS],
    }
    return _message(lines, facts)


def _facts(interval: Interval) -> Message:
    facts = picked(
        interval, "start", "end", "windows", "outage_minutes", "services_down", "nodes_down", "nodes_cut_off"
    )
    if interval.lost_gbps is not None:
        facts |= {"lost_gbps": interval.lost_gbps, "overloads": plain(interval.overloads[:_MOST_RECORDS])}
    return facts


def _loss(interval: Interval) -> str:
    losses = {"down": interval.services_down + interval.nodes_down, "cut off": interval.nodes_cut_off}
    if interval.harms_traffic:
        losses["over capacity"] = tuple(one.lightpath for one in interval.overloads)
    parts = [f"{listed(ids)} {how}" for how, ids in losses.items() if ids]
    parts += [f"{gbps(interval.lost_gbps)} Gb/s of traffic lost"] if interval.lost_gbps else []
    return f"{interval.start} to {interval.end} ({listed(interval.windows, 3)}): {'; '.join(parts)}"


def trouble_message(network: str, problems: Sequence[str]) -> Message:
    """With no problems, it says that the earlier ones are over."""
    lines = [line for problem in problems for line in _first(problem.splitlines())]
    headline = f"Underlay, network {network}: {'the audit job failed' if problems else 'the audit job works again'}"
    facts = {"event": "failed" if problems else "recovered", "network": network, "problems": lines}
    return _message([headline, *lines], facts)


def _first(lines: Sequence[str]) -> list[str]:
    left = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], *([f"... and {left:,} more"] if left > 0 else [])]


def _message(lines: Sequence[str], facts: Message) -> Message:
    return {"text": "\n".join(map(_escaped, lines)), "mrkdwn": False, "unfurl_links": False, "underlay": facts}


def _escaped(line: str) -> str:
    """One line with `&`, `<` and `>` escaped, which is what keeps Slack from reading mentions and links in it."""
    text = html.escape(" ".join(line.split()), quote=False)
    if len(text) <= _LINE_CHARACTERS:
        return text
    return text[:_LINE_CHARACTERS].rpartition(" ")[0] + " ..."
