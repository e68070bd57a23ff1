"""The report of a comparison."""

import json
from pathlib import Path

from perai.report.compare_wording import headlines
from perai.report.page import Headline, Page, Section


def write_compare_report(folder: Path) -> None:
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    sections = [Section("Findings", [Headline(headlines(summary))])]
    Page("Comparison", summary["title"], "", sections).write(folder / "report.html")
