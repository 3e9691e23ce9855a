"""What each service's own routes share, worked out only where something beneath them has changed."""

from functools import cache

from underlay.analytics.failure.diversity import Diversity, diversity
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.fingerprints import Fingerprints, digest
from underlay.analytics.failure.model import NOTHING
from underlay.inventory.audit.reuse import Reuse

_PART = "verdicts"


def route_diversity(exposure: Exposure, prints: Fingerprints, reuse: Reuse) -> dict[str, Diversity]:
    """The same as `diversity_of_all`. Doubts, status and partners have their say afterwards, in every audit."""
    model, services = exposure.model, exposure.model.network.services
    keys = [digest(prints.routes([(f"node:{each.a}", f"node:{each.z}"), *each.routes])) for each in services]
    records, found = reuse.recall(_PART, keys), {}

    @cache
    def things(refs: tuple[str, ...]) -> frozenset[int]:
        return frozenset(model.path(refs)) or NOTHING

    for key, service in zip(keys, services, strict=True):
        if key in records:
            fatal, unknown, shared, settled, diverse = records[key]
            ends = exposure.risks(model.node(service.a)) | exposure.risks(model.node(service.z))
            risks = things(fatal)
            lost_to = risks | ends if risks else ends
            found[service.id] = Diversity(risks, lost_to, things(unknown), things(shared), settled, diverse, ends)
        else:
            found[service.id] = one = diversity(exposure, service)
            named = map(model.names, (one.fatal_risks, one.unknown_links, one.shared_unknown_links))
            records[key] = reuse.settled[_PART][key] = *named, one.settled, one.diverse
    return found
