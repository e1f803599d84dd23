"""Every result that the paper's text prints as a number, beside ours."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from dcc_core import Settings
from dcc_lab.names import title
from dcc_lab.study import protocol
from dcc_lab.study.claims import PAPER_RANDOM_STAGE
from dcc_lab.study.experiments import DYNAMIC_STAGE, EXPONENTS, RANDOM_STAGE, SIZES, setting_label

__all__: list[str] = []

NOTE = (
    "Our accuracies are those of the threshold's classes. The paper's text also gives the cost of "
    "CNSDE/DVC's classification as about 260,000 and 460,000 evaluations in one place."
)
Row = tuple[str, str, str, str]
TIME = (
    "Running time for 480,000 evaluations, 60 orders",
    "about 40 s",
    "not compared",
    "depends on the machine",
)


def _accuracies(runs: pd.DataFrame) -> Iterator[Row]:
    means = runs.groupby(["case", "method"])[["weak", "high"]].mean()
    stages = {"random": RANDOM_STAGE, "dynamic": DYNAMIC_STAGE[-1]}
    for kind, (k, stage), case in product(("weak", "high"), enumerate(stages), protocol.CASES):
        paper = f"{protocol.PAPER_WEAK_FOUND[case][k]:.1%}" if kind == "weak" else '"relatively high"'
        found, earlier = (means.loc[(case, method), kind] for method in (stages[stage], DYNAMIC_STAGE[0]))
        ours, remark = f"{found:.1%}", ""
        if np.isnan(found):
            ours, remark = "none", "the budget ended before the variables were classified"
        elif stage == "dynamic" and not np.isnan(earlier):
            remark = f"{earlier:.1%} one cycle earlier"
        yield f"{kind.capitalize()} variables found in the {stage} stage, {title(case)}", paper, ours, remark


def _costs(runs: pd.DataFrame) -> Iterator[Row]:
    spent = runs.groupby(["method", "case"])[["classification", "random_stage"]].mean()
    for case in protocol.CASES:
        ours = spent.loc[("cnsde-dvc", case), "classification"]
        what = f"Evaluations for CNSDE/DVC's classification, {title(case)}"
        yield what, f"{protocol.ACCURACY[case]:,}", f"{ours:,.0f}", "we chose its parameters to match"
    for case in protocol.CASES:
        ours = spent.loc[("dcc-idvca", case), "random_stage"]
        what = f"Evaluations in the random stage, {title(case)}"
        yield what, f"{PAPER_RANDOM_STAGE[case]:,}", f"{ours:,.0f}", "follows from the settings"
    steps = Settings().rounds * 4 * protocol.ORDERS["orders40"] // Settings().group_size
    ours = spent.loc[("dcc-idvca", "orders40"), "random_stage"] / steps
    yield "Evaluations for one step on one group", "600", f"{ours:,.0f}", "follows from the settings"
    ours = spent.loc["dcc-idvca", "classification"].max()
    yield "Evaluations for IDVCA's classification", "0", f"{ours:,.0f}", "follows from the method"


def _places(runs: pd.DataFrame) -> Iterator[Row]:
    means = runs.groupby("method")["igd"].mean().fillna(np.inf)
    igd = np.array([[means[setting_label(a, *sizes)] for sizes in SIZES] for a in EXPONENTS])
    places = (igd <= igd[:, [SIZES.index((8, 10))]]).sum(axis=1)  # a tie, as between empty fronts, is no lead
    remark = f"of 5 pairs in the paper, and {len(SIZES)} in ours"
    yield (
        "Rank of the group sizes (8, 10) at the exponents 1.2, 1.6 and 2; 1 is best",
        "1, 1, 2",
        ", ".join(map(str, places)),
        remark,
    )
    best, worst = (igd[0] < igd[1:]).all(axis=0).sum(), (igd[-1] > igd[:-1]).all(axis=0).sum()
    yield "Pairs of sizes for which the exponent 1.2 is best", "3 of 5", f"{best} of {len(SIZES)}", ""
    yield "Pairs of sizes for which the exponent 2 is worst", "5 of 5", f"{worst} of {len(SIZES)}", ""


def table(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """From the per-run tables, by name."""
    rows = [*_accuracies(runs["table3"]), *_costs(runs["table4"]), *_places(runs["table6"]), TIME]
    return pd.DataFrame(rows, columns=["Quantity", "The paper", "Ours", "Remark"])
