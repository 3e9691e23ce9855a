"""What a page can tell from a network alone, with no audit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.failure.singles import SingleFailures, single_failures
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.pairs import PairAudit
from underlay.inventory.store.graph import Row


@dataclass(frozen=True)
class Scene:
    checking: Checking
    pairs: Sequence[PairAudit]
    group_rows: Sequence[Row] = ()
    """The stored rows of the risk groups, some of which say where they lie."""

    @cached_property
    def model(self) -> FailureModel:
        """With every kind of risk in play, since anything can be clicked whatever the audit was limited to."""
        model = self.checking.model
        if model.kinds == set(RISK_KINDS):
            return model
        return FailureModel(model.network, cascade=model.cascade, cut_rate=model.cut_rate)

    @cached_property
    def failures(self) -> SingleFailures:
        return single_failures(self.model)

    @property
    def has_every_risk(self) -> bool:
        """Whether the checks were made with all kinds of risk, and with the grid's cascade."""
        return self.model is self.checking.model and (self.model.cascade or not self.model.network.power_lines)

    def verdict(self, number: int) -> str:
        """Of a service: `diverse` only where every kind of risk was tried."""
        service = self.model.network.services[number]
        diverse = self.checking.diversity[service.id].diverse
        if diverse is False:
            partnered = service.id in self.checking.verdicts.partnered
            return "shared" if len(service.routes) > 1 or partnered else "unprotected"
        return "diverse" if diverse and self.has_every_risk else "unknown"
