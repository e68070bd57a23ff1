"""Redraw the README's picture: python tests/report/readme_picture.py"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import perai
from perai.report.river_figures import structure_charts, structure_columns
from perai.report.run_data import RunData
from perai.report.style import Chart, house_style

ROOT = Path(__file__).parents[2]


def heading(title: str, chart: Chart) -> Figure:
    """The report sets titles and legends in HTML; a picture has to carry its own."""
    figure = Figure((chart.width, 0.4))
    figure.text(chart.axes.get_position().x0, 0.4, title, weight="bold", size=10, va="center")
    labels = [key.label for key in chart.keys]
    figure.legend(chart.axes.lines, labels, loc="center right", ncols=3, frameon=False)
    return figure


def pixels(figure: Figure) -> np.ndarray:
    figure.set_dpi(160)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, house_style():
        results = perai.run(ROOT / "cases/perai-barrage", Path(folder) / "out", report=False)
        with RunData.open_dataset(results) as dataset:
            run = RunData(results, dataset)
            charts = structure_charts(run, run.traces(structure_columns(run, "barrage")), "barrage")
        title = f"The {run.case['storm']['return_period']:g}-year flood at an illustrative barrage"
        figures = [heading(title, charts[0]), *(chart.figure for chart in charts)]
        picture = Image.fromarray(np.vstack([pixels(figure) for figure in figures]))
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(ROOT / "docs/images/perai-barrage.png", optimize=True)


if __name__ == "__main__":
    main()
