"""The paper's result figures. Each function returns the figure and the numbers that it plots."""

import textwrap
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from dcc_lab import indicators, plots
from dcc_lab.names import title
from dcc_lab.study.experiments import EXPONENTS, SIZES, read_front
from dcc_lab.study.tables import quartiles, spread
from dcc_lab.study.verdicts import AT_CHANCE, USEFUL
from dcc_lab.study.wording import in_words

__all__ = ["effects", "heat_map", "profiles", "surfaces"]

Plotted = tuple[Figure, pd.DataFrame]
Looks = dict[str, tuple[str, str]]  # each verdict's colour and marker
PAGE_WIDTH = 6.4  # inches: the article shows such a figure unscaled
FLATTENING = 10  # the ratio between two curves at which a linear axis hides the lower one
VERDICT_LOOKS = {
    "holds": ("#0077BB", "o"),
    "holds in part": ("#33BBEE", "^"),
    "no difference found": (plots.GREY, "s"),
    "at chance": ("#EE7733", "X"),
    "mixed": ("#AA4499", "D"),
    "reversed": ("#CC3311", "v"),
}
SPARE_LOOKS = ("#000000", "P"), ("#999933", "p"), ("#009988", "h")
WHY_AT_CHANCE = (
    f'"At chance" means that the mean accuracy over both classes is at most {USEFUL:.0%}, where guessing '
    "gives 50%. The effect on one class can still be large: calling more variables weak finds more of the "
    "weak ones, but loses high ones."
)


def shared_legend(figure: Figure, ax: Axes, columns: int = 5, note: str = "") -> None:
    """One legend below all the panels, with a note above it if there is one."""
    keys, names = ax.get_legend_handles_labels()
    heading = textwrap.fill(note, round(15 * figure.get_figwidth()))
    figure.legend(keys, names, loc="outside lower center", ncols=columns, title=heading, title_fontsize=8.5)


def _heading(runs: pd.DataFrame) -> str:
    return f"{title(runs['case'].iloc[0])}, {runs['run'].nunique()} runs"


def _log_scale(ax: Axes, name: str, values: pd.Series) -> None:
    """Put the x or y axis on a logarithmic scale that can also show 0."""
    low, high = 0.8 * values.min(), 1.25 * max(values.max(), 1)
    getattr(ax, f"set_{name}scale")("symlog", linthresh=1)
    ax.set(**{f"{name}lim": (low, high)})
    ticks = [step * 10**power for power in range(9) for step in ((1, 2, 5) if high < 300 * low else (1,))]
    axis = getattr(ax, f"{name}axis")
    axis.set(major_locator=FixedLocator([0, *ticks]), major_formatter="{x:,g}")


def surfaces(runs: pd.DataFrame) -> Plotted:
    """Plot Figure 3, 4, 6 or 8: each algorithm's median attainment surface, in a panel for each budget.

    Parameters
    ----------
    runs : DataFrame
        The per-run table of one problem instance, such as figures/table1_runs.csv.

    Returns
    -------
    Figure, DataFrame
        The figure, and the corners of each surface.
    """
    budgets = runs["budget"].unique()
    shape, size = ((1, 1), (PAGE_WIDTH, 3.1)) if len(budgets) == 1 else ((2, 3), (plots.WIDTH, 5.4))
    figure, axes = plt.subplots(*shape, figsize=size, sharex=True, sharey=True, squeeze=False)
    rows, absent = [], {}
    for ax, budget in zip(axes.flat, budgets, strict=True):
        for method, own in runs[runs["budget"] == budget].groupby("method", sort=False):
            surface = indicators.attainment_surface([read_front(text) for text in own["front"]])
            plots.front(surface, method, ax, markevery=0.1 if len(surface) > 1 else None, markersize=4)
            rows += [(method, budget, *point) for point in surface]
            if not len(surface):
                absent[method] = title(method)
        ax.set_title(f"{budget:,} evaluations")
        ax.label_outer()
    corners = pd.DataFrame(rows, columns=["method", "budget", "earliness", "tardiness"])
    axes[0, 0].set(xlim=(0, None), ylim=(0, None))
    # On a linear axis, one rival's long tail would flatten all the rest.
    for name, objective, labelled in ("x", "earliness", axes[-1]), ("y", "tardiness", axes[:, 0]):
        reach = corners.groupby("method")[objective].max()
        if rows and (reach.max() > FLATTENING * reach.min() or (name == "y" and len(budgets) > 1)):
            _log_scale(axes[0, 0], name, corners[objective])
            plt.setp(labelled, **{f"{name}label": f"total {objective} (days, log scale)"})
    figure.suptitle(f"Median attainment surfaces: {_heading(runs)}")
    note = f"No surface is drawn where most runs found no robust schedule: {', '.join(absent.values())}."
    shared_legend(figure, axes[0, 0], note=note if absent else "")
    return figure, corners


def profiles(runs: pd.DataFrame) -> Plotted:
    """Plot Figure 5 or 7: each algorithm's median HV and IGD against the budget, with their quartiles.

    An empty front counts as the worst result, as it does in the tests. It would drag a mean far down.

    Parameters
    ----------
    runs : DataFrame
        The per-run table of one problem instance, such as figures/fig5_runs.csv.

    Returns
    -------
    Figure, DataFrame
        The figure, and the means, standard deviations, medians and quartiles.
    """
    groups = runs.groupby(["method", "budget"], sort=False)
    numbers = groups.agg(
        hv_mean=("hv", "mean"),
        hv_sd=("hv", "std"),
        igd_mean=("igd", "mean"),
        igd_sd=("igd", "std"),
        empty_fronts=("front", lambda fronts: (fronts == "").sum()),
    ).reset_index()
    note = _unscored(runs)
    figure, axes = plt.subplots(1, 2, figsize=(PAGE_WIDTH, 3.6 + 0.15 * (len(note) // 90)))
    budgets = runs["budget"].unique() / 1000
    for ax, measure in zip(axes, ("hv", "igd"), strict=True):
        columns = [f"{measure}_{name}" for name in ("lower_quartile", "median", "upper_quartile")]
        numbers[columns] = [quartiles(own[measure]) for _, own in groups]
        seen = numbers[columns].replace(np.inf, np.nan).stack().dropna()
        top = 1.1 * max([*seen, 1])  # where a bar with no upper end stops
        for k, (method, own) in enumerate(numbers.groupby("method", sort=False)):
            places = budgets + (k - 2) * 0.012 * np.ptp(budgets)  # so that the bars do not hide each other
            low, median, high = own[columns].to_numpy().T
            ax.plot(places, median, clip_on=False, **plots.look(method))
            ax.vlines(places, low, np.minimum(high, top), plots.look(method)["color"], linewidth=0.8)
        ax.set(xlabel="budget (thousands of evaluations)", xticks=budgets)
        ax.grid(True)
        if measure == "hv":
            low, high = ax.get_ylim() if seen.any() else (0, 1)
            ax.set(ylabel="hypervolume, HV (higher is better)", ylim=(max(low, 0), min(high, 1)))
        elif len(seen) and seen.max() > FLATTENING**2 * seen.min():
            _log_scale(ax, "y", seen)
            ax.set_ylabel("IGD in days, log scale (lower is better)")
        else:
            ax.set(ylabel="IGD in days (lower is better)", ylim=(0, top))
    figure.suptitle(f"Convergence: {_heading(runs)}; medians and quartiles")
    shared_legend(figure, axes[0], note=note)
    return figure, numbers


def _unscored(runs: pd.DataFrame) -> str:
    """A note on the fronts that are empty, or too far out to have an HV."""
    notes, empty = [], runs["front"] == ""
    for rows, what in (
        (runs[empty], "Runs with an empty front at some budget, which ranks last there"),
        (runs[~empty & (runs["hv"] == 0)], "Runs whose front lies outside HV's square at some budget"),
    ):
        if len(counts := rows.groupby("method", sort=False)["run"].nunique()):
            notes.append(f"{what}: {', '.join(f'{n} of {title(method)}' for method, n in counts.items())}.")
    return " ".join(notes)


def heat_map(table: pd.DataFrame) -> Figure:
    """Plot Table 6: the mean IGD of each setting, with its standard deviation below it.

    Parameters
    ----------
    table : DataFrame
        The numbers of `tables.sensitivity`.

    Returns
    -------
    Figure
    """
    mean, sd = (table[column].to_numpy().reshape(len(EXPONENTS), len(SIZES)) for column in ("mean", "sd"))
    figure, ax = plt.subplots(figsize=(plots.WIDTH, 2.9))
    sns.heatmap(
        mean,
        annot=np.vectorize(lambda m, s: spread(m, s, 1).replace(" ", "\n"))(mean, sd),
        fmt="",
        annot_kws={"color": "black"},
        cmap=sns.blend_palette(["#FFFFFF", "#EE8866"], as_cmap=True),  # light enough for black text
        linewidths=1,
        linecolor="#DDDDDD",
        xticklabels=[str(sizes) for sizes in SIZES],
        yticklabels=[f"{a:g}" for a in EXPONENTS],
        cbar_kws={"label": "mean IGD in days"},
        vmin=None if np.isfinite(mean).any() else 0,
        vmax=None if np.isfinite(mean).any() else 1,
        ax=ax,
    )
    for row, column in np.argwhere(np.isnan(mean)):  # seaborn leaves these cells blank
        ax.text(column + 0.5, row + 0.5, "no robust\nschedule", ha="center", va="center")
    ax.set(
        xlabel="group sizes in odd and even cycles (ON, EN)",
        ylabel="exponent a",
        title="Mean IGD (standard deviation) at 40 orders; lower is better",
    )
    ax.tick_params(axis="y", rotation=0)
    return figure


def effects(claims: pd.DataFrame) -> Figure:
    """Plot each claim's effect with its 95% interval, in a panel for each kind of effect.

    A second verdict, on the verified schedules, has a panel beside the first. A claim that has no interval
    is listed last, with its verdict.

    Parameters
    ----------
    claims : DataFrame
        A table of claims, such as figures/claims.csv.

    Returns
    -------
    Figure
    """
    claims = claims.reindex(columns=claims.columns.union(["low", "effect_is", "verdict_holding"]))
    measured, looks = claims["low"].notna(), verdict_looks(claims)
    kinds = [claims["effect_is"].fillna("").where(measured, ""), claims["verdict_holding"].notna() & measured]
    panels = sorted(claims.groupby(kinds, sort=False), key=lambda panel: not panel[0][0])
    heights = [len(rows) for _, rows in panels]
    figure = plt.figure(figsize=(plots.WIDTH, 1.1 + 0.5 * len(panels) + 0.19 * sum(heights)))
    grid = figure.add_gridspec(len(panels), 2, height_ratios=heights)
    for k, ((kind, twice), rows) in enumerate(panels):
        ax = figure.add_subplot(grid[k, 0] if twice else grid[k, :])
        names = [", ".join(map(title, own.dropna())) for _, own in rows[["short", "case"]].iterrows()]
        ax.set_yticks(range(len(rows)), [textwrap.fill(in_words(name), 58) for name in names], size=8.5)
        ax.set_ylim(len(rows) - 0.5, -0.5)
        if not kind:
            for y, verdict in enumerate(rows["verdict"]):
                ax.text(0.02, y, f"{in_words(verdict)} (no interval)", va="center", size=8.5)
            ax.set(xticks=[], frame_on=False)
            ax.tick_params(length=0)
            continue
        _intervals(ax, rows, "", looks)
        ax.set_xlabel(textwrap.fill(in_words(kind), 30 if twice else 50), size=8.5)
        if twice:
            beside = figure.add_subplot(grid[k, 1], sharex=ax, sharey=ax, title="verified schedules only")
            _intervals(beside, rows, "_holding", looks)
            beside.set_xlabel(ax.get_xlabel(), size=8.5)
            beside.tick_params(labelleft=False)
            ax.set_title("all reported schedules")
    note = "Bars are 95% intervals."
    if (claims["verdict"] == AT_CHANCE).any():
        note += f" {WHY_AT_CHANCE}"
    figure.supxlabel(textwrap.fill(note, 105), size=8)
    verdict_legend(figure, set(claims[measured].filter(like="verdict").stack()), {}, looks)
    return figure


def _intervals(ax: Axes, rows: pd.DataFrame, suffix: str, looks: Looks) -> None:
    columns = [name + suffix for name in ("verdict", "low", "effect", "high")]
    for y, (verdict, low, effect, high) in enumerate(rows[columns].to_numpy()):
        colour, marker = looks[verdict]
        ax.plot([low, high], [y, y], color=colour)
        ax.plot(effect, y, marker, color=colour)
    for neutral in rows["neutral"].dropna().unique():
        ax.axvline(neutral, color="black", linewidth=0.8)
    ax.grid(True)


def verdict_looks(claims: pd.DataFrame) -> Looks:
    """A colour and marker for every verdict in a table, also for one that has none of its own."""
    others = sorted(set(claims.filter(like="verdict").stack().dropna()) - VERDICT_LOOKS.keys())
    return VERDICT_LOOKS | dict(zip(others, cycle(SPARE_LOOKS)))


def verdict_legend(
    figure: Figure, verdicts: set[str], fills: dict[str, str], looks: Looks = VERDICT_LOOKS
) -> None:
    """A key to the verdicts that occur, and to what a marker's fill means."""
    keys = {
        in_words(v): plt.Line2D([], [], color=c, marker=m) for v, (c, m) in looks.items() if v in verdicts
    }
    keys |= {
        label: plt.Line2D([], [], color="black", linestyle="", marker="o", markerfacecolor=fill)
        for label, fill in fills.items()
    }
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside upper right", ncols=min(len(keys), 4))
