"""Dates, times and time zones as people write them. Whatever could mean two moments is refused with a ValueError."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from underlay.loaders.wording import nearest

DATE_ORDERS = ("dmy", "mdy", "ymd")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_YEARS = range(1970, 2200)
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_HOMES = {
    "Europe/Berlin": ("CET", "CEST"),
    "Europe/Athens": ("EET", "EEST"),
    "Europe/Lisbon": ("WET", "WEST"),
    "Europe/London": ("BST",),
    "Europe/Moscow": ("MSK",),
    "America/New_York": ("EST", "EDT"),
    "America/Denver": ("MST", "MDT"),
    "America/Los_Angeles": ("PST", "PDT"),
    "Asia/Tokyo": ("JST",),
    "Asia/Seoul": ("KST",),
    "Asia/Hong_Kong": ("HKT",),
    "Australia/Sydney": ("AEST", "AEDT"),
    "Pacific/Auckland": ("NZST", "NZDT"),
}
"""Where the common abbreviations are at home. CST, CDT and IST have several homes, so they need a zone named too."""

_CLOCK = re.compile(
    r"(?<![\d:./])(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))"
    r"\s*(?:(?P<half>[ap])\.?m\b\.?|uhr\b|h\b|hrs\b)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)T(\d\d)(\d\d)(\d\d)?(?!\d)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2}?)(?::?([0-5]\d))?", re.IGNORECASE)


@dataclass(frozen=True)
class Written:
    """What a cell says, before its day is chosen and its zone applied."""

    days: dict[str, date] | None
    """The day that it is under each order of day, month and year that makes it one."""
    clock: timedelta | None
    zone: str = ""
    serial: bool = False
    """A number of days, as spreadsheets count them."""


def written(cell: Any) -> Written:
    if isinstance(cell, datetime | time):
        clock = timedelta(hours=cell.hour, minutes=cell.minute, seconds=round(cell.second + cell.microsecond / 1e6))
        return Written(_whatever_order(cell.date()) if isinstance(cell, datetime) else None, clock, f"{cell:%z}")
    if isinstance(cell, timedelta):
        return Written(None, cell)
    text = " ".join(str(cell).replace("\u2212", "-").split())
    if re.fullmatch(r"\d{10}(\d{3})?", text):
        return written(datetime.fromtimestamp(int(text[:10]), UTC))
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * 86_400), 86_400)
        clock = timedelta(seconds=seconds)
        return Written(_whatever_order(_EXCEL_DAY_ZERO + timedelta(days)), clock, serial=True)
    text = _COMPACT.sub(lambda parts: "{}-{}-{} {}:{}:{}".format(*parts.groups("00")), text)
    found = _CLOCK.search(text)
    if not found:
        return Written(_days(text), None)
    before, after = re.sub(r"(?i)(?<=\d)T$|\bat\s*$", "", text[: found.start()]).strip(" ,"), text[found.end() :]
    return Written(_days(before) if before else None, _clock(found), after.strip(" ,"))


def _clock(found: re.Match[str]) -> timedelta:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    elif found["half"]:
        raise ValueError("is no time of day")
    clock = timedelta(hours=hour, minutes=minute, seconds=round(second))
    if minute > 59 or second >= 60 or clock > timedelta(1):
        raise ValueError("is no time of day")
    return clock


def _whatever_order(day: date) -> dict[str, date]:
    if day.year not in _YEARS:
        raise ValueError(f"is in the year {day.year}")
    return dict.fromkeys(DATE_ORDERS, day)


def _days(text: str) -> dict[str, date]:
    text = re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b( of\b)?", "", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[^\d\s,./-]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text).lower())
    readings = {}
    for order in DATE_ORDERS if len(parts) == len("dmy") else ():
        with suppress(ValueError):
            readings[order] = _day(*(parts[order.index(part)] for part in "ymd"))
    if not readings:
        raise ValueError("is no date and time; write it as 2027-02-01 22:00")
    # Only three short numbers leave a choice: 1-Feb-27 is day first, as every spreadsheet writes it.
    if len(parts[0]) == len("yyyy") or not all(map(str.isdecimal, parts)):
        return _whatever_order(next(iter(readings.values())))
    return readings


def _day(year: str, month: str, day: str) -> date:
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    if len(year) not in (2, 4) or len(day) > 2 or (len(month) > 2 and not named):
        raise ValueError(year)
    found = date(int(year) + 2000 * (len(year) == 2), named[0] if named else int(month), int(day))
    if found.year not in _YEARS:
        raise ValueError(year)
    return found


def zone_named(name: str) -> tzinfo:
    """A zone of the tz database, or a fixed offset."""
    if name.upper() in ("Z", "UTC", "GMT", "UT"):
        return UTC
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) <= 14:
        return timezone(timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * int(f"{offset[1]}1"))
    if key := _zone_keys().get(name.casefold().replace(" ", "_")):
        return ZoneInfo(key)
    meant = _home(name) or nearest(name, _zone_keys().values(), 0.8) or "Europe/Berlin"
    raise ValueError(f"names no one time zone ({name!r}); write a place such as {meant}, or an offset such as +01:00")


@cache
def _zone_keys() -> dict[str, str]:
    """Without keys such as EST, which know no summer time though those who write them do."""
    return {key.casefold(): key for key in available_timezones() if "/" in key}


def _home(abbreviation: str) -> str | None:
    return next((home for home, names in _HOMES.items() if abbreviation.upper() in names), None)


def moment(wall: datetime, zone: str, default: tzinfo | None) -> datetime:
    """The one moment, in UTC, at which the clocks of that zone show this time. With no zone, those of `default`."""
    # An offset that is followed by a name, as in +01:00[Europe/Berlin], says it all.
    zone = re.sub(r"(?<=[\dZ])\s*[\[(].*[\])]$", "", zone).strip("[]() ")
    if re.fullmatch(r"[A-Za-z]{3,4}", zone) and zone.upper() not in ("UTC", "GMT"):
        return _abbreviated(wall, zone.upper(), default)
    place = zone_named(zone) if zone else default
    if place is None:
        raise ValueError("has no time zone; add one, or give --timezone (such as UTC or Europe/Berlin)")
    found = _showing(wall, place)
    if not found:
        raise ValueError(f"never comes in {place}, as the clocks go forward then")
    if len(found) > 1:
        offsets = " or ".join(one.isoformat()[-6:] for one in found)
        raise ValueError(f"comes twice in {place}, as the clocks go back then; add {offsets}")
    return found[0].astimezone(UTC)


def _showing(wall: datetime, place: tzinfo) -> list[datetime]:
    both = {wall.replace(tzinfo=place, fold=fold).astimezone(UTC) for fold in (0, 1)}
    shown = [one.astimezone(place) for one in sorted(both)]
    return [one for one in shown if one.replace(tzinfo=None) == wall]


def _abbreviated(wall: datetime, abbreviation: str, default: tzinfo | None) -> datetime:
    """People write CET all year and mean their own clock, so an abbreviation counts only while it is in force."""
    home = _home(abbreviation)
    for place in (default, home and ZoneInfo(home)):
        for found in _showing(wall, place) if place else ():
            if found.tzname() == abbreviation:
                return found.astimezone(UTC)
    if home:
        raise ValueError(f"is not a time when {abbreviation} is in force; write {home} or an offset instead")
    raise ValueError(f"has a zone that is unknown or ambiguous ({abbreviation}); write an offset, or give --timezone")
