"""results.nc: level and flow everywhere, under the CF conventions."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from perai.case.preparation import Prepared
from perai.records.series import Floats
from perai.river.assembly import Assembly
from perai.river.blocks import Block, Operation
from perai.river.control_program import OUTAGE
from perai.river.grid import Grid
from perai.river.probes import bay_measures
from perai.river.simulation import Simulation
from perai.version import __version__

RESULTS_FORMAT = 1
_CHUNK_VALUES = 65_536
_LABELS = {
    "rule_change_time": "rule_change_structure rule_change_rule",
    "bay_opening": "bay_structure bay_number",
}


class NetcdfFile:
    def __init__(self, path: Path, prepared: Prepared, assembly: Assembly) -> None:
        self._prepared, self._rows, grid = prepared, 0, assembly.grid
        self._structure_names = [
            name for name, parts in assembly.structures.indices.items() for _ in parts
        ]
        self._highest = np.full(len(grid.points), -np.inf)
        self._file = file = netCDF4.Dataset(path, "w")
        file.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": prepared.document.title,
                "source": f"perai {__version__}",
                "format": RESULTS_FORMAT,
                "inputs_hash": prepared.inputs_hash,
            }
        )
        file.createDimension("time", None)
        since = f"seconds since {prepared.start.isoformat(sep=' ')}"
        self._add(
            "time", ("time",), since, "time", calendar="proleptic_gregorian", standard_name="time"
        )
        self._links = len(grid.faces) + len(self._structure_names)
        if len(grid.points):
            self._describe_points(grid)
        if self._links:
            self._describe_faces(grid)
        self._describe_control(assembly)
        if prepared.mean_rain is not None:
            self._add("rain", ("time",), "mm", "rain since the start, averaged over the catchments")
        if prepared.runoff:
            file.createDimension("catchment", len(prepared.runoff))
            self._names("catchment", "catchment", "catchment", list(prepared.runoff))
            self._add(
                "effective_rain", ("time", "catchment"), "mm", "effective rain since the start"
            )
            self._add("runoff", ("time", "catchment"), "m3 s-1", "flow from the catchment")

    def _add(
        self,
        name: str,
        dimensions: tuple[str, ...],
        units: str,
        long_name: str,
        values: Any = None,
        **more: str,
    ) -> None:
        sizes = [len(self._file.dimensions[each]) for each in dimensions]
        if dimensions[0] == "time":
            rows = self._prepared.timing.duration / self._prepared.timing.output_step + 1
            sizes[0] = int(max(min(_CHUNK_VALUES / np.prod(sizes[1:]), rows), 1))
        sizes = [size or 1024 for size in sizes]
        variable = self._file.createVariable(name, "f8", dimensions, chunksizes=sizes)
        # The library would otherwise hold 16 MB of each variable back from the disk.
        variable.set_var_chunk_cache(size=16 * _CHUNK_VALUES)
        place = dimensions[-1]
        if place in ("point", "face") and not name.startswith(place):
            more["coordinates"] = f"{place}_name {place}_chainage"
        if name in _LABELS:
            more["coordinates"] = _LABELS[name]
        variable.setncatts({"units": units, "long_name": long_name, **more})
        if values is not None:
            variable[:] = values

    def _names(self, name: str, dimension: str, long_name: str, names: list[str]) -> None:
        variable = self._file.createVariable(name, str, (dimension,))
        variable.long_name = long_name
        if names:
            variable[:] = np.array(names, dtype=object)

    def _describe_points(self, grid: Grid) -> None:
        reaches, lone = grid.reaches.values(), np.zeros(len(grid.lone_nodes))
        names = [name for name, reach in grid.reaches.items() for _ in reach.chainages]
        lone_beds = grid.cells["bed"][[grid.node_cells[name] for name in grid.lone_nodes]]
        beds = np.concatenate([*(reach.beds for reach in reaches), lone_beds])
        banks = np.concatenate([*(reach.bank_heights for reach in reaches), lone + np.inf])
        chainages = np.concatenate([*(reach.chainages for reach in reaches), lone])
        self._file.createDimension("point", len(grid.points))
        self._names(
            "point_name", "point", "reach, or node that no reach meets", names + grid.lone_nodes
        )
        self._add("point_chainage", ("point",), "m", "chainage", chainages)
        self._add("bed", ("point",), "m", "bed level", beds)
        self._add("has_bank", ("point",), "1", "1 where the section has a bank", np.isfinite(banks))
        bank_levels = beds + np.where(np.isfinite(banks), banks, 0)
        self._add(
            "bank", ("point",), "m", "level of the lower bank, or else of the bed", bank_levels
        )
        self._add("peak_level", ("point",), "m", "highest level at any solver step")
        standard_name = "water_surface_height_above_reference_datum"
        self._add("level", ("time", "point"), "m", "water level", standard_name=standard_name)
        if grid.network.has_salt:
            self._add(
                "salinity",
                ("time", "point"),
                "1e-3",
                "salinity (psu)",
                standard_name="sea_water_salinity",
            )

    def _describe_faces(self, grid: Grid) -> None:
        structures = self._structure_names
        names = [name for name, faces in grid.reach_faces.items() for _ in faces]
        chainages = [reach.face_chainages for reach in grid.reaches.values()]
        self._file.createDimension("face", self._links)
        self._names("face_name", "face", "reach or structure", names + structures)
        self._add(
            "face_chainage",
            ("face",),
            "m",
            "chainage",
            np.r_[*chainages, np.zeros(len(structures))],
        )
        self._add("peak_froude", ("face",), "1", "highest Froude number; 0 at structures")
        standard_name = "water_volume_transport_in_river_channel"
        self._add(
            "flow",
            ("time", "face"),
            "m3 s-1",
            "flow, positive from `from` to `to`",
            standard_name=standard_name,
        )

    def _describe_control(self, assembly: Assembly) -> None:
        bays = bay_measures(assembly.network)
        self._bay_columns = [assembly.probes.indices[measure] for measure in bays]
        self._in_force: dict[str, str] = {}
        self._file.createDimension("rule_change", None)
        self._add(
            "rule_change_time",
            ("rule_change",),
            "s",
            "time from the start at which a rule takes over",
        )
        self._names("rule_change_structure", "rule_change", "structure", [])
        self._names("rule_change_rule", "rule_change", "the rule now in force", [])
        if bays:
            self._file.createDimension("bay", len(bays))
            self._names("bay_structure", "bay", "structure", [measure.name for measure in bays])
            self._add(
                "bay_number", ("bay",), "1", "number of the bay", [measure.bay for measure in bays]
            )
            self._add(
                "bay_opening", ("time", "bay"), "m", "opening of each bay, or setting from 0 to 1"
            )

    def _write_rule_changes(self, operations: list[Operation]) -> None:
        changes = []
        for each in operations:
            if each.rule != OUTAGE and self._in_force.get(each.structure) != each.rule:
                self._in_force[each.structure] = each.rule
                changes.append((each.time, each.structure, each.rule))
        first = len(self._file.dimensions["rule_change"])
        for name, column in zip(
            ("time", "structure", "rule"), zip(*changes, strict=True), strict=False
        ):
            values = np.array(column, dtype=float if name == "time" else object)
            self._file[f"rule_change_{name}"][first : first + len(changes)] = values

    def write_profiles(self, names: list[str], levels: Floats) -> None:
        self._file.createDimension("profile", len(names))
        self._names("profile", "profile", "steady profile", names)
        self._add("steady_level", ("profile", "point"), "m", "water level in steady flow", levels)

    def write(self, block: Block) -> None:
        self._write_rule_changes(block.operations)
        if not len(block.times):
            return
        rain, runoffs = self._prepared.mean_rain, self._prepared.runoff.values()
        columns = {
            "time": block.times,
            "level": block.levels,
            "flow": block.flows[:, : self._links],
        }
        columns["bay_opening"] = block.measures[:, self._bay_columns]
        columns["salinity"] = block.salinities
        if rain is not None:
            columns["rain"] = rain.total_at(block.times)
        if runoffs:
            columns["effective_rain"] = np.transpose(
                [r.effective.total_at(block.times) for r in runoffs]
            )
            columns["runoff"] = np.transpose([runoff.flow.at(block.times) for runoff in runoffs])
        for name, values in columns.items():
            if name in self._file.variables:
                self._file[name][self._rows : self._rows + len(block.times)] = values
        self._rows += len(block.times)
        self._highest = np.maximum(self._highest, block.levels.max(axis=0))

    def finish(self, simulation: Simulation, is_complete: bool) -> None:
        self._file.complete = int(is_complete)
        if "peak_level" in self._file.variables:
            peaks = simulation.tally.cells["peak_level"][simulation.assembly.model.points["cell"]]
            self._file["peak_level"][:] = np.maximum(peaks, self._highest)
        if self._links:
            froude = np.sqrt(simulation.tally.faces["peak_froude_squared"])
            self._file["peak_froude"][:] = np.pad(froude, (0, self._links - len(froude)))

    def close(self) -> None:
        self._file.close()
