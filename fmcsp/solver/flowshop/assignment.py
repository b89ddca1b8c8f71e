"""The cheapest assignment, in whole numbers, so that a bound built on it is exact.

SciPy's works in floats, and importing it takes a third of all the time that a command adds to its budget.
"""

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import kernel

FREE, FAR = -1, 2**63 - 1


def cheapest_rows(costs: Integers) -> Integers:
    """A row for each column of a square table, none twice. Its side times its largest cost must be at most 2**62."""
    rows, spare = np.full(len(costs) + 1, FREE), np.zeros((5, len(costs) + 1), np.int64)
    _assign(np.ascontiguousarray(costs), rows, *spare)
    return rows[:-1]


@kernel
def _assign(
    costs: Integers,
    rows: Integers,
    row_prices: Integers,
    column_prices: Integers,
    distances: Integers,
    previous: Integers,
    reached: Integers,
) -> None:
    """The Hungarian method: each row comes in by a shortest augmenting path, from an extra last column."""
    side = len(costs)
    for new_row in range(side):
        column, rows[side] = side, new_row
        for other in range(side + 1):
            distances[other], reached[other] = FAR, 0
        while rows[column] != FREE:
            row, step, nearest, reached[column] = rows[column], FAR, side, 1
            for other in range(side):
                if not reached[other]:
                    reduced = costs[row, other] - row_prices[row] - column_prices[other]
                    if reduced < distances[other]:
                        distances[other], previous[other] = reduced, column
                    # Among equals a free column ends the path at once.
                    if distances[other] < step or (distances[other] == step and rows[other] == FREE):
                        step, nearest = distances[other], other
            for other in range(side + 1):
                if reached[other]:
                    row_prices[rows[other]] += step
                    column_prices[other] -= step
                else:
                    distances[other] -= step
            column = nearest
        while column != side:
            rows[column], column = rows[previous[column]], previous[column]
