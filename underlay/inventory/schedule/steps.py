"""One run of a job: reload, audit, report, further questions, notices, announce."""

import json
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from underlay.inventory.answer import Answer
from underlay.inventory.connection import connect
from underlay.inventory.errors import DatabaseUnavailable, UnderlayError
from underlay.inventory.jobs.load import load
from underlay.inventory.notify.maintenance import announce_maintenance
from underlay.inventory.notify.metrics import audit_samples
from underlay.inventory.notify.notifications import INTERNAL_ERROR, Outcome, announce
from underlay.inventory.questions import all_questions
from underlay.inventory.report.destination import require_writable, write_whole
from underlay.inventory.schedule.file import ScheduledJob
from underlay.inventory.schedule.questions import Step
from underlay.inventory.snapshot import Snapshots
from underlay.inventory.store.networks import Store
from underlay.loaders.source import ReadOptions
from underlay.loaders.wording import counted


def run_steps(job: ScheduledJob) -> Outcome:
    """A step that fails does not keep the next from its work: the stored network is worth auditing too."""
    outcome = Outcome(reloaded=False if job.sources else None)
    try:
        with connect() as connection:  # afresh, which starts the local server again if it has died
            store = Store(connection)
            snapshots = Snapshots(lambda: store)
            with store.database.sole_writer(f"{job.network} by a scheduled job"):
                if job.sources:
                    with _step(outcome, "The reload failed, so the network is as it was"):
                        _reload(store, job)
                        outcome.reloaded = True
                if job.audit:
                    with _step(outcome, "The audit failed"):
                        _audit(snapshots, job, outcome)
                for number, step in enumerate(job.steps, 1):
                    with _step(outcome, f"Step {number} ({step.question}) failed"):
                        _further(snapshots, job, step)
                _announce(snapshots, job, outcome)
    except UnderlayError as error:
        outcome.fail("The database cannot be used", error)
    return outcome


def announce_again(job: ScheduledJob) -> Outcome:
    """Only the last step. Another audit would make the new findings look old in the report and the metrics."""
    outcome = Outcome(announced=False)
    with suppress(UnderlayError), connect() as connection:
        _announce(Snapshots(lambda: Store(connection)), job, outcome)
    return outcome


def _announce(snapshots: Snapshots, job: ScheduledJob, outcome: Outcome) -> None:
    webhook = job.webhook()
    outcome.announced = webhook is None or not job.audit or announce(snapshots.store, job.network, webhook)
    if job.notices:
        with _step(outcome, "The notices could not be checked"):
            asked = {"file": job.notices, "timezone": job.notice_zone, "date_order": job.date_order, "upcoming": True}
            coming = all_questions()["maintenance"].ask(snapshots, job.network, asked | {"time_limit": 0}).result
            lost = f"coming windows take {counted(len(coming.minutes_down), 'service')} down"
            outcome.summary = "; ".join(filter(None, [outcome.summary, lost]))
            if webhook:
                outcome.announced &= announce_maintenance(snapshots.store, job.network, webhook, coming)


@contextmanager
def _step(outcome: Outcome, if_failed: str) -> Iterator[None]:
    try:
        yield
    except DatabaseUnavailable:
        raise
    except Exception as error:
        outcome.fail(if_failed, error)
        if outcome.exit_status == INTERNAL_ERROR:
            traceback.print_exc()


def _reload(store: Store, job: ScheduledJob) -> None:
    options = ReadOptions(**job.model_dump(include={field.name for field in fields(ReadOptions)}))
    load(store, job.network, job.sources, options, replace=job.replace, prune=job.prune and not job.replace)


def _ask(snapshots: Snapshots, job: ScheduledJob, question: str, /, **arguments: Any) -> Answer[Any]:
    defaults = job.model_dump(include={"time_limit", "seed", "workers"})
    return all_questions()[question].ask(snapshots, job.network, defaults | arguments)


def _prepared(path: Path) -> Path:
    with suppress(OSError):  # the next line says why
        path.parent.mkdir(parents=True, exist_ok=True)
    require_writable(path)
    return path


def _further(snapshots: Snapshots, job: ScheduledJob, step: Step) -> None:
    path = step.json and _prepared(step.json)
    answer = _ask(snapshots, job, step.question, **step.arguments)
    if path:
        write_whole(path, json.dumps(answer.to_dict(), allow_nan=False).encode())


def _audit(snapshots: Snapshots, job: ScheduledJob, outcome: Outcome) -> None:
    report = None
    if job.report:
        with _step(outcome, "There is no new report"):
            report = _prepared(job.report)
    answer = _ask(snapshots, job, "audit", report=report)
    found = answer.result
    outcome.figures = list(audit_samples(answer))
    outcome.summary = (
        f"revision {answer.revision} of {job.network} has {counted(len(found.findings), 'finding')}: "
        f"{sum(finding.status == 'new' for finding in found.findings):,} new, {len(found.resolved):,} resolved"
    )
