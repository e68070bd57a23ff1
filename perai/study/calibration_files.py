"""The files that a calibration leaves: above all, the fitted case."""

import os
from pathlib import Path
from typing import Any

import tomli_w

from perai.case.keys import MISSING, Key, merge
from perai.case.loading import Case, load_case, source_of
from perai.case.named_files import lineage
from perai.case.schema.document import FORMAT
from perai.records.errors import Fault, InputError
from perai.study.calibration import Calibration
from perai.study.folders import write_summary

CALIBRATED, FIT = "calibrated.toml", "fit.csv"
_HEADING = "# Written by perai calibrate. summary.json says how well each value is determined.\n"


def refuse_own_base(case: Case, folder: Path) -> None:
    """The fitted case must not replace one that it extends."""
    if (folder / CALIBRATED).resolve() in [each.path.resolve() for each in lineage(case)]:
        message = "this calibration would replace the case it starts from. Choose another --out."
        raise InputError(Fault(message, str(folder)))


def write_calibration(calibration: Calibration, stage: Path, folder: Path) -> None:
    """Write into `stage` the files that will lie in `folder`."""
    text = _HEADING + tomli_w.dumps(_case_data(calibration.case, folder))
    (stage / CALIBRATED).write_text(text, encoding="utf-8")
    calibration.series.to_csv(
        stage / FIT,
        index=False,
        float_format="%.10g",
        date_format="%Y-%m-%d %H:%M:%S",
        lineterminator="\n",
    )
    write_summary(stage, calibration.summary)


def _case_data(case: Case, folder: Path) -> dict[str, Any]:
    """What differs from the case's file, so that changes made by --set are kept as well.

    `extends` cannot remove a key. If one has been removed, the whole case is written instead.
    """
    wanted, heading = case.to_dict(), {"format": FORMAT}
    written = load_case(case.path).to_dict() if case.path.is_file() else None
    if written is not None and merge(written, changed := _changed(written, wanted, ())) == wanted:
        extends = {"extends": _relative(case.path, folder)}
        return {**heading, **extends, **_moved(case, changed, (), folder)}
    return {**heading, **_moved(case, wanted, (), folder)}


def _changed(written: dict[str, Any], wanted: dict[str, Any], key: Key) -> dict[str, Any]:
    changed = {}
    for name, value in wanted.items():
        if (own := written.get(name, MISSING)) != value:
            # `merge` replaces deep tables whole, so those must be written whole.
            are_tables = isinstance(own, dict) and isinstance(value, dict)
            merges = are_tables and merge({name: own}, {name: {}}, key)[name]
            changed[name] = _changed(own, value, (*key, name)) if merges else value
    return changed


def _moved(case: Case, value: Any, key: Key, folder: Path) -> Any:
    """`value`, with each file that it names given as seen from `folder`."""
    if isinstance(value, dict):
        return {name: _moved(case, each, (*key, name), folder) for name, each in value.items()}
    if isinstance(value, list):
        return [_moved(case, each, (*key, index), folder) for index, each in enumerate(value)]
    # A bare word is the name of a node or the like, even if a file happens to share it.
    if isinstance(value, str) and (key[-1] == "file" or not value.isidentifier()):
        holders = (key[:-1], key) if key[-1] == "file" else (key,)
        for path in (source_of(case, holder, value) for holder in holders):
            if os.path.isfile(path):  # noqa: PTH113 (never raises)
                return _relative(path, folder)
    return value


def _relative(path: Path, folder: Path) -> str:
    real = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(real, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return real.as_posix()
