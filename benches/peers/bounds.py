"""The work of programs/bounds.cool, by CP-SAT with one worker: two optimisations a quantity.

It does that for every nth quantity, and scales the time up to all of them.
"""

import statistics
import sys
import time
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

# The quantities to read, and the wishes to add one by one.
Questions = tuple[list[Any], list[Any]]


def catalogue(problem: cp_model.CpModel, is_there: Any, *attributes: Sequence[int]) -> list[Any]:
    """Whether the first option is chosen, and then each attribute of the chosen one."""
    options = [problem.new_bool_var("") for _ in attributes[0]]
    problem.add(sum(options) == is_there)
    return [options[0], *(cp_model.LinearExpr.weighted_sum(options, own) for own in attributes)]


def bags(problem: cp_model.CpModel, most: int) -> tuple[Any, list[Any], list[Any]]:
    """How many bags there are, and the litres and grams of each."""
    present = [problem.new_bool_var("") for _ in range(most)]
    for earlier, later in zip(present, present[1:], strict=False):
        problem.add_implication(later, earlier)
    litres, grams = [], []
    for is_there in present:
        is_small, own_litres, own_grams = catalogue(
            problem, is_there, [10, 20, 50, 100], [100, 250, 600, 1200]
        )
        is_leather, _ = catalogue(problem, is_there, range(3))
        problem.add_implication(is_leather, is_small)
        litres.append(own_litres)
        grams.append(own_grams)
    return sum(present), litres, grams


def touring_bike(problem: cp_model.CpModel) -> Questions:
    wheels = [650, 700, 800, 900, 1000]
    (is_small, front), (_, rear) = catalogue(problem, 1, wheels), catalogue(problem, 1, wheels)
    is_red, _ = catalogue(problem, 1, range(4))
    carrier, carrier_litres, carrier_grams = bags(problem, 3)
    frame, frame_litres, frame_grams = bags(problem, 2)
    litres = sum(carrier_litres + frame_litres)
    grams = front + rear + sum(carrier_grams + frame_grams)
    problem.add(carrier + frame <= 4)
    problem.add(litres <= 200)
    problem.add_implication(is_red, is_small)
    quantities = [litres, grams, carrier, frame, front, rear, *carrier_litres, *frame_litres]
    return quantities, [litres >= 60, grams <= 3600, frame >= 1, litres >= 160, carrier >= 2]


def beams(problem: cp_model.CpModel) -> Questions:
    quantities: list[Any] = []
    for index in range(200):
        span, depth, width = (
            problem.new_int_var(low, high, "") for low, high in [(500, 6000), (50, 600), (20, 300)]
        )
        mass = 2 * span + 15 * depth + (11 + index % 7) * width
        problem.add(span <= 12 * depth)
        problem.add(depth <= 4 * width)
        quantities += [span, depth, width, mass, 100 + 3 * mass + 5 * width]
    spans, masses = quantities[0::5], quantities[3::5]
    problem.add(sum(masses) <= 200 * 6000)
    problem.add(sum(spans) >= 200 * 1200)
    return quantities, [span >= 3000 for span in spans[:3]]


def least(problem: cp_model.CpModel, quantity: Any) -> int:
    problem.minimize(quantity)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if solver.solve(problem) != cp_model.OPTIMAL:
        raise SystemExit("CP-SAT proved no optimum")
    return round(float(solver.objective_value))


def main() -> None:
    problem = cp_model.CpModel()
    quantities, wishes = {"touring-bike": touring_bike, "beams": beams}[sys.argv[1]](problem)
    sample = quantities[:: int(sys.argv[2])]
    times = []
    for wish in wishes:
        start = time.perf_counter()
        problem.add(wish)
        for quantity in sample:
            print(least(problem, quantity), -least(problem, -quantity))
        times.append((time.perf_counter() - start) * len(quantities) / len(sample))
    print(statistics.median(times))


if __name__ == "__main__":
    main()
