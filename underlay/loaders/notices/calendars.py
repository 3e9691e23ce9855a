"""iCalendar notices with the X-MAINTNOTE fields of Gunter, Maintenance Notification Improvements Using iCalendar."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from underlay.loaders.notices.notice import Notice, Window
from underlay.loaders.notices.words import is_cancelled, stated_outage, stays_up
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.timestamps import moment, zone_named


def is_calendar(head: str) -> bool:
    return head.lstrip().upper().startswith("BEGIN:VCALENDAR")


def read_calendar(text: str, file: str, zone: tzinfo | None) -> list[Notice]:
    from icalendar import Calendar

    try:
        if not re.search(r"(?i)END:VCALENDAR\s*$", text):
            raise ValueError("it does not end with END:VCALENDAR")
        # Spaces at the end of a line count only where the next line continues it.
        tidy = re.sub(r"[ \t]+\n(?![ \t])", "\n", re.sub(r"\r\n?", "\n", text.strip()))
        calendars: Any = Calendar.from_ical(tidy, multiple=True)
    except Exception as error:  # the library's errors differ from release to release
        raise InputError(Problem(f"is not valid iCalendar, or is cut short ({error})", file)) from None
    notices = [notice for calendar in calendars for notice in _notices(calendar, file, zone)]
    if not notices:
        raise InputError(Problem("is a calendar with no event", file))
    return notices


def _notices(calendar: Any, file: str, zone: tzinfo | None) -> Iterator[Notice]:
    for number, event in enumerate(calendar.walk("VEVENT"), 1):
        name = _text(event, "X-MAINTNOTE-MAINTENANCE-ID") or _text(event, "UID") or f"{file}, event {number}"
        provider, status = _text(event, "X-MAINTNOTE-PROVIDER"), _text(event, "X-MAINTNOTE-STATUS")
        cancelled = any(map(is_cancelled, (status, _text(event, "STATUS"), _text(calendar, "METHOD"))))
        place, window = Problem("", file), None
        try:
            if not cancelled:
                outage = stated_outage(f"{_text(event, 'SUMMARY')}\n{_text(event, 'DESCRIPTION')}")
                window = Window(name, "", *_times(event, _own_zone(calendar) or zone), place, True, provider, outage)
            sent = _moment(event, "DTSTAMP", UTC).timestamp() if event.get("DTSTAMP") else 0.0
        except ValueError as error:
            raise InputError(Problem(f"notice {name}: {error}", file)) from None
        impact, sequence = _text(event, "X-MAINTNOTE-IMPACT"), _text(event, "SEQUENCE")
        yield Notice(
            window,
            name,
            place,
            circuits=tuple(
                (circuit.strip(), stays_up(circuit.params.get("X-MAINTNOTE-OBJECT-IMPACT", impact)))
                for circuit in _all(event, "X-MAINTNOTE-OBJECT-ID")
                if circuit.strip()
            ),
            provider=provider,
            cancelled=cancelled,
            rescheduled=status.upper() == "RE-SCHEDULED",
            completed=status.upper() == "COMPLETED",
            event=_text(event, "UID"),
            sequence=int(sequence) if sequence.isdecimal() else None,
            sent=sent,
        )


def _own_zone(calendar: Any) -> tzinfo | None:
    name = _text(calendar, "X-WR-TIMEZONE")
    return zone_named(name) if "/" in name or name == "UTC" else None


def _all(component: Any, field: str) -> list[Any]:
    value = component.get(field, [])
    return value if isinstance(value, list) else [value]


def _text(component: Any, field: str) -> str:
    return " ".join(map(str, _all(component, field))).strip()


def _times(event: Any, zone: tzinfo | None) -> tuple[datetime, datetime]:
    if any(field in event for field in ("RRULE", "RDATE", "RECURRENCE-ID")):
        raise ValueError("it repeats, which is not read; give each night an event of its own")
    start = _moment(event, "DTSTART", zone)
    lasts = getattr(event.get("DURATION"), "dt", None)
    if lasts is None and "DTEND" not in event and type(event["DTSTART"].dt) is date:
        lasts = timedelta(1)
    end = start + lasts if isinstance(lasts, timedelta) else _moment(event, "DTEND", zone)
    if end <= start:
        raise ValueError("its end is not after its start")
    return start, end


def _moment(event: Any, field: str, zone: tzinfo | None) -> datetime:
    value = getattr(event.get(field), "dt", None)
    if not isinstance(value, date):
        raise ValueError(f"{field} is missing, or is no date and time")
    wall = value if isinstance(value, datetime) else datetime.combine(value, time())
    try:
        return wall.astimezone(UTC) if wall.tzinfo else moment(wall, event[field].params.get("TZID", ""), zone)
    except ValueError as error:
        raise ValueError(f"{field} {error}") from None
