"""Assuming and retracting on real models, beside MiniSat's unit propagation."""

import random
from collections.abc import Iterator
from pathlib import Path

from measure import PROGRAMS, Row, Setup, compare, cool, peer
from peers.propagate import read_solver

MODELS = ["busybox", "automotive01", "linux", "automotive02_v1"]
STEPS = 10_000
HELD = 50


def plan(model: Path) -> list[int]:
    """Random literals. One that is held is to be retracted; any other can be assumed."""
    solver, variables = read_solver(model)
    generator = random.Random(1)
    held: list[int] = []
    steps: list[int] = []
    while len(steps) < STEPS:
        if len(held) >= HELD:
            steps.append(held.pop(generator.randrange(len(held))))
            continue
        literal = generator.randint(1, variables) * generator.choice([1, -1])
        if literal not in held and solver.propagate(assumptions=[*held, literal])[0]:
            held.append(literal)
            steps.append(literal)
    return steps


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    for name in MODELS:
        model = setup.models / f"{name}.dimacs"
        steps = " ".join(map(str, plan(model)))
        literals = setup.write("literals.cool", f"(setq literals '({steps}))")
        ours = cool(model, literals, PROGRAMS / "steps.cool")
        theirs = peer("propagate.py", model, setup.write("literals.txt", steps))
        yield compare(f"assume or retract, {name}", ours, "MiniSat", theirs, setup.runs, True)
