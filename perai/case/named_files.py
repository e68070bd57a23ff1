"""The files that a case and its variants name, and a copy of them all for another machine."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from perai.case.loading import CASE_FILE, Case, shown_path
from perai.records.errors import Fault, InputError

MOST_BYTES = 500_000_000
_PROSE = ("title", "description", "label")


class NamedFile(NamedTuple):
    generation: int
    """0 if it lies beside the case, 1 if beside the case that this extends, and so on."""
    name: str
    path: Path


def lineage(case: Case) -> list[Case]:
    """The case, then each that it extends."""
    return [case, *(lineage(case._base) if case._base else ())]


def map_text(value: Any, change: Callable[[str], str]) -> Any:
    """A copy of `value` with every string in it changed."""
    if isinstance(value, dict):
        return {key: map_text(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [map_text(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each)
    elif isinstance(value, dict):
        for key, each in value.items():
            if not (key.rpartition(".")[2] in _PROSE and isinstance(each, str)):
                yield from _texts(each)


def _beside(case: Case, name: str) -> Path:
    return case.path.parent / name.replace("\\", "/")


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (never raises)


def named_files(case: Case, changes: Iterable[Any] = ()) -> list[NamedFile]:
    """Every file that any text in the case, or in `changes` to it, could stand for.

    A file may be read only in some combination of changes, so none is tried: all are listed.
    """
    names = dict.fromkeys(_texts([case.to_dict() | {"sources": None}, *changes]))
    return [
        NamedFile(generation, name, path)
        for generation, each in enumerate(lineage(case))
        for name in names
        if _is_file(path := _beside(each, name))
    ]


def inherited_name(case: Case, name: str) -> str:
    """If `name` is a file only beside a case that this one extends, the way to it from here."""
    if case._base is None or not re.search(r"\.[A-Za-z]\w*$", name):
        return name
    for each in lineage(case):
        if _is_file(path := _beside(each, name)):
            if each is case or Path(name).is_absolute():
                return name
            is_near = path.is_relative_to(case.path.parent)
            return (path.relative_to(case.path.parent) if is_near else path).as_posix()
    return name


def path_shortener(case: Case, files: Iterable[NamedFile]) -> Callable[[str], str]:
    """Takes the folders out of messages, so that they read the same on any machine."""
    names = {f"{shown_path(case)}: ": ""} if shown_path(case) else {}
    for _, _, path in files:
        names[str(path)] = path.name
        if path.is_relative_to(Path.cwd()):
            names[str(path.relative_to(Path.cwd()))] = path.name
    if not names:
        return str
    pattern = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    return lambda text: pattern.sub(lambda found: names[found[0]], text)


@dataclass(frozen=True)
class PackedCase:
    """The data of a case and of those it extends, with the content of their files."""

    generations: list[dict[str, Any]]
    contents: dict[tuple[int, str], bytes]
    absolute: dict[str, bytes]


class UnpackedCase(NamedTuple):
    case: Case
    files: list[NamedFile]
    relocate: Callable[[Any], Any]
    """Points the absolute paths in a value at their copies."""


def pack(case: Case, files: list[NamedFile]) -> PackedCase:
    if sum(path.stat().st_size for path in {each.path for each in files}) > MOST_BYTES:
        message = (
            f"its files hold over {MOST_BYTES // 10**6} MB, which is too much to send to workers. "
            "Cut the records down, or compress them with gzip."
        )
        raise InputError(Fault(message, shown_path(case)))
    packed = PackedCase([each.to_dict() for each in lineage(case)], {}, {})
    for generation, name, path in files:
        if not Path(name.replace("\\", "/")).anchor:
            packed.contents[generation, name] = path.read_bytes()
        elif name not in packed.absolute:
            packed.absolute[name] = path.read_bytes()
    return packed


def unpack(packed: PackedCase, root: Path) -> UnpackedCase:
    """Into the empty folder `root`. No name can reach outside it."""
    root = root.resolve()
    # Each case goes deep enough for the names that climb out of its folder.
    climb = max((_posix(name).parts.count("..") for _, name in packed.contents), default=0)
    homes = [root.joinpath(str(n), *["_"] * climb) for n in range(len(packed.generations))]
    files = [NamedFile(n, name, homes[n] / _posix(name)) for n, name in packed.contents]
    moved = {
        name: root / f"absolute-{n}" / _posix(name).name for n, name in enumerate(packed.absolute)
    }
    files += [NamedFile(0, name, path) for name, path in moved.items()]
    contents = [*packed.contents.values(), *packed.absolute.values()]
    for (_, name, path), content in zip(files, contents, strict=True):
        if not all(each.resolve().is_relative_to(root) for each in _within(path, root)):
            raise InputError(f"{name} cannot be copied to a worker. Move it beside the case.")
        for folder in reversed(_within(path, root)[1:]):
            folder.mkdir(exist_ok=True)
        path.write_bytes(content)

    def relocate(value: Any) -> Any:
        return map_text(value, lambda text: str(moved.get(text, text))) if moved else value

    case = None
    for home, data in reversed(list(zip(homes, packed.generations, strict=True))):
        case = Case(relocate(data), home / CASE_FILE, CASE_FILE, case)
    assert case is not None
    return UnpackedCase(case, files, relocate)


def _posix(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def _within(path: Path, root: Path) -> list[Path]:
    """`path`, and each folder on the way to it from `root`."""
    return [path, *(each for each in path.parents if each.is_relative_to(root))]


def without_tables(case: Case, *names: str) -> Case:
    """The case, and those that it extends, less some top-level tables."""
    data = {key: value for key, value in case.to_dict().items() if key not in names}
    return replace(case, _data=data, _base=case._base and without_tables(case._base, *names))
