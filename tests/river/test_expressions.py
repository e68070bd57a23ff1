import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from perai import InputError
from perai.river.dead_rules import dead_rules
from perai.river.expressions import Vocabulary, parse_condition
from perai.river.policy import Opening, Rule

THINGS = {
    "node": ["pool", "sea"],
    "structure": ["gate"],
    "gate or pump": ["gate"],
    "boundary level": ["sea"],
    "storm": ["storm"],
}
VOCABULARY = Vocabulary(THINGS, {"top": 1.5, "wait": "2 h"}, {"gate": 2})


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("level(pol) > 1", "pol", 'Did you mean "pool"?'),
        ("levle(pool) > 1", "levle", 'Did you mean "level"?'),
        ("level(pool) > tpo", "tpo", 'Did you mean "top"?'),
        ("level(pool) > 3 m3/s", "3 m3/s", "a flow, but it is set against a length"),
        ("level(pool) > 3 furlong", "3 furlong", "no unit"),
        ("level(pool) = 1", "= 1", "never exactly equal"),
        ("level(pool) > 1,5", ",5", "decimal point"),
        ("level(pool) > 1 && top > 1", "&&", 'Write "and"'),
        ("level(pool) + 1", "level", "not a condition"),
        ("pool > 1", "pool", "as in level(pool)"),
        ("elapsed > 6", "6", "needs a unit"),
        ("rain(3) > 1", "3)", "a duration"),
        ("opening(gate, 3) > 1", "3)", "from 1 to 2"),
        ("during(30 Feb, 1 Mar)", "30 Feb", "no such day"),
        ("during(06:00, 1 Mar)", "06:00", "of one kind"),
        ("level_ahead(pool, wait) > 1", "pool", "no boundary level"),
        ("level(pool).real > 1", ".real", "should come here"),
    ],
)
def test_a_fault_is_pointed_at(text, place, message):
    with pytest.raises(InputError) as caught:
        parse_condition(text, VOCABULARY)
    explanation, shown, pointer = str(caught.value).splitlines()
    assert message in explanation
    assert shown[pointer.index("^") :].startswith(place)


@pytest.mark.parametrize(
    "text",
    ["(" * 500 + "1 > 0" + ")" * 500, "-" * 900 + "1 > 0", "not " * 400 + "1 > 0", "1 + " * 10**6],
    ids=len,
)
def test_deep_or_long_expressions_are_refused(text):
    with pytest.raises(InputError, match=r"nested more than|characters long"):
        parse_condition(text, VOCABULARY)


PIECES = (
    "level( flow( rise( rain( during( opening( is_open( level_ahead( min( abs( ( ) , pool "
    "gate sea top wait elapsed"
)
PIECES += (
    " and or not < >= + - * / 0 1.5 1e999 h mm m3/s 06:00 Nov 2024-01-01 level(pool) level(sea)>1"
)


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES.split()) | st.text(max_size=2), max_size=12).map(" ".join))
def test_any_text_ends_in_a_rule_or_a_clear_error(text):
    try:
        rule = Rule("rule", Opening(1.0), parse_condition(text, VOCABULARY))
    except InputError as error:
        assert str(error).endswith("^")
    else:
        assert len(list(dead_rules((rule,), lambda _: (-1e9, 1e9)))) <= 1
