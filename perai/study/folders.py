"""Folders of results: they appear whole or not at all, and never replace a user's own files."""

import hashlib
import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from perai.records.errors import Fault, InputError

SUMMARY = "summary.json"


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")


def own_files(folder: Path) -> set[str]:
    """The files in `folder` that perai wrote and nobody has changed since."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        listed = summary["files"].items() if "perai_version" in summary else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        listed = None
    if listed is None:
        return set()
    present = {path.name for path in folder.iterdir() if path.is_file() and not path.is_symlink()}
    return {SUMMARY} | {n for n, digest in listed if n in present and _digest(folder / n) == digest}


def refuse_foreign(folder: Path, names: Collection[str]) -> set[str]:
    """Returns perai's own files there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(Fault("this is a file. Name a folder for the results.", str(folder)))
    own = own_files(folder)
    taken = [folder / name for name in names if name not in own]
    message = "perai did not write this, or it has been changed. Move it, or choose another --out."
    faults = [Fault(message, str(path)) for path in taken if path.exists() or path.is_symlink()]
    if faults:
        raise InputError(*faults)
    return own


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held = {
        number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in held.items():
            signal.signal(number, handler)


@contextmanager
def staging(folder: Path, names: Collection[str]) -> Iterator[Path]:
    """A scratch folder on the same disk as `folder`, into which `names` are to go."""
    try:
        refuse_foreign(folder, names)
        folder.parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.mkdtemp(
            prefix=".perai-", dir=folder if folder.exists() else folder.parent
        )
        try:
            stage = Path(scratch) / "new"
            stage.mkdir()
            yield stage
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        message = (
            f"the results cannot be written: {error.strerror}. "
            "Close any that are open, or choose another --out."
        )
        raise InputError(Fault(message, str(folder))) from None


def publish(stage: Path, folder: Path) -> None:
    """Put the staged files in place of perai's earlier ones."""
    summary = json.loads((stage / SUMMARY).read_text(encoding="utf-8"))
    names = sorted(path.name for path in stage.iterdir() if path.name != SUMMARY)
    write_summary(stage, summary | {"files": {name: _digest(stage / name) for name in names}})
    earlier = refuse_foreign(folder, [*names, SUMMARY])
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        stage.rename(folder)
        return
    moves = [(folder / name, stage.parent / name) for name in sorted(earlier, key=SUMMARY.__ne__)]
    moves += [(stage / name, folder / name) for name in (*names, SUMMARY)]
    done: list[tuple[Path, Path]] = []
    with _uninterrupted():
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except OSError:
            # Windows will not move a file that a spreadsheet holds open.
            for source, target in reversed(done):
                target.replace(source)
            raise


def discard(folder: Path) -> None:
    """Remove perai's own files, and the folder if that empties it."""
    with suppress(OSError):
        for name in own_files(folder):
            (folder / name).unlink()
        folder.rmdir()


def replace_own(path: Path, text: str, mark: str) -> None:
    """Write one file whole. An existing one is replaced only if `mark` shows it to be perai's."""
    if path.exists():
        with path.open("rb") as stream:
            if mark.encode() not in stream.read(4096):
                raise InputError(
                    Fault("perai did not write this. Move it, or choose another --out.", str(path))
                )
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".perai-", dir=path.parent) as scratch:
        (Path(scratch) / "new").write_text(text, encoding="utf-8", errors="replace", newline="\n")
        (Path(scratch) / "new").replace(path)
