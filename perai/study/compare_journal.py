"""Members saved as they finish, so that a study which was stopped can carry on.

A journal is lines of JSON: a heading, then `{"id", "names"}` for each list of indicators, and
`[member, id, values, warnings]` for each member. A line that does not read is passed over, which
only means that its member runs again. So does one that failed, since the cause may have passed.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from perai.study.batch import Outcome

JOURNAL_FORMAT = 1
_KIND = "perai comparison journal"
_PREFIX = ".perai-journal-"


def journals_in(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{_PREFIX}{'[0-9a-f]' * 16}.jsonl"))


class Journal:
    """Its name holds the hash of the inputs, so studies that differ never share one."""

    def __init__(self, folder: Path, inputs_hash: str) -> None:
        self.path = folder / f"{_PREFIX}{inputs_hash[:16]}.jsonl"
        self._heading = {"kind": _KIND, "format": JOURNAL_FORMAT, "inputs_hash": inputs_hash}
        self._stream: BinaryIO | None = None
        self._ids: dict[tuple[str, ...], int] = {}

    def _is_ours(self) -> bool:
        with suppress(OSError, ValueError), self.path.open("rb") as stream:
            return not self.path.is_symlink() and json.loads(stream.readline(999)) == self._heading
        return False

    def saved(self) -> Iterator[tuple[int, Outcome]]:
        if not self._is_ours():
            return
        names: dict[int, list[str]] = {}
        with self.path.open("rb") as stream:
            for line in stream:
                with suppress(ValueError, TypeError, KeyError, RecursionError, OverflowError):
                    entry = json.loads(line)
                    if isinstance(entry, dict):
                        names[entry["id"]] = [str(name) for name in entry["names"]]
                        continue
                    member, identity, values, warnings = entry
                    indicators = dict(zip(names[identity], map(float, values), strict=True))
                    yield int(member), Outcome(indicators, tuple(map(str, warnings)))

    def open(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        is_begun = self._is_ours()
        if not is_begun:
            self.path.unlink(missing_ok=True)
        # Unbuffered, so that a line is with the system before the process can be killed.
        self._stream = self.path.open("ab", buffering=0)
        if is_begun:
            self._stream.write(b"\n")  # ends a torn line
        else:
            self._write(self._heading)

    def add(self, member: int, outcome: Outcome) -> None:
        if outcome.failure:
            return
        names = tuple(outcome.indicators)
        if names not in self._ids:
            self._ids[names] = zlib.crc32(json.dumps(names).encode())
            self._write({"id": self._ids[names], "names": names})
        values = list(outcome.indicators.values())
        self._write([member, self._ids[names], values, outcome.warnings])

    def _write(self, entry: Any) -> None:
        assert self._stream is not None
        self._stream.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()
