"""Each run has a process of its own, so that a crash, a hang or the memory that it took ends with it."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from typing import NoReturn

from underlay.inventory.errors import UnderlayError
from underlay.inventory.notify.notifications import Outcome
from underlay.inventory.output import LogLines
from underlay.inventory.progress import log
from underlay.inventory.schedule.file import ScheduledJob
from underlay.inventory.tuning import collect_seldom

_GRACE_SECONDS = 3


class Stop(BaseException):
    """This process was told to end."""


def raise_stop(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)  # a second one must not cut the tidying short
    raise Stop


def run_apart(job: ScheduledJob, *, only_announce: bool = False) -> Outcome:
    """However this ends, the process is gone by then. The database rolls back what it had not committed."""
    # -P keeps the working folder off the import path, and a session of its own leaves Ctrl-C to the scheduler.
    command = [sys.executable, "-P", "-m", __name__]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    except OSError as error:
        return _failed(job, f"no process could be started ({error.strerror})")
    with process:
        try:
            answer, _ = process.communicate(pickle.dumps((job, only_announce)), job.timeout)
        except subprocess.TimeoutExpired:
            return _failed(job, f"it ran into its timeout of {job.timeout:g} s")
        finally:
            _end(process)
    if process.returncode or not answer:
        hint = ", as when memory runs out" if process.returncode == -9 else ""
        return _failed(job, f"its process ended early with status {process.returncode}{hint}")
    outcome: Outcome = pickle.loads(answer)
    return outcome


def _end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def _failed(job: ScheduledJob, cause: str) -> Outcome:
    outcome = Outcome(reloaded=False if job.sources else None)
    outcome.fail("The job did not finish", UnderlayError(cause))
    return outcome


def _serve() -> None:
    collect_seldom()
    from underlay.inventory.schedule.steps import announce_again, run_steps

    log.handlers = [LogLines()]
    log.setLevel(logging.INFO)
    with suppress(Stop, BrokenPipeError, EOFError), open(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # what a library prints must not get into the answer
        signal.signal(signal.SIGTERM, raise_stop)
        job, only_announce = pickle.load(sys.stdin.buffer)
        pickle.dump(announce_again(job) if only_announce else run_steps(job), answer)


if __name__ == "__main__":
    _serve()
