"""The tutorial's pictures of the problem and the method, Figures 1 and 2 among them."""

from collections.abc import Sequence
from itertools import permutations, product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from dcc_core import Cycle, Floats, Instance, OrderScheduling, Result, Simulation, dcc_groups
from dcc_lab import plots

__all__ = [
    "contribution_map",
    "cycle_figure",
    "draw_noise",
    "encoding_figure",
    "every_encoding",
    "noise_figure",
    "order_table",
]

SHARES = (0.2, 0.4, 0.6, 0.8)
PARTS = ("lines", "share", "key")  # as fig2_encoding.csv names the three kinds of variable
KINDS = ("line", "split", "sequence")


def order_table(book: Instance) -> pd.DataFrame:
    """List the orders of a problem instance.

    Parameters
    ----------
    book : Instance
        The problem instance.

    Returns
    -------
    pandas.DataFrame
        Each order's product, number of pieces, minutes of work per piece and due day.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> order_table(worked_example())["due"].to_dict()
    {'A': 3, 'B': 3, 'C': 4}
    """
    columns = {"quantity": book.quantity, "minutes_per_piece": book.minutes_per_piece, "due": book.due}
    return pd.DataFrame({"product": np.take(book.products, book.product)} | columns, index=book.orders)


def every_encoding(book: Instance) -> Floats:
    """List solutions that cover every schedule which the encoding can express, some more than once.

    Parameters
    ----------
    book : Instance
        A problem instance of at most four orders, on few lines.

    Returns
    -------
    ndarray of shape (P, 4n)
        A row of decision variables for each solution.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> every_encoding(worked_example()).shape
    (6000, 12)
    """
    n, m = len(book.orders), len(book.lines)
    if n > 4 or (4 * m * m) ** n > 100_000:
        raise ValueError(f"{n} orders on {m} lines are too many to enumerate")
    options = []
    for able in (book.efficiency.T[book.product] > 0).sum(axis=1):
        picks = (np.arange(able) + 0.5) / able
        options.append([(a, b, s) for a, b in product(picks, picks) for s in ([0] if a == b else SHARES)])
    choices = np.array(list(product(*options)))
    fixed = np.hstack([choices[:, :, :2].reshape(len(choices), -1), choices[:, :, 2]])
    return np.vstack(
        [np.hstack([fixed, np.tile(keys, (len(fixed), 1))]) for keys in permutations(np.arange(n) / n)]
    )


def encoding_figure(problem: OrderScheduling, genes: Floats) -> tuple[Figure, pd.DataFrame]:
    """Draw Figure 2: the decision variables of a solution, what each means, and the resulting schedule.

    Parameters
    ----------
    problem : OrderScheduling
        A problem with few orders, so that the labels fit.
    genes : ndarray of shape (4n,)
        The solution's decision variables.

    Returns
    -------
    figure : matplotlib.figure.Figure
    numbers : pandas.DataFrame
        For each variable its kind (`part`), its order, its value (`gene`) and its meaning (`picks`).

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> figure, numbers = encoding_figure(OrderScheduling(worked_example()), np.linspace(0, 1, 12))
    >>> numbers["picks"].tolist()[:2]
    ['L1', 'L1']
    >>> plt.close(figure)
    """
    book, n = problem.instance, len(problem.instance.orders)
    owner = np.concatenate([np.repeat(range(n), 2), range(n), range(n)])
    able = [np.compress(book.efficiency[:, p] > 0, book.lines) for p in book.product]
    options = [able[i] for i in owner[: 2 * n]] + [np.array(SHARES)] * n
    picks = [str(o[min(int(gene * len(o)), len(o) - 1)]) for o, gene in zip(options, genes, strict=False)]
    picks += [f"no. {place + 1}" for place in np.argsort(np.argsort(genes[3 * n :], kind="stable"))]
    part = np.repeat(PARTS, [2 * n, n, n])
    numbers = pd.DataFrame(
        {"part": part, "order": np.take(book.orders, owner), "gene": genes, "picks": picks}
    )

    figure, (top, bottom) = plt.subplots(2, figsize=(plots.WIDTH, 3.8), height_ratios=[1.35, 1])
    for i, row in enumerate(numbers.itertuples()):
        top.barh(0, 1, 0.9, i, color=plots.WEAK if row.part == "share" else plots.HIGH, edgecolor="white")
        for y, text in (1, row.order), (0, f"{row.gene:.2f}"), (-1, row.picks):
            top.text(i + 0.5, y, text, ha="center", va="center")
    meanings = ("the order's two lines", "proportion on the first", "place in the queues")
    for x, kind, meaning in zip((n, 2.5 * n, 3.5 * n), KINDS, meanings, strict=True):
        top.text(x, 2.55, f"{kind} variables", ha="center", va="center", weight="bold")
        top.text(x, 1.9, meaning, ha="center", va="center")
    top.vlines([2 * n, 3 * n], -1.4, 2.9, color="black", linewidth=0.8)
    top.set(xlim=(0, 4 * n), ylim=(-1.6, 3), xticks=[])
    top.set_yticks([1, 0, -1], ["order", "value", "meaning"])
    top.spines[:].set_visible(False)
    top.tick_params(length=0)
    _class_legend(figure, "the paper's labels: ")
    plots.gantt(book, problem.decode(genes), bottom)
    return figure, numbers


def _class_legend(figure: Figure, prefix: str = "") -> None:
    keys = [Patch(color=plots.HIGH), Patch(color=plots.WEAK)]
    labels = [f"{prefix}highly robustness-related", "weakly robustness-related"]
    figure.legend(keys, labels, loc="outside upper center", ncols=2)


def cycle_figure(
    result: Result, cycle: int, size: int, eta: float, exponent: float = 1.2
) -> tuple[Figure, pd.DataFrame]:
    """Draw Figure 1: how one cycle of a run classified and grouped the variables, and their next W.

    Parameters
    ----------
    result : Result
        A run of DCC/IDVCA with the default threshold and rule for ties.
    cycle : int
        The number of the cycle, from 1. The run must have completed it.
    size : int
        The size of that cycle's groups: by default 8 in odd cycles, and 10 in even ones.
    eta, exponent : float
        The values that the run used.

    Returns
    -------
    figure : matplotlib.figure.Figure
    numbers : pandas.DataFrame
        For each variable (`gene`) its W, threshold and class, the step that optimised it, and its next W.

    Examples
    --------
    >>> from dcc_core import solve
    >>> from dcc_lab import worked_example
    >>> result = solve(OrderScheduling(worked_example()), evaluations=9_000, seed=1)
    >>> figure, numbers = cycle_figure(result, cycle=1, size=8, eta=5)
    >>> sorted(numbers["step"].value_counts())
    [4, 8]
    >>> plt.close(figure)
    """
    if not 1 <= cycle < len(result.history):
        raise ValueError(f"the run completed {max(len(result.history) - 1, 0)} cycles, so not cycle {cycle}")
    _, contribution, archive, high = result.history[cycle - 1]
    high_groups, weak_groups = dcc_groups(contribution, high, size)
    genes, steps = np.arange(len(high)), [*high_groups, *weak_groups]
    numbers = pd.DataFrame(
        {"gene": genes, "W": contribution, "threshold": eta * (archive - high) ** exponent}
    )
    numbers = numbers.assign(high=high, step=0, W_after=result.history[cycle].contribution)
    colours = np.where(high, plots.HIGH, plots.WEAK)

    figure, (classed, grouped, updated) = plt.subplots(3, figsize=(plots.WIDTH, 6), sharey=True)
    classed.bar(genes, contribution, color=colours)
    classed.hlines(numbers["threshold"], genes - 0.5, genes + 0.5, color="black", label="threshold")
    classed.set(title="1. IDVCA classifies a variable as high if its W is above the threshold (black)")

    order = np.concatenate([*weak_groups, *high_groups])
    grouped.bar(genes, contribution[order], color=colours[order])
    updated.bar(genes, numbers["W_after"].to_numpy()[order], color=plots.PALE)
    for step, group in enumerate(steps, 1):
        numbers.loc[group, "step"] = step
        places = np.flatnonzero(np.isin(order, group))
        kind = "high" if step <= len(high_groups) else "weak"
        where = {"transform": grouped.get_xaxis_transform(), "ha": "center", "va": "top"}
        grouped.text(places.mean(), 0.98, f"step {step}: {kind}", **where)
        for ax in grouped, updated:
            ax.axvline(places[0] - 0.5, color=plots.GREY, linewidth=0.6)
    grouped.set_title(f"2. DCC sorts by W, cuts groups of {size}, and optimises each group in one step")
    updated.set_title("3. ECR gives each group its next W, from the change that its step made in f_eff")
    for ax, shown in (classed, genes), (grouped, order), (updated, order):
        ax.set_xticks(genes, shown, size=7)
        ax.set(xlabel="decision variable", ylabel="W (days)", xlim=(-0.5, len(genes) - 0.5))
    classed.set_ylim(0, 1.2 * numbers[["W", "threshold", "W_after"]].max(axis=None))
    _class_legend(figure)
    return figure, numbers


def noise_figure(simulation: Simulation) -> Figure:
    """Show how often each total earliness and tardiness occurred in a schedule's random scenarios.

    Parameters
    ----------
    simulation : Simulation
        The result of `simulate`, with at least one random scenario.

    Returns
    -------
    matplotlib.figure.Figure
        One histogram for each objective, with lines at its nominal value and at its mean.

    Examples
    --------
    >>> from dcc_core import Lot, simulate
    >>> from dcc_lab import worked_example
    >>> schedule = [[Lot(0, 100), Lot(1, 60)], [Lot(2, 50)]]
    >>> plt.close(noise_figure(simulate(worked_example(), schedule, scenarios=100)))
    """
    figure, axes = plt.subplots(1, 2, figsize=(plots.WIDTH, 2.5), sharey=True)
    draw_noise(simulation, axes)
    return figure


def draw_noise(simulation: Simulation, axes: Sequence[Axes]) -> None:
    """Draw the histograms of `noise_figure` on a pair of axes."""
    for ax, totals, name in zip(axes, simulation.objectives.T, ("earliness", "tardiness"), strict=True):
        values, counts = np.unique(totals[1:], return_counts=True)
        ax.bar(values, counts / counts.sum(), color=plots.PALE)
        ax.axvline(totals[0], color="black", label="nominal, f")
        ax.axvline(totals[1:].mean(), color="black", linestyle="--", label="mean, f_eff")
        ax.set(xlabel=f"total {name} (days)")
        ax.locator_params(axis="x", integer=True)
    axes[0].set_ylabel("proportion of scenarios")
    axes[1].legend()


def contribution_map(result: Result) -> Figure:
    """Show the contribution W and the class of every decision variable in every cycle of a run.

    Parameters
    ----------
    result : Result
        A run of DCC/IDVCA on a scheduling problem, long enough to have begun a cycle.

    Returns
    -------
    matplotlib.figure.Figure
        Two maps, with a row for each cycle and a column for each variable.

    Examples
    --------
    >>> from dcc_core import solve
    >>> from dcc_lab import worked_example
    >>> result = solve(OrderScheduling(worked_example()), evaluations=12_000, seed=1)
    >>> plt.close(contribution_map(result))
    """
    if not result.history:
        raise ValueError("the run classified no variables: DCC/IDVCA needs a budget beyond its random stage")
    contribution = np.maximum([cycle.contribution for cycle in result.history], 0.1)
    figure, axes = plt.subplots(2, figsize=(plots.WIDTH, 5.2), sharex=True)
    image = _draw_cycles(axes[0], contribution, norm=LogNorm(), cmap="cividis")
    figure.colorbar(image, ax=axes[0], label="W (days)")
    image = draw_classes(axes[1], result.history)
    figure.colorbar(image, ax=axes[1], ticks=[0.25, 0.75]).set_ticklabels(["weak", "high"])
    for ax in axes:
        mark_kinds(ax, contribution.shape[1])
    axes[1].set_xlabel("kind of variable")
    return figure


def _draw_cycles(ax: Axes, values: Floats, **style: Any) -> AxesImage:
    """A row for each cycle, and a column for each variable."""
    extent = (-0.5, values.shape[1] - 0.5, len(values) + 0.5, 0.5)
    ax.set_ylabel("cycle")
    ax.locator_params(axis="y", integer=True)
    return ax.imshow(values, aspect="auto", extent=extent, interpolation="nearest", **style)


def draw_classes(ax: Axes, cycles: Sequence[Cycle]) -> AxesImage:
    colours = ListedColormap([plots.WEAK, plots.HIGH])
    return _draw_cycles(ax, np.array([cycle.high for cycle in cycles]), cmap=colours, vmin=0, vmax=1)


def mark_kinds(ax: Axes, dimension: int) -> None:
    """Divide the x axis into the line, split and sequence variables."""
    n = dimension // 4
    for edge in 2 * n, 3 * n:
        ax.axvline(edge - 0.5, color="black", linewidth=0.6)
    ax.set_xticks([n, 2.5 * n, 3.5 * n], KINDS)
    ax.tick_params(axis="x", length=0)
    ax.set_xlim(-0.5, dimension - 0.5)
