import tomllib

from hypothesis import given, settings
from hypothesis import strategies as st

from perai.exchange.draft import Draft, Namer

TEXT = st.text(st.characters(exclude_categories=["Cs"]), max_size=150)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(TEXT, st.lists(st.floats(allow_nan=False), max_size=30))
def test_any_text_stays_text(text, numbers):
    draft = Draft(comments={(): text, ("nodes",): text, ("nodes", "a", "label"): text})
    draft.data |= {"title": text, "nodes": {"a": {"label": text, "level": numbers}, "b": {}}}
    draft.notes.leave_out(text)
    read = tomllib.loads(draft.text())
    assert (read["title"], read["nodes"]) == (text, draft.data["nodes"])
    assert read["sources"] == {"left_out": [text]}


def test_names_are_legal_and_unique():
    names = Namer()
    wanted = ["a b", "A-b", "a_b_2", "15.5*", "", "Río", "and"]
    made = [names.new(each, "rs") for each in wanted]
    assert made == ["a_b", "A_b_2", "a_b_2_2", "rs_15_5", "rs", "Rio", "rs_and"]


def test_the_case_names_every_place_and_the_terminal_the_first():
    draft = Draft()
    for number in range(20):
        draft.notes.approximate("Piers are ignored.", f"RS {number}")
    assert "RS 19." in draft.text()
    assert draft.notes.lists(is_brief=True)["approximated"][0].endswith("RS 11; and 8 more.")
