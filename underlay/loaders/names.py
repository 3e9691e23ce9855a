"""Names as people write them: one name in two spellings, and the words for "none" and "not known"."""

import re
import unicodedata

_DASHES = "\u2010-\u2015\u2212"
_GAP = re.compile(rf"[\s_.'\u2019{_DASHES}-]+")
_GAP_IN_NUMBER = re.compile(rf"(?<=\d){_GAP.pattern}(?=\d)")
_NOTHING = re.compile(
    rf"[\s./{_DASHES}-]*|n[./ ]?a\.?|none|null|nan|nil|no|n|false|not applicable|keine?|nein|aucune?|ninguno"
    r"|no (srlgs?|ducts?|(shared )?risks?)|not shared"
)
_NOT_KNOWN = re.compile(
    r"\?+|x{2,}|t\.? ?b\.? ?[acds]\.?|unk\.?|n[./]?k\.?|n/d|k\. ?a\.|to ?do|missing|open|check|various|multiple|other"
    r"|(tb[acds]|unknown|unkown|unsure|unclear|uncertain|unconfirmed|unverified|undefined|unspecified|undetermined"
    r"|unrecorded|unsurveyed|undisclosed|unassigned|unavailable|pending|awaiting|ask|see|same as|confidential"
    r"|unbekannt|offen|inconnue?|desconocid[oa]|onbekend|sconosciuto|to be \w+|to (check|confirm|verify|follow)"
    r"|unkn\w*|not (yet )?(checked|verified|entered|mapped|assigned|identified|determined)|no survey"
    r"|not (yet )?(known|sure|recorded|surveyed|available|provided|given|documented|disclosed|specified|confirmed|set)"
    r"|in progress|being \w+|requested|(\w+ )?to advise|under (review|investigation)|not (found|located|traced)"
    r"|no drawings?|needs? to \w+|check with|nda|fixme|noch offen|nicht bekannt|(a|por) confirm[ae]r|da verificare"
    r"|no (data|info|information|idea|records?)|(do not|don.?t) know|needs? (to )?(survey|check)\w*)\b.*",
    re.DOTALL,
)
_COMPANY = re.compile(
    r"[\s,]+(inc|ltd|limited|llc|llp|plc|gmbh|ag|s\.?a|sas|b\.?v|n\.?v|ab|oy|pty|corp|corporation|co)\b\.?(?![\w-])",
    re.IGNORECASE,
)
_STREETS = {
    "street": "st", "strasse": "str", "road": "rd", "lane": "ln", "avenue": "ave", "av": "ave", "drive": "dr",
    "boulevard": "blvd", "square": "sq", "place": "pl", "court": "ct", "highway": "hwy", "parkway": "pkwy",
    "north": "n", "south": "s", "east": "e", "west": "w", "suite": "ste", "building": "bldg", "floor": "fl",
}  # fmt: skip
_STREET = re.compile(rf"\b(?:{'|'.join(_STREETS)})\b|strasse\b")
CODE = re.compile(r"[^\W\d_]{1,8}(?:[-_/.][^\W\d_]{1,8})*[-_/.]?\d[\w./-]*")
"""An id such as `F12` or `LON-DUCT-007`."""
MARK = re.compile(r"x|y|yes|true|1|\u2713|\u2714", re.IGNORECASE)
REMARK = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")


def plain(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f\u200b-\u200f]", "", unicodedata.normalize("NFKD", text).casefold())


def name_key(name: str) -> str:
    """What two spellings of one name have in common. `D-1` is `d1`, but `D1-1` is not `D11`."""
    name = plain(name)
    return name if name.isalnum() else _GAP.sub("", _GAP_IN_NUMBER.sub("\0", name)) or name


def shape(id_: str) -> str:
    """What the ids of one series have in common: `F1` and `f27` are both `f0`."""
    return re.sub(r"\d+", "0", id_.casefold())


def address_key(address: str) -> str:
    """As `name_key`, and `1 Mill Lane, Leeds` is `1 mill ln leeds`."""
    address = plain(address)
    if address.isalnum():
        return address
    return name_key(_STREET.sub(lambda word: _STREETS[word[0]], address).replace(",", " "))


def without_legal_form(company: str) -> str:
    return _COMPANY.sub("", company)


def is_nothing(text: str) -> bool:
    """Whether a cell says that there is none, as `-` and `n/a` do."""
    return _NOTHING.fullmatch(plain(text)) is not None


def is_not_known(text: str) -> bool:
    """Whether a cell says that nobody knows, as `TBD` and `?` do."""
    return _NOT_KNOWN.fullmatch(plain(text).strip("()[]<>*! ")) is not None
