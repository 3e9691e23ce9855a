"""The files that are derived from the declarations. `python -m tests.generated` writes them anew."""

import ast
import inspect
import re
import textwrap
from pathlib import Path

from typer.main import get_command

from underlay.inventory.cli.main import app
from underlay.inventory.methods import docstring
from underlay.inventory.options import OPTIONS
from underlay.inventory.parameters import REQUIRED
from underlay.inventory.questions import all_questions

ROOT = Path(__file__).parents[1]
STUB_HEAD = """# Generated from the questions' declarations by `python -m tests.generated`.
# fmt: off
# ruff: noqa
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from underlay.inventory.snapshot import Snapshots
"""
REFERENCE_HEAD = """# Commands

This page is generated from the commands' own help by `python -m tests.generated`. The [glossary](glossary.md) explains
the terms. Each analysis is also a [Python method](python.md) and can be a
[step of a schedule](operations.md#further-steps).
"""


def commands(command=None, path=()):
    """Every command that is no group, by its whole name."""
    command = command or get_command(app)
    if not hasattr(command, "commands"):
        return {" ".join(path): command}
    children = {name: command.get_command(None, name) for name in command.list_commands(None)}
    return {whole: leaf for name, child in children.items() for whole, leaf in commands(child, (*path, name)).items()}


def stub():
    imports, methods = set(), []
    for question in all_questions().values():
        returns = str(question.function.__annotations__["return"])
        imports |= {f"from {_home(question, name)} import {name}\n" for name in re.findall(r"\w+", returns)}
        in_order = [one for one in question.parameters if one.positional]
        named = [one for one in question.parameters if not one.positional]
        star = ["*"] if named and not any(one.repeated for one in in_order) else []
        parts = ["self", *map(_declared, in_order), *star, *map(_declared, named), "**options: Unpack[SharedOptions]"]
        text = textwrap.indent(f'"""{docstring(question, question.parameters)}\n"""', " " * 8)
        methods.append(f"    def {question.method}({', '.join(parts)}) -> {returns}:\n{text}\n")
    options = "".join(f'    {one.name}: {_type(one)}\n    """{one.about.help}"""\n' for one in OPTIONS)
    return (
        f"{STUB_HEAD}{''.join(sorted(imports))}\nclass SharedOptions(TypedDict, total=False):\n{options}\n"
        f"class Questions:\n    name: str\n    _snapshots: Snapshots\n{''.join(methods)}"
    )


def _home(question, name):
    module = inspect.getmodule(question.function)
    imports = [node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom)]
    return next((node.module for node in imports if name in [one.name for one in node.names]), module.__name__)


def _type(parameter):
    names = {Path: "str | Path", **{kind: kind.__name__ for kind in (str, int, float, bool)}}
    kind = f"Literal{list(parameter.choices)}" if parameter.choices else names.get(parameter.type, "Sequence[str]")
    return kind + " | None" * parameter.optional


def _declared(parameter):
    default = "" if parameter.default is REQUIRED else f" = {parameter.default!r}"
    return f"{'*' * parameter.repeated}{parameter.name}: {_type(parameter)}{default}"


def reference():
    every = commands()
    shared_names = {"network", "as_json", *(option.name for option in OPTIONS)}
    shared = [one for one in every["audit"].params if one.name in shared_names]
    index = [f"| [`{name}`](#{name.replace(' ', '-')}) | {_paragraphs(one)[0]} |" for name, one in every.items()]
    parallel = ", ".join(f"`{name}`" for name, question in all_questions().items() if question.parallel)
    parts = [
        REFERENCE_HEAD.strip(),
        "\n".join(["| command | what it does |", "| --- | --- |", *index]),
        "## Shared options",
        "Every command takes `--network` and `--json`, and `UNDERLAY_NETWORK` sets the default network. The analyses "
        f"take the other options too, except that `--workers` and `--scheduler` are only for {parallel}.",
        _table(shared),
    ]
    for name, command in every.items():
        own = [one for one in command.params if (one.name, one.help) not in [(s.name, s.help) for s in shared]]
        examples = textwrap.dedent(command.epilog.partition("Example:\n")[2])
        parts += [f"## {name}", *_paragraphs(command), *([_table(own)] if own else []), f"```sh\n{examples}\n```"]
    return "\n\n".join(parts) + "\n"


def _paragraphs(command):
    return [" ".join(paragraph.split()) for paragraph in command.help.split("\n\n")]


def _table(parameters):
    rows = ["| argument or option | meaning | default |", "| --- | --- | --- |"]
    for one in parameters:
        if one.param_type_name == "argument":
            name = one.metavar or one.name.upper()
        else:
            value = "" if one.is_flag else one.metavar or one.name.upper()
            name = f"{', '.join(one.opts)} {value}".strip()
        default = "required" if one.required else "" if one.default is None or one.default is False else one.default
        cells = [f"`{name}`", one.help or "", str(default)]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(rows)


GENERATED = {"underlay/inventory/methods.pyi": stub, "docs/commands.md": reference}

if __name__ == "__main__":
    for path, make in GENERATED.items():
        (ROOT / path).write_text(make(), encoding="utf-8")
