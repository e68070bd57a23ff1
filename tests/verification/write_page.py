"""Write docs/verification.md from the catalogue: python -m tests.verification.write_page"""

import io

import matplotlib.figure
from PIL import Image

from perai.report.style import BLUE, GROUND, VERMILION, house_style
from tests.support import ROOT
from tests.verification.catalogue import CATALOGUE

DOCS = ROOT / "docs"
INTRODUCTION = """\
# Verification

Each case below has an answer from elsewhere, and is also a test. All use the default step.
This page is written by `python -m tests.verification.write_page`.
"""


@house_style()
def draw(outcome, path):
    count = len(outcome.curves)
    figure = matplotlib.figure.Figure((7.5, 2.7 if count == 1 else 4.6), layout="constrained")
    for position, curve in enumerate(outcome.curves):
        axes = figure.add_subplot(*((1, 1) if count == 1 else (2, 2)), position + 1)
        if curve.bed is not None:
            axes.fill_between(curve.x, curve.bed.min(), curve.bed, color=GROUND, label="Bed")
        axes.plot(curve.x, curve.ours, color=BLUE, label="perai")
        if curve.known is not None:
            x = curve.x if curve.known_x is None else curve.known_x
            axes.plot(x, curve.known, color=VERMILION, dashes=(3, 3), label="Known answer")
        axes.set(xlabel=outcome.x_label, ylabel=outcome.y_label)
        axes.set_title(curve.title, fontsize=9)
        axes.ticklabel_format(useOffset=False)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper left", ncols=3, frameon=False
    )
    stream = io.BytesIO()
    figure.savefig(stream, dpi=100)
    Image.open(stream).convert("RGB").quantize(48).save(path, optimize=True)


def main():
    (DOCS / "images" / "verification").mkdir(exist_ok=True)
    table, parts = ["| Case | Measure | Error | Limit |", "|---|---|---|---|"], []
    for case in CATALOGUE:
        outcome, picture = case.run(), f"images/verification/{case.name}.png"
        draw(outcome, DOCS / picture)
        missed = " (**missed**)" if outcome.error > case.limit else ""
        table.append(
            f"| {case.title} | {case.measure} | {outcome.error:.2g}{missed} | {case.limit:g} |"
        )
        parts += [f"## {case.title}", f"{case.description} Answer: {case.source}."]
        if outcome.coarser:
            errors = " → ".join(f"{error:.2g}" for error in [*outcome.coarser, outcome.error])
            parts[-1] += f" Error as the grid is halved: {errors}."
        parts.append(f"![{case.title}]({picture})")
        print(table[-1], outcome.coarser)
    page = "\n\n".join([INTRODUCTION.rstrip(), "\n".join(table), *parts])
    (DOCS / "verification.md").write_text(page + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
