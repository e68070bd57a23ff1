"""Gaussian elimination along the network's graph, in an order fixed before the run.

Elimination k removes one neighbour's dependence on a pivot. Entry 2k of the matrix is the
neighbour's coefficient in the pivot's row, and entry 2k + 1 the pivot's in the neighbour's. The
columns are diagonally dominant, so no pivoting is needed.
"""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes
from perai.river.engine.layout import Model, Record, Records


@inlined
def clear_fills(model: Model, matrix: Records) -> None:
    for fill in model.fills:
        matrix[fill.target].value = 0.0


@inlined
def couple(matrix: Records, link: Record, forward: Lanes, backward: Lanes) -> None:
    """Enter a link's two coefficients. Links must come in order, after `clear_fills`."""
    if link.shares_entries:
        matrix[link.forward_entry].value += forward
        matrix[link.backward_entry].value += backward
    else:
        matrix[link.forward_entry].value = forward
        matrix[link.backward_entry].value = backward


@kernel
def _eliminate_among_many(model: Model, matrix: Records, cells: Records, pivot: Record) -> None:
    own = cells[pivot.cell]
    own.change /= own.diagonal
    for index in range(pivot.first_elimination, pivot.last_elimination):
        matrix[2 * index].value /= own.diagonal
    for index in range(pivot.first_elimination, pivot.last_elimination):
        elimination, factor = model.eliminations[index], matrix[2 * index + 1].value
        neighbour = cells[elimination.neighbour]
        neighbour.diagonal -= factor * matrix[2 * index].value
        neighbour.change -= factor * own.change
        for position in range(elimination.first_fill, elimination.last_fill):
            fill = model.fills[position]
            matrix[fill.target].value -= factor * matrix[fill.source].value


@kernel
def solve(model: Model, matrix: Records, cells: Records) -> None:
    """Replace each cell's `change`, the right-hand side, by the solution.

    Nearly every pivot has just one neighbour left, which takes no loop.
    """
    for pivot in model.pivots:
        first = pivot.first_elimination
        if pivot.last_elimination - first != 1:
            _eliminate_among_many(model, matrix, cells, pivot)
            continue
        own, neighbour = cells[pivot.cell], cells[pivot.only_neighbour]
        inverse, entry, factor = 1.0 / own.diagonal, matrix[2 * first], matrix[2 * first + 1].value
        coefficient, change = entry.value, own.change * inverse
        neighbour.diagonal -= factor * coefficient * inverse
        neighbour.change -= factor * change
        own.change, entry.value = change, coefficient * inverse
    for position in range(len(model.pivots) - 1, -1, -1):
        pivot = model.pivots[position]
        own, first = cells[pivot.cell], pivot.first_elimination
        if pivot.last_elimination - first == 1:
            own.change -= matrix[2 * first].value * cells[pivot.only_neighbour].change
            continue
        for index in range(first, pivot.last_elimination):
            own.change -= (
                matrix[2 * index].value * cells[model.eliminations[index].neighbour].change
            )
