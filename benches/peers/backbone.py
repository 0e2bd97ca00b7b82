"""The forced literals of a DIMACS model, by CaDiCaL with phase steering.

With a file of choices, it finds them afresh after each choice, and times that.
"""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from pysat.formula import CNF
from pysat.solvers import Cadical153


def backbone(solver: Any) -> list[int]:
    if not solver.solve():
        raise SystemExit("the model allows nothing")
    candidates = set(solver.get_model())
    # Steering against every candidate, and no longer against refuted ones, lets one model
    # refute many.
    solver.set_phases([-candidate for candidate in candidates])
    forced: list[int] = []
    while candidates:
        literal = candidates.pop()
        if solver.solve(assumptions=[-literal]):
            refuted = candidates.difference(solver.get_model())
            candidates -= refuted
            solver.set_phases([literal, *refuted])
        else:
            forced.append(literal)
            solver.add_clause([literal])
    return forced


def main() -> None:
    clauses = CNF(from_file=sys.argv[1]).clauses
    if len(sys.argv) == 2:
        forced = backbone(Cadical153(bootstrap_with=clauses))
        print(json.dumps([sum(x > 0 for x in forced), sum(x < 0 for x in forced)]))
        return
    choices = [int(word) for word in Path(sys.argv[2]).read_text().split()]
    times = []
    for count in range(1, len(choices) + 1):
        solver = Cadical153(bootstrap_with=clauses + [[choice] for choice in choices[:count]])
        start = time.perf_counter()
        forced = backbone(solver)
        times.append(time.perf_counter() - start)
        print(sum(forced))
    print(statistics.median(times))


if __name__ == "__main__":
    main()
