"""The audit's pictures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from dcc_lab import plots
from dcc_lab.names import title
from dcc_lab.study.figures import shared_legend

__all__ = ["holding", "sample_sizes"]


def holding(table: pd.DataFrame) -> Figure:
    """Each method's best plan against the share of its plans that are as robust as they claim."""
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 3.7), sharey=True)
    for ax, (case, rows) in zip(axes, table.groupby("case", sort=False), strict=True):
        for row in rows.itertuples():
            size = 13 if row.method == "anneal" else 7
            ax.plot(row.least, row.share, linestyle="", markersize=size, **plots.look(row.method))
        finite = rows.loc[np.isfinite(rows["least"]), "least"]
        ax.set(title=title(case), xscale="log", xlim=(finite.min() / 1.4, finite.max() * 1.4), ylim=(0, 1.06))
        ax.set_xlabel("least earliness plus tardiness (days)\nmedian over the runs; lower is better")
        ax.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
        ax.grid(True)
    axes[0].set_ylabel('"robust" plans that hold\nin fresh scenarios')
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    shared_legend(figure, axes[0])
    return figure


def sample_sizes(table: pd.DataFrame) -> Figure:
    """What more scenarios a candidate buy, at the same budget."""
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 3.5))
    labels = {"share": "plans that hold", "hv_holding": "mean HV of the plans that hold"}
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        for method, rows in table.groupby("method", sort=False):
            ax.plot(rows["samples"].astype(str), rows[column], **plots.look(method))
        ax.set(xlabel="H, scenarios a candidate", ylabel=label)
        ax.grid(True)
    axes[0].set_ylim(0, 1.03)
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    shared_legend(figure, axes[0], columns=4)
    return figure
