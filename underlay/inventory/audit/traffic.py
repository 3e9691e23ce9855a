"""The audit's traffic, taken from the last audit where the network is the same."""

from dataclasses import fields, replace
from typing import cast

from underlay.analytics.budget import Budget
from underlay.analytics.failure.fingerprints import digest
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.traffic.loads import capacities
from underlay.inventory.audit.capacity import TrafficAudit, audit_traffic
from underlay.inventory.audit.checking import Checking

_PART = "traffic"


def traffic_audit(checking: Checking, budget: Budget) -> TrafficAudit:
    if not (checking.model.network.demands or capacities(checking.model)):
        return TrafficAudit()
    key, reuse = _key(checking.model), checking.reuse
    if record := reuse.recall(_PART, [key]).get(key):
        return cast(TrafficAudit, record)
    found = audit_traffic(checking, budget)
    if found.complete:
        reuse.settled[_PART][key] = found
    return found


def _key(model: FailureModel) -> bytes:
    """Of nearly the whole network: a demand can take any link, probabilities rank the causes, and names tell them."""
    network = replace(model.network, doubts=(), declared=())
    tables = (getattr(network, field.name) for field in fields(network))
    survey = network.survey
    rows = [digest(list(map(tuple, table))) for table in tables if table is not survey]
    return digest(rows, survey.key, survey.places, model.probability, sorted(model.kinds), model.cascade)
