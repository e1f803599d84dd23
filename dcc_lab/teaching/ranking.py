"""Notebook 12's view of the open choices: a few short runs, beside what the full study found."""

from functools import cache
from pathlib import Path
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import dcc_core as dcc
from dcc_core import Floats
from dcc_lab import indicators, plots, stats
from dcc_lab.engine.outputs import markdown
from dcc_lab.names import title
from dcc_lab.readings import FORKS, Reading, clause, spelt
from dcc_lab.study.wording import in_words
from dcc_lab.teaching import choices
from dcc_lab.teaching.views import Picture

__all__ = ["ForkView"]

# All that fits in about a second, where a choice touches every algorithm.
ORDERS, EVALUATIONS, RUNS = 20, 60_000, 5
FIELD = ("dcc-idvca", "cnsde-dvc", "nsga2", "cc-random")


class ForkView:
    """The algorithms' ranking by mean HV, by default and with another option for one open choice.

    Call it with the pair (open choice, option) to get a `Picture`.

    Parameters
    ----------
    seed : int
        Fixes the seeds of the short runs.
    study : pathlib.Path
        The full study's forks.csv, whose verdicts are quoted if it exists.

    Examples
    --------
    >>> figure, remark = ForkView(1, Path("figures/forks/forks.csv"))(("eta", 2.0))  # doctest: +SKIP
    """

    def __init__(self, seed: int, study: Path) -> None:
        self.seed, self.study = seed, study
        self.hypervolumes = cache(self._hypervolumes)

    def _hypervolumes(self, algorithm: str, reading: Reading) -> Floats:
        problem, settings = reading.problem(reading.book(ORDERS, ORDERS)), reading.settings
        results = [
            dcc.solve(problem, algorithm, evaluations=EVALUATIONS, seed=seed, settings=settings)
            for seed in range(RUNS * self.seed, RUNS * (self.seed + 1))
        ]
        return np.array([indicators.hypervolume(result.objectives, 15 * ORDERS) for result in results])

    def __call__(self, flip: tuple[str, object]) -> Picture:
        name, choice = flip
        fork, reading = FORKS[name], Reading.of(**{name: choice})
        field = FIELD if set(fork.touches) & set(FIELD) else (*FIELD, *fork.touches)
        before, after = (
            {algorithm: self.hypervolumes(algorithm, each.touching(algorithm)) for algorithm in field}
            for each in (Reading(), reading)
        )
        figure = Figure(figsize=(plots.WIDTH, 3.1))
        left, right = figure.subplots(1, 2, sharex=True)
        _draw_ranking(left, before, f"Default: {fork.words[0]}")
        _draw_ranking(right, after, f"Your option: {clause(reading.text)}")
        figure.supxlabel(f"HV of {RUNS} short runs (marks), and their mean (bar); higher is better", size=9)

        tests = {
            "DCC/IDVCA against": [title(rival) for rival in field[1:]],
            "by default": _outcomes(before),
            "with your option": _outcomes(after),
        }
        paragraphs = (
            choices.explained(name, choice),
            f"**In these short runs** ({RUNS} runs of {EVALUATIONS:,} evaluations on {ORDERS} orders), "
            "the tests give:",
            markdown(pd.DataFrame(tests)),
            self._studied(name, spelt(choice)),
        )
        return Picture(figure, "\n\n".join(paragraphs))

    def _studied(self, name: str, choice: str) -> str:
        """The full study's verdicts under this option."""
        if not self.study.exists():
            return "The full study's verdicts are not here: `make forks` computes them."
        rows = pd.read_csv(self.study, dtype=str, keep_default_na=False)
        rows = rows[(rows["fork"] == name) & (rows["choice"] == choice)]
        if rows.empty:
            return "The full study has no verdict under this option."
        changed = rows[rows["verdict"] != rows["default_verdict"]]
        said = f"**In the full study** this option changes {len(changed)} of {len(rows)} verdicts."
        columns = {
            "the paper's claim for DCC/IDVCA": changed["short"].map(in_words),
            "problem": changed["case"].map(title),
            "by default": changed["default_verdict"].map(in_words),
            "with your option": changed["verdict"].map(in_words),
            "is the change decisive?": np.where(changed["decides"] == "True", "yes", "no"),
        }
        return f"{said}\n\n{markdown(pd.DataFrame(columns))}" if len(changed) else said


def _draw_ranking(ax: Axes, values: dict[str, Floats], heading: str) -> None:
    ranking = sorted(values, key=lambda algorithm: -values[algorithm].mean())
    for place, algorithm in enumerate(ranking):
        runs = values[algorithm]
        ax.plot(runs, place + np.linspace(-0.15, 0.15, len(runs)), linestyle="", **plots.look(algorithm))
        ax.vlines(runs.mean(), place - 0.3, place + 0.3, color="black")
    ax.set_yticks(range(len(ranking)), [f"{n}. {title(name)}" for n, name in enumerate(ranking, 1)])
    ax.set(ylim=(len(ranking) - 0.5, -0.5), title=fill(heading, 36))
    ax.grid(axis="x")


def _outcomes(values: dict[str, Floats]) -> list[str]:
    """How DCC/IDVCA stands against each rival, by rank-sum tests with Holm's correction."""
    found = stats.compare(
        [(values["dcc-idvca"], runs) for name, runs in values.items() if name != "dcc-idvca"]
    )
    return np.select([found.won, found.lost], ["better", "worse"], "no difference found").tolist()
