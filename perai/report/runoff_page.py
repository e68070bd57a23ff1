"""The report of a runoff model's fit."""

from pathlib import Path

from perai.report.page import Headline, Notice, Page, Section
from perai.report.runoff_figures import duration_curves, hydrographs
from perai.report.runoff_kernels import fmd_blocks, wetness_blocks
from perai.report.runoff_tables import findings, scores_table
from perai.report.style import house_style
from perai.runoff.fmd import FmdFit
from perai.study.runoff_fitting import RunoffStudy
from perai.version import __version__


@house_style()
def runoff_page(study: RunoffStudy) -> Page:
    fit, record = study.fit, study.record
    warnings = Notice("Warnings", {"": study.warnings}, warning=True) if study.warnings else None
    if isinstance(fit, FmdFit):
        description = "Regression kernels of Ito, Shiraishi and Oonishi (1980)."
        kernels = fmd_blocks(fit, record.step)
    else:
        description = "Regression kernels, weighted by the wetness of a soil store."
        kernels = wetness_blocks(fit, record.step)
    sections = [
        Section("Findings", [Headline(findings(study)), warnings, scores_table(study)]),
        Section("Flow", [hydrographs(study), duration_curves(study)]),
        Section("The model", kernels),
        Section("The record", record.notes),
    ]
    title = Path(record.file).name
    return Page("Runoff model", title, description, sections, {"perai": __version__})
