"""Numbers that have a notation of their own: degrees and minutes, and the names of line rates."""

import re
import unicodedata

_NUMBER = r"(\d{1,3}(?:[.,]\d{1,15})?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_NUMBER}(?:(?: ?(?:[°oºd:-]|DEG| \u030a) ?| ){_NUMBER}(?:(?: ?['\u2032\u2019m:-] ?| ){_NUMBER})?)?"
    r" ?(?:[°o'\u2032\u2019\"\u201dm]{0,2}|(?<=\d)(?-i:s)(?= ?[NSEW])) ?([NSEW]?)",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([NSEW])")
_COMPASS = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "W": -1}}
_NAMED_GBPS = {"fe": 0.1, "ge": 1, "gbe": 1, "gige": 1, "t1": 0.001544, "ds1": 0.001544, "e1": 0.002048}
_NAMED_GBPS |= {"e3": 0.034368, "t3": 0.044736, "ds3": 0.044736, "otu1": 2.5, "otu2": 10, "otu3": 40, "otu4": 100}
_MEDIUM = r"(base\w+|[lsez]r4?|wave(?:length)?|ethernet|lanphy|)"
_OC1_GBPS = 0.05184


def degrees(cell: str, axis: str) -> float | None:
    """From `50°06'36"N`, `N 50 06.6` or `50:06:36`. None if it is no angle on this axis."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:64]).replace("\u2212", "-").split())
    match = _ANGLE.fullmatch(_PACKED.sub(r"\1 \2 \3\4", text))
    if not match:
        return None
    before, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    sign = {"": 1, "+": 1, "-": -1, **_COMPASS[axis]}.get((before + after).upper())
    if sign is None or any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        return None
    return sign * round(sum(part / 60**place for place, part in enumerate(parts)), 10)


def named_rate(cell: str) -> float | None:
    """In Gbit/s, from `GigE`, `STM-16`, `OC-48`, `10GBASE-LR`, `10G wave` or `2x10G`. Of `100/20 Mbps`, the greater."""
    name = re.sub(r"[\s-]", "", cell[:64].casefold())
    if both := re.fullmatch(r"(\d+)(?:m\w*)?/(\d+)m(b|bps|bit/s|)", name):
        return max(int(both[1]), int(both[2])) / 1000
    if sonet := re.fullmatch(r"(oc|sts|stm)(\d{1,3})c?", name):
        return round(int(sonet[2]) * (3 if sonet[1] == "stm" else 1) * _OC1_GBPS, 6)
    lanes = re.fullmatch(r"(?:(\d+)[x\xd7*])?(\d+(?:\.\d+)?)(g|m|)(b?e|ige?|b|bps|bit/s|)" + _MEDIUM, name)
    if lanes and lanes[3] and (lanes[1] or lanes[5]):
        return int(lanes[1] or 1) * float(lanes[2]) / (1 if lanes[3] == "g" else 1000)
    return _NAMED_GBPS.get(name)
