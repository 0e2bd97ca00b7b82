"""Complete reasoning on a real model of tables, beside CaDiCaL on a row encoding."""

import random
from collections.abc import Iterator
from pathlib import Path

from measure import PROGRAMS, Row, Setup, compare, cool, measure, peer
from peers.rows import encode, options_of

CHOICES = 7


def plan(folder: Path) -> list[int]:
    """Random options, each of which the earlier ones leave open."""
    solver, count = encode(folder), len(options_of(folder))
    generator = random.Random(1)
    chosen: list[int] = []
    while len(chosen) < CHOICES:
        option = generator.randint(1, count)
        if all(solver.solve(assumptions=[*chosen, either]) for either in (option, -option)):
            chosen.append(option)
    return chosen


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    folder = setup.models / "renault"
    model = folder / "renault.cool"
    ours, theirs = measure([cool(model), peer("rows.py", folder)], setup.runs)
    yield Row("load, renault", ours, "CaDiCaL, fed by Python", theirs)
    chosen = [str(option) for option in plan(folder)]
    options = " ".join(f'("{name}" "{value}")' for name, value in options_of(folder))
    for summary in ("median", "slowest"):
        settings = (
            f"(setq all-options '({options}) chosen '({' '.join(chosen)}) summary '{summary})"
        )
        choosing = cool(model, setup.write("settings.cool", settings), PROGRAMS / "tables.cool")
        beside = peer("rows.py", folder, summary, *chosen)
        yield compare(f"{summary} choice, renault", choosing, "CaDiCaL", beside, setup.runs, True)
