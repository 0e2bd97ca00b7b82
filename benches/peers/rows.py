"""The forced options of a model of tables, by CaDiCaL with one variable for each row.

Takes the model's folder, `median` or `slowest`, and the numbers of the options to choose. Prints a
checksum at the start and after each choice, and then that summary of the choices' seconds. One
solver serves all the choices, so it keeps what it has learned. With only the folder, it loads.
"""

import csv
import itertools
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from pysat.solvers import Cadical153

Option = tuple[str, str]


def sheet(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file))


def options_of(folder: Path) -> list[Option]:
    """Each choice's name with each of its values. Options are numbered in this order, from 1."""
    choices = sheet(folder / "options.csv")[1:]
    return [(name, value) for name, values in choices for value in values.split()]


def encode(folder: Path) -> Any:
    """A solver in which a row needs its cells, and an option needs a row of each of its tables."""
    numbers = {option: number for number, option in enumerate(options_of(folder), 1)}
    by_choice: dict[str, list[int]] = {}
    for (name, _), number in numbers.items():
        by_choice.setdefault(name, []).append(number)
    solver = Cadical153()
    for own in by_choice.values():
        solver.add_clause(own)
        solver.append_formula([[-a, -b] for a, b in itertools.combinations(own, 2)])
    row_variables = itertools.count(len(numbers) + 1)
    for path in sorted((folder / "tables").glob("*.csv")):
        header, *rows = sheet(path)
        supports: dict[int, list[int]] = {own: [] for name in header for own in by_choice[name]}
        for row in rows:
            variable = next(row_variables)
            for option in zip(header, row, strict=True):
                solver.add_clause([-variable, numbers[option]])
                supports[numbers[option]].append(variable)
        solver.append_formula([[-option, *own] for option, own in supports.items()])
    return solver


def forced_options(solver: Any, count: int) -> list[int]:
    """The backbone among the first `count` variables, found with phase steering."""
    if not solver.solve():
        raise SystemExit("the model allows nothing")
    candidates = set(solver.get_model()[:count])
    forced: list[int] = []
    while candidates:
        solver.set_phases([-candidate for candidate in candidates])
        literal = candidates.pop()
        if solver.solve(assumptions=[-literal]):
            candidates.intersection_update(solver.get_model()[:count])
        else:
            forced.append(literal)
            solver.add_clause([literal])
    return forced


def main() -> None:
    folder = Path(sys.argv[1])
    solver, count = encode(folder), len(options_of(folder))
    if len(sys.argv) == 2:
        return
    summary, chosen = sys.argv[2], map(int, sys.argv[3:])
    print(sum(forced_options(solver, count)))
    times = []
    for option in chosen:
        start = time.perf_counter()
        solver.add_clause([option])
        forced = forced_options(solver, count)
        times.append(time.perf_counter() - start)
        print(sum(forced))
    print(max(times) if summary == "slowest" else statistics.median(times))


if __name__ == "__main__":
    main()
