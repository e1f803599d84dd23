"""What `minimize` returns."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from dcc_core import Floats, Ints

__all__ = ["RobustFront"]

SHOWN = 12  # rows, when it is printed
NOMINAL = {"color": "#0077BB", "label": "without noise (f)"}
MEAN = {"color": "#EE7733", "label": "mean under noise (f_eff)"}
BARS = {
    "fmt": "none",
    "ecolor": "#EE7733",
    "elinewidth": 0.7,
    "alpha": 0.6,
    "label": "± 1 standard deviation",
}


@dataclass(frozen=True, eq=False, repr=False)
class RobustFront:
    """Verified robust solutions, a row each, by rising first objective. Printing it shows a table.

    Attributes
    ----------
    x : ndarray, shape (K, D)
        The solutions, in the function's own units.
    f, f_eff : ndarray, shape (K, M)
        The objectives without noise, and their means over the fresh scenarios that verified the solution.
        For a function with randomness of its own, f is a mean of fresh calls too.
    scatter : ndarray, shape (K, M)
        Each objective's standard deviation in those scenarios. eta does not limit it.
    deviation : ndarray, shape (K,) or (K, M)
        ``abs(f_eff - f)``, summed over the objectives unless each has an eta of its own.
    interval : ndarray, shape (K, 2) or (K, M, 2)
        A confidence interval for the true deviation. It ends within eta.
    constraints : ndarray, shape (K, C)
        The constraints without noise. All are at most 0.
    reliability : ndarray, shape (K,)
        The proportion of the fresh scenarios in which the solution met every constraint and did not fail.
    scenarios : ndarray, shape (K,)
        How many fresh scenarios that was.
    candidates : ndarray, shape (N, D)
        The search's last population, which is **not** verified. Pass it as `x0` to go on from there.
    seed : int
        The seed that repeats the run.
    evaluations, failures : int
        How often the function was evaluated, and how often that gave NaN or infinity.
    interrupted : bool
        Whether Ctrl-C ended the run.
    message : str
        What happened, any warnings, and what to try if there is no solution.
    variable_names, objective_names : tuple of str
        The labels of the table and the plot.

    Examples
    --------
    >>> from dcc_lab import minimize
    >>> front = minimize(lambda x: (x[0], 1 - x[0]), [(0, 1)], noise=0.1, eta=0.01, clip=False,
    ...                  evaluations=500, progress=False)
    >>> front.success, round(float(front.scatter.mean()), 2)  # that of uniform noise is 0.1 / sqrt(3)
    (True, 0.06)
    """

    x: Floats
    f: Floats
    f_eff: Floats
    deviation: Floats
    interval: Floats
    constraints: Floats
    reliability: Floats
    scenarios: Ints
    evaluations: int
    failures: int
    interrupted: bool
    message: str
    variable_names: tuple[str, ...]
    objective_names: tuple[str, ...]
    scatter: Floats = field(default_factory=lambda: np.empty((0, 0)))
    candidates: Floats = field(default_factory=lambda: np.empty((0, 0)))
    seed: int | None = None

    @property
    def success(self) -> bool:
        """Whether any solution was verified."""
        return len(self.x) > 0

    def table(self) -> Any:
        """Tabulate the solutions. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each solution. *sd* is the scatter, and *at least* and *at most* are the interval.

        Examples
        --------
        >>> from dcc_lab import minimize
        >>> front = minimize(sum, [(0, 1)], noise=0, eta=0, evaluations=500, objective_names=["cost"])
        >>> list(front.table())
        ['x0', 'cost', 'mean cost', 'sd cost', 'deviation', 'at least', 'at most']
        """
        names, columns = self._columns()
        return _needed("pandas").DataFrame(np.column_stack(columns), columns=names)

    def plot(self, ax: Any = None) -> Any:
        """Draw each solution's objectives without noise, and their means and scatter. This needs matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            Two objectives are its two axes. Any other number stand side by side, a line for each solution.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> from dcc_lab import minimize
        >>> front = minimize(lambda x: (x[0], -x[0]), [(0, 1)], noise=0, eta=0, evaluations=500)
        >>> front.plot(Figure().subplots()).get_xlabel()
        'f1'
        """
        ax = ax or _needed("matplotlib.pyplot").subplots()[1]
        scatter = self.scatter if self.scatter.size else np.zeros(self.f.shape)
        if self.f.shape[1] == 2:
            ax.plot(*np.stack([self.f, self.f_eff]).transpose(2, 0, 1), color="#BBBBBB", linewidth=0.8)
            ax.errorbar(*self.f_eff.T, *scatter.T[::-1], **BARS)
            ax.plot(*self.f.T, "o", **NOMINAL)
            ax.plot(*self.f_eff.T, "x", **MEAN)
            ax.set(xlabel=self.objective_names[0], ylabel=self.objective_names[1])
            ax.legend()
        elif self.success:
            self._side_by_side(ax, scatter)
        ax.set_title(f"{len(self.x)} verified robust {'solution' if len(self.x) == 1 else 'solutions'}")
        return ax

    def _side_by_side(self, ax: Any, scatter: Floats) -> None:
        """Parallel coordinates. Several objectives are each scaled to their range on the front."""
        count, low, high = self.f.shape[1], self.f.min(axis=0), self.f.max(axis=0)
        names = [f"{n}\n{a:.4g} to\n{b:.4g}" for n, a, b in zip(self.objective_names, low, high, strict=True)]
        unit, label = np.where(high > low, high - low, 1), "from the least value on the front to the greatest"
        if count == 1:
            names, low, unit, label = [""], np.zeros(1), np.ones(1), self.objective_names[0]
        # Each solution stands a little aside, so that its bars can be told from the others'.
        places = np.arange(count) + 0.2 * (np.arange(len(self.f)) + 0.5)[:, None] / len(self.f) - 0.1
        f, f_eff = (self.f - low) / unit, (self.f_eff - low) / unit
        ax.plot(places.T, f.T, color="#BBBBBB", linewidth=0.8, zorder=1)
        ax.errorbar(places.ravel(), f_eff.ravel(), (scatter / unit).ravel(), **BARS)
        ax.plot(places.ravel(), f.ravel(), "o", markersize=3, **NOMINAL)
        ax.plot(places.ravel(), f_eff.ravel(), "x", markersize=4, **MEAN)
        ax.set(xticks=range(count), xticklabels=names, ylabel=label, xlim=(-0.5, count - 0.5))
        ax.margins(y=0.2)
        ax.legend(loc="upper center", ncols=3, fontsize="small")

    def __repr__(self) -> str:
        if not self.success:
            return self.message
        names, columns = self._columns()
        rows = np.unique(np.linspace(0, len(self.x) - 1, SHOWN).round().astype(int))
        cells = [["", *map(str, rows)]]
        cells += [
            [name, *(f"{v:.4g}" for v in column[rows])] for name, column in zip(names, columns, strict=True)
        ]
        if len(self.variable_names) > SHOWN:
            del cells[1 : 1 + len(self.variable_names)]
        padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
        lines = [self.message, *map("  ".join, zip(*padded, strict=True))]
        if len(rows) < len(self.x) or len(self.variable_names) > SHOWN:
            lines.append("This is a selection: table() has every solution and variable.")
        return "\n".join(lines)

    def _columns(self) -> tuple[list[str], list[Floats]]:
        objectives = self.objective_names
        named = [*zip(self.variable_names, self.x.T, strict=True)]
        for word, values in ("", self.f), ("mean ", self.f_eff), ("sd ", self.scatter):
            named += [(word + name, column) for name, column in zip(objectives, values.T, strict=False)]
        if self.deviation.ndim == 1:
            named += [
                ("deviation", self.deviation),
                *zip(("at least", "at most"), self.interval.T, strict=True),
            ]
        else:
            for word, values in ("deviation", self.deviation), ("at most", self.interval[..., 1]):
                named += [
                    (f"{word} {name}", column) for name, column in zip(objectives, values.T, strict=True)
                ]
        if self.constraints.shape[1] or self.failures:
            named.append(("reliability", self.reliability))
        return [name for name, _ in named], [column for _, column in named]


def _needed(module: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        message = f"this needs {package}: run `pip install {package}`. The arrays and print() do without it"
        raise ModuleNotFoundError(message, name=package) from error
