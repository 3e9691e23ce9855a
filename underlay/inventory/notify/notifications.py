"""Where the outcome of an audit goes, whether it went well or not."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from underlay.analytics.errors import QuestionError
from underlay.inventory.answer import Answer
from underlay.inventory.errors import UnderlayError
from underlay.inventory.notify.messages import findings_message, trouble_message
from underlay.inventory.notify.metrics import Sample, audit_samples, write_metrics
from underlay.inventory.notify.webhook import Webhook
from underlay.inventory.options import Options
from underlay.inventory.store.findings import mark_announced, unannounced
from underlay.inventory.store.networks import Store
from underlay.loaders.problems import InputError

if TYPE_CHECKING:
    from underlay.inventory.audit.run import Audit

INTERNAL_ERROR = 70


@dataclass
class Outcome:
    """Filled in as a run goes."""

    reloaded: bool | None = None
    """None if there was nothing to reload."""
    figures: list[Sample] | None = None
    """None until an audit has ended well."""
    summary: str = ""
    announced: bool = True
    """False if the webhook would not take a message about findings."""
    problems: list[str] = field(default_factory=list)
    exit_status: int = 0

    def fail(self, step: str, error: Exception) -> None:
        expected = isinstance(error, UnderlayError | InputError | QuestionError)
        self.problems.append(f"{step}: {error if expected else f'a fault in Underlay ({type(error).__name__})'}")
        self.exit_status = max(self.exit_status, getattr(error, "exit_status", 2) if expected else INTERNAL_ERROR)


def announce(store: Store, network: str, webhook: Webhook) -> bool:
    """Post what has changed since the webhook last took a message, and return whether it is up to date.

    The graph records what it has heard, so neither a failed delivery nor somebody's audit in between loses a change.
    """
    with store.database.sole_writer(f"{network} to be announced"):
        news = store.database.read(network, unannounced)
        if not news:
            return True
        if not webhook.post(findings_message(network, news)):
            return False
        store.database.write(network, lambda statements: mark_announced(statements, news))
        return True


@dataclass
class Notifier:
    network: str
    metrics: Path | None
    webhook: Webhook | None
    _told: list[str] = field(default_factory=list)
    """The problems that the webhook believes to stand."""
    _untold: list[str] = field(default_factory=list)

    def publish(self, outcome: Outcome) -> bool:
        """Post problems when they start, change or end, and write the metrics. False if a message is waiting."""
        delivered = None
        if self.webhook:
            delivered = self._tell_trouble(self.webhook, outcome.problems) and outcome.announced
        if self.metrics:
            write_metrics(self.metrics, self.network, outcome.figures, reloaded=outcome.reloaded, delivered=delivered)
        return delivered is not False

    def _tell_trouble(self, webhook: Webhook, problems: list[str]) -> bool:
        # A failure that could not be posted is posted late, even if it is over by then.
        for state in [problems] if problems or not self._untold else [self._untold, problems]:
            if state != self._told and not webhook.post(trouble_message(self.network, state)):
                self._untold = state
                return False
            self._told, self._untold = state, []
        return True


def published_audit(
    store: Callable[[], Store],
    audit: Callable[[], Answer["Audit"]],
    options: Options,
    metrics: Path | None,
    notify: bool,
) -> Answer["Audit"]:
    """Run `audit` and publish its outcome. The store is opened in here, since a failure to is an outcome too."""
    if notify and not options.write:
        raise UnderlayError("--notify tells of changes to the stored findings, which --no-write forbids")
    notifier = Notifier(options.network, metrics, Webhook.from_environment() if notify else None)
    outcome = Outcome()
    try:
        answer = audit()
        outcome.figures = list(audit_samples(answer))
        if notifier.webhook:
            outcome.announced = announce(store(), options.network, notifier.webhook)
    except Exception as error:
        outcome.fail("The audit failed", error)
        notifier.publish(outcome)
        raise
    notifier.publish(outcome)
    return answer
