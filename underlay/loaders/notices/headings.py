"""The headings of a table of maintenance windows, and the time zones that they name."""

import re
from collections.abc import Collection

EDGES = {"start": "start|starts|begin|begins|from", "end": "end|ends|finish|stop|to|until"}
_WORK = r"((planned|scheduled|expected) )?((window|maintenance|maintenance window|works?|activity|change|event) )?"
_OWN = "ref|reference|element|thing|asset|resource|item|link|target|fiber|fibre"
_NUMBER = r"( ids?| nos?| numbers?| refs?| references?| names?)?"
_HEADINGS = {
    "circuit": rf"((affected|impacted|carrier|provider|supplier|customer|your|our) )?(circuit|service|cid|ckt)s?( s)?"
    rf"{_NUMBER}( s)?( affected| impacted)?( ?\d+)?",
    "id": rf"(window|ticket|change|maintenance|notice|notification|work order|planned works?){_NUMBER}|id|name",
    "reference": rf"((affected|impacted) )?({_OWN})s?( id)?( ?\d+)?|affected",
    "timezone": r"time ?zone|tz|zone|(utc )?offset",
    "date": rf"{_WORK}(date|day)",
    **{edge: rf"{_WORK}(outage )?({words})( ?(date ?(and )?)?time| at)?" for edge, words in EDGES.items()},
    **{f"{edge} date": rf"{_WORK}({words}) ?(date|day)" for edge, words in EDGES.items()},
    "status": rf"{_WORK}(status|state)",
    "impact": r"((expected|service|customer|circuit) )?impact( type| level)?",
    "outage": r"((expected|estimated|max|maximum) )?(outage|downtime|(outage|impact) (duration|length|time))"
    r"( in)?( min| mins| minutes| hours)?",
    "duration": rf"{_WORK}duration( in)?( min| mins| minutes| hours)?",
    "provider": r"provider|carrier|supplier|vendor",
    "version": r"(notice )?(version|ver|revision|rev|sequence|seq)( no| number)?",
}
_ZONE = re.compile(
    r"(?<![A-Za-z])((?i:utc|gmt)(?:\s*[+-]\s*\d[\d:]*)?|(?!START|LAST|NEXT|PORT|TEST|LIST|CKT|OUT|AT\b|NOT\b|IT\b)"
    r"[A-Z]{1,3}T|MSK|(?i:ces?t)|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)/[\w/-]+)(?![A-Za-z])"
)
_SURE_ZONE = re.compile(r"(?i:utc|gmt).*|.*/.*|[CEW]ES?T|[ECMP][SD]T|BST|MSK")
"""In running text, other capitals may as well be a carrier's name."""
_SAID_ZONE = re.compile(
    r"(?i:\btime ?zone)(?: is)?[\s:=]+([A-Z+-][\w/+: -]*)"
    r"|(?i:\btimes?(?: are| is| given| shown| stated| listed| in|:)*) "
    r"((?:[A-Z]\w+ )+(?i:time)|[A-Z]{1,3}T|[+-]\d[\d:]+)\b"
    r"|\b((?:Australian )?(?:Eastern|Central|Mountain|Pacific)(?: \w+)? [Tt]ime)\b"
)
_SPOKEN = {
    "et|eastern": "America/New_York",
    "ct|central": "America/Chicago",
    "mt|mountain": "America/Denver",
    "pt|pacific": "America/Los_Angeles",
    "uk|london": "Europe/London",
    "central european": "Europe/Berlin",
    "zulu": "UTC",
}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_NO_ZONE = re.compile(r"(?i)local|yy|hh|24 ?h|planned|scheduled|date|^time$")


def field_of(heading: str) -> str | None:
    """The whole heading is tried first, as `UTC offset` is no time in UTC."""
    plain = _BRACKETS.sub("", _spaced(heading))
    for text in (plain, re.sub(r"(?i)\b(in|local)\b", "", _ZONE.sub("", plain))):
        words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
        if field := next((name for name, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None):
            return field
    return None


def is_header(fields: Collection[str | None]) -> bool:
    named, ends = "reference" in fields or "circuit" in fields, {"end", "end date", "duration"}.intersection(fields)
    return named and bool(ends) and ("start" in fields or "start date" in fields)


def zone_in(heading: str) -> str:
    """What `Start (CET)` and `Start Date UTC` say. Other words in brackets are a zone unless they are plainly none."""
    if named := _ZONE.search(_spaced(heading)):
        return _place(named[0])
    return next((_place(words) for words in _BRACKETS.findall(heading) if not _NO_ZONE.search(words)), "")


def zone_in_title(title: str) -> str:
    """What a line such as `All times are in UTC` says, even if that is no zone that we know."""
    named: str = next(filter(_SURE_ZONE.fullmatch, _ZONE.findall(title)), "")
    if named and (re.search(r"(?i)\btimes?\b|time ?zone|utc|gmt", title) or f"({named})" in title):
        return named
    said = _SAID_ZONE.search(title)
    return _place("".join(said.groups("")).strip()) if said and not _NO_ZONE.search(said[0]) else ""


def _spaced(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=UTC|GMT|Utc)", " ", heading)


def _place(zone: str) -> str:
    return next((place for words, place in _SPOKEN.items() if re.fullmatch(f"(?i)(us )?({words})( time)?", zone)), zone)
