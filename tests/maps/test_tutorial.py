"""The planner's commands in the docs run as printed."""

import re
import shlex
from pathlib import Path

import pytest

from dtecp_pyomo.cli import main

ROOT = Path(__file__).parents[2]


def run_all(text, capsys):
    """The exit status and the output of each `dtecp` command."""
    answers = []
    for command in "".join(re.findall(r"```sh\n(.*?)```", text, flags=re.DOTALL)).splitlines():
        program, *words = shlex.split(command)
        if program == "echo":
            with open(words[-1], {">": "w", ">>": "a"}[words[-2]]) as file:
                print(*words[:-2], file=file)
        elif command != ". .venv/bin/activate":
            assert program == "dtecp"
            answers.append((main(words), capsys.readouterr().out))
    return answers


@pytest.mark.thorough
def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    answers = run_all((ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), capsys)
    _, ring, safer, homed, checked, audit, upgrade = (text for _, text in answers)
    assert [status for status, _ in answers] == [0, 0, 0, 0, 0, 1, 0]
    assert all(re.search(r"Status +optimal", text) for text in (ring, safer, homed, upgrade))
    assert checked.startswith("Valid") and audit.startswith("Invalid") and "no weak point" in upgrade
    assert all(Path(name).stat().st_size for name in ("ring.html", "weak.html", "upgrade.xlsx"))


def test_the_planners_example_in_the_readme(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    section = (ROOT / "README.md").read_text(encoding="utf-8").split("## For planners")[1].split("\n## ")[0]
    answers = run_all(section, capsys)
    assert [status for status, _ in answers] == [0] * len(answers) and "optimal" in answers[-1][1]
