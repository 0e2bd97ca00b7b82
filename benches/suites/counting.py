"""Exact counts of real models, beside d4."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from pysat.formula import CNF
from pysat.solvers import Cadical153

from measure import COOL, PROGRAMS, Command, Row, Setup, compare, cool, measure, peer

MODELS = [
    "berkeleydb",
    "eshop",
    "pc_richmond",
    "busybox",
    "financial",
    "automotive01",
    "automotive02_v1",
]
CHOICES = 9


def whole_model(setup: Setup, model: Path) -> Row:
    """Our time is the whole process's, and d4's leaves out the start of Python."""
    command: Command = [COOL, "analyze", model, "--count", "--json"]
    ours = measure([command], setup.runs)[0]
    theirs = measure([peer("count.py", model)], setup.runs, True)[0]
    if json.loads(ours.answer)["count"] != theirs.answer:
        raise SystemExit(f"{model}: the counts differ")
    return Row(f"`analyze --count`, {model.stem}", ours, "d4", theirs)


def open_features(model: Path) -> list[int]:
    formula = CNF(from_file=str(model))
    solver = Cadical153(bootstrap_with=formula.clauses)
    features = random.Random(1).sample(range(1, formula.nv + 1), formula.nv)
    is_open = (own for own in features if solver.solve([own]) and solver.solve([-own]))
    return [next(is_open) for _ in range(CHOICES)]


def after_one_choice(setup: Setup, model: Path) -> Row:
    features = " ".join(map(str, open_features(model)))
    settings = setup.write("features.cool", f"(setq features '({features}))")
    ours = cool(model, settings, PROGRAMS / "recount.cool")
    theirs = peer("count.py", model, *features.split())
    return compare(
        f"the count after one choice, {model.stem}", ours, "d4", theirs, setup.runs, True
    )


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    for name in MODELS:
        if (model := setup.models / f"{name}.dimacs").exists():
            yield whole_model(setup, model)
            if name == "automotive01":
                yield after_one_choice(setup, model)
