"""The commands and code that the manual shows, run as a reader would run them."""

import re
import shlex
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for language, file_name, body in BLOCK.findall(text):
        if file_name:
            Path(file_name).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("perai "):
                    status, _, errors = cli(*shlex.split(line, comments=True)[1:])
                    assert status == 0, f"{line}\n{errors}"
    for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / link).exists(), link


def test_recipes_are_quoted_from_their_cases():
    page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    quoted = re.findall(r"^`(recipe-[\w-]+)`.*?```toml\n(.*?)```", page, re.MULTILINE | re.DOTALL)
    assert len(quoted) == 5
    for name, text in quoted:
        assert text in (ROOT / "cases" / name / "case.toml").read_text(encoding="utf-8")
