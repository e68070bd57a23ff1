"""Named arrays in one file, with a format version. Reading one never runs code."""

import zipfile
from pathlib import Path

import numpy as np

from perai.records.errors import Fault, InputError

_LARGEST = 1_000_000_000


def write_archive(path: Path, kind: str, version: int, arrays: dict[str, np.ndarray]) -> None:
    with path.open("wb") as stream:
        np.savez_compressed(stream, kind=kind, format=version, **arrays)  # type: ignore[arg-type]


def read_archive(path: Path, kind: str, newest: int) -> dict[str, np.ndarray]:
    if not path.is_file():
        raise InputError(Fault(f"there is no such file. Name a {kind} file.", str(path)))
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
                raise ValueError
        with np.load(path, allow_pickle=False) as stored:
            arrays = {name: np.asarray(stored[name]) for name in stored.files}
        is_ours, version = str(arrays["kind"]) == kind, int(arrays["format"])
    except Exception:  # zip, zlib and numpy each have their own ways to reject damage
        is_ours = False
    if not is_ours:
        raise InputError(
            Fault(f"this is not a {kind} file, or it is damaged. Save it again.", str(path))
        )
    if version > newest:
        raise InputError(
            Fault(f"this is in format {version}. Upgrade perai to read it.", str(path))
        )
    return arrays
