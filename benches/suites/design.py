"""Complete reasoning on real models, beside a CaDiCaL backbone."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from pysat.formula import CNF
from pysat.solvers import Cadical153

from measure import COOL, PROGRAMS, Command, Row, Setup, compare, cool, measure, peer

# Each model, with the number of choices to make in it.
MODELS = {"linux": 15, "automotive02_v1": 15, "linux2013": 7}
MOST_TRIES = 10_000


def plan(model: Path, count: int) -> list[int]:
    """Random choices, each of a feature that the earlier ones leave open."""
    formula = CNF(from_file=str(model))
    solver = Cadical153(bootstrap_with=formula.clauses)
    generator = random.Random(1)
    choices: list[int] = []
    for _ in range(MOST_TRIES):
        literal = generator.randint(1, formula.nv) * generator.choice([1, 1, -1])
        if all(solver.solve(assumptions=[*choices, either]) for either in (literal, -literal)):
            choices.append(literal)
            if len(choices) == count:
                return choices
    raise SystemExit(f"{model}: {len(choices)} choices leave next to nothing open")


def analysis(setup: Setup, model: Path) -> Row:
    commands: list[Command] = [[COOL, "analyze", model, "--json"], peer("backbone.py", model)]
    ours, theirs = measure(commands, setup.runs)
    report = json.loads(ours.answer)
    if [len(report["core"]), len(report["dead"])] != json.loads(theirs.answer):
        raise SystemExit(f"{model}: the core and dead features differ")
    return Row(f"`analyze`, {model.stem}", ours, "CaDiCaL", theirs)


def choosing(setup: Setup, model: Path, count: int) -> Iterator[Row]:
    literals = " ".join(map(str, plan(model, count)))
    median, slowest = (
        cool(
            model,
            setup.write(f"{summary}.cool", f"(setq literals '({literals}) summary '{summary})"),
            PROGRAMS / "choose.cool",
        )
        for summary in ("median", "slowest")
    )
    theirs = peer("backbone.py", model, setup.write("literals.txt", literals))
    row = compare(f"median choice, {model.stem}", median, "CaDiCaL", theirs, 1, True)
    yield row
    worst = measure([slowest], setup.runs, True)[0]
    yield Row(f"slowest choice, {model.stem}", worst, "CaDiCaL's median", row.other)


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    for name, count in MODELS.items():
        model = setup.models / f"{name}.dimacs"
        if model.exists():
            yield analysis(setup, model)
            yield from choosing(setup, model, count)
