"""Makes the DIMACS literals in a file as choices, through the Python package.

`follow` finds all that follows from each, and `ask` only whether each is allowed. It prints an
answer for each, and then the median of their seconds.
"""

import statistics
import sys
import time
from pathlib import Path

import cool


def main() -> None:
    work, path, literals = sys.argv[1:]
    model = cool.open(path)
    names = model.features
    numbers = {name: number for number, name in enumerate(names, 1)}
    if work == "follow":
        model.configuration()
    times = []
    for literal in map(int, Path(literals).read_text().split()):
        choice = cool.Choice(names[abs(literal) - 1], literal > 0)
        start = time.perf_counter()
        if work == "ask":
            is_allowed = model.allows(choice)
            times.append(time.perf_counter() - start)
            print(is_allowed)
        else:
            model.choose(choice)
            left = model.configuration()
            times.append(time.perf_counter() - start)
            selected = sum(numbers[name] for name in left.selected)
            print(selected - sum(numbers[name] for name in left.deselected))
    print(statistics.median(times))


if __name__ == "__main__":
    main()
