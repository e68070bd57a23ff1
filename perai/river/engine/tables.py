"""Look-ups in the geometry tables. Each starts from the last row used, usually the right one."""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.layout import Record, Records


@inlined
def find_row(rows: Records, owner: Record, held: Record, depth: float) -> Record:
    row = held.row
    while row < owner.last_row and rows[row + 1].depth <= depth:
        row += 1
    while row > owner.first_row and rows[row].depth > depth:
        row -= 1
    held.row = row
    return rows[row]


@inlined
def storage_at(rows: Records, cell: Record, water: Record, level: float) -> tuple[float, float]:
    """Volume and surface area. Below the bed the volume goes negative, to keep Newton smooth."""
    row = find_row(rows, cell, water, level - cell.bed)
    rise = level - cell.bed - row.depth
    growth = max(rise, 0.0) * row.bend
    return row.volume + rise * (row.area + growth), row.area + 2.0 * growth


@inlined
def level_at(rows: Records, cell: Record, water: Record, volume: float) -> float:
    """The inverse of `storage_at`."""
    index = water.row
    while index < cell.last_row and rows[index + 1].volume <= volume:
        index += 1
    while index > cell.first_row and rows[index].volume > volume:
        index -= 1
    water.row = index
    row = rows[index]
    extra = volume - row.volume
    top_area = math.sqrt(max(row.area * row.area + 4.0 * row.bend * max(extra, 0.0), 0.0))
    return cell.bed + row.depth + 2.0 * extra / (row.area + top_area)


@kernel
def curve_at(rows: Records, first: int, last: int, x: float) -> float:
    """Straight lines between rows `first` and `last`, and level beyond them."""
    if x <= rows[first].x:
        return rows[first].y
    if x >= rows[last].x:
        return rows[last].y
    low, high = first, last
    while high - low > 1:
        middle = (low + high) // 2
        if rows[middle].x <= x:
            low = middle
        else:
            high = middle
    return rows[low].y + (rows[high].y - rows[low].y) * (x - rows[low].x) / (
        rows[high].x - rows[low].x
    )
