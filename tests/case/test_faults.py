import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import perai
from tests.support import CASES, CHANNEL, GATE, faults_of, write_case

STARTER = (CASES / "starter" / "case.toml").read_text(encoding="utf-8")


def test_all_faults_come_together():
    values = {
        "time.output_stp": "1 h",
        "structures.gate.from": "pol",
        "structures.gate.width": -4,
        "catchments.farms.area": 20,
        "reaches.drain.sections": "survey.csv",
        "nodes.head.inflow": "flow.csv",
        "policies.ebb.rules.0.when": "level(see) > 1",
    }
    found = "\n".join(faults_of(STARTER, values, flow="time_h,flow\n0,1\n24,oops\n48,1\n"))
    for expected in (
        'case.toml: time.output_stp: there is no such key. Did you mean "output_step"?',
        'case.toml: structures.gate.from: there is no node "pol". Did you mean "pool"?',
        "case.toml: structures.gate.width: -4",
        'case.toml: catchments.farms.area: 20 needs a unit. Write it like "20 km2".',
        "case.toml: reaches.drain.sections: survey.csv",
        "flow.csv, line 3",
        'case.toml: policies.ebb.rules[0].when: there is no node or station "see". '
        'Did you mean "sea"?',
    ):
        assert expected in found
    assert found.count(".toml:") + found.count(".csv,") == 7


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("titel", "x", 'Did you mean "title"?'),
        ("time", None, "Add [time]"),
        ("time.duration", None, "time.duration: this is needed"),
        ("time.duration", "48 m", "a duration is needed"),
        ("time.duration", "1e6 years", "at most 1000 years"),
        ("time.output_step", "0.001 s", "Give a longer output_step"),
        ("time.start", "yesterday", "not a date and time"),
        ("storm.pattern", [["1 h", 0.5], ["2 h", 0.3]], "add up to 0.8"),
        ("storm.return_period", 10, "no effect on a given depth"),
        ("catchments.farms.outlet", "heed", 'Did you mean "head"?'),
        ("catchments.farms.loss.method", "quadratik", 'Did you mean "quadratic"?'),
        ("catchments.farms.runoff.slop", 1, 'Did you mean "slope"?'),
        ("catchments.farms.base_flow", "3 ft", "a flow is needed"),
        ("reaches.drain.manning", None, "no roughness is given"),
        ("reaches.drain.manning", float("nan"), "reaches.drain.manning: nan"),
        ("reaches.drain.cell_size", 0.001, "limit is 100,000"),
        ("reaches.drain.sections.1.chainage", 0, "rising chainage"),
        (
            "reaches.drain.sections.1.hieght",
            2,
            'sections[1].hieght: there is no such key. Did you mean "height"?',
        ),
        (
            "reaches.drain.sections.1",
            {"chainage": 9e3, "points": [[0, 1], [5, "x"]]},
            "sections[1].points[1][1]",
        ),
        (
            "reaches.drain.sections.1",
            {"chainage": 9e3, "points": [[0, 1], [5, 1]], "bank": 1},
            'Did you mean "banks"?',
        ),
        ("nodes.pool.initial_level", None, "nodes.pool: nothing sets the level"),
        ("nodes.pool.area", "3 ha", "needs a bed level"),
        ("nodes.pool.area", [[0, "1 ha"], [1, 5]], "nodes.pool.area[1][1]: 5 needs a unit"),
        ("nodes.sea.tide.constituents", {"MM2": [1, 0]}, 'there is no constituent "MM2"'),
        ("nodes.sea.level", [["0 h", 0], ["24 h", 1]], "the run needs 0 to 48 h"),
        ("nodes.head.inflow", True, "is not a number"),
        ("structures.gate.type", "gait", 'Did you mean "gate"?'),
        ("structures.gate.policy", "eb", 'Did you mean "ebb"?'),
        ("structures.gate.speed", 0.3, "needs a unit"),
        ("structures.gate.opening", 10, "max_opening, 3 m"),
        ("policies.ebb.rules.1.opening", 10, "policies.ebb.rules[1].opening: the gate cannot"),
        ("policies.ebb.rules.0.when", "__import__('os')", 'no function "__import__"'),
        ("stations.village.chainage", 6000, "from 0 to 5000 m"),
        ("stations.pool", {"node": "pool"}, "already the name of a node"),
        ("stations.my town", {"node": "pool"}, "cannot be a name"),
    ],
)
def test_one_fault_gives_one_message(key, value, message):
    (fault,) = faults_of(STARTER, {key: value})
    assert message in fault


def test_a_misspelt_required_key_is_not_also_missing():
    (fault,) = faults_of(GATE.replace("sill =", "sil ="))
    assert 'Did you mean "sill"?' in fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[time]\nduration = 48 h\n", "line 2: this is not valid TOML"),
        ("format = 2", "Upgrade perai"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested"),
        ("a." * 100_000 + "a = 1", "nested"),
        ('extends = "."', "in a circle"),
    ],
    ids=["syntax", "newer", "deep list", "deep key", "circle"],
)
def test_unreadable_case(text, message):
    assert message in faults_of(text)[0]


def test_rating_that_falls_names_its_line():
    rating = "level_m,flow_m3s\n0,0\n1,10\n2,8\n"
    (fault,) = faults_of(CHANNEL, {"nodes.mouth.rating": "rating.csv"}, rating=rating)
    assert fault.startswith("rating.csv, line 4: 8 m³/s at 2 m follows")


def every_key(data, key=""):
    entries = data.items() if isinstance(data, dict) else enumerate(data)
    for name, value in entries:
        yield f"{key}{name}"
        if isinstance(value, dict | list):
            yield from every_key(value, f"{key}{name}.")


ANY_VALUE = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.dates(), st.text(max_size=5))
    | st.sampled_from([0, -1, "1 h", "1 ha", "50%", "pool", "drain", "none"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["file", "from", "x"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=400)
@given(st.data())
def test_any_value_anywhere_is_accepted_or_explained(tmp_path_factory, data):
    case = perai.load_case(write_case(tmp_path_factory.getbasetemp() / "fuzz", STARTER))
    key = data.draw(st.sampled_from(list(every_key(case.to_dict()))))
    try:
        assert isinstance(
            perai.check(case.with_values({key: data.draw(ANY_VALUE | st.none())})), list
        )
    except perai.InputError as error:
        assert error.faults
        assert all(fault.file for fault in error.faults)
