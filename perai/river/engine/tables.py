"""Look-ups in the geometry tables.

Each cell and face keeps a copy of the row that it last used, which is usually still the right one.
A lane that has strayed from its row fetches another from its own member's tables. Strays are too
common and too random for the processor to predict, so a loop lists them without branching, and they
are fetched together afterwards.
"""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import WIDTH, Lanes, first_lane, in_lane, lane_set, larger, root
from perai.river.engine.layout import NEVER, ByLane, Record, Records


@inlined
def _row_at_depth(rows: Records, owner: Record, held: Record, depth: float) -> int:
    """Nearly always the row next to the one held."""
    row = held.row + (depth >= held.row_top) - (depth < held.row_depth)
    row = min(max(row, owner.first_row + 0), owner.last_row + 0)
    while row < owner.last_row and rows[row + 1].depth <= depth:
        row += 1
    while row > owner.first_row and rows[row].depth > depth:
        row -= 1
    return row


@inlined
def _row_at_volume(rows: Records, cell: Record, row: int, volume: float) -> int:
    while row < cell.last_row and rows[row + 1].volume <= volume:
        row += 1
    while row > cell.first_row and rows[row].volume > volume:
        row -= 1
    return row


@inlined
def _hold_storage(rows: Records, cell: Record, water: Record, index: int) -> None:
    row, is_last = rows[index], index == cell.last_row
    water.row, water.row_depth, water.row_volume = index, row.depth, row.volume
    water.row_area, water.row_bend = row.area, row.bend
    water.row_top = NEVER if is_last else rows[index + 1].depth
    water.row_top_volume = NEVER if is_last else rows[index + 1].volume


@inlined
def _hold_section(rows: Records, face: Record, motion: Record, index: int) -> None:
    row = rows[index]
    motion.row, motion.row_depth = index, row.depth
    motion.row_top = NEVER if index == face.last_row else rows[index + 1].depth
    motion.row_area, motion.row_width, motion.row_bend = row.area, row.width, row.bend
    motion.row_conveyance, motion.row_conveyance_slope = row.conveyance, row.conveyance_slope
    motion.row_conveyance_bend = row.conveyance_bend


@inlined
def note_strays(states: ByLane, count: int, index: int, held: Record, depth: Lanes) -> int:
    """List the lanes of a cell or face that `depth` takes off their row. Returns the new count."""
    lanes = lane_set((depth < held.row_depth) | (depth >= held.row_top))
    states[0].strays[count] = index << WIDTH | lanes
    return count + (lanes != 0)


@inlined
def _next_stray(states: ByLane, count: int) -> tuple[int, int, int]:
    """Take one lane off the list. Returns the new count, the cell or face, and the lane."""
    entry = states[0].strays[count - 1]
    rest = states[0].strays[count - 1] = entry & (entry - 1)
    return count - (rest % (1 << WIDTH) == 0), entry >> WIDTH, first_lane(entry)


@kernel
def fetch_sections(models: ByLane, states: ByLane, count: int) -> None:
    """For the faces that have been listed, at their depths."""
    while count:
        count, index, lane = _next_stray(states, count)
        rows, face, own = (
            models[lane].sections,
            models[lane].faces[index],
            states[lane].faces[index],
        )
        _hold_section(rows, face, own, _row_at_depth(rows, face, own, own.depth))


@kernel
def fetch_storage(models: ByLane, states: ByLane, count: int) -> None:
    """For the cells that have been listed, at their trial levels."""
    while count:
        count, index, lane = _next_stray(states, count)
        rows, cell, own = models[lane].storage, models[lane].cells[index], states[lane].cells[index]
        _hold_storage(rows, cell, own, _row_at_depth(rows, cell, own, own.trial - cell.bed))


@inlined
def section_at(motion: Record, depth: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A face's area, width and conveyance, and the conveyance's rate of change with depth."""
    rise = depth - motion.row_depth
    growth, gain = rise * motion.row_bend, rise * motion.row_conveyance_bend
    mean_width, mean_slope = motion.row_width + growth, motion.row_conveyance_slope + gain
    return (
        motion.row_area + rise * mean_width,
        mean_width + growth,
        motion.row_conveyance + rise * mean_slope,
        mean_slope + gain,
    )


@inlined
def storage_at(water: Record, depth: Lanes) -> tuple[Lanes, Lanes]:
    """Volume and surface area. Below the bed the volume goes negative, to keep Newton smooth."""
    rise = depth - water.row_depth
    growth = larger(rise, 0.0) * water.row_bend
    mean_area = water.row_area + growth
    return water.row_volume + rise * mean_area, mean_area + growth


@inlined
def depth_at(models: ByLane, states: ByLane, water: Record, index: int, volume: Lanes) -> Lanes:
    """The inverse of `storage_at`. The row is nearly always that of the trial level."""
    wet = larger(volume, 0.0)
    strays = lane_set((wet < water.row_volume) | (wet >= water.row_top_volume))
    while strays:
        lane, strays = first_lane(strays), strays & (strays - 1)
        rows, cell, own = models[lane].storage, models[lane].cells[index], states[lane].cells[index]
        _hold_storage(rows, cell, own, _row_at_volume(rows, cell, own.row, in_lane(wet, lane)))
    extra, area = volume - water.row_volume, water.row_area
    top_area = root(larger(area * area + 4.0 * water.row_bend * larger(extra, 0.0), 0.0))
    return water.row_depth + 2.0 * extra / (area + top_area)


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
