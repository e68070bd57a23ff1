"""The cases that come with perai."""

import re
import shutil
import tomllib
from pathlib import Path

from perai.case.loading import CASE_FILE
from perai.records.errors import Fault, InputError, suggest

_PACKAGE = Path(__file__).parents[1]
_EXTENDS = re.compile(r'^extends = "\.\./([\w-]+)"', re.MULTILINE)


def shipped_cases() -> dict[str, Path]:
    # A wheel holds them inside the package, and a checkout beside it.
    folder = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"
    return {path.name: path for path in sorted(folder.iterdir()) if path.is_dir()}


def is_runnable(folder: Path) -> bool:
    """The others hold records to analyse, and a README.txt."""
    return (folder / CASE_FILE).is_file()


def title_of(folder: Path) -> str:
    if not is_runnable(folder):
        return (folder / "README.txt").read_text(encoding="utf-8").splitlines()[0]
    return str(tomllib.loads((folder / CASE_FILE).read_text(encoding="utf-8"))["title"])


def copy_case(name: str, destination: Path) -> None:
    """The copy stands alone: a case that it extends is copied into it."""
    cases = shipped_cases()
    if name not in cases:
        raise InputError(f'there is no shipped case "{name}". {suggest(name, cases)}')
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        message = "this already exists, and is not an empty folder. Name a new folder."
        raise InputError(Fault(message, str(destination)))
    destination.mkdir(parents=True, exist_ok=True)
    for source in cases[name].iterdir():
        if source.is_file():
            shutil.copyfile(source, destination / source.name)
    text = (destination / CASE_FILE).read_text(encoding="utf-8") if is_runnable(destination) else ""
    if base := _EXTENDS.search(text):
        copy_case(base[1], destination / base[1])
        (destination / CASE_FILE).write_text(
            _EXTENDS.sub(r'extends = "\1"', text), encoding="utf-8"
        )
