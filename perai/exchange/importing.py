"""Another program's model, written as a case that is known to be sound."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from perai.case.loading import CASE_FILE, Case, load_case
from perai.case.preparation import prepare
from perai.exchange.draft import Draft
from perai.records.errors import Fault, InputError

Units = Literal["si", "us"]
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Imported:
    """`left_out` and `approximated` are as in the case's [sources], with fewer places named."""

    case: Case
    left_out: list[str]
    approximated: list[str]
    warnings: list[str]


def read_model(path: Path, units: Units | None = None, flow: Path | None = None) -> Draft:
    if path.suffix.lower() == ".inp":
        if units or flow:
            raise InputError("--units and --flow are for HEC-RAS. Leave them out for SWMM.")
        from perai.exchange.swmm_import.model import read_swmm

        return read_swmm(path)
    if not re.fullmatch(r"\.(prj|[pg]\d\d)", path.suffix.lower()):
        message = (
            "this is not a model that perai imports. Give a HEC-RAS project (.prj), plan (.p01) "
            "or geometry (.g01), or a SWMM .inp file."
        )
        raise InputError(Fault(message, str(path)))
    from perai.exchange.hec_ras.model import read_hec_ras

    return read_hec_ras(path, units, flow)


def import_model(
    path: Path, folder: Path, units: Units | None = None, flow: Path | None = None
) -> Imported:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(Fault("this is in use. Name a new or empty folder.", str(folder)))
    draft = read_model(path, units, flow)
    files = draft.files | {CASE_FILE: draft.text()}
    with tempfile.TemporaryDirectory(prefix="perai-") as scratch:
        _write(files, Path(scratch))
        try:
            warnings = prepare(load_case(scratch)).warnings
        except InputError as error:
            raise InputError(*_blamed_on(path, error, scratch)) from None
    try:
        _write(files, folder)
    except OSError as error:
        for name in files if folder.is_dir() else ():
            (folder / name).unlink(missing_ok=True)
        message = f"the case cannot be written: {error.strerror}. Choose another --out."
        raise InputError(Fault(message, str(folder))) from None
    return Imported(load_case(folder), **draft.notes.lists(is_brief=True), warnings=warnings)


def _write(files: dict[str, str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _blamed_on(path: Path, error: InputError, scratch: str) -> list[Fault]:
    """The case is never seen, so its faults are told as the model's."""
    told = [re.sub(rf"{re.escape(scratch)}[/\\]({CASE_FILE}: )?", "", str(f)) for f in error.faults]
    heading = "this model does not make a sound case, so nothing is written. Correct these in it:"
    return [Fault(heading, str(path)), *(Fault(f"  {text}") for text in told[:_MOST_FAULTS])]
