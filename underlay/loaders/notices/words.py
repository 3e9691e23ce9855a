"""What notices say about status, impact and the length of an outage. What is not understood counts as an outage."""

import re
from datetime import time, timedelta
from typing import Any

from underlay.loaders.tabular.vocabulary import squeezed

_CANCELLED = re.compile(r"cancell?ed(by\w+)?|cancel|cancellation|calledoff|withdrawn|abgesagt|storniert|annul[ée]e?")
_NO_IMPACT = re.compile(
    r"no(service|traffic|customer)?(impact|outage|interruption|downtime)(expected)?|none(expected)?|nsa|hitless"
    r"|no[nt](service|traffic)?(affecting|impacting|disruptive|affected)"
)
_REDUCED = re.compile(r"reducedredundancy|lossof(redundancy|protection|resilienc[ey])|atrisk|redundancyloss")
_PLAIN = re.compile(
    r"|confirmed|scheduled|planned|approved|tentative|new|open|inpro(cess|gress)|started|completed?|done|closed"
    r"|nochange|updated?|(full|total|service)?(outage|interruption)|(hard)?down|(service|traffic)(affect|impact)ing|sa"
)

_NUMBER = r"\d+(?:[.,]\d+)?"
_MINUTES = {"ms": 1 / 60_000, "s|secs?|seconds?": 1 / 60, "m|mins?|minutes?": 1, "h|hrs?|hours?": 60, "d|days?": 1440}
_UNIT = rf"(?:{'|'.join(_MINUTES)})(?![a-z])"
_LENGTH = re.compile(
    rf"(?:(?:up to|max(?:imum|\.)?|approx(?:imately|\.)?|about|less than|<=?|~)\s*)?(?:(?P<times>\d+)\s*x\s*)?"
    rf"(?:{_NUMBER}\s*(?:-|to)\s*)?(?P<parts>(?:{_NUMBER}\s*{_UNIT}\s*)+)"
)
_STATED = re.compile(
    r"(?:(?:outage|impact|interruption) (?:duration|length)|(?:expected|estimated) (?:outage|outage/downtime)|downtime)"
    r"[ \t]*:\s*([^\n]*)"
)
_IN_PASSING = re.compile(
    rf"\b(?:outage|downtime|interruption)(?: of| lasting| for| will last)?[ (:,-]+"
    rf"({_LENGTH.pattern})(?=[).]|$|with|dur)",
    re.MULTILINE,
)


def is_cancelled(status: str) -> bool:
    return _CANCELLED.fullmatch(squeezed(status)) is not None


def stays_up(impact: str) -> str | None:
    """Why a circuit with this impact is not down, if it is not."""
    word = squeezed(impact)
    if _NO_IMPACT.fullmatch(word):
        return "no impact"
    return "stays up, with reduced redundancy" if _REDUCED.fullmatch(word) else None


def is_understood(word: str) -> bool:
    return bool(_PLAIN.fullmatch(squeezed(word)) or is_cancelled(word) or stays_up(word))


def minutes_in(cell: Any, heading: str = "") -> float | None:
    """The longest reading of `30 min`, `1h 30m`, `45-60 minutes`, `2 x 10 min` or `1:30`. None if there is none."""
    if isinstance(cell, time):
        return cell.hour * 60 + cell.minute + cell.second / 60
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 60
    text = " ".join(str(cell).casefold().split()).rstrip(".")
    if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", text):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    if re.fullmatch(_NUMBER, text) and (unit := re.search(rf"(?<![a-z]){_UNIT}", heading.casefold())):
        text += unit[0]
    if not (length := _LENGTH.fullmatch(text)):
        return None
    return int(length["times"] or 1) * sum(
        float(amount.replace(",", ".")) * minutes
        for amount, unit in re.findall(rf"({_NUMBER})\s*({_UNIT})", length["parts"])
        for names, minutes in _MINUTES.items()
        if re.fullmatch(names, unit)
    )


def stated_outage(text: str) -> float | None:
    """From `Outage duration: 20 minutes` or `an outage of up to 1 h`: the longest, and None unless all are clear."""
    lengths = [minutes_in(said[1]) for pattern in (_STATED, _IN_PASSING) for said in pattern.finditer(text.casefold())]
    return max(filter(None, lengths)) if lengths and all(lengths) else None
