"""What a report is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.failure.singles import SingleFailures, single_failures
from underlay.inventory.answer import Answer
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import Audit
from underlay.inventory.options import Options
from underlay.inventory.store.graph import Properties, Row


@dataclass(frozen=True)
class Subject:
    checking: Checking
    answer: Answer[Audit]
    options: Options
    at: datetime
    runs: tuple[Properties, ...] = ()
    """The summaries of the whole audits so far, oldest first, each with `at` in milliseconds since the epoch."""
    about: str = ""
    """A word on where the data comes from."""
    group_rows: Sequence[Row] = ()
    """The stored rows of the risk groups, some of which say where they lie."""

    @property
    def found(self) -> Audit:
        return self.answer.result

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

    def verdict(self, number: int) -> str:
        """Of a service: `diverse` only where every kind of risk was tried."""
        service = self.model.network.services[number]
        diverse = self.found.services[service.id].diverse
        if diverse is False:
            partnered = service.id in self.checking.verdicts.partnered
            return "shared" if len(service.routes) > 1 or partnered else "unprotected"
        every_risk = self.model is self.checking.model and (self.model.cascade or not self.model.network.power_lines)
        return "diverse" if diverse and every_risk else "unknown"
