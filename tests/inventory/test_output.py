"""Help and tables, as a terminal shows them."""

import shlex

import pytest
from typer.main import get_command

from underlay.inventory import output
from underlay.inventory.cli.main import app

ROOT = get_command(app)


def leaves(command, path=()):
    if not hasattr(command, "commands"):
        return [(" ".join(path), command)]
    return [
        leaf for name in command.list_commands(None) for leaf in leaves(command.get_command(None, name), (*path, name))
    ]


@pytest.mark.parametrize(("name", "command"), leaves(ROOT), ids=[name for name, _ in leaves(ROOT)])
def test_every_command_has_examples_that_parse(name, command):
    examples = command.epilog.partition("Example:")[2].strip().splitlines()
    assert examples
    for example in examples:
        _, found, arguments = example.partition(f"underlay {name}")
        assert found
        command.make_context(name, shlex.split(arguments))


@pytest.mark.parametrize("width", [30, 60, 80])
def test_a_table_breaks_no_id(width, monkeypatch, capsys):
    monkeypatch.setattr(output, "_PIPED_WIDTH", width)
    row = ["critical", "working and protection both cross one duct " * 3, "shared-risk:group:Interoute/Dublin-London"]
    output.table(["severity", "finding", "id"], [row])
    assert sorted(word for word in capsys.readouterr().out.split() if "─" not in word) == sorted(
        " ".join(["severity finding id", *row]).split()
    )


def test_a_terminal_gets_whole_words_and_whole_commands(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    output.say("The routes share shared-risk:group:D9 and more")
    output.verbatim("underlay plan fixes --apply")
    lines = capsys.readouterr().out.splitlines()
    assert lines == ["The routes share", "  shared-risk:group:D9", "  and more", "underlay plan fixes --apply"]


def test_findings_say_when_no_audit_stands_behind_them(cli):
    cli.load_case("trap")
    assert "not been audited" in cli.run("findings", "list").stderr
    cli.run("audit", "--fail-on", "never")
    assert not cli.run("findings", "list").stderr
    cli.run("query", "--write", "MATCH (f:Fiber {network: $network}) SET f.length_km = 7")
    assert "has changed" in cli.run("findings", "list").stderr
