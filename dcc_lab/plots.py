"""The project's one plotting style, and the plots that many notebooks share."""

import sys
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from dcc_core import Instance, Schedule, simulate
from dcc_lab.names import LOOKS

__all__ = ["front", "gantt", "use_style"]

WIDTH = 7.2  # inches: a journal's two columns
FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#DDDDDD")
HIGH, WEAK = "#B58FC2", "#C7E4BC"
GREY, PALE = "#666666", "#BBBBBB"


def use_style() -> None:
    """Switch matplotlib to the project's style, whatever a matplotlibrc file or MPLBACKEND has set.

    In a notebook, it also makes figures appear below their cells.

    Examples
    --------
    >>> with plt.rc_context():  # restores your own style afterwards
    ...     use_style()
    ...     plt.rcParams["font.size"]
    9.0
    """
    _show_pictures_in_notebook()
    mpl.rcdefaults()
    mpl.rcParams.update(
        {
            "figure.figsize": (WIDTH, 3.4),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "font.size": 9,
            "axes.titlesize": 9.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.axisbelow": True,
            "grid.color": "#E5E5E5",
            "legend.frameon": False,
            "lines.linewidth": 1.3,
            "lines.markersize": 4.5,
        }
    )


def _show_pictures_in_notebook() -> None:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return
    from matplotlib_inline.backend_inline import set_matplotlib_formats

    backend = str(dict.get(mpl.rcParams, "backend")).lower()  # asking matplotlib would start that backend
    if not any(name in backend for name in ("inline", "ipympl", "widget", "nbagg")):
        shell.run_line_magic("matplotlib", "inline")
    set_matplotlib_formats("png", bbox_inches="tight")


def look(algorithm: str) -> dict[str, Any]:
    """An algorithm's colour, marker and label, as keywords for `ax.plot`."""
    name, colour, marker = LOOKS[algorithm]
    return {"label": name, "color": colour, "marker": marker}


def label_objectives(ax: Axes) -> None:
    ax.set(xlabel="total earliness (days)", ylabel="total tardiness (days)")
    ax.grid(True)


def front(objectives: ArrayLike, algorithm: str = "dcc-idvca", ax: Axes | None = None, **style: Any) -> Axes:
    """Draw a front or an attainment surface as a staircase of tardiness against earliness.

    Parameters
    ----------
    objectives : array_like of shape (K, 2)
        The earliness and tardiness of each point, by rising earliness, as in `Result.objectives`.
    algorithm : str, default "dcc-idvca"
        The algorithm whose colour, marker and label are used.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    **style
        Further keywords for `Axes.plot`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = front([[0, 9], [2, 4], [7, 1]], "nsga2")
    >>> ax.lines[0].get_label()
    'NSGA-II'
    >>> plt.close(ax.figure)
    """
    points = np.reshape(objectives, (-1, 2))
    if ax is None:
        ax = plt.subplots()[1]
        ax.set_title("" if len(points) else "The front is empty: no schedule is robust")
    ax.plot(*points.T, drawstyle="steps-post", **look(algorithm) | style)
    label_objectives(ax)
    return ax


def _literal(names: Sequence[str]) -> list[str]:
    return [name.replace("$", r"\$") for name in names]  # or matplotlib would read them as formulas


def gantt(instance: Instance, schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw a schedule as a Gantt chart: a row for each line, and a bar for each lot.

    The chart shows the nominal scenario. The part of a lot that comes after its order's due day is hatched.

    Parameters
    ----------
    instance : Instance
        The orders and lines.
    schedule : sequence of sequences of Lot
        The lots of each line, in the order in which they are made.
    ax : Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from dcc_core import Lot
    >>> from dcc_lab import worked_example
    >>> ax = gantt(worked_example(), [[Lot(0, 100), Lot(1, 60)], [Lot(2, 50)]])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['L1', 'L2']
    >>> plt.close(ax.figure)
    """
    rows = len(instance.lines)
    ax = ax or plt.subplots(figsize=(WIDTH, 1.3 + 0.36 * rows))[1]
    spans = simulate(instance, schedule).lot_span
    lots = [(line, order) for line, lots in enumerate(schedule) for order, _ in lots]
    orders, end = _literal(instance.orders), spans.max()
    for (line, order), (start, stop) in zip(lots, spans, strict=True):
        fill = FILLS[instance.product[order] % len(FILLS)]
        ax.barh(line, stop - start, 0.7, start, color=fill, edgecolor="white")
        if stop > (late := max(start, instance.due[order])):
            ax.barh(line + 0.26, stop - late, 0.18, late, fill=False, hatch="//////", linewidth=0)
        if (stop - start) / end > 0.011 * len(instance.orders[order]):
            ax.text((start + stop) / 2, line, orders[order], ha="center", va="center", size=7)
    # Day d runs from d - 1 to d, and is labelled at its middle.
    days = [day for day in MaxNLocator(integer=True).tick_values(1, end) if 1 <= day <= np.ceil(end)]
    ax.set_xticks(np.subtract(days, 0.5), [f"{day:.0f}" for day in days])
    ax.set_yticks(range(rows), _literal(instance.lines))
    ax.set(xlabel="day", xlim=(0, np.ceil(end)), ylim=(rows - 0.5, -0.5))
    named = instance.products if len(instance.products) <= len(FILLS) else ()  # or two would share a colour
    keys = [Patch(color=fill) for fill in FILLS[: len(named)]]
    keys.append(Patch(fill=False, hatch="//////", linewidth=0))
    names = [*_literal(named), "past due"]
    ax.legend(keys, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.2)
    return ax
