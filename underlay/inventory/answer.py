"""The one shape of every analysis's answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result", covariant=True)
_SIMPLE, _SEQUENCES = (str, int), (list, tuple)


@dataclass(frozen=True)
class Timing:
    """In seconds."""

    pull: float
    compute: float
    write: float


@dataclass(frozen=True)
class Answer(Generic[Result]):
    result: Result
    """A frozen dataclass whose fields are the command's JSON keys."""
    network: str
    revision: int
    assumptions: tuple[str, ...]
    timing: Timing
    run: str | None
    """The id of the Run that was written back, if one was."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints under `--json`."""
        envelope = {field.name: plain(getattr(self, field.name)) for field in fields(self)}
        return {**envelope.pop("result"), **envelope}

    def to_frame(self, key: str) -> "pd.DataFrame":
        """One of the answer's collections of records, such as an audit's `findings` or `services`."""
        import pandas as pd

        records = plain(getattr(self.result, key))
        return pd.DataFrame.from_dict(records, orient="index") if isinstance(records, dict) else pd.DataFrame(records)


def plain(value: Any) -> Any:
    """Dataclasses and collections as values that JSON can hold."""
    if value is None or isinstance(value, _SIMPLE):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, _SEQUENCES):
        return [item if type(item) is str else plain(item) for item in value]
    if isinstance(value, Answer):
        return value.to_dict()
    kind: type = type(value)
    if (names := _field_names(kind)) is not None:
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value))
    return plain(value.item()) if hasattr(value, "item") else str(value)


@cache
def _field_names(kind: type) -> tuple[str, ...] | None:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) else None


def picked(result: object, *names: str) -> dict[str, Any]:
    """Some of a result's fields, for the summary of its Run."""
    return {name: getattr(result, name) for name in names}
