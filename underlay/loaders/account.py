"""What a load made of each file, folder, sheet and column."""

from dataclasses import dataclass
from typing import Literal

Use = Literal["used", "kept", "skipped"]


@dataclass(frozen=True)
class Entry:
    use: Use
    """`kept` is stored as a plain property, which no analysis reads."""
    detail: str
    """As what it was used or kept, or why it was skipped."""
    file: str
    sheet: str | None = None
    column: str | None = None
    """A column, or a field of a format that has none."""
