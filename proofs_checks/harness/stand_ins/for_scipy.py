"""SciPy's assignment solver: shortest augmenting paths, with ties going as they do in SciPy."""

import math
from typing import Any

import numpy as np

from proofs_checks.harness.stage import Stage
from proofs_checks.harness.stand_ins.arrays import array_of, holds_amounts, objects, real


def assignment(costs: list[list[Any]]) -> list[int]:
    """The column of each row, at the least total cost. There are no more rows than columns."""
    width = len(costs[0])
    row_prices: list[Any] = [0] * len(costs)
    column_prices: list[Any] = [0] * width
    holder: dict[int, int] = {}
    column_of: dict[int, int] = {}
    for new in range(len(costs)):
        distance: list[Any] = [math.inf] * width
        reached_from: dict[int, int] = {}
        unsettled, settled, row, length = list(range(width))[::-1], list[int](), new, 0
        while not settled or settled[-1] in holder:
            nearest = None
            for place, j in enumerate(unsettled):
                way = length + costs[row][j] - row_prices[row] - column_prices[j]
                if way < distance[j]:
                    distance[j], reached_from[j] = way, row
                least = math.inf if nearest is None else distance[unsettled[nearest]]
                # Of equally near columns, a free one ends the search.
                if distance[j] < least if j in holder else distance[j] <= least:
                    nearest = place
            if nearest is None or not (length := distance[unsettled[nearest]]) < math.inf:
                raise ValueError("cost matrix is infeasible")
            settled.append(unsettled[nearest])
            unsettled[nearest] = unsettled[-1]
            unsettled.pop()
            row = holder.get(settled[-1], row)
        row_prices[new] += length
        for j in settled[:-1]:
            row_prices[holder[j]] += length - distance[j]
            column_prices[j] -= length - distance[j]
        column = settled[-1]
        while column >= 0:
            holder[column] = row = reached_from[column]
            column, column_of[row] = column_of.get(row, -1), column
    return [column_of[row] for row in range(len(costs))]


def _linear_sum_assignment(solve: Any, cost_matrix: Any, maximize: bool = False) -> Any:
    if not holds_amounts(cost_matrix):
        return solve(real(cost_matrix), maximize)
    costs = objects(array_of(cost_matrix, float))
    if costs.ndim != 2:
        raise ValueError("expected a matrix")
    tall = costs.shape[0] > costs.shape[1]
    costs = costs.T if tall else costs
    pairs = list(enumerate(assignment((-costs if maximize else costs).tolist())))
    rows, columns = zip(*sorted(pair[::-1] if tall else pair for pair in pairs), strict=True)
    return np.array(rows), np.array(columns)


def stand_in(function: Any, stage: Stage) -> Any:
    if stage.symbolic and function.__name__ == "linear_sum_assignment":
        return lambda *arguments, **options: _linear_sum_assignment(function, *arguments, **options)
    return None
