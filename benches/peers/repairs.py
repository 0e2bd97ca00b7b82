"""The least cost of the hypotheses that each wish pushes out, by RC2. Loading it is not timed."""

import json
import sys
import time
from pathlib import Path

from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF


def main() -> None:
    clauses = CNF(from_file=sys.argv[1]).clauses
    held, wishes = json.loads(Path(sys.argv[2]).read_text())
    seconds = 0.0
    for wish in wishes:
        formula = WCNF()
        formula.extend(clauses + [[literal] for literal in wish])
        for literal, cost in held:
            formula.append([literal], weight=cost)
        solver = RC2(formula)
        start = time.perf_counter()
        solver.compute()
        seconds += time.perf_counter() - start
        print(solver.cost)
    print(seconds / len(wishes))


if __name__ == "__main__":
    main()
