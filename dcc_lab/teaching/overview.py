"""The picture that opens the README, the article and the tutorial: the problem, and the method's loop."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

import dcc_core as dcc
from dcc_core import Floats, Instance, Lot
from dcc_lab import plots

__all__ = ["overview_figure"]

WIDTH, HEIGHT = 7.2, 5.7  # inches, which are also the coordinates of the page
GAMMA, SCENARIOS = 0.3, 1000
INK, PAPER = "#222222", "#F5F5F5"
HIGH_INK, WEAK_INK = "#6A3D7A", "#3B7030"
SCHEDULE = ((Lot(0, 560), Lot(3, 640)), (Lot(1, 800), Lot(4, 520)), (Lot(2, 690), Lot(4, 400)))
SCORES = (1.2, 2.0, 2.8, 3.5, 6.0, 6.6, 7.0, 7.6, 8.5, 9.0, 9.5, 10.5)  # a made-up W, already ranked
THRESHOLD, GROUP = 5.0, 4
BOX_WIDTH, BOX_BOTTOM, BOX_TOP = 2.1, 0.5, 2.3


def overview_figure(seed: int = 1) -> tuple[Figure, pd.DataFrame]:
    """Draw the scheduling problem above, and the loop of DCC/IDVCA below.

    The upper half simulates a small made-up schedule. The lower half is a sketch, in which made-up
    scores are classified and grouped by the method's own functions. Neither shows a result.

    Parameters
    ----------
    seed : int
        Fixes the random scenarios.

    Returns
    -------
    figure : matplotlib.figure.Figure
        Its smallest text is about 8 points high when it is printed 16 cm wide.
    numbers : pandas.DataFrame
        Each order's due day, its planned finishing day, and the earliest and the latest day on which it
        finished in 1,000 scenarios.

    Examples
    --------
    >>> figure, numbers = overview_figure()
    >>> (numbers["planned"] - numbers["due"]).tolist()
    [-2, 0, -3, 1, 2]
    >>> plt.close(figure)
    """
    book = Instance(
        orders=tuple("ABCDE"),
        lines=("line 1", "line 2", "line 3"),
        products=("shirt",),
        product=0,
        quantity=[560, 800, 690, 640, 920],
        minutes_per_piece=1,
        due=[8, 8, 10, 11, 12],
        minutes_per_day=100,
    )
    simulation = dcc.simulate(book, SCHEDULE, scenarios=SCENARIOS, gamma=GAMMA, seed=seed)
    finish = simulation.finish
    numbers = pd.DataFrame({"order": book.orders, "due": book.due, "planned": finish[0]})
    numbers = numbers.assign(earliest=finish.min(axis=0), latest=finish.max(axis=0))

    figure = plt.figure(figsize=(WIDTH, HEIGHT), layout="none")
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, HEIGHT))
    page.set_axis_off()
    _draw_problem(page, book, simulation.lot_span, numbers, seed)
    _draw_method(page)
    return figure, numbers


def _panel(page: Axes, left: float, bottom: float, width: float, height: float) -> Axes:
    ax = page.figure.add_axes((left / WIDTH, bottom / HEIGHT, width / WIDTH, height / HEIGHT), fc="none")
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9, length=2, pad=2)
    return ax


def _write(ax: Axes, x: float, y: float, text: str, **style: Any) -> None:
    usual: dict[str, Any] = {"size": 9, "color": INK, "ha": "center", "va": "center"}
    ax.text(x, y, text, **usual | style)


def _heading(page: Axes, y: float, name: str, text: str) -> None:
    _write(page, 0.08, y, name, size=11, weight="bold", ha="left", va="baseline")
    _write(page, 1.28, y, text, size=10, ha="left", va="baseline")


# ---- The problem


def _draw_problem(page: Axes, book: Instance, spans: Floats, numbers: pd.DataFrame, seed: int) -> None:
    _heading(
        page, 5.48, "The problem", "Find schedules that are punctual (few days early, few days late) and"
    )
    _heading(page, 5.28, "", "robust (on average, these totals stay near the plan when output varies).")
    for x, text in (
        (1.3, "Orders A to E are scheduled\non production lines."),
        (3.7, "Each line's output varies\nfrom day to day."),
        (6.03, "Orders finish early or late,\nand not always as planned."),
    ):
        _write(page, x, 4.95, text)
    _draw_schedule(_panel(page, 0.52, 3.55, 1.9, 1.15), book, spans)
    _draw_output(_panel(page, 3.05, 3.55, 1.5, 1.15), int(np.ceil(spans.max())), seed)
    _draw_finishing(_panel(page, 4.98, 3.55, 2.1, 1.15), numbers)
    page.plot(5.12, 3.2, "o", color=INK, markersize=4.5)
    _write(page, 5.2, 3.2, "planned", ha="left")
    page.plot([5.93, 6.11], [3.2, 3.2], color=plots.PALE, linewidth=8, solid_capstyle="round")
    _write(page, 6.21, 3.2, "simulated", ha="left")


def _draw_schedule(ax: Axes, book: Instance, spans: Floats) -> None:
    lots = [(line, lot.order) for line, own in enumerate(SCHEDULE) for lot in own]
    for (line, order), (start, stop) in zip(lots, spans, strict=True):
        ax.barh(line, stop - start, 0.72, start, color=plots.FILLS[order], edgecolor="white")
        _write(ax, (start + stop) / 2, line + 0.03, book.orders[order], weight="bold")
    ax.set_yticks(range(len(book.lines)), book.lines)
    ax.set_ylim(len(book.lines) - 0.45, -0.5)
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    _label_days(ax, int(np.ceil(spans.max())))


def _label_days(ax: Axes, days: int) -> None:
    ax.set_xticks([0.5, 4.5, 9.5], ["1", "5", "10"])  # day d runs from d - 1 to d
    ax.set_xlim(0, days)
    ax.set_xlabel("day", size=9, labelpad=2)


def _draw_output(ax: Axes, days: int, seed: int) -> None:
    factors = np.random.default_rng(seed).uniform(1 - GAMMA, 1 + GAMMA, days)
    ax.bar(np.arange(days) + 0.5, factors, 0.75, color=plots.PALE)
    ax.axhline(1, color=INK, linestyle="--", linewidth=1)
    ax.set_yticks([1 - GAMMA, 1, 1 + GAMMA], [f"\N{MINUS SIGN}{GAMMA:.0%}", "plan", f"+{GAMMA:.0%}"])
    ax.set_ylim(0, 1.1 + GAMMA)
    _label_days(ax, days)


def _draw_finishing(ax: Axes, numbers: pd.DataFrame) -> None:
    lateness = numbers[["earliest", "planned", "latest"]].sub(numbers["due"], axis=0).to_numpy()
    for row, (least, planned, most) in enumerate(lateness):
        ax.plot([least, most], [row, row], color=plots.FILLS[row], linewidth=8, solid_capstyle="round")
        ax.plot(planned, row, "o", color=INK, markersize=4.5, zorder=3)
    ax.axvline(0, color=INK, linewidth=1)
    ax.set_xticks([-3, 0, 3], ["3 days early", "due", "3 days late"])
    ax.set_xticks(range(-4, 5), minor=True)
    ax.set_yticks(range(len(numbers)), numbers["order"], weight="bold")
    reach = np.abs(lateness).max() + 0.7
    ax.set(xlim=(-reach, reach), ylim=(len(numbers) - 0.35, -0.6))
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)


# ---- The method


def _draw_method(page: Axes) -> None:
    page.plot([0.08, WIDTH - 0.08], [3.0, 3.0], color=plots.PALE, linewidth=0.6)
    _heading(
        page, 2.72, "The method", "DCC/IDVCA writes a schedule as a list of numbers, its decision variables,"
    )
    _heading(page, 2.52, "", "and improves a set of such schedules by going round this loop.")
    lefts = np.linspace(0.08, WIDTH - 0.08 - BOX_WIDTH, 3)
    parts = {
        "ECR ranks": "the variables by W, a score\nfor their effect on robustness.",
        "IDVCA classifies": "them as highly or weakly\nrelated to robustness.",
        "DCC optimises": "them one group at a time,\neach class for its own goal.",
    }
    ranks, classes, groups = (_box(page, lefts[k], *part) for k, part in enumerate(parts.items()))

    scores = np.array(SCORES)
    high, _ = dcc.idvca(scores, np.ones(len(scores), np.int64), THRESHOLD)
    places, colours = np.arange(len(scores)), np.where(high, plots.HIGH, plots.WEAK)
    inks = np.where(high, HIGH_INK, WEAK_INK)
    ranks.bar(places, scores, 0.75, color=plots.PALE)
    _write(ranks, places.mean(), -2, "one bar for each variable")

    classes.bar(places, scores, 0.75, color=colours, edgecolor=inks, linewidth=0.5)
    classes.axhline(THRESHOLD, color=INK, linestyle="--", linewidth=1)
    _write(classes, -1, THRESHOLD + 0.4, "threshold", ha="left", va="bottom")
    _write(classes, places[~high].mean(), -2, "weak", color=WEAK_INK, weight="bold")
    _write(classes, places[high].mean(), -2, "high", color=HIGH_INK, weight="bold")

    high_groups, weak_groups = dcc.dcc_groups(scores, high, GROUP)
    apart = places + 1.2 * (places // GROUP)
    groups.bar(apart, scores, 0.75, color=colours, edgecolor=inks, linewidth=0.5)
    for group in *high_groups, *weak_groups:
        left, right, top = apart[group[0]] - 0.75, apart[group[-1]] + 0.75, scores[group].max() + 0.6
        groups.plot([left, left, right, right], [0, top, top, 0], color=INK, linewidth=0.7)
    for own, goal, ink in (weak_groups, "punctual", WEAK_INK), (high_groups, "robust", HIGH_INK):
        _write(groups, apart[np.concatenate(own)].mean(), -2, goal, color=ink, weight="bold")

    middle, back = (BOX_BOTTOM + BOX_TOP) / 2, 0.17
    for left, right in zip(lefts[:-1] + BOX_WIDTH, lefts[1:], strict=True):
        _arrow(page, (left + 0.03, middle), (right - 0.02, middle))
    first, last = lefts[0] + 0.3, lefts[-1] + BOX_WIDTH - 0.3
    _arrow(page, (last, BOX_BOTTOM - 0.03), (last, back), (first, back), (first, BOX_BOTTOM - 0.02))
    text = "The more a group changed the results, the higher its variables score next time."
    _write(page, WIDTH / 2, back, text, bbox={"facecolor": "white", "edgecolor": "none", "pad": 4})


def _box(page: Axes, left: float, name: str, text: str) -> Axes:
    """One part of the loop. Returns the axes for its sketch."""
    corner, height, shape = (left, BOX_BOTTOM), BOX_TOP - BOX_BOTTOM, "round,pad=0,rounding_size=0.08"
    page.add_patch(FancyBboxPatch(corner, BOX_WIDTH, height, shape, facecolor=PAPER, edgecolor=plots.PALE))
    _write(page, left + BOX_WIDTH / 2, BOX_TOP - 0.17, name, size=10.5, weight="bold")
    _write(page, left + BOX_WIDTH / 2, BOX_TOP - 0.45, text)
    ax = _panel(page, left + 0.12, BOX_BOTTOM + 0.3, BOX_WIDTH - 0.24, 0.82)
    ax.set(xticks=[], yticks=[], ylim=(0, max(SCORES) + 1))
    ax.spines["left"].set_visible(False)
    return ax


def _arrow(page: Axes, *corners: tuple[float, float]) -> None:
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 14, "color": INK, "linewidth": 1.5}
    page.add_patch(FancyArrowPatch(path=Path(corners), **style))
