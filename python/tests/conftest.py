import re
from pathlib import Path

import pytest

import cool

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def van_file(tmp_path, monkeypatch):
    """The tutorial's model, saved as the tutorial says, in the working directory."""
    programs = re.findall(r"```lisp\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    monkeypatch.chdir(tmp_path)
    Path("van.cool").write_text("".join(programs[1].splitlines(keepends=True)[:-5]))
    return Path("van.cool")


@pytest.fixture
def van(van_file):
    with cool.open(van_file) as model:
        yield model


@pytest.fixture
def runtime():
    with cool.Runtime() as runtime:
        yield runtime


@pytest.fixture
def pigeons():
    """With `strict` chosen, 14 pigeons must fit 13 holes. That takes very long to refute."""
    holes = 13
    pigeons = range(holes + 1)

    def sits(pigeon, hole):
        return 2 + pigeon * holes + hole

    clauses = [[-1, *(sits(pigeon, hole) for hole in range(holes))] for pigeon in pigeons]
    clauses += [
        [-sits(first, hole), -sits(second, hole)]
        for hole in range(holes)
        for first in pigeons
        for second in range(first)
    ]
    lines = ["c 1 strict", f"p cnf {sits(holes, holes - 1)} {len(clauses)}"]
    lines += [" ".join(map(str, [*clause, 0])) for clause in clauses]
    with cool.Model() as model:
        model.eval("\n".join(lines), format="dimacs")
        yield model
