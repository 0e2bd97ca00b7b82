"""Propagates the held set afresh at each step, as a SAT solver must."""

import sys
import time
from pathlib import Path
from typing import Any

from pysat.formula import CNF
from pysat.solvers import Minisat22

CHECK_EVERY = 1000


def read_solver(model: Path) -> tuple[Any, int]:
    formula = CNF(from_file=str(model))
    return Minisat22(bootstrap_with=formula.clauses), formula.nv


def main() -> None:
    solver, _ = read_solver(Path(sys.argv[1]))
    held: dict[int, None] = {}
    sets = []
    for literal in map(int, Path(sys.argv[2]).read_text().split()):
        if literal in held:
            del held[literal]
        else:
            held[literal] = None
        sets.append(list(held))
    start = time.perf_counter()
    for assumptions in sets:
        solver.propagate(assumptions=assumptions)
    seconds = time.perf_counter() - start
    for assumptions in sets[CHECK_EVERY - 1 :: CHECK_EVERY]:
        print(sum(solver.propagate(assumptions=assumptions)[1]))
    print(seconds / len(sets))


if __name__ == "__main__":
    main()
