"""The `underlay` command."""

import importlib
import sys
import traceback

from underlay.inventory.cli.app import app
from underlay.inventory.tuning import collect_seldom

_COMMAND_MODULES = (
    "demo",
    "load",
    "export",
    "generate",
    "query",
    "schedule",
    "findings",
    "history",
    "networks",
    "db",
)
_INTERNAL_ERROR = 70

for _module in _COMMAND_MODULES:
    importlib.import_module(f"underlay.inventory.cli.{_module}")


def main() -> None:
    collect_seldom()
    try:
        app(prog_name="underlay")
    except Exception:
        # Python's own status for a crash is 1, which a scheduler would take for findings.
        traceback.print_exc()
        sys.exit(_INTERNAL_ERROR)
