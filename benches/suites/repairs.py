"""The cheapest hypotheses to withdraw, beside the MaxSAT solver RC2."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from pysat.formula import CNF
from pysat.solvers import Minisat22

from measure import PROGRAMS, Row, Setup, compare, cool, peer

HELD = 1000
WISHES = 15


def random_design(formula: CNF, generator: random.Random) -> list[int]:
    """A solution that takes random literals, in a random order, as far as they fit."""
    solver = Minisat22(bootstrap_with=formula.clauses)
    design: list[int] = []
    for variable in generator.sample(range(1, formula.nv + 1), formula.nv):
        literal = variable * generator.choice([1, -1])
        design.append(literal if solver.solve(assumptions=[literal]) else -literal)
        solver.add_clause(design[-1:])
    return design


def plan(model: Path, size: int) -> tuple[list[list[int]], list[list[int]]]:
    """Hypotheses with their costs, and wishes of `size` literals that conflict with them."""
    formula, generator = CNF(from_file=str(model)), random.Random(1)
    held = random_design(formula, generator)[:HELD]
    solver = Minisat22(bootstrap_with=formula.clauses + [[literal] for literal in held])
    wishes = []
    for _ in range(WISHES):
        other = random_design(formula, generator)
        ruled_out = [literal for literal in other if not solver.solve(assumptions=[literal])]
        wishes.append(generator.sample(ruled_out, size))
    return [[literal, generator.randint(1, 100)] for literal in held], wishes


def as_lisp(lists: list[list[int]]) -> str:
    return "'(" + " ".join(f"({' '.join(map(str, numbers))})" for numbers in lists) + ")"


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None or not (model := setup.models / "automotive01.dimacs").exists():
        return
    for work, way, size in [
        ("`DropCheapest`", "assume", 1),
        ("`cheapest-repair` for one feature", "ask", 1),
        ("`cheapest-repair` for 100 features", "ask", 100),
    ]:
        held, wishes = plan(model, size)
        settings = f"(setq held {as_lisp(held)} wishes {as_lisp(wishes)} way '{way})"
        ours = cool(model, setup.write("repairs.cool", settings), PROGRAMS / "repairs.cool")
        theirs = peer("repairs.py", model, setup.write("repairs.json", json.dumps([held, wishes])))
        yield compare(f"{work}, automotive01", ours, "RC2", theirs, setup.runs, True)
