"""Seeded random networks that are valid, but unkind.

python -m tests.verification.random_networks 1000
"""

import sys
import time

import numpy as np

from tests.support import run_text

SEA_SALINITY = 32.0


def random_section(random, kind, chainage, bed, size):
    common = {"chainage": chainage, "bed": bed}
    width, height = size * random.uniform(0.5, 2), random.uniform(0.5, 3)
    if kind == "circle":
        return common | {"shape": kind, "diameter": 3 + size / 8}
    if kind == "box":
        return common | {"shape": kind, "width": 4 + size, "height": 2.5}
    if kind == "power":
        law = {"shape": kind, "a": width, "m": random.uniform(1, 2)}
        return common | law | ({"upper": {"bend": height, "m": 3}} if random.random() < 0.5 else {})
    if kind == "trapezoid":
        return common | {
            "shape": kind,
            "width": width * random.integers(2),
            "side_slope": random.uniform(0.5, 4),
        }
    plain = width * random.uniform(1, 10)
    offsets = np.cumsum([0, 5, plain, height, width, height, plain, 5])
    heights = np.array([6, random.uniform(0.3, 1) * height, height, 0, 0.1, height, height, 6])
    survey = {
        "chainage": chainage,
        "points": np.transpose([offsets, bed + heights]),
        "banks": offsets[[2, 5]],
    }
    if random.random() < 0.3:
        survey["levees"] = [(offsets[2], bed + height + 0.5)]
    if random.random() < 0.3:
        survey["ineffective"] = [{"from": offsets[5], "to": offsets[7], "level": bed + height + 1}]
    return survey


def random_reach(random, ends, beds):
    length = 10 ** random.uniform(2, 3.7)
    kind = random.choice(
        ["trapezoid", "survey", "power", "circle", "box"], p=[0.4, 0.3, 0.1, 0.1, 0.1]
    )
    # Cubing bunches the sections, some within metres of each other.
    inner = np.sort(random.random(random.integers(5)) ** 3)
    shares = np.unique(np.r_[0, (0.01 + 0.98 * inner).round(3), 1])
    levels = np.interp(shares, [0, 1], beds) + random.normal(0, 0.4, len(shares)) * (
        random.random() < 0.6
    )
    size = random.uniform(2, 30)
    reach = {
        "from": ends[0],
        "to": ends[1],
        "manning": random.uniform(0.012, 0.06),
        "cell_size": "sections" if random.random() < 0.2 else length / random.integers(3, 25),
        "sections": [
            random_section(random, kind, length * s, z, size)
            for s, z in zip(shares, levels, strict=True)
        ],
        "dispersion": random.choice([0, 10, 300]),
    }
    if random.random() < 0.2:
        reach |= {"contraction": 0.3, "expansion": 0.5}
    if random.random() < 0.2:
        reach["inflows"] = [{"flow": random.uniform(-1, 3)}]
    return reach


def random_flood(random):
    start, rise = random.uniform(0.2, 3), 10 ** random.uniform(-2.5, 0)
    base, peak = random.choice([0, 0.05, 2]), 10 ** random.uniform(0, 1.8)
    hours, flows = [0, start, start + rise, start + rise + 1, 6], [base, base, peak, base, base]
    return [(f"{hour} h", flow) for hour, flow in zip(hours, flows, strict=True)]


def add_gate(random, case, name, ends, sill):
    """A spillway beside it gives the water somewhere to go once it has shut."""
    common = {"from": ends[0], "to": ends[1], "width": random.uniform(2, 20)}
    gate = {"type": "gate", "sill": sill, "max_opening": 3, "initial_opening": 3, "policy": name}
    case["structures"][name] = (
        common | gate | ({"speed": "0.5 m/min"} if random.random() < 0.5 else {})
    )
    case["structures"][f"{name}_spill"] = common | {"type": "weir", "sill": sill + 3}
    shuts = random.uniform(0.5, 4)
    case["policies"][name] = {
        "schedule": [(f"{shuts} h", 0), (f"{shuts + random.uniform(0.1, 2)} h", 3)]
    }


def random_case(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 9)
    case = {
        "time": {"duration": "6 h", "output_step": "10 min"},
        "nodes": {},
        "reaches": {},
        "structures": {},
        "policies": {},
    }
    tide = {
        "mean": random.uniform(-2, 3),
        "constituents": {"M2": (random.uniform(0, 2), random.uniform(0, 360))},
    }
    case["nodes"]["n0"] = (
        {"tide": tide, "salinity": SEA_SALINITY} if random.random() < 0.8 else {"outfall": True}
    )
    beds, links = [0.0], []
    for node in range(1, count):
        below = random.integers(node)
        beds.append(beds[below] + random.choice([0.3, 2, 12, -1.5]) * random.random())
        links.append((node, below))
    links += [tuple(random.choice(count, 2, replace=False)) for _ in range(random.integers(4))]
    for index, (upper, lower) in enumerate(links):
        ends, end_beds = (
            [f"n{upper}", f"n{lower}"],
            [beds[upper], beds[lower] + 3 * (random.random() < 0.1)],
        )
        if index and random.random() < 0.25:
            add_gate(
                random,
                case,
                f"g{index}",
                (f"p{index}", ends[1]),
                max(end_beds[1], beds[lower]) + 0.2,
            )
            ends[1] = f"p{index}"
        order = random.choice([1, -1])
        case["reaches"][f"r{index}"] = random_reach(random, ends[::order], end_beds[::order])
    for node in range(1, count):
        table = (
            {"inflow": random_flood(random), "salinity": random.uniform(0, 5)}
            if node == count - 1 or random.random() < 0.3
            else {}
        )
        if random.random() < 0.2:
            table |= {"bed": beds[node] - 1, "area": f"{10 ** random.uniform(1.5, 5)} m2"}
        case["nodes"][f"n{node}"] = table
    if random.random() < 0.25:
        end = case["reaches"]["r0"]["sections"][-1]["chainage"]
        crest = max(beds[:2]) + 0.7
        case["nodes"]["polder"] = {"bed": crest - 2, "area": "2 ha"}
        case["structures"]["dike"] = {
            "type": "bank",
            "reach": "r0",
            "to": "polder",
            "crest": [(0, crest), (end, crest + 0.3)],
        }
    case["initial"] = [{}, {"dry": True}, {"level": random.uniform(0, 5)}][random.integers(3)]
    return case


def check_network(seed):
    """Returns the results, having asserted all that must hold of any run."""
    results = run_text("", random_case(seed))
    dataset, summary = results.dataset, results.summary
    assert all(np.isfinite(variable).all() for variable in dataset.data_vars.values())
    assert (dataset["level"] - dataset["bed"]).min() >= 0
    assert summary["balance"]["relative_error"] < 1e-8
    assert summary["salt_balance"]["relative_error"] < 1e-8
    assert 0 <= dataset["salinity"].min() <= dataset["salinity"].max() <= SEA_SALINITY + 1e-9
    return results


def main(count=1000, first=0):
    failures, steps, began = 0, [], time.perf_counter()
    for seed in range(first, first + count):
        try:
            steps.append(check_network(seed).summary["solver"]["steps"])
        except Exception as error:
            failures += 1
            print(f"seed {seed}: {error!r}", flush=True)
    print(f"{count - failures} of {count} passed in {time.perf_counter() - began:.0f} s.")
    print(f"Steps: median {np.median(steps):.0f}, most {max(steps)}.")
    return failures


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
