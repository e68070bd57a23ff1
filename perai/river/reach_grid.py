"""One reach cut into cells. Every section counts, however close the sections lie."""

from dataclasses import dataclass

import numpy as np

from perai.records.reuse import reusable
from perai.records.series import Floats
from perai.river.engine.layout import LEAST_WIDTH
from perai.river.network import Reach
from perai.river.standard_step import standard_step
from perai.river.tabulate import Quadratics, fit, table_depths, with_midpoints

_SLOPE_WINDOW = 3  # cells either side


@dataclass(frozen=True)
class ReachGrid:
    """Level points at `chainages`, both ends included, with a face between each pair."""

    chainages: Floats
    beds: Floats
    bank_heights: Floats
    crown_heights: Floats
    lengths: Floats
    volumes: Quadratics
    face_beds: Floats
    crests: Floats
    areas: Quadratics
    conveyances: Quadratics
    cell_size: float

    @property
    def face_chainages(self) -> Floats:
        return 0.5 * (self.chainages[:-1] + self.chainages[1:])


class _Survey:
    """A reach's sections, interpolated at equal depth above a linear bed."""

    def __init__(self, reach: Reach) -> None:
        self.chainages = np.array([section.chainage for section in reach.sections], dtype=float)
        self.beds = np.array([section.bed for section in reach.sections], dtype=float)
        shapes = {section.shape: None for section in reach.sections}
        self.depths = table_depths(
            (shape.corners for shape in shapes), (shape.thresholds for shape in shapes)
        )
        self.samples = with_midpoints(self.depths)
        if reach.is_standard_step:
            return
        tables = {shape: shape.hydraulics(self.samples) for shape in shapes}
        self.storage_areas, self.flow_areas, conveyances = np.stack(
            [tables[section.shape] for section in reach.sections], axis=1
        )
        self.conveyances = np.maximum.accumulate(conveyances, axis=1)

    def bed_at(self, chainages: Floats) -> Floats:
        return np.interp(chainages, self.chainages, self.beds)

    def blend(self, table: Floats, chainages: Floats, extra_depths: Floats) -> Floats:
        """`table` at each chainage, for water that stands `extra_depths` deeper there."""
        position = np.interp(chainages, self.chainages, np.arange(len(self.chainages)))
        before = np.minimum(position.astype(int), len(self.chainages) - 2)
        rows = table[before] + (position - before)[:, None] * (table[before + 1] - table[before])
        for row in np.flatnonzero(np.abs(extra_depths) > 1e-9):
            rows[row] = fit(self.depths, rows[row]).at(self.samples + extra_depths[row])
        return rows

    def slices(self, edges: Floats) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
        """Cut at `edges` and at sections: each piece's middle, length and span, and span starts."""
        nearest = edges[np.interp(self.chainages, edges, np.arange(len(edges))).round().astype(int)]
        apart = np.abs(self.chainages - nearest) > 1e-6 * np.diff(edges).min()
        cuts = np.union1d(edges, self.chainages[apart])
        middles = 0.5 * (cuts[:-1] + cuts[1:])
        spans = np.searchsorted(edges, middles) - 1
        return middles, np.diff(cuts), spans, np.searchsorted(cuts, edges[:-1])


def count_cells(reach: Reach, default_size: float) -> int:
    if reach.cell_size == "sections":
        return len(reach.sections) - 1
    return max(round(reach.length / (reach.cell_size or default_size)), 1)


@reusable
def cut_reach(reach: Reach, default_size: float) -> ReachGrid:
    survey = _Survey(reach)
    if reach.cell_size == "sections":
        chainages = survey.chainages
        cell_size = float(np.median(np.diff(chainages)))
    else:
        cell_size = reach.cell_size or default_size
        count = count_cells(reach, default_size)
        chainages = np.linspace(survey.chainages[0], survey.chainages[-1], count + 1)
    beds = survey.bed_at(chainages)
    if reach.is_standard_step:
        slopes = _surface_slopes(survey, chainages, beds)
        lengths, volumes, faces = standard_step(reach.sections, survey.depths, slopes)
    else:
        (lengths, volumes), faces = _cells(survey, chainages, beds), _faces(survey, chainages, beds)
    banks = [section.shape.bank_height for section in reach.sections]
    return ReachGrid(
        chainages,
        beds,
        _heights(survey, chainages, banks),
        _heights(survey, chainages, [section.shape.crown_height for section in reach.sections]),
        lengths,
        volumes,
        *faces,
        cell_size,
    )


def _heights(survey: _Survey, chainages: Floats, heights: list[float]) -> Floats:
    known = np.isfinite(heights)
    between = np.interp(chainages, survey.chainages, np.where(known, heights, 0))
    return np.where(np.interp(chainages, survey.chainages, known * 1.0) > 1 - 1e-9, between, np.inf)


def _cells(survey: _Survey, chainages: Floats, beds: Floats) -> tuple[Floats, Quadratics]:
    """Each point's cell reaches halfway to its neighbours, and is empty at the point's bed."""
    middles, lengths, _, starts = survey.slices(with_midpoints(chainages))
    starts = np.append(0, starts[1::2])
    hollows = np.interp(middles, chainages, beds) - survey.bed_at(middles)
    areas = survey.blend(survey.storage_areas, middles, hollows)
    volumes = np.add.reduceat((areas - areas[:, :1]) * lengths[:, None], starts)
    cell_lengths = np.add.reduceat(lengths, starts)
    return cell_lengths, fit(survey.depths, volumes, LEAST_WIDTH * cell_lengths[:, None])


def _surface_slopes(survey: _Survey, chainages: Floats, beds: Floats) -> Floats:
    """The surface follows the valley's slope, not that of each pool and riffle."""
    steps = np.diff(chainages)
    local = np.diff(beds) / steps
    start = np.maximum(chainages[:-1] - _SLOPE_WINDOW * steps, chainages[0])
    end = np.minimum(chainages[1:] + _SLOPE_WINDOW * steps, chainages[-1])
    valley = (survey.bed_at(end) - survey.bed_at(start)) / (end - start)
    return np.clip(local, np.minimum(valley, 0), np.maximum(valley, 0))


def _faces(
    survey: _Survey, chainages: Floats, beds: Floats
) -> tuple[Floats, Floats, Quadratics, Quadratics]:
    """The pieces of a face lie in series: their inertias (L/A) and losses (L/K²) add up."""
    middles, lengths, faces, starts = survey.slices(chainages)
    from_centre = middles - 0.5 * (chainages[:-1] + chainages[1:])[faces]
    levelled = (
        survey.bed_at(middles) - _surface_slopes(survey, chainages, beds)[faces] * from_centre
    )
    face_beds = np.maximum.reduceat(levelled, starts)
    shares = (lengths / np.diff(chainages)[faces])[:, None]

    def in_series(table: Floats, power: int) -> Quadratics:
        pieces = np.maximum(survey.blend(table, middles, face_beds[faces] - levelled), 1e-100)
        return fit(survey.depths, np.add.reduceat(shares / pieces**power, starts) ** (-1 / power))

    crests = 0.5 * (beds[:-1] + beds[1:])
    inner = survey.beds[1:-1]
    is_crest = (inner >= survey.beds[:-2]) & (inner >= survey.beds[2:])
    crest_faces = np.searchsorted(chainages, survey.chainages[1:-1][is_crest]) - 1
    higher = inner[is_crest] > np.maximum(beds[:-1], beds[1:])[crest_faces] + 1e-9
    np.maximum.at(crests, crest_faces[higher], inner[is_crest][higher])
    return face_beds, crests, in_series(survey.flow_areas, 1), in_series(survey.conveyances, 2)
