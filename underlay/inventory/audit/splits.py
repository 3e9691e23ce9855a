"""Findings about layers that are in pieces, or that one risk splits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from underlay.analytics.failure.sweep import LayerSplits
from underlay.inventory.audit.checking import Checking
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed


def split_layers(checking: Checking, sweeps: Sequence[LayerSplits]) -> Iterator[Finding]:
    """One for each risk, over all the layers that it splits."""
    splits = defaultdict(list)
    for swept in sweeps:
        for split in swept.splits:
            splits[split.risk].append((swept.layer.name, split.cut_off))
    for risk, layers in splits.items():
        names = [name for name, _ in layers]
        cut_off = list(dict.fromkeys(node for _, nodes in layers for node in nodes))
        message = (
            f"Losing {checking.described(risk)} splits layer{'s' * (len(names) > 1)} {listed(names)}, "
            f"cutting off {listed([checking.name(node) for node in cut_off])}"
        )
        about = [*(f"layer:{name}" for name in names), *checking.model.names(cut_off)]
        at_stake = checking.lost_to.get(risk, ())
        yield checking.finding("split", Severity.HIGH, message, about, cause=risk, at_stake=at_stake)


def layers_in_pieces(checking: Checking, sweeps: Sequence[LayerSplits]) -> Iterator[Finding]:
    """A list of leased circuits is not meant to form one network."""
    for swept in sweeps:
        if swept.pieces > 1 and not all(checking.model.refs[link] in checking.leased for link in swept.layer.ends):
            ref = f"layer:{swept.layer.name}"
            message = f"Layer {swept.layer.name} is in {counted(swept.pieces, 'piece')} before anything fails"
            yield checking.finding("in-pieces", Severity.MEDIUM, message, [ref], key=ref)
