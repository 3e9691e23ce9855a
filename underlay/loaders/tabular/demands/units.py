"""Figures that look like a rate in bits and are none. Read as one, they would be wrong by 8, by 1000 or altogether."""

import re

from underlay.loaders.problems import InputError, Problem
from underlay.loaders.tabular.vocabulary import rate_in

_BYTES = (
    re.compile(r"(?<![A-Za-z])[kKMGT]?i?B(?:/s(?:ec)?|ps)\b|(?i:(?:bytes?|octets?)(?: ?/ ?| per )s)"),
    "is in bytes a second",
    "multiply by 8, or write a unit such as Mbit/s if it means bits",
)
_MULTIPLE = (
    re.compile(r"(?:\bx|[\xd7*]|\bin) ?1[,.]?0+(?: ?\)|$| ?[kmgt]?b(?:it|ps|/s))|'000\b|\bthousands\b", re.IGNORECASE),
    "is in a multiple of a unit",
    "name the unit itself, such as Gbps for 1000 Mbps",
)
_NO_RATE = (
    re.compile(r"(?<!\d)(?<!\d )%(?!-?ile)|\b[KMGTP]i?B\b(?!/s)|(?i:\b[kmgt]?bytes\b|\b[km]?pps\b)"),
    "is a volume, a share or a count of packets",
    "give the busy hour's rate, under a unit such as Mbit/s",
)


def refuse_other_units(place: str, headings: list[str], titles: list[str], cells: list[str]) -> None:
    """A title may well speak of a share or of GB, so less is asked of it than of a heading."""
    for (pattern, cause, mend), texts in (
        (_BYTES, headings + titles + cells),
        (_MULTIPLE, headings + titles),
        (_NO_RATE, [heading for heading in headings if not rate_in(heading)]),
    ):
        if text := next((text for text in texts if pattern.search(text[:200])), None):
            raise InputError(Problem(cause, place, value=text[:120], mend=mend))
