"""What the sample of waves 1 and 2 shows: which targets go together, and which options they need."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dcc_lab import plots
from dcc_lab.calibration import design, runs
from dcc_lab.readings import clause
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
    "default": ("#000000", "s"),
    "match-accuracies": ("#CC3311", "D"),
    "match-compromise": ("#EE7733", "^"),
    "match-wins": ("#332288", "*"),
}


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


def trade_off(sampled: pd.DataFrame, accuracies: pd.DataFrame) -> Figure:
    """The last classes of the sampled runs, and their leads. The confirmed means are drawn over them."""
    rows, figure = _signs(sampled), plt.figure(figsize=(6.4, 3.3))
    left, right = figure.subplots(1, 2, sharex=True)
    paper = PAPER_WEAK_FOUND[CASES[0]][1]
    for ax, column in (left, "high_dynamic"), (right, "lead"):
        ax.axvspan(
            paper - design.TOLERANCE, paper + design.TOLERANCE, color="#EEDD88", alpha=0.6, linewidth=0
        )
        for leads, colour in (False, "#BBBBBB"), (True, "#0077BB"):
            own = rows[rows["leads"] == leads]
            label = "ahead of both weakened rivals" if leads else "not ahead"
            ax.scatter(own["weak_dynamic"], own[column], s=7, color=colour, linewidths=0, label=label)
        ax.set_xlabel("weak variables found in the last cycle")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    left.plot([0, 1], [1, 0], color=plots.GREY, linewidth=0.8, linestyle="--", label="guessing")
    for row in accuracies.query("case == @CASES[0] and stage == 'dynamic'").itertuples():
        colour, marker = LOOKS[row.match]
        size = 11 if marker == "*" else 6
        left.plot(
            row.weak,
            row.high_found,
            marker,
            color=colour,
            markersize=size,
            markeredgecolor="white",
            label=row.match,
        )
    left.set_ylabel("high variables found in the last cycle")
    left.yaxis.set_major_formatter(PercentFormatter(1))
    right.axhline(0, color=plots.GREY, linewidth=0.8)
    right.set(ylabel="lead in hypervolume", ylim=np.array([-0.65, 0.4]))
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3, markerscale=1.2)
    return figure
