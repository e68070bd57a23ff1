"""What a translation between programs could not carry over as it was."""

from dataclasses import dataclass, field

_MOST_PLACES = 12


@dataclass
class Notes:
    """Each note is a sentence, with the places that it is true of."""

    _left_out: dict[str, list[str]] = field(default_factory=dict)
    _approximated: dict[str, list[str]] = field(default_factory=dict)

    def leave_out(self, what: str, place: str = "") -> None:
        self._left_out.setdefault(what, []).append(place)

    def approximate(self, what: str, place: str = "") -> None:
        self._approximated.setdefault(what, []).append(place)

    def lists(self, is_brief: bool = False) -> dict[str, list[str]]:
        """As the keys of [sources]. If it `is_brief`, only the first places are named."""
        kinds = {"left_out": self._left_out, "approximated": self._approximated}
        return {
            kind: [_sentence(what, places, is_brief) for what, places in notes.items()]
            for kind, notes in kinds.items()
        }


def _sentence(what: str, places: list[str], is_brief: bool) -> str:
    named = list(dict.fromkeys(filter(None, places)))
    if is_brief and len(named) > _MOST_PLACES:
        named[_MOST_PLACES:] = [f"and {len(named) - _MOST_PLACES} more"]
    return f"{what} At: {'; '.join(named)}." if named else what
