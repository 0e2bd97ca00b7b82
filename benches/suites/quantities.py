"""Designs with numbers, beside OR-Tools' CP-SAT."""

import json
from collections.abc import Iterator

from measure import PROGRAMS, Row, Setup, compare, cool, peer

Table = list[tuple[int, ...]]

# CSPLib problem 31: the most racks, their models (watts, slots, price), and cards (watts, count).
TWO_MODELS: Table = [(150, 8, 150), (200, 16, 200)]
SIX_MODELS: Table = [(50 * size, 2**size, 50 * size) for size in range(1, 7)]
RACKS: list[tuple[int, Table, Table]] = [
    (5, TWO_MODELS, [(20, 10), (40, 4), (50, 2), (75, 1)]),
    (10, TWO_MODELS, [(20, 20), (40, 8), (50, 4), (75, 2)]),
    (12, TWO_MODELS, [(10, 20), (20, 10), (40, 8), (50, 4), (75, 2), (100, 1)]),
    (9, SIX_MODELS, [(20, 10), (40, 6), (50, 4), (75, 2), (100, 2), (150, 1)]),
]


def quoted(table: Table) -> str:
    return "'(" + " ".join(f"({' '.join(map(str, row))})" for row in table) + ")"


def racks(setup: Setup) -> Iterator[Row]:
    for number, (most, models, cards) in enumerate(RACKS, 1):
        figures = f"(setq most {most} models {quoted(models)} cards {quoted(cards)})"
        ours = cool(setup.write("instance.cool", figures), PROGRAMS / "racks.cool")
        theirs = peer("racks.py", json.dumps([most, models, cards]))
        yield compare(f"racks {number}, proved optimal", ours, "CP-SAT", theirs, setup.runs, True)


def choosing(setup: Setup, title: str, model: str, stride: int, runs: int) -> Row:
    size = setup.write("stride.cool", f"(setq size {stride})")
    ours = cool(size, PROGRAMS / f"{model}.cool", PROGRAMS / "bounds.cool")
    theirs = peer("bounds.py", model, str(stride))
    return compare(f"median choice, {title}", ours, "CP-SAT", theirs, runs, True)


def rows(setup: Setup) -> Iterator[Row]:
    yield from racks(setup)
    yield choosing(setup, "touring bike", "touring-bike", 1, setup.runs)
    # A stride of 101 meets each of a beam's five quantities twice.
    yield choosing(setup, "1,000 quantities", "beams", 101, 1)
