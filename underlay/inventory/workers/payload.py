"""What all chunks of a call share, packed once and unpacked once in each thread that works on them."""

import pickle
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

_unpacked = threading.local()  # the analyses cache in what they share, so threads must not share it


@dataclass(frozen=True)
class Payload:
    shared: object
    data: bytes
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


def pack(shared: object, last: Payload | None) -> Payload:
    return last if last and last.shared is shared else Payload(shared, pickle.dumps(shared, pickle.HIGHEST_PROTOCOL))


def run_packed(work: Callable[[Any, Any], Any], token: str, data: bytes, chunk: Any) -> Any:
    """`data` may be empty where this thread has had the token before."""
    if getattr(_unpacked, "token", None) != token:
        _unpacked.shared, _unpacked.token = pickle.loads(data), token
    return work(_unpacked.shared, chunk)
