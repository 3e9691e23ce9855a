"""What the questions that take --apply have in common."""

from __future__ import annotations

import shlex
from typing import Any

from underlay.inventory.answer import Answer
from underlay.inventory.output import say, verbatim


def say_how_to_store(answer: Answer[Any], replayed_by: str | None = None) -> None:
    """`replayed_by` is the command, if it can store an earlier run's very plan."""
    if replayed_by and answer.run:
        say("Nothing was stored. To store this, run:")
        verbatim(f"  underlay {replayed_by} --network {shlex.quote(answer.network)} --apply --run {answer.run}")
    else:
        say(f"Nothing was stored. To store this, add: --apply --revision {answer.revision}")


def say_outcome(answer: Answer[Any], *, proposes: bool, applied: bool) -> None:
    if applied:
        say("Stored.")
    elif proposes:
        say_how_to_store(answer)
    else:
        say("There is nothing to change.")
