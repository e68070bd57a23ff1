"""What every builder shares: the run's clock, its files, and the faults found so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import Any, cast

from perai.case.keys import Key, format_key
from perai.case.loading import Case, as_written, shown_path, source_of
from perai.case.own_storms import written_key
from perai.case.schema.document import Document
from perai.case.validation import Finding
from perai.records.errors import Fault, InputError
from perai.records.reuse import Function, Result, is_reusing, reused


class _Faulty(Exception):
    """Carries a result that must not be kept."""


def shared_builder(build: Function) -> Function:
    """For a builder that reads nothing of the document but its own arguments."""

    @wraps(build)
    def call(context: "Context", *arguments: Any) -> Any:
        return context.reuse(arguments, lambda: build(context, *arguments), build)

    return cast(Function, call)


class Context:
    def __init__(self, case: Case, document: Document, findings: list[Finding]) -> None:
        self.case, self.document = case, document
        self.faults = [Fault(text, shown_path(case), key=format_key(key)) for key, text in findings]
        self._data = as_written(case)
        self.warnings: list[str] = []
        self.files: dict[str, Path] = {}
        self.key: Key = ()
        self._damaged = {key[:depth] for key, _ in findings for depth in range(1, len(key) + 1)}
        start = document.time.start if document.time else datetime(2000, 1, 1)
        self.start = start if start.tzinfo else start.replace(tzinfo=UTC)
        # Unknown where [time] is at fault; then nothing is blamed for not covering the run.
        self.has_clock = document.time is not None and ("time", "start") not in self._damaged
        self.duration = document.time.duration if document.time else 1.0
        self._clock = f"{self.start} {self.duration}"

    @contextmanager
    def at(self, *parts: str | int) -> Iterator[None]:
        """Work on a key below the current one. A fault there is noted, and the work goes on."""
        outer, self.key = self.key, (*self.key, *parts)
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self._note(fault)
        finally:
            self.key = outer

    def reuse(self, inputs: object, build: Callable[[], Result], kind: object = None) -> Result:
        """What `build` gives, which must depend on `inputs`, the clock and the files alone.

        In a batch it is built once, and its warnings are repeated to every member.
        """
        if self.faults or not is_reusing():
            return build()
        count = len(self.warnings)

        def record() -> tuple[Result, list[str], dict[str, Path]]:
            before = dict(self.files)
            result = build()
            if self.faults:
                raise _Faulty(result)
            return result, self.warnings[count:], dict(self.files.items() - before.items())

        try:
            result, self.warnings[count:], files = reused(
                (self.key, self._clock, inputs), record, kind or build.__code__
            )
        except _Faulty as faulty:
            return cast(Result, faulty.args[0])
        self.files |= files
        return result

    def fail(self, message: str, *parts: str | int) -> None:
        with self.at(*parts):
            self._note(Fault(message))

    def always_fail(self, message: str, *key: str | int) -> None:
        """Note a fault that stands even if the schema has already faulted part of `key`."""
        self.faults.append(Fault(message, shown_path(self.case), key=format_key(key)))

    def warn(self, message: str, *parts: str | int) -> None:
        self.warnings.append(
            f"{format_key(written_key(self._data, (*self.key, *parts)))}: {message}".removeprefix(
                ": "
            )
        )

    def is_damaged(self, *key: str | int) -> bool:
        """Whether something at or below `key` failed the schema, and so has been left out."""
        return key in self._damaged

    def _note(self, fault: Fault) -> None:
        if not fault.file:
            if self.is_damaged(*self.key):
                return
            fault = replace(
                fault, file=shown_path(self.case), key=format_key(written_key(self._data, self.key))
            )
        elif fault.line is None and not Path(fault.file).is_file():
            fault = Fault(
                str(fault), shown_path(self.case), key=format_key(written_key(self._data, self.key))
            )
        if fault not in self.faults[-200:]:
            self.faults.append(fault)

    def path(self, name: str) -> Path:
        if "\0" in name or not name.strip() or len(name) > 1000:
            raise InputError("this is not a file name. Give one, relative to the case file.")
        self.files[format_key(self.key)] = path = source_of(
            self.case, written_key(self._data, self.key), name
        )
        return path

    def seconds(self, moment: float | datetime) -> float:
        """Seconds from the start of the run."""
        if not isinstance(moment, datetime):
            return moment
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.start.tzinfo)
        return (aware - self.start).total_seconds()

    @contextmanager
    def blaming(self, path: Path) -> Iterator[None]:
        """Faults that name no file are this file's."""
        try:
            yield
        except InputError as error:
            faults = [each if each.file else replace(each, file=str(path)) for each in error.faults]
            raise InputError(*faults) from None
