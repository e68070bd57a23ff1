"""The arrays that the engine works on.

`Model` is read-only, so that any number of runs can share one. `State` is all that a run changes.
Each array holds one record per cell, face or structure. A field `new_x` is `x` at the end of the
step being tried; it replaces `x` only once the step is accepted.

Water is stored in cells and moves through links. The faces of reaches are the first links, and
the structures follow.

The engine steps a block of members at once. Kernels that visit every cell take a `Block`, whose
numbers are lanes; the rest take one member's `State`, which holds a view of its own lane.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from perai.records.series import Floats

Records = NDArray[Any]
Record = Any
ByLane = Any
"""A bundle with a Model, State or the like for each lane."""
NONE = -1
NEVER = 1e30
INSTANT = 1e-6  # s; times this close are the same
# In place of a rule's index, and of an opening in a bay's series of outages.
BY_HAND, BY_OUTAGE = -2, -3
STUCK, IN_SERVICE = -1.0, -2.0
# No cell is narrower than this (m), so every volume has one level.
LEAST_WIDTH = 1e-3
GREATEST_DEPTH = 1000.0


def _record(reals: str = "", indices: str = "", integers: str = "", flags: str = "") -> np.dtype:
    kinds = ((reals, "f8"), (indices, "u4"), (integers, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def copied(records: Records) -> Records:
    """numpy copies records field by field, ten times as slowly."""
    return records.view(np.uint8).copy().view(records.dtype)


class Kind(IntEnum):
    WEIR = 0
    SHARP_WEIR = 1
    GATE = 2
    RADIAL = 3
    CULVERT = 4
    PUMP = 5
    LEVEL_TABLE = 6
    HEAD_TABLE = 7
    OUTLET = 8
    ORIFICE = 9


class Reading(IntEnum):
    """What one term of a probe reads."""

    CELL_LEVEL = 0
    POINT_LEVEL = 1
    LINK_FLOW = 2
    SUPPLY = 3
    STORING = 4
    OPENING = 5
    SERIES = 6
    SALINITY = 7
    PROBE = 8
    EARLIER = 9
    TIME = 10


class Op(IntEnum):
    NUMBER = 0
    PROBE = 1
    NEGATE = 2
    ABS = 3
    NOT = 4
    ADD = 5
    SUBTRACT = 6
    MULTIPLY = 7
    DIVIDE = 8
    MIN = 9
    MAX = 10
    AND = 11
    OR = 12
    ABOVE = 13
    AT_LEAST = 14
    BELOW = 15
    AT_MOST = 16


class Target(IntEnum):
    OPENING = 0
    LOOKUP = 1
    FLOW = 2
    LEVEL = 3


class Status(IntEnum):
    REACHED = 0
    BUFFER_FULL = 1
    PAUSED = 2
    FAILED = 3
    RUNNING = 4
    IDLE = 5


# Tables: from `depth` up to the next row's, a quantity is value + rise·(slope + rise·bend).
STORAGE_ROW = _record("depth volume area bend")
SECTION_ROW = _record("depth area width bend conveyance conveyance_slope conveyance_bend")
CURVE_ROW = _record("x y")

CELL = _record(
    "bed length per_length spacing inflow_area crown",
    "first_row last_row",
    flags="is_lake fixed is_boundary is_fed",
)
FACE = _record(
    "length per_length per_courant_length bed from_bed to_bed from_sill to_sill crown"
    " contraction expansion dispersion lead",
    "first_row last_row",
    flags="is_first is_last is_plain",
)
LINK = _record(indices="from_cell to_cell forward_entry backward_entry", flags="shares_entries")
POINT = _record(indices="cell face", integers="end")
SOURCE = _record("share", "cell series", "salinity_series", flags="is_lateral")
BOUNDARY = _record(indices="cell series", integers="salinity_series")
PIVOT = _record(indices="cell first_elimination last_elimination only_neighbour")
ELIMINATION = _record(indices="neighbour first_fill last_fill")
BRANCH = _record("floods_at", "cell parent link")
FILL = _record(indices="source target")
STRUCTURE = _record(
    "sill to_sill from_bed to_bed width height length manning entrance_loss flap_head efficiency"
    " weir free drowned opening_power head_power max_opening speed closing_speed step",
    integers="kind link first_bay last_bay first_row last_row bays_at_once",
    flags="is_one_way is_ordered",
)
BAY = _record(integers="number outage_series")
LAG = _record("span", integers="probe")
TERM = _record("weight", "index", "reading")
PROBE = _record("threshold", integers="first_term last_term")
INSTRUCTION = _record("value", "index", "op")
RULE = _record(
    "value for_at_least hold_for gain integral_time derivative_time",
    integers="when_start when_end until_start until_end reading_start reading_end"
    " target series first_row last_row",
    flags="urgent is_sampled",
)
CONTROLLER = _record(
    "min_dwell interval target_interval deadband", integers="structure first_rule last_rule"
)
SETTINGS = _record("longest_step courant tolerance", flags="settling explicit")

CELL_STATE = _record(
    "level new_level volume new_volume rate new_rate area guess trial diagonal change"
    " source demand delivered supply net_inflow new_net_inflow outflow cut"
    " arriving arriving_momentum leaving"
    " row_depth row_top row_volume row_top_volume row_area row_bend",
    "row",
)
ENTRY = _record("value")
SALT_STATE = _record("salinity new_salinity upwind lowest highest gains losses source net_inflow")
LINK_STATE = _record(
    "flow new_flow mean_flow new_mean_flow weight guessed_flow from_slope to_slope",
)
FACE_STATE = _record(
    "velocity new_velocity acceleration advection slope area new_area width old_width depth"
    " old_depth guessed_velocity from_slope to_slope from_brink to_brink salt_correction"
    " carrying direction drop lower_share fall_rate feels_lower"
    " row_depth row_top row_area row_width row_bend"
    " row_conveyance row_conveyance_slope row_conveyance_bend",
    "row",
)
STRUCTURE_STATE = _record("target last_drop", flags="jumped")
BAY_STATE = _record("opening new_opening target wanted velocity counted")
PROBE_STATE = _record("value new_value")
MARGIN = _record("value new_value")
RULE_STATE = _record("turned_at latched_at", flags="latched when until was_met holds")
LAG_STATE = _record("sampled_at", flags="is_known")
CONTROLLER_STATE = _record(
    "last_change by_hand demand error error_rate sampled_at", integers="winner in_force"
)
SERIES_STATE = _record("mean value after", "cursor")
CLOCK = _record(
    "time step wanted_step controlled_at wake last_switch deepest",
    integers="worst_cell",
    flags="uncommitted is_fresh",
)
# What one member's own logic and the block's kernels tell each other. Lanes hold floats alone, so
# flags are 0 or 1, and a cell's index is a whole number, or NONE.
ATTEMPT = _record(
    "step weight tolerance longest_step stop remembered is_solving is_overdrawn is_committing"
    " unsettled_cell crossing_rate fastest_cell accurate_step worst_cell deepest"
)
LEG = _record("until", integers="steps_left status", flags="closing is_trying")

CELL_TALLY = _record(
    "peak_level entered left supplied withdrawn shortfall"
    " cuts limits first_cut last_cut shortest_step shortest_at"
)
FACE_TALLY = _record("peak_froude_squared peak_at")
STRUCTURE_TALLY = _record("forward backward travel energy")
PROBE_TALLY = _record("highest highest_at lowest lowest_at time_above recent recent_at")
RUN_TALLY = _record("steps salt_supplied salt_withdrawn salt_entered salt_left")
OPERATION = _record("time opening target", "structure", "rule", "is_movement")
FILLED = _record(integers="rows operations")


class Model(NamedTuple):
    cells: Records
    storage: Records
    faces: Records
    sections: Records
    links: Records
    points: Records
    sources: Records
    boundaries: Records
    pivots: Records
    eliminations: Records
    fills: Records
    structures: Records
    bays: Records
    curves: Records
    lookups: Records
    lags: Records
    terms: Records
    probes: Records
    program: Records
    rules: Records
    controllers: Records


class State(NamedTuple):
    clock: Records
    settings: Records
    attempt: Records
    cells: Records
    salt: Records
    links: Records
    faces: Records
    structures: Records
    bays: Records
    probes: Records
    margins: Records
    rules: Records
    controllers: Records
    series: Records
    lags: Records
    samples: Floats
    matrix: Records
    stack: Floats
    strays: NDArray[np.int64]


class Block(NamedTuple):
    """The arrays that vector code works on. For a member alone they are simply its own."""

    attempt: Records
    cells: Records
    links: Records
    faces: Records
    matrix: Records
    cell_tallies: Records


class Tally(NamedTuple):
    """Peaks and totals, gathered at every step so that they do not depend on the output step."""

    run: Records
    cells: Records
    faces: Records
    structures: Records
    probes: Records


class Forcing(NamedTuple):
    """Every series over one window of time, end to end, and the times that steps must land on."""

    knots: Records
    starts: NDArray[np.int64]
    stops: Floats


class Output(NamedTuple):
    times: Floats
    probes: Floats
    levels: Floats
    flows: Floats
    salinities: Floats
    operations: Records
    filled: Records
