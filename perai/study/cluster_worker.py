"""What a worker of a cluster does with a block of members.

The scheduler imports this too, so the solver is imported only where a block runs.
"""

from __future__ import annotations

import shutil
import tempfile
import threading
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from perai.case.named_files import PackedCase, UnpackedCase, path_shortener, unpack
from perai.records.errors import InputError
from perai.version import __version__

if TYPE_CHECKING:
    from perai.study.batch import Batch, Changes, Outcome


def version_error(who: str, theirs: object, ours: str) -> InputError:
    has = f"has perai {theirs}" if isinstance(theirs, str) else "cannot import perai"
    return InputError(f"{who} {has}, but this is perai {ours}. Install the same one everywhere.")


class Shipment:
    """A study's case and files. A worker unpacks them once, and they go when dask drops this."""

    def __init__(self, packed: PackedCase, version: str) -> None:
        self._packed, self._version = packed, version
        self._lock = threading.Lock()
        self._opened: tuple[UnpackedCase, Batch] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Shipment, (self._packed, self._version)

    def open(self) -> tuple[UnpackedCase, Batch]:
        # A worker may have joined since the study began.
        if self._version != __version__:
            raise version_error("a worker", __version__, self._version)
        from perai.study.batch import Batch

        with self._lock:
            if self._opened is None:
                folder = tempfile.mkdtemp(prefix="perai-")
                weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
                unpacked = unpack(self._packed, Path(folder))
                self._opened = unpacked, Batch(unpacked.case)
            return self._opened


def hold(shipment: Shipment) -> Shipment:
    """As a task's result, it is copied once to each worker, and remade if all copies are lost."""
    return shipment


class Block:
    """Members in a wrapper, so that dask does not search their values for its own keys."""

    def __init__(self, members: list[tuple[int, Changes]], keep: Sequence[str]) -> None:
        self.members, self.keep = members, keep


def run_block(shipment: Shipment, block: Block) -> list[tuple[int, Outcome]]:
    from perai.study.compare_runners import reworded

    (case, files, relocate), batch = shipment.open()
    shorten = path_shortener(case, files)
    members = ((number, relocate(dict(changes))) for number, changes in block.members)
    return [(number, reworded(each, shorten)) for number, each in batch.run(members, block.keep)]
