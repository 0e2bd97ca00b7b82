"""The model of programs/racks.cool, by CP-SAT with one worker. The instance is given as JSON."""

import json
import sys
import time

from ortools.sat.python import cp_model


def cheapest(most: int, models: list[list[int]], cards: list[list[int]]) -> int:
    problem = cp_model.CpModel()
    prices, holdings = [], []
    for _ in range(most):
        is_model = [problem.new_bool_var("") for _ in models]
        problem.add_at_most_one(is_model)
        watts, slots, price = (
            cp_model.LinearExpr.weighted_sum(is_model, field) for field in zip(*models, strict=True)
        )
        counts = [problem.new_int_var(0, wanted, "") for _, wanted in cards]
        problem.add(cp_model.LinearExpr.weighted_sum(counts, [card[0] for card in cards]) <= watts)
        problem.add(sum(counts) <= slots)
        prices.append(price)
        holdings.append(counts)
    for kind, (_, wanted) in enumerate(cards):
        problem.add(sum(counts[kind] for counts in holdings) == wanted)
    for price, following in zip(prices, prices[1:], strict=False):
        problem.add(price >= following)
    problem.minimize(sum(prices))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if solver.solve(problem) != cp_model.OPTIMAL:
        raise SystemExit("CP-SAT proved no optimum")
    return round(float(solver.objective_value))


def main() -> None:
    start = time.perf_counter()
    print(cheapest(*json.loads(sys.argv[1])))
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
