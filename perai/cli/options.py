"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.case.loading import Case

CasePath = Annotated[
    Path, typer.Argument(metavar="CASE", help="A case's folder, or its TOML file.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a key, as in storm.return_period=10."),
]


def load_with_settings(path: Path, settings: list[str] | None) -> "Case":
    from perai.case.loading import load_case

    return load_case(path).with_values(parse_settings(settings))


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    from perai.case.keys import parse_value

    values = {}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: no value is given. Write --set {setting}=VALUE.")
        values[key] = parse_value(text)
    return values


def default_folder(case_path: Path, name: str) -> Path:
    """Beside the case. Cases that share a folder do not share their results."""
    if case_path.is_dir():
        return case_path / name
    return case_path.parent / (
        name if case_path.name == "case.toml" else f"{name}-{case_path.stem}"
    )
