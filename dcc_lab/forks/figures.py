"""The pictures of the multiverse analysis."""

import re
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dcc_lab import plots
from dcc_lab.forks.summary import marked, options
from dcc_lab.open_choices import IN_MULTIVERSE
from dcc_lab.readings import clause, spelt
from dcc_lab.study.figures import VERDICT_LOOKS, verdict_legend
from dcc_lab.study.verdicts import USEFUL
from dcc_lab.study.wording import in_words

__all__ = ["curve", "curve_name", "grid", "standings"]

FOR, AGAINST = VERDICT_LOOKS["holds"][0], VERDICT_LOOKS["reversed"][0]
ON_VARIABLES = {
    "4a": "gain in weak\nvariables found",
    "4b": "gain in mean accuracy",
    "4c": "AUC of W, less 0.5",
    "5a": "worse stage's accuracy on\nhigh variables, less 0.5",
    "5b": "CNSDE/DVC's lead in\nmean accuracy",
}


def standings(table: pd.DataFrame) -> Figure:
    """Each claim's verdicts, and the proportion of random interpretations that go its way."""
    rows = table[table["share"].notna()].reset_index(drop=True)
    figure, (left, middle) = plt.subplots(
        1, 2, figsize=(plots.WIDTH, 5.2), sharey=True, width_ratios=(1, 2.4)
    )
    for y, row in rows.iterrows():
        for x, orders in enumerate((40, 60)):
            for column, offset in ("verdict", -0.17), ("verdict_holding", 0.17):
                if verdict := row[f"{column}_{orders}"]:
                    colour, marker = VERDICT_LOOKS[verdict]
                    fill = colour if column == "verdict" else "white"
                    left.plot(x + offset, y, marker, color=colour, markerfacecolor=fill, markersize=7)
        second = [("_second", 0.3, "white")] if row["verdict_holding_40"] else []
        for suffix, drop, fill in ("", 0, "black"), *second:
            middle.plot(
                [row[f"low{suffix}"], row[f"high{suffix}"]], [y + drop] * 2, color="black", linewidth=1 - drop
            )
            middle.plot(row[f"share{suffix}"], y + drop, "o", color="black", markerfacecolor=fill)
    left.set(
        title="Verdict under\nthe default", xlim=(-0.5, 1.5), ylim=(len(rows) - 0.4, -0.6), xlabel="orders"
    )
    left.set_xticks([0, 1], ["40", "60"])
    left.set_yticks(range(len(rows)), rows["short"].map(in_words))
    tossed = np.flatnonzero(~rows["claim"].isin(ON_VARIABLES))  # luck gives these one half, the rest less
    middle.vlines(np.full(len(tossed), 0.5), tossed - 0.5, tossed + 0.5, color=plots.GREY, linewidth=0.8)
    middle.set(
        title="Random interpretations\nthat go the paper's way",
        xlim=(-0.03, 1.03),
        xlabel="proportion, with 95% interval",
    )
    middle.xaxis.set_major_formatter(PercentFormatter(1))
    middle.tick_params(left=False)
    middle.grid(True)
    verdict_legend(
        figure, set(rows.filter(like="verdict").stack()), {"hollow: verified schedules only": "white"}
    )
    return figure


def grid(forks: pd.DataFrame, code: bool = True) -> Figure:
    """Every verdict of forks.csv, in a row for each option and case. A ring marks an option that decides.

    With `code`, the right-hand side shows what to give READING.
    """
    y, places = pd.factorize(options(forks) + " " + forks["case"])
    x, claims = pd.factorize(forks["short"])
    names, cases = zip(*map(str.split, places), strict=True)
    words = [
        textwrap.fill(clause(name) + (" (60 orders)" if case == "orders60" else ""), 62)
        for name, case in zip(names, cases, strict=True)
    ]
    codes = [marked(name).replace(",", ",\n") for name in names] if code else []
    lines = max(1 + text.count("\n") for text in words + codes)
    width, margin = (plots.WIDTH + 2.6, 2.3) if code else (plots.WIDTH, 2)
    figure, ax = plt.subplots(figsize=(width, margin + (0.1 + 0.07 * lines) * len(words)))
    for verdict, (colour, marker) in VERDICT_LOOKS.items():
        own = (forks["verdict"] == verdict).to_numpy()
        ax.plot(x[own], y[own], marker, color=colour, markersize=5)
    ax.plot(x[forks["decides"]], y[forks["decides"]], "o", color="black", fillstyle="none", markersize=12)
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor", "size": 8}
    ax.set_xticks(range(len(claims)), claims.map(in_words), **slanted)
    ax.set_yticks(range(len(words)), words, size=8)
    if code:
        ax.secondary_yaxis("right").set_yticks(range(len(codes)), codes, size=7, family="monospace")
    ax.set(ylim=(len(words) - 0.3, -0.8), xlim=(-0.6, len(claims) - 0.4))
    ax.grid(True)
    verdict_legend(figure, set(forks["verdict"]), {"ring: overturned": "white"})
    return figure


def deciding(forks: pd.DataFrame) -> Figure:
    """`grid` for the comparisons at 40 orders, under the default and each option that decides one."""
    rows = forks[forks["short"].str.startswith("beats") & (forks["case"] == "orders40")]
    shown = rows.groupby(["fork", "choice"])["decides"].transform("any") | (rows["fork"] == "default")
    return grid(rows[shown], code=False)


def curve_name(number: str, short: str) -> str:
    rival = short.removeprefix("beats") if short.startswith("beats") else ""
    return re.sub(r"\W+", "_", f"curve_{number}{rival}").lower()


def curve(effects: pd.DataFrame, moving: str = "") -> Figure:
    """One claim's specification curve. The choices named in `moving` are drawn in black."""
    rows = effects.sort_values("effect", kind="stable")
    marks = {"(60 orders)": rows["case"] == "orders60"} | {
        f"{name}={spelt(choice)}": rows[name] == spelt(choice)
        for name, options in IN_MULTIVERSE.items()
        if name in rows
        for choice in options[1:]
    }
    choices = [label.replace("(60 orders)", "case").partition("=")[0] for label in marks]
    shade = np.where(np.isin(choices, moving.split()), 2, 1)[:, None] * np.array(list(marks.values()))
    # Fixed margins: laying out a dozen of these by their labels takes longer than drawing them.
    margins = {"left": 0.29, "right": 0.98, "top": 0.935, "bottom": 0.09, "hspace": 0.03}
    figure, (top, below) = plt.subplots(
        2, figsize=(plots.WIDTH, 7.4), sharex=True, height_ratios=(1, 2.9), layout="none", gridspec_kw=margins
    )
    colours = rows["ahead"].map({1: FOR, -1: AGAINST}).fillna(plots.GREY)
    top.scatter(np.arange(1, len(rows) + 1), rows["effect"], 9, list(colours))
    top.axhline(0, color="black", linewidth=0.8)
    number, gate = rows["claim"].iloc[0], ""
    if number in ON_VARIABLES:
        gate = f" with {'an AUC' if number == '4c' else 'a mean accuracy'} above {USEFUL}"
    top.set_title(
        f'"{in_words(rows["short"].iloc[0])}"\nblue goes the paper\'s way{gate}; red does not', size=9
    )
    top.set_ylabel(ON_VARIABLES.get(number, "lead in HV of the\nclaimed winner"))
    extent = 0.5, len(rows) + 0.5, len(marks) - 0.5, -0.5
    shades = ListedColormap(["white", "#C8C8C8", "black"])
    below.imshow(shade, cmap=shades, vmin=0, vmax=2, aspect="auto", interpolation="none", extent=extent)
    below.hlines(np.arange(len(marks)) + 0.5, *extent[:2], color="white", linewidth=3)
    below.set_yticks(range(len(marks)), list(marks), size=7)
    below.set_xlabel(
        "random interpretations, by rising effect. A mark is an option other than the default;\n"
        "it is black where that choice moves the effect significantly"
    )
    return figure
