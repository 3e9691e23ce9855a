"""Mailed notices. An attached calendar is read as it stands, and the rest by circuit-maintenance-parser, offline."""

import email
import email.policy
import html
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from email.message import Message
from typing import Any
from unittest.mock import patch

from underlay.loaders.notices.calendars import is_calendar, read_calendar
from underlay.loaders.notices.notice import Notice, Window
from underlay.loaders.notices.words import is_cancelled, stated_outage, stays_up
from underlay.loaders.problems import Problem
from underlay.loaders.source import Source

_ANOTHER_WAY = "write its windows in a table"


def is_mail(source: Source) -> bool:
    headers = source.head.replace("\r", "").partition("\n\n")[0]
    return source.suffix == ".eml" or all(re.search(rf"(?im)^{name}:", headers) for name in ("From", "Subject"))


def read_mail(source: Source, zone: tzinfo | None) -> list[Notice]:
    message = email.message_from_bytes(source.data, policy=email.policy.default)
    texts = list(_texts(message))
    # Some carriers attach a calendar with only the times, and list the circuits elsewhere.
    calendars = [text for text in texts if is_calendar(text)]
    prose = "\n".join(text for text in texts if text not in calendars)
    body = html.unescape(re.sub(r"<[^<>@]*>", "", re.sub(r"(?i)<(br|/p|/tr|/div|/li)\b", r"\n\g<0>", prose)))
    if any(re.search("(?i)X-MAINTNOTE-(OBJECT-ID|STATUS:CANCEL)", text) for text in calendars):
        notices = [notice for text in calendars for notice in read_calendar(text, source.name, zone)]
    else:
        sender = " ".join(_header(message, name) for name in ("From", "Reply-To"))
        text = "\n".join((message.get("Subject", ""), body, *calendars))
        notices = [_notice(each, source) for each in _parsed(source, sender, text)]
    # A length in the text is not known to hold for each of several circuits.
    outage = stated_outage(body) if len({circuit for each in notices for circuit in each.circuits}) == 1 else None
    return [
        replace(each, window=replace(each.window, outage_minutes=each.window.outage_minutes or outage))
        if each.window
        else each
        for each in notices
    ]


def _header(message: Message, name: str) -> str:
    try:
        return str(message.get(name, ""))
    except Exception:  # Python's parser fails in many ways on a broken address, such as `noc@`
        return " ".join(value for key, value in message.raw_items() if key.lower() == name.lower())


def _texts(message: Message) -> Iterator[str]:
    for part in message.walk():
        data = part.get_payload(decode=True)
        if isinstance(data, bytes) and (part.get_content_maintype() == "text" or b"BEGIN:VCALENDAR" in data[:100]):
            try:
                yield data.decode(part.get_content_charset() or "utf-8", "replace").lstrip("\ufeff")
            except LookupError:
                yield data.decode("utf-8", "replace")


def _parsed(source: Source, sender: str, text: str) -> list[Any]:
    try:
        import circuit_maintenance_parser as library
        from circuit_maintenance_parser.utils import Geolocator
    except ImportError:
        raise source.error("is a mail with no calendar in it", "install Underlay with the extra [notices]") from None
    logging.getLogger(library.__name__).setLevel(logging.CRITICAL)
    data = library.NotificationData.init_from_emailmessage(email.message_from_bytes(source.data))
    if data is None:
        raise source.error("is no whole mail: it needs a date and a subject", "save it again as .eml")
    # A forwarded mail has its carrier only in the text.
    carriers = _named_in(sender, library.SUPPORTED_PROVIDERS) or _named_in(text, library.SUPPORTED_PROVIDERS)
    # A provider's own method falls back on a language model, so its processors are run here. Where the library's
    # list lacks a city, it would ask a geocoder.
    with patch.object(Geolocator, "get_location_from_api", side_effect=LookupError("not a known city")):
        for carrier in carriers:
            for processor in carrier.get_default_processors():
                with suppress(Exception):  # a parser fails in any way on a mail that is not its own
                    wanted = carrier().include_filter_check(data) and not carrier().exclude_filter_check(data)
                    if wanted and (found := processor.process(data, carrier.get_extended_data())):
                        return list(found)
    if not carriers:
        raise source.error("is a mail from no carrier whose notices can be read", _ANOTHER_WAY)
    raise source.error(f"is not laid out as the maintenance notices of {carriers[0].__name__} are", _ANOTHER_WAY)


def _named_in(text: str, providers: Any) -> list[Any]:
    def names(provider: Any) -> str:
        domain = provider.get_default_organizer().partition("@")[2].split(".")[-2:]
        spaced = " ?".join(re.findall(r"[A-Z]+[a-z]*", provider.__name__))
        return rf"\b({re.escape('.'.join(domain))}|{spaced}(networks?|co|communications)?)\b"

    return [one for one in providers if "@" in one.get_default_organizer() and re.search(names(one), text, re.I)]


def _notice(found: Any, source: Source) -> Notice:
    name, place, status = found.maintenance_id, Problem("", source.name), found.status.value
    start, end = (datetime.fromtimestamp(seconds, UTC) for seconds in (found.start, found.end))
    if end <= start and not is_cancelled(status):
        raise source.error(f"notice {name}: its end is not after its start")
    return Notice(
        Window(name, "", start, end, place, True, found.provider),
        name,
        place,
        circuits=tuple((circuit.circuit_id, stays_up(circuit.impact.value)) for circuit in found.circuits),
        provider=found.provider,
        cancelled=is_cancelled(status),
        completed=status == "COMPLETED",
        sent=found.stamp,
    )
