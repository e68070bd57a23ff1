import numpy as np
import pytest
from scipy.optimize import brentq

from perai.river.sections import Box, Circle, Trapezoid
from perai.river.surveys import Block, PowerLaw, Survey, symmetric
from tests.support import CHANNEL, run_text, trapezoids

PLAIN = Survey(
    np.array([0.0, 0, 100, 100, 120, 120]),
    np.array([5.0, 1, 1, 0, 0, 5]),
    np.full(6, 0.03),
    tuple("ppcccc"),
)
SHAPES = {
    "rectangle": Trapezoid(10, 0, 0.03),
    "triangle with banks": Trapezoid(0, 2, 0.03, 3),
    "circle": Circle(2, 0.013),
    "twin box": Box(2, 0.013, 3, 2),
    "power": PowerLaw(12, 1.5, 0.03),
    "compound power": PowerLaw(12, 1.5, 0.03, 2, 3),
    "widths": symmetric(np.array([0, 1, 1, 4.0]), np.array([2, 6, 40, 50.0]), 0.03),
    "survey": PLAIN,
    "levee": PLAIN.with_block(Block(0, 90, 2, is_dry=True)),
    "ineffective": PLAIN.with_block(Block(0, 50, 2)),
    "permanent": PLAIN.with_block(Block(0, 50, 2, is_permanent=True)),
}


def at(shape, depth):
    return [float(column[0]) for column in shape.hydraulics(np.array([float(depth)]))]


@pytest.mark.parametrize("name", SHAPES)
def test_contract(name):
    stored, flowing, conveyance = SHAPES[name].hydraulics(np.linspace(0, 12, 12_001))
    assert stored[0] == flowing[0] == conveyance[0] == 0
    assert np.isfinite(conveyance).all() and (conveyance[1:] > 0).all()
    assert (np.diff(stored) > 0).all() and (np.diff(flowing) >= 0).all()
    assert (flowing <= stored + 1e-9).all()
    assert np.diff(stored).max() < 0.01 * stored[-1]


def test_known_areas_and_conveyances():
    assert at(SHAPES["circle"], 1)[1:] == pytest.approx(
        [np.pi / 2, np.pi / 2 * 0.5 ** (2 / 3) / 0.013]
    )
    assert at(SHAPES["circle"], 1.9)[2] == at(SHAPES["circle"], 9)[2]
    assert at(SHAPES["twin box"], 5)[1:] == pytest.approx([12, 12 * 0.6 ** (2 / 3) / 0.013])
    assert at(SHAPES["compound power"], 4)[0] == pytest.approx(12 * 2**1.5 * 8)
    assert at(PowerLaw(2, 2, 0.03), 1.3) == pytest.approx(at(Trapezoid(0, 2, 0.03), 1.3), rel=1e-4)


def test_levees_and_ineffective_areas_wait_for_their_level():
    assert at(SHAPES["levee"], 2)[:2] == pytest.approx([50, 50])
    assert at(SHAPES["ineffective"], 2)[:2] == pytest.approx([140, 90])
    assert at(SHAPES["permanent"], 3)[:2] == pytest.approx([260, 210])
    assert at(SHAPES["levee"], 3) == at(SHAPES["ineffective"], 3) == at(PLAIN, 3)


@pytest.mark.parametrize(
    ("keys", "shape"),
    [
        (lambda bed: {"shape": "rectangle", "bed": bed, "width": 30}, Trapezoid(30, 0, 0.03)),
        (lambda bed: {"shape": "circle", "bed": bed, "diameter": 9}, Circle(9, 0.03)),
        (
            lambda bed: {"shape": "box", "bed": bed, "width": 9, "height": 5, "barrels": 2},
            Box(5, 0.03, 9, 2),
        ),
        (lambda bed: {"widths": [[bed, 20], [bed + 5, 40]]}, Trapezoid(20, 2, 0.03)),
        (
            lambda bed: {
                "shape": "power",
                "bed": bed,
                "a": 12,
                "m": 1.5,
                "upper": {"a": 12 / 2**1.5, "m": 3},
            },
            SHAPES["compound power"],
        ),
        (
            lambda bed: {
                "points": np.c_[PLAIN.offsets, PLAIN.heights + bed],
                "banks": [100, 120],
                "levees": [[90, bed + 2]],
            },
            SHAPES["levee"],
        ),
    ],
)
def test_each_shape_runs_at_its_normal_depth(keys, shape):
    sections = [{"chainage": 0, **keys(5)}, {"chainage": 5000, **keys(0)}]
    level = (
        run_text(CHANNEL, {"reaches.river.sections": sections}).series["middle.level_m"].iloc[-1]
    )
    assert level - 2.5 == pytest.approx(
        brentq(lambda h: at(shape, h)[2] * 0.001**0.5 - 50, 0.1, 6), abs=0.01
    )


def test_a_survey_file_can_hold_levees():
    rows = [
        f"{x},{offset},{height + bed},{zone},{bed + 2 if offset == 90 else ''}"
        for x, bed in ((0, 5), (5000, 0))
        for offset, height, zone in zip(
            [0, 0, 90, 100, 100, 120, 120], [5, 1, 1, 1, 0, 0, 5], "pppcccc", strict=True
        )
    ]
    survey = "\n".join(["chainage_m,offset_m,elevation_m,zone,levee_m", *rows])
    level = (
        run_text(CHANNEL, {"reaches.river.sections": "s.csv"}, s=survey)
        .series["middle.level_m"]
        .iloc[-1]
    )
    assert at(SHAPES["levee"], level - 2.5)[2] * 0.001**0.5 == pytest.approx(50, rel=0.005)


@pytest.mark.parametrize(("contraction", "expansion"), [(0, 0), (0.1, 0.3), (0.6, 1.0)])
def test_losses_at_a_narrows(contraction, expansion):
    widths = [(0, 40), (300, 40), (400, 15), (600, 15), (700, 40), (1000, 40)]
    river = {"manning": 0, "cell_size": 10, "contraction": contraction, "expansion": expansion}
    values = {f"reaches.river.{key}": value for key, value in river.items()}
    values |= {"reaches.river.sections": trapezoids(*[(x, 0, width) for x, width in widths])}
    values |= {
        "stations": {},
        "nodes.mouth.level": 3,
        "nodes.head.inflow": 60,
        "time.duration": "1 h",
    }
    levels = run_text(CHANNEL, values).dataset["level"][-1].values
    heads = (60 / (np.array([40, 15, 40]) * levels[[0, 50, -1]])) ** 2 / (2 * 9.80665)
    loss = contraction * (heads[1] - heads[0]) + expansion * (heads[1] - heads[2])
    assert levels[0] + heads[0] - 3 - heads[2] == pytest.approx(loss, abs=5e-4)
