"""Asks one CaDiCaL whether a DIMACS model allows each literal in a file, and times that."""

import statistics
import sys
import time
from pathlib import Path

from pysat.formula import CNF
from pysat.solvers import Cadical153


def main() -> None:
    solver = Cadical153(bootstrap_with=CNF(from_file=sys.argv[1]).clauses)
    times = []
    for literal in map(int, Path(sys.argv[2]).read_text().split()):
        start = time.perf_counter()
        is_allowed = solver.solve(assumptions=[literal])
        times.append(time.perf_counter() - start)
        print(is_allowed)
    print(statistics.median(times))


if __name__ == "__main__":
    main()
