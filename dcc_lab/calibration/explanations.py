"""The paper credits its accuracy to alternating group sizes and to the archive. Each is switched off here."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.calibration import design, runs
from dcc_lab.calibration.design import ACCURACIES
from dcc_lab.engine import Entry, RunTable, Study
from dcc_lab.study.finding import Finding, formatted
from dcc_lab.study.protocol import CASES
from dcc_lab.study.verdicts import HOLDS, MIXED, PARTLY, REVERSED, UNDECIDED
from dcc_lab.study.wording import in_words

__all__: list[str] = []

INSTANCES = 20
CONTROLS = {"alternating sizes": ("even_size=8", "odd_size=10"), "the archive": ("exponent=0",)}
UNDER = {
    "default": "the default",
    "change=trials": "the trial comparison",
    "change=trials,threshold=rescaled": "the trial comparison, rescaled threshold",
    ACCURACIES: "the match of the accuracies",
}
MEASURES = {"auc": "AUC of W", "accuracy": "accuracy of the classes"}
CANNOT_ACT = "cannot act"  # as the archive cannot where all counts are equal


def table(study: Study, found: pd.DataFrame) -> RunTable:
    """One run of each arm on each fresh instance of 40 orders."""
    match = found.loc[(found["name"] == ACCURACIES) & (found["case"] == CASES[0]), "reading"].item()
    arms, entries = ["", *(control for own in CONTROLS.values() for control in own)], []
    for under, arm, k in product(UNDER, arms, range(1, design.scaled(study, INSTANCES, 2) + 1)):
        base = match if under == ACCURACIES else under
        text = design.joined(base, arm, book_seed=300_000 * (1 + study.seed) + k)
        heading, job = runs.entry(study, "explanations", CASES[0], text, runs.DCC, k)
        entries.append(Entry({"under": under, "arm": arm} | heading, job))
    return runs.table(study, "explanations", entries)


def _verdict(tests: pd.DataFrame) -> str:
    significant = tests["p_holm"] < stats.ALPHA
    won, lost = significant & (tests["gain"] > 0), significant & (tests["gain"] < 0)
    if won.any():
        return HOLDS if won.all() else MIXED if lost.any() else PARTLY
    if lost.any():
        return REVERSED
    return CANNOT_ACT if tests["one_class"].all() else UNDECIDED


def finding(per_run: pd.DataFrame) -> Finding:
    """The paper's setting against each control, paired by instance."""
    scored = per_run.assign(accuracy=(per_run["weak_dynamic"] + per_run["high_dynamic"]) / 2)
    arms, rows = {key: own.set_index("draw") for key, own in scored.groupby(["under", "arm"])}, []
    for (claim, controls), under, measure in product(CONTROLS.items(), UNDER, MEASURES):
        own = arms[under, ""]
        all_high = not own[["weak_random", "weak_dynamic"]].to_numpy().any()
        for control in controls:
            other = arms[under, control][measure]
            row: dict[str, Any] = {"claim": claim, "under": under, "measure": measure, "control": control}
            row |= {"with": own[measure].mean(), "without": other.mean()}
            row |= stats.mean_interval(own[measure] - other).columns("gain")
            one_class = all_high and (claim == "the archive" or measure == "accuracy")
            rows.append(
                row | {"p": stats.signed_rank(np.round(own[measure] - other, 9)), "one_class": one_class}
            )
    numbers = pd.DataFrame(rows)
    numbers["p_holm"] = stats.holm(numbers["p"])
    for _, tests in numbers.groupby(["claim", "under", "measure"]):
        numbers.loc[tests.index, "verdict"] = _verdict(tests)
    controls_in_words = {
        "even_size=8": "sizes (8, 8)",
        "odd_size=10": "sizes (10, 10)",
        "exponent=0": "a = 0",
    }
    worded = numbers.replace({"under": UNDER, "measure": MEASURES, "control": controls_in_words})
    shown = formatted(
        worded.assign(verdict=worded["verdict"].map(in_words)),
        claim=("Explanation", "{}"),
        under=("Under", "{}"),
        measure=("Measure", "{}"),
        control=("Control", "{}"),
        **{"with": ("Paper's setting", "{:.3f}")},
        without=("With the control", "{:.3f}"),
        p_holm=("Corrected p", "{:.2g}"),
        verdict=("Verdict", "{}"),
    )
    note = (
        f"Means over {per_run['draw'].nunique()} fresh instances of 40 orders, in the last cycle. "
        "Guessing gives 0.5. Where the threshold calls every variable high, the accuracy is fixed and all "
        "archive counts are equal, so there the explanation cannot act and is not put to any test."
    )
    return Finding("explanations", numbers.drop(columns="one_class"), shown, note)
