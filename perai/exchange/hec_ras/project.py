"""Which geometry, flows and units go together."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from perai.exchange.hec_ras.records import Block, Record, read_records
from perai.exchange.notes import Notes
from perai.records.errors import Fault, InputError
from perai.records.periods import MONTHS

_SECONDS = {"SEC": 1, "MIN": 60, "HOUR": 3600, "DAY": 86400, "WEEK": 604800}


@dataclass(frozen=True)
class Files:
    geometry: Path
    flow: Path | None
    plan: Block | None
    project: Block | None


def parse_moment(record: Record, index: int = 0) -> datetime | None:
    """From two values such as 22SEP2008 and 2400."""
    day, clock = record.text(index).upper(), record.text(index + 1).replace(":", "")
    if not day:
        return None
    match = re.fullmatch(r"(\d\d?)([A-Z]{3})(\d{4}) (\d\d)(\d\d)(\d\d)?", f"{day} {clock:0>4}")
    try:
        if match is None:
            raise ValueError
        hour, minute, second = (int(part or 0) for part in match.groups()[3:])
        date = datetime(int(match[3]), MONTHS.index(match[2].title()) + 1, int(match[1]))
        return date + timedelta(hours=hour, minutes=minute, seconds=second)
    except (ValueError, OverflowError):
        raise record.error("this is not a date and time. Write it like 22SEP2008,0600.") from None


def parse_interval(record: Record) -> float:
    match = re.fullmatch(r"(\d{1,4}(?:\.\d+)?) ?([A-Z]+)", record.text().upper())
    if match is None or match[2] not in _SECONDS or not float(match[1]):
        raise record.error("this is not an interval that perai reads. Use one from 1SEC to 1WEEK.")
    return float(match[1]) * _SECONDS[match[2]]


class _Family:
    """A project's files share a name. Windows ignores its case, so this does too."""

    def __init__(self, path: Path) -> None:
        near = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
        self.stem = path.stem
        self.files = {p.suffix[1:].lower(): p for p in near if p.stem.lower() == path.stem.lower()}

    def of_kind(self, letters: str) -> list[Path]:
        return [path for end, path in self.files.items() if re.fullmatch(rf"[{letters}]\d\d", end)]

    def named_by(self, record: Record) -> Path:
        if (path := self.files.get(record.text().lower())) is None:
            name = f"{self.stem}.{record.text()[:10]}"
            raise record.error(f"{name} is not in this folder. Copy the whole model here.")
        return path


def _plan(path: Path) -> Block:
    return Block(read_records(path, "Plan Title", "plan"))


def _project(path: Path | None, is_required: bool) -> Block | None:
    """A .prj beside a geometry may be a map projection instead."""
    try:
        return Block(read_records(path, "Proj Title", "project")) if path else None
    except InputError:
        if is_required:
            raise
        return None


def _choose_plan(path: Path, family: _Family, project: Block | None, notes: Notes) -> Path | None:
    kind, plans = path.suffix[1:].lower(), family.of_kind("p")
    if re.fullmatch(r"p\d\d", kind):
        return path
    if kind != "prj":
        plans = [each for each in plans if _plan(each).text("Geom File").lower() == kind]
    current = project.text("Current Plan").lower() if project else ""
    chosen = next(
        (p for p in plans if p.suffix[1:].lower() == current), plans[0] if plans else None
    )
    if chosen and kind == "prj" and current and current not in family.files:
        notes.approximate(f"The current plan, {current}, is missing, so {chosen.name} is used.")
    for other in plans:
        if other != chosen:
            notes.leave_out("The project's other plans: import each by its own file.", other.name)
    return chosen


def find_files(path: Path, flow: Path | None, notes: Notes) -> Files:
    family, kind = _Family(path), path.suffix[1:].lower()
    project = _project(path if kind == "prj" else family.files.get("prj"), kind == "prj")
    if plan_path := _choose_plan(path, family, project, notes):
        plan = _plan(plan_path)
        geometry = path if kind[0] == "g" else family.named_by(plan.need("Geom File"))
        return Files(geometry, flow or family.named_by(plan.need("Flow File")), plan, project)
    geometries = [path] if kind[0] == "g" else family.of_kind("g")
    if len(geometries) != 1:
        message = "no plan lies beside this project. Name one of its geometry files (.g01) instead."
        raise InputError(Fault(message, str(path)))
    flows = [flow] if flow else family.of_kind("fu")
    if len(flows) > 1:
        names = ", ".join(each.name for each in flows)
        message = f"no plan says which flows to use. Choose one of {names} with --flow."
        raise InputError(Fault(message, str(path)))
    return Files(geometries[0], flows[0] if flows else None, None, project)


def is_in_us_units(files: Files, geometry: list[Record], units: str | None, notes: Notes) -> bool:
    if units:
        return units == "us"
    for record in files.project.every("English Units", "SI Units") if files.project else []:
        return record.key == "English Units" or record.text() == "0"
    mapped = next((each.value.upper() for each in geometry if each.key == "GIS Units"), "")
    is_us = not re.search(r"MET|^SI", mapped)
    basis = "as in its map" if re.search(r"MET|^SI|FEET|US", mapped) else "HEC-RAS's default"
    notes.approximate(
        f"No project file states the units. They are taken as {'US' if is_us else 'SI'}, {basis}. "
        f"If that is wrong, import again with --units {'si' if is_us else 'us'}."
    )
    return is_us
