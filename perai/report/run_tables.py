"""The tables of a run's report."""

from datetime import datetime, timedelta

from perai.report.page import Cell, Table, number, table
from perai.report.river_figures import places
from perai.report.run_data import RunData
from perai.report.units import quantity
from perai.report.wording import TimeUnit, fixed, significant
from perai.study.flood_years import LEVEL_KINDS

MOST_MOVEMENTS = 200
_UNDATED = datetime(2000, 1, 1)  # the start of a case that gives none


def is_dated(run: RunData) -> bool:
    return run.start.replace(tzinfo=None) != _UNDATED


def _time_unit(run: RunData) -> TimeUnit:
    """Years suit an axis, but are too coarse to say when something happened."""
    return run.unit if run.unit.hours <= 24 else TimeUnit("days", 24)


def _elapsed(run: RunData, hours: float, decimals: int = 1) -> Cell:
    return number(hours / _time_unit(run).hours, decimals + (run.unit.hours > 1))


def _clock(run: RunData, hours: float) -> Cell:
    if not is_dated(run):
        return Cell("")
    step, pattern = (1, "%H:%M:%S") if run.unit.hours < 1 else (60, "%H:%M")
    moment = run.start + timedelta(seconds=round(hours * 3600 / step) * step)
    return Cell(f"{moment.date()} {moment:{pattern}}", hours)


def level_table(run: RunData) -> Table | None:
    rows: list[list[Cell | str]] = []
    decimals = run.level_decimals
    # However long the run, floods are counted in hours.
    unit = run.unit if run.unit.hours < 1 else TimeUnit("h", 1)
    for name in places(run):
        peak = run.peaks[f"{name}.level_m"]
        freeboard = run.indicators.get(f"{name}.freeboard_m")
        hours = run.indicators.get(f"{name}.hours_flooded")
        floods = freeboard is not None and freeboard < 0
        # A station that only just floods would otherwise show a freeboard of 0.00.
        fine = 3 if freeboard and abs(freeboard) < 0.005 else decimals
        rows.append(
            [
                Cell(run.label(name), alert=floods),
                number(peak["max"], decimals),
                _elapsed(run, peak["max_at_h"]),
                _clock(run, peak["max_at_h"]),
                number(run.case["stations"].get(name, {}).get("flood_level"), decimals),
                number(freeboard, fine, alert=floods),
                number(hours and hours / unit.hours, 1, alert=floods),
            ]
        )
    noun = "Station" if run.case["stations"] else "Node"
    headings = [noun, "Peak level | m", f"Time of peak | {_time_unit(run).symbol}", "Date of peak"]
    headings += ["Flood level | m", "Freeboard | m", f"Time flooded | {unit.symbol}"]
    note = "Peaks come from every solver step, so they can exceed the values in series.csv."
    if any(key.endswith(".freeboard_m") for key in run.indicators):
        note = f"Freeboard is the flood level less the peak: negative means flooded. {note}"
    return table(f"{noun}s", headings, rows, note)


def yearly_table(run: RunData) -> Table | None:
    kinds = {**LEVEL_KINDS, "years_flooded": 0}
    rows: list[list[Cell | str]] = [
        [
            run.label(name),
            *(number(run.indicators.get(f"{name}.{k}"), 2 * bool(T)) for k, T in kinds.items()),
        ]
        for name in run.summary.get("yearly_peak_levels_m", {})
    ]
    headings = [
        "Station",
        *(f"{period} years | m" for period in LEVEL_KINDS.values()),
        "Years flooded",
    ]
    return table(
        "Yearly floods", headings, rows, "Levels are read between the ranked yearly peaks."
    )


def _volume_unit(largest: float) -> tuple[str, float, int | None]:
    """One unit for a whole table: its name, its size and the decimals to show."""
    if largest >= 1e6:
        return "million m³", 1e6, 3
    return "m³", 1.0, 0 if largest >= 1000 else None


def _volume(volume: float, size: float, decimals: int | None) -> Cell:
    """A small volume beside large ones, such as the sea that a gate lets in, still shows."""
    if size > 1 and 1 <= abs(volume) < size / 2000:
        return number(volume / size, 6)
    return number(volume / size, decimals)


def structure_table(run: RunData) -> Table | None:
    found = run.indicators
    names = [name for name in run.case["structures"] if f"{name}.peak_flow_m3s" in found]
    volumes = {n: [found[f"{n}.{way}_volume_m3"] for way in ("forward", "backward")] for n in names}
    unit, size, decimals = _volume_unit(max(map(max, volumes.values()), default=0))
    rows: list[list[Cell | str]] = []
    for name in names:
        facts = run.case["structures"][name]
        policy = f", policy {facts['policy']}" if "policy" in facts else ""
        rows.append(
            [
                run.label(name),
                facts.get("type", "") + policy,
                number(found[f"{name}.peak_flow_m3s"]),
                number(found.get(f"{name}.movements"), 0),
                number(found.get(f"{name}.travel_m"), 1),
                number(found.get(f"{name}.energy_kwh")),
                *(_volume(volume, size, decimals) for volume in volumes[name]),
            ]
        )
    headings = ["Structure", "Type", "Peak flow | m³/s", "Movements", "Travel | m", "Energy | kWh"]
    headings += [f"Volume forward | {unit}", f"Volume backward | {unit}"]
    note = "Forward is from a structure's “from” node to its “to” node. Peak flow is either way."
    return table("Structures", headings, rows, note)


def catchment_table(run: RunData) -> Table | None:
    catchments = run.case["catchments"]
    volumes = {name: run.indicators.get(f"{name}.volume_m3", 0.0) for name in catchments}
    unit, size, decimals = _volume_unit(max(volumes.values(), default=0))
    rows: list[list[Cell | str]] = [
        [
            run.label(name),
            number(facts["area_km2"]),
            number(facts["effective_rain_mm"], 1),
            number(run.peaks[f"{name}.flow_m3s"]["max"]),
            _elapsed(run, run.peaks[f"{name}.flow_m3s"]["max_at_h"]),
            _volume(volumes[name], size, decimals),
        ]
        for name, facts in catchments.items()
    ]
    headings = ["Catchment", "Area | km²", "Effective rain | mm", "Peak flow | m³/s"]
    headings += [f"Time of peak | {_time_unit(run).symbol}", f"Volume | {unit}"]
    return table("Catchments", headings, rows, "Flows and volumes include base flow.")


def balance_table(run: RunData) -> Table | None:
    if not run.case["nodes"]:
        return None
    balance = run.summary["balance"]
    terms = {
        "Stored at the start": balance["initial_storage_m3"],
        "Inflows and runoff": balance["inflow_m3"],
        "In across boundaries": balance["boundary_in_m3"],
        "Out across boundaries": -balance["boundary_out_m3"],
        "Withdrawn": -balance["withdrawn_m3"],
        "Stored at the end": balance["final_storage_m3"],
    }
    unit, size, decimals = _volume_unit(max(map(abs, terms.values())))
    rows: list[list[Cell | str]] = [
        [term, _volume(volume, size, decimals)]
        for term, volume in terms.items()
        if volume or term.startswith("Stored")
    ]
    percent = 100 * balance["relative_error"]
    error = "less than 0.0001" if percent < 1e-4 else fixed(percent, 4)
    note = f"The balance closes to {error}% of the water moved."
    if significant(balance["shortfall_m3"]) != "0":
        note += f" Withdrawals fell short by {quantity(balance['shortfall_m3'], 'm³')}."
    return table("Water balance", ["Term", f"Volume | {unit}"], rows, note)


def gate_log(run: RunData) -> Table | None:
    if not any("max_opening" in facts for facts in run.case["structures"].values()):
        return None
    log = run.results.operations
    rows: list[list[Cell | str]] = [
        [
            _elapsed(run, move.elapsed_h, 2),
            _clock(run, move.elapsed_h),
            run.label(move.structure),
            number(move.from_m, run.level_decimals),
            number(move.to_m, run.level_decimals),
            move.rule,
        ]
        for move in log.head(MOST_MOVEMENTS).itertuples()
    ]
    note = "The same movements are in operations.csv."
    if len(log) > len(rows):
        note = f"The first {len(rows)} of {len(log):,} movements; operations.csv has them all."
    headings = [f"Time | {_time_unit(run).symbol}", "Date", "Gate", "From | m", "To | m", "Rule"]
    return table("", headings, rows, note)
