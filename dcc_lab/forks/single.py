"""One open choice at a time, from the default."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from dcc_lab.engine import RunTable, Study
from dcc_lab.forks import design, runs
from dcc_lab.forks.judging import Runs
from dcc_lab.forks.runs import Setup
from dcc_lab.readings import Reading, spelt
from dcc_lab.study import claims
from dcc_lab.study.protocol import CASES
from dcc_lab.study.verdicts import HOLDS, REVERSED, Claim

__all__ = ["decisive", "setups", "table", "verdicts"]

DEFAULT, BAR = "default", "chance_bar"
AT_60 = ("sbx_swap",)  # every choice is tried at 40 orders, and these at 60 too
CHECKED = ("resimulate", "keep_best")  # these bear on how many schedules are verified robust
AS_PLATEMO = ("dvc", "as-platemo")
# Where luck lasts, weak steps drive out every robust member, so the option that prevents this is tried too.
TOGETHER = ("correlation", "1,weak_selection=constrained-sort")
COLUMNS = ["fork", "choice", "claim", "short", "case", "effect", "low", "high", "verdict"]
SECOND = ["effect_holding", "verdict_holding", "runs_with_none", "rival_runs_with_none"]


def setups(study: Study) -> Iterator[tuple[str, str, Setup]]:
    """Each open choice, option and case that is tried. Two entries take several options together."""
    numbers, former = range(1, study.runs + 1), design.is_version_2(study)
    for case in CASES:
        yield DEFAULT, DEFAULT, Setup(Reading(), case, numbers)
    for name, options in design.options(study).items():
        for choice, case in product(options[1:], CASES if name in AT_60 else CASES[:1]):
            if former or f"{name}={spelt(choice)}" not in design.ONLY_DRAWN:
                yield name, spelt(choice), Setup(Reading.of(**{name: choice}), case, numbers, name in CHECKED)
    for name, choice in [AS_PLATEMO] if former else [AS_PLATEMO, TOGETHER]:
        yield name, choice, Setup(Reading.parse(f"{name}={choice}"), "orders40", numbers, checked=False)


def table(study: Study) -> RunTable:
    return runs.table(study, "single", (e for *_, setup in setups(study) for e in runs.entries(study, setup)))


def _of_analysis(found: Runs, defaults: list[Claim]) -> Iterator[Claim]:
    """The ways of scoring, which need no runs of their own."""
    for claim in defaults:
        if "verdict_holding" in claim:
            second = {name: claim[f"{name}_holding"] for name in ("effect", "low", "high", "verdict")}
            yield claim | second | {"fork": "plans_counted", "choice": "holding"}
    classes = pd.concat([found.classes(Reading(), case) for case in CASES])
    for claim in claims.accuracy(classes, cycles=2):
        yield claim | {"fork": "accuracy_cycles", "choice": "2"}
    for claim in claims.accuracy(classes, precision=True):
        yield claim | {"fork": "accuracy_measure", "choice": "precision"}
    for claim in claims.accuracy(classes, bar=0.5):
        yield claim | {"fork": BAR, "choice": "0.5"}


def decisive(rows: pd.DataFrame, defaults: pd.DataFrame) -> pd.DataFrame:
    """The rows, with the default's verdict and whether each overturns it.

    Among hundreds of verdicts some change by luck. So a choice decides only where it gains or loses a
    "holds" or a "reversed", and its interval lies clear of the default's.
    """
    base = rows[["short", "case"]].merge(defaults, how="left").set_index(rows.index)
    definite = rows["verdict"].isin([HOLDS, REVERSED]) | base["verdict"].isin([HOLDS, REVERSED])
    clear = (rows["low"] > base["high"]) | (rows["high"] < base["low"])
    clear |= rows["fork"] == BAR  # it reads the default's own effect by another rule, so no luck comes in
    return rows.assign(
        default_verdict=base["verdict"],
        shift=rows["effect"] - base["effect"],
        decides=(rows["verdict"] != base["verdict"]) & definite & clear,
    )


def verdicts(study: Study, per_run: pd.DataFrame) -> pd.DataFrame:
    """A row for each choice, and each claim and case that it was tried on."""
    found = Runs(per_run, study.budget_scale)
    rows = [
        claim | {"fork": fork, "choice": choice}
        for fork, choice, setup in setups(study)
        for claim in found.verdicts(setup.reading, setup.case)
    ]
    rows += _of_analysis(found, [row for row in rows if row["fork"] == DEFAULT])
    judged = pd.DataFrame(rows)[COLUMNS + SECOND]
    return decisive(judged, judged[judged["fork"] == DEFAULT])
