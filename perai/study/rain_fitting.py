"""A rain generator fitted to a record, and set beside it."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from perai.rainfall.amounts import RAIN_FAMILIES, Family
from perai.rainfall.continuous_chain import embedded_rates, wet_chance
from perai.rainfall.generator_fitting import Fitted, fit_chain_model, fit_event_model, steps_of
from perai.rainfall.generators import DURATION_CLASSES, EventModel, RainModel
from perai.rainfall.markov import first_order_test, sequence_counts, wet_chances, wet_states
from perai.records.daily import Daily
from perai.records.errors import InputError
from perai.records.periods import MONTHS, PER_MONTH, Block, block_count, block_labels
from perai.study.analysis import Analysis, Row
from perai.study.rain_comparison import compare_rain

Kind = Literal["daily", "weekly", "continuous", "event"]
_LEVEL = 0.05


@dataclass(frozen=True)
class RainOptions:
    """With no `block`, the order tests choose. `test_years` are kept out of the fit."""

    kind: Kind = "daily"
    block: Block | None = "month"
    order: int = 1
    threshold: float = 0.1
    family: Family | None = None
    years: int = 1000
    seed: int = 1
    test_years: int = 0


def order_tests(daily: Daily, block: Block, threshold: float) -> dict[str, Any]:
    """Whether a first-order chain explains the runs of three and of four steps, block by block;
    and the share of single years that the pooled chances explain."""
    (depths, blocks), count = steps_of(daily, block), block_count(block)
    states = wet_states(depths, threshold)
    pairs, *longer = (sequence_counts(states, blocks, count, length) for length in (2, 3, 4))
    chances, is_seen = wet_chances(pairs), pairs.sum(axis=1) > 0
    three, four = (
        np.array([first_order_test(*each).p for each in zip(n, chances, strict=True)])
        for n in longer
    )
    years = (
        np.arange(len(states)) // (len(states) // daily.years)
        if block == "week"
        else daily.year_index
    )
    yearly = sequence_counts(states, years * count + blocks, daily.years * count, 3)
    passes = [
        first_order_test(own, chances[n % count]).p >= _LEVEL
        for n, own in enumerate(yearly)
        if own.any()
    ]
    both = np.append(three[is_seen], four[is_seen]) if is_seen.any() else np.zeros(1)
    return {
        "block": block,
        "passed_5": np.mean(both >= 0.05),
        "passed_10": np.mean(both >= 0.1),
        "years_passed": np.mean(passes or [False]),
        "p_three": three,
        "p_four": four,
    }


def _parameters(fitted: Fitted, tests: dict[str, Any]) -> list[Row]:
    model, rows = fitted.model, list[Row]()
    if isinstance(model, EventModel):
        rows = [
            {
                "period": f"{month}, from {days} d",
                "mean_duration_days": duration,
                "mean_gap_days": np.mean(gaps),
            }
            for days in DURATION_CLASSES
            for month, duration, gaps in zip(MONTHS, model.durations, model.gaps, strict=True)
        ]
    else:
        histories = ("d", "w") if len(model.chances[0]) == 2 else ("dd", "dw", "wd", "ww")
        for index, (label, chances) in enumerate(
            zip(block_labels(model.block), model.chances, strict=True)
        ):
            rows.append(
                {"period": label}
                | {f"wet_after_{h}": p for h, p in zip(histories, chances, strict=True)}
            )
            rows[-1] |= {"p_three": tests["p_three"][index], "p_four": tests["p_four"][index]}
            if model.kind == "continuous":
                a, b = embedded_rates(np.array([chances]))[0]
                rows[-1] |= {
                    "a_per_day": a,
                    "b_per_day": b,
                    "wet_3_days_after_w": wet_chance(a, b, 1, 3),
                }
    return [
        row
        | asdict(fit.amount)
        | {
            "values": fit.values,
            "anderson_darling": fit.anderson_darling,
            "chi_square_p": fit.chi_square_p,
        }
        for row, fit in zip(rows, fitted.fits, strict=True)
    ]


def _split(daily: Daily, options: RainOptions) -> tuple[Daily, Daily]:
    """The years to fit, and those to compare with."""
    if not options.test_years:
        return daily, daily
    recorded = np.unique(daily.year_index[~np.isnan(daily.depths)])
    if options.test_years > len(recorded) - 2:
        raise InputError(f"it has {len(recorded)} years. Give --test-years of two fewer at most.")
    chosen = np.random.default_rng(options.seed).choice(recorded, options.test_years, replace=False)
    is_test = np.isin(np.arange(daily.years), chosen)
    return daily.only(~is_test), daily.only(is_test)


def fit_rain(daily: Daily, options: RainOptions, name: str) -> tuple[RainModel, Analysis]:
    (fitting, testing), threshold = _split(daily, options), options.threshold
    families = [options.family] if options.family else RAIN_FAMILIES
    blocks: Any = ["week"] if options.kind == "weekly" else list(PER_MONTH)
    tests = {block: order_tests(fitting, block, threshold) for block in blocks}
    best = max(tests, key=lambda each: (tests[each]["passed_5"], tests[each]["passed_10"]))
    block = options.block if options.block and options.block in tests else best
    if options.kind == "event":
        fitted = fit_event_model(fitting, threshold, families)
    else:
        fitted = fit_chain_model(fitting, options.kind, block, options.order, threshold, families)
    generated = fitted.model.generate(2001, options.years, options.seed)
    findings = {
        "record": name,
        "model": asdict(options)
        | {"block": block, "persistence": getattr(fitted.model, "persistence", None)},
        "parameters": _parameters(fitted, tests[block]),
        "order_tests": [
            {k: v for k, v in t.items() if not k.startswith("p_")} for t in tests.values()
        ],
        **compare_rain(testing, generated, threshold, options.kind == "weekly"),
    }
    return fitted.model, Analysis(findings, findings["periods"], fitted.warnings)
