"""What the audit's workers share. It is sent to each of them once."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.routing.survivable.mend import Mender
from underlay.analytics.routing.survivable.service_layer import ServiceLayers
from underlay.inventory.audit.checking import Checking

LARGE_THINGS = 20_000
"""From this size on, an audit is known to be worth further processes before it has begun."""


class Workbench:
    def __init__(self, checking: Checking, budget: Budget) -> None:
        # The services are most of a network, and each chunk brings its own.
        self.model = checking.model.edited({}, {}, replace(checking.model.network, services=(), demands=()))
        self.exclusive = checking.events.exclusive
        self.large = len(self.model.refs) >= LARGE_THINGS
        self.evaluator = AvailabilityEvaluator(self.model, budget, checking.events)
        self._exposure: Exposure | None = checking.exposure

    def send_ahead(self, budget: Budget) -> None:
        """Let another process start up and unpack this while the first work is still being sorted out."""
        budget.begin(_unpack, self, [None], long=self.large)

    def __getstate__(self) -> dict[str, Any]:
        """A worker finds the risks of the links sooner than it could be told them."""
        return {name: value for name, value in vars(self).items() if name != "mender"} | {"_exposure": None}

    @cached_property
    def mender(self) -> Mender:
        return Mender(ServiceLayers(self._exposure or Exposure(self.model)))


def _unpack(bench: Workbench, _: None) -> None:
    """A worker has done so by the time it is called."""
