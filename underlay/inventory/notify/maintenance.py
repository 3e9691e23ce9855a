"""Posting the coming windows that would take a service or a site down or harm the traffic, each once."""

import hashlib
from collections.abc import Sequence

from underlay.inventory.notify.messages import maintenance_message
from underlay.inventory.notify.webhook import Webhook
from underlay.inventory.store.networks import Store
from underlay.inventory.windows import Interval, Maintenance


def announce_maintenance(store: Store, network: str, webhook: Webhook, coming: Maintenance) -> bool:
    """Return whether the webhook is up to date. What could not be judged is posted too, as it may hide an outage."""
    intervals = {_mark(one.start, one.end, *harm): one for one in coming.intervals if any(harm := _harm(one))}
    unknown = {_mark("unknown", circuit): circuit for circuit in coming.unknown_circuits}
    unread = {_mark("unread", problem): problem for problem in coming.unread}
    marks = sorted([*intervals, *unknown, *unread])
    told = set(store.database.read(network, lambda statements: statements.value("maintenance.announced")) or ())
    if not told.issuperset(marks):
        message = maintenance_message(
            network,
            [interval for mark, interval in intervals.items() if mark not in told],
            [circuit for mark, circuit in unknown.items() if mark not in told],
            [problem for mark, problem in unread.items() if mark not in told],
        )
        if not webhook.post(message):
            return False
    if told != set(marks):
        store.database.write(network, lambda statements: statements.run("maintenance.announce", announced=marks))
    return True


def _harm(interval: Interval) -> list[Sequence[str]]:
    """Without the loads, which change with every new matrix of demands."""
    traffic = [interval.demands_lost, [one.lightpath for one in interval.overloads]] if interval.harms_traffic else []
    return [interval.services_down, interval.nodes_down, interval.nodes_cut_off, *traffic]


def _mark(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
