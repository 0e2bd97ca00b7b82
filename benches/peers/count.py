"""The number of solutions of a DIMACS model by d4, and the seconds to read and count it.

With some features, it counts afresh with each in turn selected, and gives the mean time.
"""

import os
import sys
import time

import py_d4
from pysat.formula import CNF


def main() -> None:
    # d4 writes its log to standard output.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    model, features = sys.argv[1], [int(word) for word in sys.argv[2:]]
    formula = CNF(from_file=model)
    start = time.perf_counter()
    if not features:
        print(py_d4.Solver(model).count().getResult(), file=answers)
    for feature in features:
        solver = py_d4.Solver([*formula.clauses, [feature]], formula.nv)
        print(solver.count().getResult(), file=answers)
    print((time.perf_counter() - start) / max(1, len(features)), file=answers, flush=True)


if __name__ == "__main__":
    main()
