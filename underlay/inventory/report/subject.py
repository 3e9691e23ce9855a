"""What a report is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from underlay.inventory.answer import Answer
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import Audit
from underlay.inventory.options import Options
from underlay.inventory.report.scene import Scene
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
    def scene(self) -> Scene:
        return Scene(self.checking, self.found.pairs, self.group_rows)
