"""What every kind of notice is read into, and which version of a notice counts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from underlay.loaders.names import name_key
from underlay.loaders.problems import Problem


@dataclass(frozen=True)
class Window:
    id: str
    reference: str
    """As written: one reference, or several."""
    start: datetime
    end: datetime
    place: Problem
    """Where the reference stands, for a complaint about it."""
    from_carrier: bool = False
    """A carrier may name circuits that the inventory lacks. In the operator's own table that is a mistake."""
    provider: str = ""
    outage_minutes: float | None = None
    """How long the outage is said to last, somewhere within the window."""
    ticket: str = ""
    """A `Reference` beside a circuit. It is the carrier's name for the works, unless the inventory has it."""


@dataclass(frozen=True)
class Ignored:
    window: str
    circuit: str | None
    reason: str
    file: str | None


@dataclass(frozen=True)
class Notice:
    """One version of one event. Each circuit has its impact: why it stays up, or None if it goes down."""

    window: Window | None
    """Its times, with no reference. None only if it is cancelled."""
    id: str
    place: Problem
    circuits: tuple[tuple[str, str | None], ...]
    provider: str = ""
    cancelled: bool = False
    rescheduled: bool = False
    completed: bool = False
    event: str = ""
    """What tells apart the events of one maintenance, such as a first night and a reserve night."""
    sequence: int | None = None
    sent: float | None = None
    """None in a table."""


def windows_in_force(notices: Sequence[Notice]) -> tuple[list[Window], list[Ignored], list[Problem]]:
    """The windows of each notice's latest version, what takes nothing down, and the notices that name no circuit."""
    windows, ignored, problems = [], [], []
    for same in _by_maintenance(notices):
        numbered = all(notice.sequence is not None for notice in same)
        ranked = sorted(same, key=lambda notice: _rank(notice, numbered))
        rivals = [notice for notice in reversed(ranked) if numbered or notice.sent is not None]
        for notice in same:
            file = notice.place.file
            # An update to one night of a maintenance says nothing of the others.
            nights = {other.event for other in same if _is_another_night(other, notice)}
            updates = (other for other in rivals if other.event == notice.event or other.event not in nights)
            if later := next((other for other in updates if _replaces(other, notice, numbered)), None):
                ignored.append(Ignored(notice.id, None, f"replaced by a later version in {later.place.file}", file))
            elif notice.cancelled or not notice.window:
                ignored.append(Ignored(notice.id, None, "cancelled", file))
            elif circuits := notice.circuits or _last_listed(ranked):
                ignored += [Ignored(notice.id, circuit, spared, file) for circuit, spared in circuits if spared]
                windows += [replace(notice.window, reference=circuit) for circuit, spared in circuits if not spared]
            elif notice.completed:
                ignored.append(Ignored(notice.id, None, "completed", file))
            else:
                problems.append(replace(notice.place, cause=f"notice {notice.id} names no circuit"))
    return windows, list(dict.fromkeys(ignored)), problems


def _by_maintenance(notices: Sequence[Notice]) -> Iterable[list[Notice]]:
    """A calendar's own cancellation has only the UID of the event, with no maintenance id."""
    keys = [(name_key(notice.provider), name_key(notice.id)) for notice in notices]
    known = defaultdict(set)
    for notice, key in zip(notices, keys, strict=True):
        if notice.id != notice.event:
            known[notice.event].add(key)
    versions = defaultdict(list)
    for notice, key in zip(notices, keys, strict=True):
        fitting = [each for each in known[notice.event] if key[0] in ("", each[0])] if notice.id == notice.event else []
        versions[fitting[0] if len(fitting) == 1 else key].append(notice)
    return versions.values()


def _is_another_night(other: Notice, notice: Notice) -> bool:
    announced = other.window is not None and not other.rescheduled and other.sequence == notice.sequence
    return announced or other.place.file == notice.place.file


def _rank(notice: Notice, numbered: bool) -> tuple[int, float]:
    return (notice.sequence or 0) * numbered, notice.sent or 0.0


def _replaces(later: Notice, notice: Notice, numbered: bool) -> bool:
    """Where another event may as well be a second night as a new version, both count."""
    comparable = numbered or notice.sent is not None
    if not comparable or _rank(later, numbered) <= _rank(notice, numbered):
        return False
    renumbered = numbered and later.sequence != notice.sequence
    elsewhere = later.place.file != notice.place.file
    return later.event == notice.event or (elsewhere and (renumbered or later.cancelled or later.rescheduled))


def _last_listed(ranked: Iterable[Notice]) -> tuple[tuple[str, str | None], ...]:
    """An update often gives only the new times."""
    return next(filter(None, reversed([notice.circuits for notice in ranked])), ())
