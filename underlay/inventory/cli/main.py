"""The `underlay` command."""

import importlib
import io
import os
import sys
import traceback
from typing import Any

import typer

from underlay.inventory.cli.app import app
from underlay.inventory.tuning import collect_seldom

_COMMAND_MODULES = (
    "demo",
    "init",
    "load",
    "export",
    "generate",
    "query",
    "schedule",
    "serve",
    "findings",
    "history",
    "networks",
    "db",
)
_INTERNAL_ERROR = 70
_CLOSED_PIPE = 141
"""What a shell reports for a program that SIGPIPE ended."""

for _module in _COMMAND_MODULES:
    importlib.import_module(f"underlay.inventory.cli.{_module}")


def _printed_help(words: list[str]) -> bool:
    """Answer a plain `COMMAND --help` without Typer's parser, whose imports would nearly double the time."""
    if words[-1:] not in (["--help"], ["-h"]):
        return False
    command: Any = typer.main.get_command(app)
    context = typer.Context(command, info_name="underlay", **command.context_settings)
    for word in words[:-1]:
        if not hasattr(command, "commands") or (command := command.get_command(context, word)) is None:
            return False
        context = typer.Context(command, parent=context, info_name=word)
    print(command.get_help(context))
    return True


def main() -> None:
    collect_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a code page may lack a character of a name
    # Python, Typer and Rich all exit with 1 on trouble, which a scheduler would take for findings.
    try:
        try:
            if not _printed_help(sys.argv[1:]):
                app(prog_name="underlay")
        finally:
            print(end="", flush=True)
    except (Exception, SystemExit) as error:
        if isinstance(error, BrokenPipeError) or isinstance(error.__context__, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python's last flush would fail too
            sys.exit(_CLOSED_PIPE)
        if isinstance(error, SystemExit):
            raise
        traceback.print_exc()
        sys.exit(_INTERNAL_ERROR)
