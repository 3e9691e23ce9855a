"""Running the jobs one at a time, each when it is due."""

import signal
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from underlay.inventory.errors import DatabaseUnavailable, UnderlayError
from underlay.inventory.notify.notifications import Notifier, Outcome
from underlay.inventory.progress import log
from underlay.inventory.schedule.file import ScheduledJob
from underlay.inventory.schedule.process import Stop, raise_stop, run_apart

_LONGEST_SLEEP = 30.0
"""The clock may be set, or the machine suspended, while we sleep."""
_FIRST_RETRY = timedelta(seconds=30)


@dataclass(frozen=True)
class Ran:
    network: str
    summary: str
    problems: tuple[str, ...]
    exit_status: int


class _Runner:
    """One job, and what its last run left undone."""

    def __init__(self, name: str, job: ScheduledJob) -> None:
        self._name, self._job = name, job
        self._notifier = Notifier(job.network, job.metrics, job.webhook())
        self._outcome = Outcome()
        self._delivered = True
        self._pause = _FIRST_RETRY
        self._only_announce = False
        self.due = datetime.now(UTC)

    def plan(self) -> None:
        """A database or webhook that was away is tried again before the job's next time, at doubling intervals."""
        now = datetime.now(UTC)
        self.due, self._only_announce = self._job.next_after(now), False
        database_away = self._outcome.exit_status == DatabaseUnavailable.exit_status
        if self._delivered and not database_away:
            self._pause = _FIRST_RETRY
        elif now + self._pause < self.due:
            self.due, self._only_announce = now + self._pause, not database_away
            self._pause *= 2
        when = self.due.astimezone(ZoneInfo(self._job.timezone)).isoformat(" ", "seconds")
        log.info("Job %s %s at %s", self._name, "posts again" if self._only_announce else "runs next", when)

    def run(self) -> Ran:
        log.info("Job %s starts", self._name)
        outcome = run_apart(self._job, only_announce=self._only_announce)
        if self._only_announce:
            outcome = replace(self._outcome, announced=outcome.announced and not outcome.problems)
        self._outcome, problems = outcome, list(outcome.problems)
        try:
            self._delivered = self._notifier.publish(outcome)
        except UnderlayError as error:
            problems.append(str(error))
        problems += [] if self._delivered else ["The webhook has not heard everything yet"]
        for line in "\n".join(problems).splitlines():
            log.error("Job %s: %s", self._name, line)
        log.info("Job %s ends%s", self._name, outcome.summary and f": {outcome.summary}")
        status = outcome.exit_status or (UnderlayError.exit_status if problems else 0)
        return Ran(self._job.network, outcome.summary, tuple(problems), status)


def run_schedule(jobs: Mapping[str, ScheduledJob], *, once: bool = False) -> dict[str, Ran]:
    """Run until SIGTERM, or every job `once`, and return each one's last run.

    A job's times that pass while it runs are skipped. One that falls due during another's run follows it.
    """
    runners = {name: _Runner(name, job) for name, job in jobs.items()}
    latest: dict[str, Ran] = {}
    with _until_stopped():
        for name, runner in runners.items():
            if once:
                latest[name] = runner.run()
            else:
                runner.plan()
        while not once:
            name, runner = min(runners.items(), key=lambda item: item[1].due)
            while (seconds := runner.due.timestamp() - time.time()) > 0:
                time.sleep(min(seconds, _LONGEST_SLEEP))
            latest[name] = runner.run()
            runner.plan()
    return latest


@contextmanager
def _until_stopped() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, raise_stop)
    try:
        yield
    except Stop:
        log.info("Stopped by SIGTERM")
    finally:
        signal.signal(signal.SIGTERM, before)
