"""Compiling ahead what the quick questions need, so that every worker starts with it."""

from underlay.inventory.snapshot import Snapshot


def warm(snapshot: Snapshot) -> None:
    """For the default options. It must start no solver: a thread does not survive a fork."""
    model = snapshot.model()
    _ = snapshot.references, snapshot.warnings, snapshot.gaps(model, probabilities=False)
