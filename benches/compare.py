"""Runs COOL beside its peers and prints a table. See docs/performance.md."""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import ROOT, Figure, Row, Setup
from suites import (
    analyses,
    beliefs,
    counting,
    design,
    growth,
    language,
    python,
    quantities,
    reactions,
    repairs,
    rules,
    search,
    tables,
)

SUITES: dict[str, Callable[[Setup], Iterator[Row]]] = {
    "language": language.rows,
    "beliefs": beliefs.rows,
    "design": design.rows,
    "repairs": repairs.rows,
    "counting": counting.rows,
    "analyses": analyses.rows,
    "tables": tables.rows,
    "quantities": quantities.rows,
    "python": python.rows,
    "search": search.rows,
    "rules": rules.rows,
    "reactions": reactions.rows,
    "growth": growth.rows,
}


def cell(figure: Figure) -> str:
    units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)]
    unit, scale = next((pair for pair in units if figure.seconds >= pair[1]), units[-1])
    return f"{figure.seconds / scale:.3g} {unit}, {figure.megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of: {', '.join(SUITES)}")
    parser.add_argument("--models", type=Path, help="a folder of real product models")
    parser.add_argument("--runs", type=int, default=5, help="runs to take the median of")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    print("| Work | COOL | Beside | Its figures | Its time / COOL's |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(arguments.runs, arguments.models, Path(scratch))
        for name in arguments.suites or SUITES:
            for row in SUITES[name](setup):
                ratio = row.other.seconds / row.ours.seconds
                shown = f"{ratio:.0f}" if ratio >= 100 else f"{ratio:.3g}"
                cells = [row.work, cell(row.ours), row.other_name, cell(row.other), shown]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
