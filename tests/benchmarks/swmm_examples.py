"""Imported SWMM models beside SWMM's own results: peak depths at nodes and peak flows in links.

python -m tests.benchmarks.swmm_examples [--all] MODEL.inp ...

SWMM runs twice: as given, and refined. Then each conduit is cut into five, the step is short, and
water that leaves a storage node loses its velocity head, which SWMM otherwise gives it for free.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import perai
from perai.exchange.swmm_import.lines import Inp
from perai.exchange.swmm_import.setting import Setting
from tests.benchmarks.peers import swmm_peaks

PIECES = 5
NODES = ("JUNCTIONS", "STORAGE", "OUTFALLS")


def start_depth(inp, node):
    if node not in inp["OUTFALLS"]:
        return node.number(3, 0)
    return node.number(3) - node.number(1) if node.keyword(2) == "FIXED" else 0


def refined(model):
    """The model's text. The middle piece of each conduit keeps its name."""
    inp = Inp(model)
    setting, added = Setting(inp), {"JUNCTIONS": [], "CONDUITS": [], "XSECTIONS": []}
    nodes = {line.name: line for kind in NODES for line in inp[kind]}
    by_level = inp.choice("LINK_OFFSETS", "DEPTH") == "ELEVATION"
    for line in inp["CONDUITS"]:
        ends = [nodes[name] for name in line.words[1:3]]
        offsets = [line.number(5), line.number(6)]
        beds = np.linspace(
            *(
                offsets
                if by_level
                else [e.number(1) + o for e, o in zip(ends, offsets, strict=True)]
            ),
            PIECES + 1,
        )
        depths = [start_depth(inp, e) for e in ends]
        levels = np.linspace(
            *(e.number(1) + d for e, d in zip(ends, depths, strict=True)), PIECES + 1
        )
        names = [ends[0].name, *(f"{line.name}~{n}" for n in range(1, PIECES)), ends[1].name]
        for n in range(PIECES):
            name = line.name if n == PIECES // 2 else f"{line.name}~{n}"
            inner = (
                beds[n : n + 2]
                if by_level
                else [offsets[0] * (n == 0), offsets[1] * (n == PIECES - 1)]
            )
            sizes = f"{line.number(3) / PIECES} {line.words[4]} {inner[0]} {inner[1]}"
            added["CONDUITS"].append(f"{name} {names[n]} {names[n + 1]} {sizes}")
            added["XSECTIONS"].append(
                " ".join([name, *inp.lookup("XSECTIONS", line, 0)[0].words[1:]])
            )
            if n:
                depth = max(levels[n] - beds[n], 0) * all(depths)
                added["JUNCTIONS"].append(f"{names[n]} {beds[n]} 0 {depth} 999")
    conduits = {line.name for line in inp["CONDUITS"]}
    added["JUNCTIONS"] += [" ".join(line.words) for line in inp["JUNCTIONS"]]
    added["XSECTIONS"] += [" ".join(x.words) for x in inp["XSECTIONS"] if x.name not in conduits]
    text = model.read_text(errors="replace")
    for heading, lines in added.items():
        body = "\n".join([f"[{heading}]", *lines, ""])
        text = re.sub(rf"(?ms)^\[{heading}\].*?(?=^\[)", lambda _, body=body: body, text)
    step = 0.1 if setting.duration < 7200 else 0.25
    text = re.sub(r"(?m)^(ROUTING_STEP|VARIABLE_STEP|MINIMUM_STEP).*", "", text)
    ponds = {line.name for line in inp["STORAGE"]}
    leaving = [line.split()[0] for line in added["CONDUITS"] if line.split()[1] in ponds]
    text += "".join(f"\n[LOSSES]\n{name} 1 0 0" for name in leaving)
    return text.replace("[OPTIONS]", f"[OPTIONS]\nROUTING_STEP {step}\nVARIABLE_STEP 0")


def peaks(model, is_refined=False):
    """A row for each node and link, in the model's units."""
    inp, rows = Inp(model), []
    setting = Setting(inp)
    foot, flow_unit = setting.measures.metres, setting.measures.metres**3 * setting.flow_factor
    with tempfile.TemporaryDirectory() as folder:
        case = perai.import_model(model, Path(folder) / "case").case
        results, theirs = perai.run(case), [swmm_peaks(model)]
        if is_refined:
            (Path(folder) / "fine.inp").write_text(refined(model))
            theirs.append(swmm_peaks(Path(folder) / "fine.inp"))
    data, found = case.to_dict(), results.summary["peaks"]
    nodes = {t["label"]: name for name, t in data["stations"].items() if "node" in t}
    links = {t["label"][3:]: name for name, t in data["stations"].items() if "reach" in t}
    links |= {t.get("label", name): name for name, t in data.get("structures", {}).items()}
    for line in (line for kind in NODES for line in inp[kind]):
        levels = [found[f"{nodes[line.name]}.level_m"]["max"] / foot]
        levels += [each[0][line.name] for each in theirs]
        rows.append(["depth", line.name, *(np.maximum(np.array(levels) - line.number(1), 0))])
    for name in theirs[0][1]:
        peak = found[f"{links[name]}.flow_m3s"]
        ours = max(peak["max"], -peak["min"]) / flow_unit
        rows.append(["flow", name, ours, *(each[1][name] for each in theirs)])
    columns = ["what", "name", "perai", "swmm", "fine"][: 3 + len(theirs)]
    table = pd.DataFrame(rows, columns=columns).set_index(["what", "name"])
    table.attrs = {"errors": [each[2] for each in theirs], "summary": results.summary}
    return table


if __name__ == "__main__":
    for path in (Path(each) for each in sys.argv[1:] if each != "--all"):
        table = peaks(path, is_refined="gate_control" not in path.name)
        print(f"\n{path.name}: SWMM's continuity errors are {np.round(table.attrs['errors'], 2)} %")
        peers = list(table.columns[1:])
        for peer in peers:
            table[f"{peer} %"] = 100 * (table["perai"] - table[peer]) / table[peer].clip(lower=0.05)
        gaps = table.filter(like="%").abs()
        print(gaps.groupby("what").agg(["count", "median", lambda g: (g > 5).sum()]).round(1))
        print(table[(gaps > 5).any(axis=1) | ("--all" in sys.argv)].round(2).to_string())
