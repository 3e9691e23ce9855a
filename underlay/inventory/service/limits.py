"""What callers may ask of the service. docs/service.md states each of these."""

import os
from dataclasses import dataclass

LARGEST_NUMBER = 2**31 - 1
"""Of whole numbers. The solvers take no larger seed or count."""
LONGEST_TEXT = 4000
MOST_IN_A_LIST = 10_000


@dataclass(frozen=True)
class Limits:
    questions: int = 32
    """At once, running or waiting."""
    time_limit: float = 600.0
    networks: int = 4
    """How many are kept warm."""
    body_mb: int = 16
    workers: int = os.cpu_count() or 1
    overtime: float = 120.0
    """The seconds past its time limit after which a question is ended. Only searches heed the limit."""
    memory_mb: int = 4096
    """What one question may take beyond its snapshot."""
