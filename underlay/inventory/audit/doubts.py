"""The doubts about the data, and the findings that report them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from underlay.inventory.audit.checking import Checking, worst_first
from underlay.inventory.audit.wording import by_finding, doubt_words
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed


def open_doubts(checking: Checking) -> Iterator[Finding]:
    """Doubts of one kind in one column make one finding. Those about nothing that is in service make none."""
    network = checking.model.network
    unsure, paired = defaultdict(set), defaultdict(set)
    for key, doubts in checking.verdicts.doubts.items():
        for doubt in doubts if checking.diversity[key].diverse is None else ():
            unsure[doubt.finding].add(checking.service_of[f"service:{key}"])
    for pair in checking.verdicts.pairs:
        for doubt in pair.doubts if pair.diverse is None and not pair.protection_group else ():
            paired[doubt.finding].add(pair.circuits)
    out = {thing.ref for thing in network.out_of_service}
    for key, alike in by_finding(network.doubts).items():
        if live := [doubt for doubt in alike if not doubt.about or not out.issuperset(doubt.about)]:
            services = worst_first(unsure[key])
            message = doubt_words(live)
            if services:
                message += f". That leaves {listed([service.id for service in services])} in doubt"
            elif paired[key]:
                message += f". That leaves {counted(len(paired[key]), 'declared pair')} in doubt"
            about = (ref for doubt in alike for ref in (f"doubt:{doubt.id}", *doubt.about))
            yield replace(checking.finding("doubt", Severity.MEDIUM, message, about, at_stake=services), id=key)
