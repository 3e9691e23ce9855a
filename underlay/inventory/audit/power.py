"""Findings about power."""

from collections import defaultdict
from collections.abc import Iterator

from underlay.analytics.network import id_of
from underlay.analytics.power.weaknesses import feed_weaknesses
from underlay.inventory.audit.checking import Checking
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed


def weak_feeds(checking: Checking) -> Iterator[Finding]:
    model = checking.model
    weaknesses = feed_weaknesses(checking.exposure)
    alone, together = defaultdict(list), defaultdict(list)
    for single in weaknesses.single_feeds:
        alone[model.index[single.feed]].append(single.node)
    for shared in weaknesses.shared_upstream:
        for risk in shared.risks:
            together[model.index[risk]].append(shared)
    for feed, nodes in alone.items():
        names = listed([checking.name(node) for node in model.path(nodes)])
        message = f"{names}: the only feed is {checking.described(feed)}"
        at_stake = checking.lost_to.get(feed, ())
        yield checking.finding("single-feed", Severity.MEDIUM, message, nodes, cause=feed, at_stake=at_stake)
    for cause, found in together.items():
        first, *others = (checking.name(model.index[shared.node]) for shared in found)
        feeds = listed([id_of(feed) for feed in found[0].feeds])
        message = f"{first}: feeds {feeds} fail together with {checking.described(cause)}"
        message += f"; the same goes for {listed(others)}" if others else ""
        nodes, at_stake = [shared.node for shared in found], checking.lost_to.get(cause, ())
        yield checking.finding("shared-feed", Severity.HIGH, message, nodes, cause=cause, at_stake=at_stake)


def overloaded_grid(checking: Checking) -> Iterator[Finding]:
    if not checking.model.network.power_lines:
        return
    if overloads := checking.model.grid.overloaded():
        flows = listed([f"{o.line} ({abs(o.flow_mw):,.0f} of {o.limit_mw:,.0f} MW)" for o in overloads])
        message = f"Over the limit before anything fails, {counted(len(overloads), 'power line')}: {flows}"
        yield checking.finding("grid-overload", Severity.HIGH, message, [f"line:{o.line}" for o in overloads])
