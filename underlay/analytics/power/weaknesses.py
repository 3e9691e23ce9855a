"""Nodes that one failure leaves without power."""

from dataclasses import dataclass

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel


@dataclass(frozen=True)
class SingleFeed:
    node: str
    feed: str


@dataclass(frozen=True)
class SharedUpstream:
    node: str
    feeds: tuple[str, ...]
    risks: tuple[str, ...]
    """Each of these alone takes down all the feeds."""


@dataclass(frozen=True)
class Weaknesses:
    """Everything is named by its full reference."""

    single_feeds: tuple[SingleFeed, ...]
    shared_upstream: tuple[SharedUpstream, ...]


def feed_weaknesses(exposure: Exposure) -> Weaknesses:
    """The nodes with one feed, and those whose several feeds one risk takes together. One set intersection a node."""
    model = exposure.model
    supplying = model.held_up(*(node for node in model.things["node"] if model.consumers[node]))
    single, shared = [], []
    for node in model.things["node"]:
        feeds = set(model.suppliers[node])
        if len(feeds) == 1:
            single.append(SingleFeed(model.refs[node], model.refs[min(feeds)]))
        elif feeds and (risks := _upstream_risks(exposure, node, feeds, supplying)):
            shared.append(SharedUpstream(model.refs[node], model.names(feeds), model.names(risks)))
    return Weaknesses(tuple(single), tuple(shared))


def _upstream_risks(exposure: Exposure, node: int, feeds: set[int], supplying: frozenset[int]) -> frozenset[int]:
    model = exposure.model
    risks = frozenset.intersection(*sorted(map(exposure.risks, feeds), key=len))
    risks = frozenset(risk for risk in risks if not _encloses(model, risk, model.held_up(node)))
    # Where supply runs both ways, the feeds may be down only because the node is: that is no upstream failure.
    if node not in supplying:
        return risks
    return frozenset(risk for risk in risks if feeds <= model.down((risk,), (node,), links=False))


def _encloses(model: FailureModel, risk: int, nodes: frozenset[int]) -> bool:
    """A node's own rack or room takes its PDUs with it, which is no weakness of its power."""
    groups = model.things["group"]
    if risk not in groups or model.network.risk_groups[risk - groups.start].kind not in ("rack", "location"):
        return False
    return any(member.thing in nodes or _encloses(model, member.thing, nodes) for member in model.members[risk])
