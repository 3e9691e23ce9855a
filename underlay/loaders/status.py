"""Whether a thing is in service. A `status` cell is stored as it was written, and read here."""

import re
from functools import lru_cache
from typing import Literal

Status = Literal["active", "planned", "offline", "retired"]

_SPELLINGS: dict[Status, str] = {
    "active": "active inservice live up",
    "planned": "planned proposed provisioning staged",
    "offline": "offline down outofservice failed",
    "retired": "retired decommissioned",
}
_STATUS_OF = {spelling: status for status, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@lru_cache(maxsize=1024)
def status_of(text: str | None) -> Status | None:
    """A blank is active. None where the word is not understood."""
    return _STATUS_OF.get(re.sub(r"[\W_]+", "", text.casefold())) if text else "active"
