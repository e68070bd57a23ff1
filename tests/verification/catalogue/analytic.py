"""Cases whose answers follow from a formula or from symmetry."""

import numpy as np

import perai
from tests.support import CASES, CHANNEL, balance_error, by_hour, run_text, trapezoids
from tests.verification.catalogue.entry import Curve, Outcome, compared, entry

G, TIDE = 9.80665, 12.42 * 3600
FLOOD = {
    "nodes.head.inflow": [["0 h", 20], ["2 h", 200], ["4 h", 20], ["6 h", 20]],
    "nodes.mouth.level": 2.0,
}


def reach(start, end, manning, *rows, **more):
    return {"from": start, "to": end, "manning": manning, "sections": trapezoids(*rows), **more}


@entry("Still water", source="Equilibrium", measure="Largest change of level (m)", limit=1e-10)
def still_water():
    """Water stands for a day over an uneven bed, parts of which are dry."""
    x = np.linspace(0, 3000, 41)
    rows = zip(x, 1.5 * np.sin(x / 170) + np.cos(x / 61), 20 + 9 * np.sin(x / 90), strict=True)
    values = {
        "time.duration": "24 h",
        "initial.level": 0.8,
        "reaches.pond": reach("a", "b", 0.03, *rows, cell_size=40),
    }
    dataset = run_text("", values).dataset
    assert np.abs(dataset["flow"]).max() < 1e-9
    bed = dataset["bed"].values
    return compared(
        dataset["point_chainage"],
        dataset["level"][-1],
        np.maximum(bed, 0.8),
        "Chainage (m)",
        "Level (m)",
        bed,
    )


@entry(
    "Uniform flow",
    source="Manning's formula: 5.03 m³/s",
    measure="Error in flow (m³/s)",
    limit=0.005,
)
def uniform_flow():
    """A rectangle 50 m wide and 2 m deep, with n = 0.03 and a slope of 10⁻⁶, between two fixed
    levels."""
    values = {"time.duration": "24 h", "nodes": {"a": {"level": 2.01}, "b": {"level": 2}}}
    values["reaches.canal"] = reach("a", "b", 0.03, (0, 0.01, 50), (10_000, 0, 50))
    flows = run_text("", values).dataset["flow"][-1]
    return compared(flows["face_chainage"], flows, 5.03, "Chainage (m)", "Flow (m³/s)")


@entry(
    "Tide in a closed channel",
    source="Linear theory: cos(k·(L − x)) / cos(k·L), 1.318 at the closed end",
    measure="Error in amplification",
    limit=0.002,
)
def standing_tide():
    """A 1 cm tide of 12.42 h enters a frictionless channel 50 km long and 10 m deep."""
    times = np.arange(0, 12 * TIDE + 600, 600)
    # Raised gently, since nothing would damp the seiche of a sudden start.
    tide = (
        0.01
        * np.sin(2 * np.pi * times / TIDE)
        * np.sin(np.pi / 2 * np.minimum(times / (6 * TIDE), 1)) ** 2
    )
    values = {
        "time": {"duration": f"{12 * TIDE} s", "output_step": f"{TIDE / 48} s"},
        "initial.level": 0,
        "nodes.sea.level": [(f"{time} s", level) for time, level in zip(times, tide, strict=True)],
        "reaches.gulf": reach("sea", "end", 0, (0, -10, 1000), (50_000, -10, 1000), cell_size=500),
    }
    levels = run_text("", values).dataset["level"][-4 * 48 :]
    amplitudes = np.abs(np.fft.rfft(levels.values, axis=0)[4])
    x, k = levels["point_chainage"].values, 2 * np.pi / TIDE / np.sqrt(G * 10)
    known = np.cos(k * (50_000 - x)) / np.cos(k * 50_000)
    return compared(
        x / 1000, amplitudes / amplitudes[0], known, "Distance from the sea (km)", "Amplification"
    )


@entry(
    "Parallel branches",
    source="Symmetry",
    measure="Largest departure from half the flow (m³/s)",
    limit=1e-6,
)
def parallel_branches():
    """A flood divides round an island between two identical branches, one entered backwards."""
    values = FLOOD | {
        "reaches.river.to": "fork",
        "reaches.left": reach("fork", "join", 0.03, (0, 0, 12), (2000, -1, 15), cell_size=100),
        "reaches.right": reach("join", "fork", 0.03, (0, -1, 15), (2000, 0, 12), cell_size=100),
        "reaches.last": reach("join", "mouth", 0.03, (0, -1, 30), (1000, -1.5, 30), cell_size=100),
        "stations.west": {"reach": "left", "chainage": 1000},
        "stations.east": {"reach": "right", "chainage": 1000},
    }
    series = run_text(CHANNEL, values).series
    half = (series["west.flow_m3s"] - series["east.flow_m3s"]) / 2
    assert abs(half.iloc[0] - 10) < 1e-4
    return compared(
        series["elapsed_h"], series["west.flow_m3s"], half, "Time (h)", "Flow in one branch (m³/s)"
    )


@entry(
    "A reach entered from its other end",
    source="Symmetry",
    measure="Largest difference in level (m)",
    limit=1e-6,
)
def reversed_reach():
    """The same flood in the same uneven reach, described once from each end."""
    rows = [(0, 5, 20), (730, 4.6, 12), (2100, 2.1, 31), (2160, 2.9, 18), (5000, 0, 25)]
    forward = run_text(CHANNEL, FLOOD | {"reaches.river": reach("head", "mouth", 0.03, *rows)})
    mirrored = [(5000 - x, bed, width) for x, bed, width in reversed(rows)]
    backward = run_text(CHANNEL, FLOOD | {"reaches.river": reach("mouth", "head", 0.03, *mirrored)})
    assert (
        np.abs(forward.dataset["flow"].values + backward.dataset["flow"].values[:, ::-1]).max()
        < 1e-4
    )
    outcome = compared(
        forward.series["elapsed_h"],
        backward.series["middle.level_m"],
        forward.series["middle.level_m"],
        "Time (h)",
        "Level halfway (m)",
    )
    outcome.error = np.abs(
        forward.dataset["level"].values - backward.dataset["level"].values[:, ::-1]
    ).max()
    return outcome


@entry(
    "A case raised by 1000 m",
    source="Invariance",
    measure="Largest difference in depth (m)",
    limit=1e-6,
)
def raised_datum():
    """The starter case, with its tide gate, at sea level and in the mountains. The gate moves
    at the same times."""
    case = perai.load_case(CASES / "starter")
    keys = [
        "reaches.drain.sections.0.bed",
        "reaches.drain.sections.1.bed",
        "nodes.pool.initial_level",
    ]
    keys += ["nodes.sea.tide.mean", "structures.gate.sill"]
    low, high = (
        perai.run(case),
        perai.run(case.with_values({key: case[key] + 1000 for key in keys})),
    )
    assert np.allclose(low.operations["elapsed_h"], high.operations["elapsed_h"], rtol=0, atol=1e-5)
    outcome = compared(
        low.series["elapsed_h"],
        high.series["pool.level_m"] - 1000,
        low.series["pool.level_m"],
        "Time (h)",
        "Pool level less the datum (m)",
    )
    outcome.error = np.abs(high.dataset["level"].values - 1000 - low.dataset["level"].values).max()
    return outcome


@entry(
    "A withdrawal that runs dry",
    source="Volume balance",
    measure="Largest error in volume (m³)",
    limit=0.1,
)
def withdrawal():
    """100 m³ is stored, 0.1 m³/s flows in and 0.2 is asked for. The pond is empty at 1000 s, and
    the 100 m³ that cannot be delivered by 2000 s is reported."""
    case = """
        time = { duration = "2000 s", output_step = "10 s" }
        nodes.pond = { area = "100 m2", bed = 0, initial_level = 1, inflow = -0.2 }
        catchments.spring = { area = "1 ha", base_flow = 0.1, outlet = "pond" }
    """
    results = run_text(case)
    balance, seconds = results.summary["balance"], results.series["elapsed_h"] * 3600
    assert abs(balance["shortfall_m3"] - 100) + abs(balance["withdrawn_m3"] - 300) < 1e-6
    assert "fell short by 100 m³" in results.summary["warnings"][0]
    known = np.maximum(100 - 0.1 * seconds, 0)
    return compared(seconds, 100 * results.series["pond.level_m"], known, "Time (s)", "Volume (m³)")


@entry(
    "Salt intrusion", source="S₀·exp(−U·x/D)", measure="Largest error in salinity (psu)", limit=0.1
)
def salt_intrusion():
    """A river flows at 0.1 m/s against a sea of 30 psu, with a dispersion of 200 m²/s. It
    starts fresh."""
    values = {
        "time.duration": "20 days",
        "initial.salinity": 0,
        "nodes": {"head": {"inflow": 50}, "sea": {"level": 0, "salinity": 30}},
        "reaches.estuary": reach(
            "sea", "head", 0.005, (0, -5, 100), (20_000, -5, 100), cell_size=200, dispersion=200
        ),
    }
    results = run_text("", values)
    assert max(balance_error(results), results.summary["salt_balance"]["relative_error"]) < 1e-8
    salinity = results.dataset["salinity"][-1]
    x = salinity["point_chainage"].values
    return compared(
        x / 1000,
        salinity,
        30 * np.exp(-0.1 * x / 200),
        "Distance from the sea (km)",
        "Salinity (psu)",
    )


@entry(
    "A travelling salt front",
    source="Ogata and Banks's solution of advection and dispersion",
    measure="Mean error over the inflow's salinity",
    limit=0.01,
)
def salt_front():
    """Salt water enters a fresh canal at 0.5 m/s. The dispersion of 5 m²/s is a fifth of what
    upwind differences alone would add."""
    from scipy.special import erfc, erfcx

    values = {
        "time": {"duration": "5 h", "output_step": "1 h"},
        "initial.salinity": 0,
        "nodes": {"head": {"inflow": 50, "salinity": 10}, "end": {"level": 0}},
        "reaches.canal": reach(
            "head", "end", 0, (0, -2, 50), (15_000, -2, 50), cell_size=100, dispersion=5
        ),
    }
    salinity = run_text("", values).dataset["salinity"][-1]
    x, spread = salinity["point_chainage"].values, 2 * np.sqrt(5 * 18_000)
    ahead, behind = (x - 9000) / spread, (x + 9000) / spread
    known = 5 * (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(behind))
    curve = Curve(x / 1000, salinity.values, known)
    return Outcome(
        np.abs(curve.ours - known).mean() / 10, "Chainage (km)", "Salinity (psu)", [curve]
    )


@entry(
    "A pipe that fills and drains",
    source="Manning's formula for a full pipe",
    measure="Error in the head at full flow (m)",
    limit=0.02,
)
def surcharged_pipe():
    """The flow in a 1 m pipe, 500 m long, rises to 2.6 times its capacity and falls back. The
    outlet stays just drowned, so the upper end goes under pressure and drains again."""
    circle = {"shape": "circle", "diameter": 1}
    values = {
        "time": {"duration": "4 h", "output_step": "2 min"},
        "nodes.head.inflow": [["0 h", 0.2], ["1 h", 2.8], ["2 h", 2.8], ["3 h", 0.2], ["4 h", 0.2]],
        "nodes.outlet.level": 1.05,
        "reaches.pipe": {"from": "head", "to": "outlet", "manning": 0.013, "cell_size": 25},
        "reaches.pipe.sections": [
            {"chainage": 0, "bed": 1, **circle},
            {"chainage": 500, "bed": 0, **circle},
        ],
    }
    results = run_text("", values)
    levels = by_hour(results)["head.level_m"]
    known = 1.05 + 500 * (2.8 * 0.013 / (np.pi / 4 * 0.25 ** (2 / 3))) ** 2
    assert abs(levels[4] - levels[0]) < 1e-3
    assert results.summary["peaks"]["head.level_m"]["max"] < known + 0.1
    curve = Curve(
        levels.index.values, levels.values, np.full(5, known), known_x=np.linspace(1.1, 1.9, 5)
    )
    return Outcome(abs(levels[1.5] - known), "Time (h)", "Head at the upper end (m)", [curve])
