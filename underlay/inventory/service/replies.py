"""Answers and errors as JSON, with their status."""

import gzip
import json
from dataclasses import dataclass, replace
from typing import Any, Self

from underlay.analytics.errors import QuestionError
from underlay.inventory.answer import plain
from underlay.inventory.errors import DatabaseUnavailable, NetworkChanged, ReadOnlyDatabase, UnderlayError
from underlay.loaders.problems import InputError

EXPECTED = (UnderlayError, InputError, QuestionError)
"""The errors whose words are meant for the user."""
_STATUS = {NetworkChanged: 409, ReadOnlyDatabase: 409, DatabaseUnavailable: 503}
_WORTH_COMPRESSING = 256 << 10


class Refusal(UnderlayError):
    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    compressed: bool = False

    @classmethod
    def of(cls, value: Any, status: int = 200) -> Self:
        """Bytes are taken for JSON already."""
        if isinstance(value, cls):
            return value
        return cls(status, value if isinstance(value, bytes) else json.dumps(plain(value), allow_nan=False).encode())

    @classmethod
    def of_error(cls, error: Exception) -> Self:
        """In the shape that the command line prints under --json."""
        if not isinstance(error, EXPECTED):  # its words could hold anything
            return cls.of({"error": "Underlay has a fault; the service's log shows where", "problems": []}, 500)
        status = next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 422)
        problems = error.problems if isinstance(error, InputError) else ()
        return cls.of({"error": str(error), "problems": problems}, getattr(error, "status", status))

    def smaller(self) -> Self:
        if self.compressed or len(self.body) < _WORTH_COMPRESSING:
            return self
        return replace(self, body=gzip.compress(self.body, compresslevel=1), compressed=True)

    @property
    def headers(self) -> dict[str, str]:
        if self.status == 401:
            return {"WWW-Authenticate": "Bearer"}
        if self.status in (429, 503):
            return {"Retry-After": "2"}
        return {"Content-Encoding": "gzip"} if self.compressed else {}
