"""perai check"""

from perai.cli.options import CasePath, Settings, load_with_settings
from perai.cli.terminal import say, warn


def check(case: CasePath, settings: Settings = None) -> None:
    """Report all of a case's faults, or else draw its network."""
    from perai.api import checked
    from perai.case.sketch import sketch

    prepared = checked(load_with_settings(case, settings))
    if prepared.document.title:
        say(prepared.document.title, style="bold")
    say("\n".join(sketch(prepared)))
    warn(prepared.warnings)
    say("\nNo faults found.")
