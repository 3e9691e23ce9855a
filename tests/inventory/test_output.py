"""Help and tables, as a terminal shows them."""

import os
import shlex
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version

import pytest
from typer.testing import CliRunner

from tests.generated import GENERATED, ROOT, commands
from underlay.inventory import output
from underlay.inventory.cli.main import app, main

PRINTING = """
from underlay.inventory import output
from underlay.inventory.cli.main import app, main
app.command("say")(lambda: output.say("Łódź, Zoë"))
app.command("table")(lambda: output.table(["site"], [["Łódź, Zoë"]]))
main()
"""


@pytest.mark.parametrize("path", GENERATED)
def test_generated_files_are_current(path):
    assert (ROOT / path).read_text("utf-8") == GENERATED[path](), "run `python -m tests.generated`"


def test_the_version_is_printed_and_a_misspelled_question_is_guessed():
    assert CliRunner().invoke(app, ["--version"]).output == f"underlay {version('underlay')}\n"
    assert "'disjoint'" in CliRunner().invoke(app, ["route", "disjont"]).output


@pytest.mark.parametrize("words", ["-h", "route --help", "route check --help", "load --help", "cut A Z --help"])
def test_the_quick_help_is_the_parsers_help(words, monkeypatch, capsys):
    monkeypatch.setattr("underlay.inventory.cli.main.collect_seldom", lambda: None)
    monkeypatch.setattr(sys, "argv", ["underlay", *words.split()])
    with suppress(SystemExit):
        main()
    quick = capsys.readouterr().out
    with pytest.raises(SystemExit):
        app(prog_name="underlay")
    assert quick == capsys.readouterr().out != ""


@pytest.mark.parametrize("printer", ["say", "table"])
def test_a_character_that_the_code_page_lacks_is_escaped(printer):
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "-c", PRINTING, printer], env=environment)
    assert "\\u0141ód\\u017a, Zoë" in printed.decode("cp1252")


@pytest.mark.parametrize(("printer", "unbuffered"), [("say", ""), ("say", "1"), ("table", ""), ("--help", "")])
def test_a_closed_pipe_is_not_taken_for_findings(printer, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        command, environment = [sys.executable, "-c", PRINTING, printer], {**os.environ, "PYTHONUNBUFFERED": unbuffered}
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, env=environment)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(("name", "command"), commands().items(), ids=commands())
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
