"""What the sample of waves 1 and 2 shows: which targets go together, and which options they need."""

from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dcc_lab import plots
from dcc_lab.calibration import design, runs
from dcc_lab.readings import clause
from dcc_lab.study.claims import MOST
from dcc_lab.study.finding import Finding, formatted
from dcc_lab.study.protocol import CASES, PAPER_WEAK_FOUND

__all__: list[str] = []

SIGNS = {  # what one run at 40 orders can show of each target; it cannot show a spread
    "accuracies": "near both accuracies",
    "high": "most high variables found",
    "reaches": "a front within five days per order",
    "leads": "ahead of both weakened rivals",
}
LOOKS = {
    "default": ("#000000", "s", 8),
    design.ACCURACIES: ("#CC3311", "D", 8),
    design.COMPROMISE: ("#009988", "^", 10),
    design.WINS: ("#332288", "*", 14),
}
WANTED: dict[str, Any] = {"color": "#EEDD88", "linewidth": 0}
SIGNIFICANT = 0.65  # from about this chance of winning, a rank-sum test on 30 runs gives p < 0.05


def _signs(sampled: pd.DataFrame) -> pd.DataFrame:
    rows = runs.judged(sampled)
    return rows.assign(reaches=rows["reaches"] > 0, leads=rows["lead"] > 0)


def together(sampled: pd.DataFrame) -> Finding:
    """How many runs meet each set of targets, beside the number to expect if the targets were independent."""
    signs = _signs(sampled)[list(SIGNS)]
    sets = [list(own) for size in range(1, len(SIGNS) + 1) for own in combinations(SIGNS, size)]
    numbers = pd.DataFrame(
        {
            "targets": " ".join(own),
            "runs": signs[own].all(axis=1).sum(),
            "expected": len(signs) * signs[own].mean().prod(),
            "of": len(signs),
        }
        for own in sets
    )
    shown = formatted(
        numbers.assign(words=["; ".join(map(SIGNS.__getitem__, own)) for own in sets]),
        words=("Targets", "{}"),
        runs=("Runs that meet them", "{}"),
        expected=("Expected if independent", "{:.0f}"),
    )
    note = f"Of {len(signs)} single runs at 40 orders, each with its size fitted to the paper's random stage."
    return Finding("together", numbers, shown, note)


def options(opened: pd.DataFrame, sampled: pd.DataFrame) -> Finding:
    """For each option, how many of its draws survive wave 1, and agree with the paper in wave 2."""
    signs, rows = _signs(sampled), []
    agree = signs["accuracies"] & signs["high"]
    for choice, listed in design.CHOICES.items():
        drawn, taken = (
            texts.apply(design.option_taken, choice=choice) for texts in (opened["start"], signs["reading"])
        )
        for option in listed:
            row = {"choice": choice, "option": option or "default"}
            if choice in design.OPENING:
                row |= {"drawn": (drawn == option).sum(), "survive": opened["size"][drawn == option].count()}
            own = taken == option
            row |= {"runs": own.sum(), "agree": agree[own].sum(), "lead": signs["leads"][own].sum()}
            rows.append(row | {"all": (agree & signs["reaches"] & signs["leads"])[own].sum()})
    numbers = pd.DataFrame(rows)
    shown = formatted(
        numbers.assign(words=numbers["option"].map(lambda o: "the default" if o == "default" else clause(o))),
        choice=("Open choice", "{}"),
        words=("Option", "{}"),
        drawn=("Draws in wave 1", "{:.0f}"),
        survive=("Not ruled out", "{:.0f}"),
        runs=("Runs in wave 2", "{}"),
        agree=("Agree on the classes", "{}"),
        lead=("Lead", "{}"),
        all=("Meet all four", "{}"),
    )
    note = "A run agrees on the classes if it is near both accuracies, and finds most high variables."
    return Finding("options", numbers, shown, note)


def trade_off(sampled: pd.DataFrame, accuracies: pd.DataFrame, met: pd.DataFrame) -> Figure:
    """The last classes of the sampled runs; and how near the default and the matches come to doing it all."""
    rows, figure = _signs(sampled), plt.figure(figsize=(6.4, 3.4))
    left, right = figure.subplots(1, 2)
    paper, tolerance = PAPER_WEAK_FOUND[CASES[0]][1], design.TOLERANCE
    left.fill_betweenx([MOST, 1], paper - tolerance, paper + tolerance, label="the paper's report", **WANTED)
    left.scatter(
        rows["weak_dynamic"], rows["high_dynamic"], 6, "#AAAAAA", linewidths=0, label="a sampled run"
    )
    left.plot([0, 1], [1, 0], color=plots.GREY, linewidth=0.8, linestyle="--", label="guessing")
    left.set(
        title="The last classes, at 40 orders", xlabel="weak variables found", ylabel="high variables found"
    )
    right.fill_betweenx([SIGNIFICANT, 1], 0, 100 * tolerance, **WANTED)
    right.set(
        title="Accuracies against wins",
        xlabel="largest miss of an accuracy (points)",
        ylabel="chance of beating the hardest rival",
        ylim=(-0.05, 1.05),
    )
    last = accuracies[(accuracies["case"] == CASES[0]) & (accuracies["stage"] == "dynamic")].set_index(
        "match"
    )
    for row in met.itertuples():
        colour, marker, size = LOOKS[row.match]
        look = {"color": colour, "marker": marker, "markersize": size, "markeredgecolor": "white"}
        left.plot(*last.loc[row.match, ["weak", "high_found"]], linestyle="", label=row.match, **look)
        right.plot(100 * row.miss, row.least_chance, **look)
    for axis in left.xaxis, left.yaxis, right.yaxis:
        axis.set_major_formatter(PercentFormatter(1))
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4, columnspacing=1)
    return figure
