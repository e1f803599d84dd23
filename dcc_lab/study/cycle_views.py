"""The rankings of Table 3, as a printed table and as a figure of accuracy by cycle."""

import textwrap

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dcc_lab import plots
from dcc_lab.names import title
from dcc_lab.readings import clause
from dcc_lab.study.finding import formatted
from dcc_lab.study.protocol import CASES, PAPER_WEAK_FOUND

__all__: list[str] = []

NOTE = (
    "Means over the runs. The percentages are those of weak variables in the lowest quarter of the scores, "
    "and of high variables in the other three quarters. The AUC is the probability that a weak variable "
    "scores below a high one. Tied variables are treated alike. These results are exploratory: "
    "`make forks` tests them again on fresh instances."
)
DEFAULT = f"{clause('change=members')} (the default)"
LOOKS = (("#332288", "-"), ("#EE7733", "-"), ("#CC3311", "--"))


def readable(ours: pd.DataFrame, rival: pd.DataFrame) -> pd.DataFrame:
    """`cycles.by_stage` and `cycles.of_rival` as one table."""
    rows = pd.concat(
        [ours.assign(score="ECR's W, " + ours["stage"] + " stage"), rival.assign(score="CNSDE/DVC")]
    )
    rows[["weak", "paper_weak", "high"]] *= 100
    rows["reading"] = [f"{clause(text)} (`{text}`)" for text in rows["reading"]]
    return formatted(
        rows.sort_values("case", kind="stable"),
        case=("Instance", "{}"),
        score=("Score", "{}"),
        reading=("Interpretation", "{}"),
        weak=("Weak found (chance 25)", "{:.1f}"),
        paper_weak=("The paper's figure", "{:.1f}"),
        high=("High found (chance 75)", "{:.1f}"),
        auc=("AUC (chance 0.5)", "{:.2f}"),
    )


def figure(by_cycle: pd.DataFrame) -> Figure:
    """The weak variables found in each cycle: above by W's lowest quarter, below by IDVCA's classes."""
    picture, axes = plt.subplots(2, 2, figsize=(plots.WIDTH, 5.2), sharex="col", sharey="row")
    for (top, bottom), case in zip(axes.T, CASES, strict=True):
        rows = by_cycle[by_cycle["case"] == case]
        for (text, own), (colour, dashes) in zip(rows.groupby("reading", sort=False), LOOKS, strict=False):
            label = textwrap.fill(DEFAULT if text == "default" else clause(text), 48)
            top.plot(own["cycle"], own["weak"], dashes, color=colour, label=label)
            top.fill_between(own["cycle"], own["weak_low"], own["weak_high"], color=colour, alpha=0.12, lw=0)
            bottom.plot(own["cycle"], own["classed_weak"], dashes, color=colour)
        ends = 1, rows["cycle"].max()
        top.plot(ends, [0.25] * 2, color=plots.GREY, linestyle=":", label="guessing (top row)")
        for ax in top, bottom:
            ax.plot(ends, PAPER_WEAK_FOUND[case], "k*", markersize=9, label="the paper's four percentages")
            ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
            ax.grid(True)
        # The labels stand outside the first and the last cycle, where no curve can touch them.
        room = 0.2 * max(ends[1] - 1, 1)
        top.set_xlim(1 - room, ends[1] + room)
        for x, y, side in zip(ends, PAPER_WEAK_FOUND[case], (-1, 1), strict=True):
            where = {"xytext": (6 * side, 0), "ha": "left" if side > 0 else "right", "va": "center"}
            top.annotate(f"{100 * y:g}%", (x, y), textcoords="offset points", size=8, **where)
        top.margins(y=0.12)
        top.set_title(title(case))
        bottom.set(xlabel="cycle (1 is the end of the random stage)", ylim=(-0.04, 1.04))
        bottom.set_xticks(
            [1, *(x for x in MaxNLocator(5, integer=True).tick_values(*ends) if 1 < x <= ends[1])]
        )
    axes[0, 0].set_ylabel("found by the ranking\n(lowest quarter of W)")
    axes[1, 0].set_ylabel("found by the threshold\n(IDVCA's classes)")
    picture.suptitle("The proportion of the truly weak variables that is found", size=9.5)
    picture.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, fontsize=8)
    return picture
