"""A network cut into routes that can each be drawn as one long profile."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple


class Link(NamedTuple):
    """A reach, or a structure, which has no length."""

    name: str
    start: str
    end: str
    length: float


def routes(links: Sequence[Link], mouths: Collection[str]) -> Iterator[list[Link]]:
    """The main stem, then the other branches, longest first. Each reach is in exactly one."""
    left, drawn = list(links), set[str]()
    while any(link.length > 0 for link in left):
        route = _longest(left, drawn, () if drawn else mouths)
        yield route
        drawn |= {node for link in route for node in (link.start, link.end)}
        taken = set(route)
        left = [link for link in left if link not in taken]


def _longest(links: list[Link], stops: set[str], mouths: Collection[str]) -> list[Link]:
    """The longest way downstream that passes through no stop, ending at a mouth if it can."""
    best: dict[str, tuple[float, list[Link]]] = {}
    found, passed = [], set()
    for node, leaving in _downstream_order(links):
        passed.add(node)
        length, route = (0.0, []) if node in stops else best.get(node, (0.0, []))
        for link in leaving:
            longer = length + link.length, [*route, link]
            found.append(longer)
            if link.end not in passed and longer[0] > best.get(link.end, (-1.0,))[0]:
                best[link.end] = longer
    return max(found, key=lambda f: (f[0] > 0, f[1][-1].end in mouths, f[0], len(f[1])))[1]


def _downstream_order(links: list[Link]) -> Iterator[tuple[str, list[Link]]]:
    """Each node with the links that leave it. A loop is cut where it is first entered."""
    leaving: dict[str, list[Link]] = defaultdict(list)
    for link in links:
        leaving[link.start].append(link)
    waiting, reached = Counter(link.end for link in links), set[str]()
    while leaving:
        node = min(leaving, key=lambda each: (waiting[each] > 0, each not in reached))
        out = leaving.pop(node)
        waiting.subtract(link.end for link in out)
        reached.update(link.end for link in out)
        yield node, out
