"""Gaussian elimination along the network's graph, in an order fixed before the run.

Elimination k removes one neighbour's dependence on a pivot. Entry 2k of the matrix is the
neighbour's coefficient in the pivot's row, and entry 2k + 1 the pivot's in the neighbour's. The
columns are diagonally dominant, so no pivoting is needed.
"""

from perai.compiling import kernel
from perai.records.series import Floats
from perai.river.engine.layout import Records


@kernel
def solve(eliminations: Records, fills: Records, matrix: Floats, cells: Records) -> None:
    """Replace each cell's `change`, the right-hand side, by the solution."""
    for index in range(len(eliminations)):
        elimination = eliminations[index]
        pivot, neighbour = cells[elimination.pivot], cells[elimination.neighbour]
        factor = matrix[2 * index + 1] / pivot.diagonal
        neighbour.diagonal -= factor * matrix[2 * index]
        neighbour.change -= factor * pivot.change
        for fill in range(elimination.first_fill, elimination.last_fill):
            matrix[fills[fill].target] -= factor * matrix[fills[fill].source]
    for cell in cells:
        cell.diagonal = 1.0 / cell.diagonal
        cell.change *= cell.diagonal
    for index in range(len(eliminations) - 1, -1, -1):
        elimination = eliminations[index]
        pivot = cells[elimination.pivot]
        pivot.change -= matrix[2 * index] * pivot.diagonal * cells[elimination.neighbour].change
