"""Whether a thing is in service. A `status` cell is stored as it was written, and read here."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal

from underlay.loaders.names import is_nothing, plain

Status = Literal["active", "planned", "offline", "retired"]

# What is being taken out of service counts as gone: nobody should lean on it for protection.
_SPELLINGS: dict[Status, str] = {
    "active": "active activated inservice insvc is isnr live up on online operational operating inoperation inuse used"
    " lit connected installed built asbuilt existing production prod inproduction working ok enabled commissioned"
    " deployed delivered provisioned accepted complete completed current running normal available ready rfs"
    " readyforservice standby protected yes y x true 1 aktiv inbetrieb actif enservice activo enservicio ativo attivo",
    "planned": "planned plan planning proposed provisioning staged staging ordered onorder pending future design"
    " designed indesign draft underconstruction construction inconstruction building inbuild tobebuilt notbuilt"
    " inprogress installing pendinginstall pendinginstallation pendingactivation awaitinginstall indelivery quoted"
    " requested reserved testing intest commissioning preproduction geplant inplanung imbau prevu planifie planificado",
    "offline": "offline off down outofservice notinservice oos outoforder failed faulty fault broken cut damaged"
    " inactive notactive disabled deactivated suspended shutdown admindown disconnected notconnected unlit unused"
    " notinuse inventory maintenance inmaintenance undermaintenance repair underrepair nonoperational notoperational"
    " preparingmaintenance no n false 0 inaktiv ausserbetrieb gestort horsservice inactif inactivo fueradeservicio",
    "retired": "retired retiring decommissioned decommissioning decommission decom decomm decommed deprovisioning"
    " deprovisioned ceased ceasing pendingcease pendingdisconnect cancelled canceled terminated abandoned removed"
    " deleted dismantled obsolete withdrawn expired closed endoflife eol stillgelegt abgebaut gekundigt retire"
    " deprecated",
}
_STATUS_OF = {spelling: status for status, spellings in _SPELLINGS.items() for spelling in spellings.split()}
YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_DATE = re.compile(r"\b(?:(?:since|from|for|in|on) )?(?:(?:q[1-4]|h[12]|\d\d?)[ ./-]+)*(?:19|20)\d\d(?:[./-]\d\d?)*\b")


@lru_cache(maxsize=1024)
def status_of(text: str | None) -> Status | None:
    """A blank is active. None where the word is not understood. A date or a remark may follow the word."""
    if not text or (is_nothing(text) and text.casefold() not in _STATUS_OF):
        return "active"
    if "?" in text:
        return None
    later = any(int(year) > date.today().year for year in YEAR.findall(text[:200]))
    text = _DATE.sub("", plain(text[:200]))
    if whole := _word(text):
        return "planned" if later and whole == "active" else whole
    first, *remarks = map(_word, re.split(r"[(\[,;:/]| - ", text))
    return next((remark for remark in remarks if remark not in (None, "active")), first) if first == "active" else first


def is_region(heading: str, texts: Iterable[str | None]) -> bool:
    """Whether State heads places, such as Utah or OK, since none of its cells is a word for a status."""
    return heading.strip().casefold() == "state" and not any(
        text and (len(text) > 2 or text == "up") and status_of(text) for text in texts
    )


def worse(one: str | None, other: str | None) -> str | None:
    """Of two statuses of one thing, such as its admin and its oper status, the one that counts."""
    return next((each for each in (one, other) if status_of(each) != "active"), one or other)


def _word(text: str) -> Status | None:
    return _STATUS_OF.get(re.sub(r"[\W_]+", "", text))
