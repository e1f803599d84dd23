"""The audit's figures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from dcc_lab import plots, stats
from dcc_lab.audit import selection, summaries
from dcc_lab.names import title
from dcc_lab.study.figures import shared_legend

__all__ = ["holding", "sample_sizes"]

BARS = "Bars are 95% bootstrap intervals over the runs."
VERIFIED = "schedules verified robust"


def holding(table: pd.DataFrame, runs: pd.DataFrame | None = None) -> Figure:
    """Plot each method's best schedule against the proportion of its schedules that are verified robust.

    Parameters
    ----------
    table : DataFrame
        The numbers of `findings.holding`.
    runs : DataFrame, optional
        The per-run table behind them. With it, each point gets its 95% intervals.

    Returns
    -------
    Figure
        A panel for each problem instance.
    """
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 4.1), sharey=True)
    for ax, (case, rows) in zip(axes, table.groupby("case", sort=False), strict=True):
        for row in rows.itertuples():
            look, size = plots.look(row.method), 10 if row.method == "anneal" else 6
            ax.plot(row.least, row.share, linestyle="", markersize=size, **look)
            if runs is not None:
                own = runs[(runs["case"] == case) & (runs["method"] == row.method)]
                bar = {"color": look["color"], "linewidth": 0.8}
                ax.plot(summaries.median_interval(own["least"])[1:], [row.share] * 2, **bar)
                ax.plot([row.least] * 2, summaries.verified(own)[1:], **bar)
        finite = rows.loc[np.isfinite(rows["least"]), "least"]
        ax.set(title=title(case), xscale="log", xlim=(finite.min() / 1.4, finite.max() * 1.4), ylim=(0, 1.04))
        ax.set_xlabel("best earliness plus tardiness (days, log scale)\nmedian of the runs; lower is better")
        ax.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
        ax.grid(True)
    axes[0].set_ylabel(VERIFIED)
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.suptitle(f"Quality against robustness. {'' if runs is None else BARS}")
    shared_legend(figure, axes[0])
    return figure


def sample_sizes(table: pd.DataFrame, runs: pd.DataFrame | None = None) -> Figure:
    """Plot what a search gains and loses by testing each candidate in more scenarios, at the same budget.

    Parameters
    ----------
    table : DataFrame
        The numbers of `findings.sample_sizes`.
    runs : DataFrame, optional
        The per-run table behind them. With it, each point gets its 95% interval.

    Returns
    -------
    Figure
        A panel for the proportion verified, and one for the HV of the verified schedules.
    """
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 3.9))
    panels = {
        "share": (VERIFIED, summaries.verified),
        "hv_holding": ("mean HV of the verified schedules", lambda own: stats.mean_interval(own.hv_holding)),
    }
    samples, methods = table["samples"].unique(), table.groupby("method", sort=False)
    for ax, (column, (label, interval)) in zip(axes, panels.items(), strict=True):
        for k, (method, rows) in enumerate(methods):
            places = np.arange(len(samples)) + 0.045 * (k - (len(methods) - 1) / 2)  # bars side by side
            ax.plot(places, rows[column], **plots.look(method), linewidth=0.9)
            if runs is not None:
                by_samples = runs[runs["method"] == method].groupby("samples", sort=False)
                _, low, high = np.transpose([interval(own) for _, own in by_samples])
                ax.vlines(places, low, high, plots.look(method)["color"], linewidth=0.8)
        ax.set_xticks(range(len(samples)), samples)
        ax.set(xlabel="H, the number of scenarios per candidate", ylabel=label)
        ax.grid(True, axis="y")
    axes[0].set_ylim(0, 1.03)
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.suptitle(f"More scenarios at the same budget. {'' if runs is None else BARS}")
    shared_legend(figure, axes[0], columns=4)
    return figure


def predictions(table: pd.DataFrame) -> Figure:
    """Plot the measured proportions of `selection.compared` against those that the model predicts."""
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 4.4), sharex=True, sharey=True)
    panels = {"same budget": "Same budget", "same candidates": "Same number of candidates"}
    for ax, (design, words) in zip(axes, panels.items(), strict=True):
        ax.axline((1, 1), slope=1, color=plots.GREY, linewidth=0.8, linestyle="--", label="exact prediction")
        for method, rows in table[table["design"] == design].groupby("method", sort=False):
            ax.plot(rows["model"], rows["measured"], **plots.look(method), linestyle="", markersize=5.5)
            ax.vlines(rows["model"], rows["low"], rows["high"], plots.look(method)["color"], linewidth=0.8)
        ax.set(title=f"{words} as at H = 5", xlabel="predicted proportion verified")
        ax.grid(True)
    axes[0].set_ylabel("measured proportion verified")
    for axis in axes[0].xaxis, axes[0].yaxis:
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.suptitle(f"The model at H = 15 and 30, fitted at H = {selection.FITTED_AT}\n{BARS}")
    shared_legend(figure, axes[0])
    return figure
