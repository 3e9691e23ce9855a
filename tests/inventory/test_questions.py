"""A question is declared in one file, and is then everywhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import pytest

import underlay
from tests.small_networks import THREE_WAYS
from underlay.inventory.declaration import question
from underlay.inventory.parameters import About
from underlay.inventory.questions import all_questions, question_names
from underlay.inventory.snapshot import Snapshots

PAGE = Path(__file__).parents[2] / "docs/contributing.md"
PROGRAM = "from underlay.inventory.cli.main import main; main()"


def test_the_manuals_toy_question_is_a_command_a_method_and_a_step(put, name, tmp_path):
    put(THREE_WAYS)
    shutil.copytree(Path(underlay.__file__).parent, tmp_path / "underlay")
    (toy,) = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    (tmp_path / "underlay/inventory/questions/long_links.py").write_text(toy)
    (tmp_path / "s.toml").write_text(
        '[jobs.a]\ncron = "@daily"\n[[jobs.a.steps]]\nquestion = "long-links"\nkm = 15\njson = "out/long.json"'
    )

    def python(code, *arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path), "UNDERLAY_NETWORK": name}
        return subprocess.check_output(
            [sys.executable, "-c", code, *arguments], cwd=tmp_path, env=environment, text=True
        )

    assert "LM, LN, LS" in python(PROGRAM, "long-links", "--km", "15")
    asking = f"import underlay; print(underlay.open_network({name!r}).long_links(km=5, layer='fiber').result.links)"
    assert python(asking) == "('AM', 'AN', 'AS', 'MZ', 'NZ', 'SZ')\n"
    python(PROGRAM, "schedule", "s.toml", "--once")
    answer = json.loads((tmp_path / "out/long.json").read_text())
    assert (answer["links"], bool(answer["run"])) == (["LM", "LN", "LS"], True)


def test_a_question_about_files_connects_to_nothing(tmp_path):
    @question("size", show=print, writes="", database=False)
    def size(job, file: Annotated[Path, About("A file.")]):
        assert not job.budget.expired()
        return job.answer(file.stat().st_size)

    (tmp_path / "f").write_text("four")
    answer = size.ask(Snapshots(lambda: pytest.fail("connected")), "any", {"file": str(tmp_path / "f")})
    assert (answer.result, answer.revision, answer.run) == (4, 0, None)


def test_every_question_is_named_after_its_file_and_documented():
    assert [one.method for one in all_questions().values()] == question_names()
    for declared in all_questions().values():
        assert declared.help.partition("\n")[0] in getattr(underlay.Network, declared.method).__doc__
        assert all(one.about.help.endswith(".") for one in declared.parameters)


def test_a_declaration_says_which_parameters_are_files_and_which_change_data():
    audit, hazards = (all_questions()[name].parameters for name in ("audit", "risks hazards"))
    assert [(one.name, one.about.output) for one in (*audit, *hazards) if one.is_file] == [
        ("report", True),
        ("metrics", True),
        ("file", False),
    ]
    assert [one.name for one in (*audit, *hazards) if one.about.changes] == ["notify", "apply"]
