"""The Python package on real models, beside PySAT."""

import random
import sys
from collections.abc import Iterator
from pathlib import Path

from pysat.formula import CNF

from measure import PROGRAMS, Row, Setup, compare, peer
from suites.design import plan

MODELS = ["eshop", "busybox", "linux", "automotive02_v1"]


def row(setup: Setup, title: str, work: str, script: str, model: Path, literals: list[int]) -> Row:
    listed = setup.write("literals.txt", " ".join(map(str, literals)))
    ours: list[str | Path] = [sys.executable, PROGRAMS / "choose.py", work, model, listed]
    theirs = peer(script, model, listed)
    return compare(f"{title} from Python, {model.stem}", ours, "CaDiCaL", theirs, setup.runs, True)


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    generator = random.Random(1)
    for name in MODELS:
        model = setup.models / f"{name}.dimacs"
        yield row(setup, "median choice", "follow", "backbone.py", model, plan(model, 9))
        variables = CNF(from_file=str(model)).nv
        wishes = [generator.randint(1, variables) * generator.choice([1, -1]) for _ in range(500)]
        yield row(setup, "`allows`", "ask", "ask.py", model, wishes)
