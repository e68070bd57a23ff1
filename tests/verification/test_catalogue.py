import numpy as np
import pytest

from tests.support import ROOT, needs_outside
from tests.verification.catalogue import CATALOGUE

CASES = [
    pytest.param(each, id=each.name, marks=[needs_outside] * each.needs_outside)
    for each in CATALOGUE
]


@pytest.mark.parametrize("case", CASES)
def test_known_answer(case):
    outcome = case.run()
    assert outcome.error <= case.limit
    assert (np.diff([*outcome.coarser, outcome.error]) < 0).all()


def test_the_page_shows_every_case():
    page = (ROOT / "docs" / "verification.md").read_text(encoding="utf-8")
    assert [case.title for case in CATALOGUE if f"## {case.title}\n" not in page] == []
