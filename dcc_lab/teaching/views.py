"""What notebook 12 shows of single runs. A view takes its controls' values and gives a picture."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import dcc_core as dcc
from dcc_core import Bools, Cycle, Floats, Instance, Ints, OrderScheduling, Population
from dcc_lab import plots, stats
from dcc_lab.holding import FRESH_SCENARIOS as FRESH
from dcc_lab.holding import retested
from dcc_lab.teaching.basics import draw_population
from dcc_lab.teaching.exercises import solutions
from dcc_lab.teaching.pictures import draw_classes, draw_noise, mark_kinds

__all__ = ["CYCLES", "CycleView", "NoiseView", "Picture", "PlanView"]

CYCLES = 20
EVALUATIONS = 300_000  # the paper's budget at 40 orders


class Picture(NamedTuple):
    """What a view shows: a figure, and a remark on it in Markdown."""

    figure: Figure
    remark: str


def _final_population(problem: OrderScheduling, seed: int) -> Population:
    run = dcc.Run(problem, "dcc-idvca", evaluations=EVALUATIONS, seed=seed)
    while run.step():
        pass
    return run.population


# ---- A run, cycle by cycle


class Stage(NamedTuple):
    """A classification, the population as it stood then, and the groups that followed."""

    cycle: Cycle
    population: Population
    high_groups: list[Ints]
    weak_groups: list[Ints]


class CycleView:
    """The start of each cycle of one run of DCC/IDVCA.

    Call it with the number of a cycle and the options of some open choices to get a `Picture`.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        The seed of the run.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> CycleView(worked_example(), seed=1)(cycle=1, pairing="rank").remark[:43]
    '**Cycle 1** starts after 6,600 evaluations.'
    """

    def __init__(self, book: Instance, seed: int) -> None:
        self.problem, self.seed = OrderScheduling(book), seed
        self.stages = cache(self._stages)

    def _stages(self, pairing: str, **choices: Any) -> list[Stage]:
        stages: list[Stage] = []

        def recording(contribution: Floats, high: Bools, size: int) -> tuple[list[Ints], list[Ints]]:
            groups = dcc.dcc_groups(contribution, high, size)
            stages.append(Stage(run.history[-1], run.population, *groups))
            return groups

        algorithm = partial(dcc.dcc_idvca, grouping=recording)
        settings = dcc.Settings(pairing=pairing, **choices)
        run = dcc.Run(self.problem, algorithm, evaluations=10**12, seed=self.seed, settings=settings)
        while len(stages) < CYCLES:
            run.step()
        return stages

    def __call__(self, cycle: int, pairing: str, **choices: Any) -> Picture:
        stages, settings = self.stages(pairing, **choices), dcc.Settings(**choices)
        now, population, high_groups, weak_groups = stages[cycle - 1]

        figure = Figure(figsize=(plots.WIDTH, 6))
        axes = figure.subplot_mosaic("ww;gg;cf", height_ratios=[1, 0.5, 1.6])
        top = max(stage.cycle.contribution.max() for stage in stages)  # one scale for all cycles
        self._draw_contribution(axes["w"], now, self._thresholds(now, settings), top)
        self._draw_groups(axes["g"], high_groups, weak_groups)
        draw_classes(axes["c"], [stage.cycle for stage in stages[:cycle]])
        axes["c"].set(ylim=(CYCLES + 0.5, 0.5), title="The classes so far")
        self._draw_population(axes["f"], population, stages)
        for name in "wgc":
            mark_kinds(axes[name], self.problem.dimension)
        keys = [Patch(color=plots.HIGH), Patch(color=plots.WEAK), axes["w"].lines[0]]
        figure.legend(keys, ["high", "weak", "threshold"], loc="outside upper center", ncols=3)

        split, robust = self.problem.weak_genes, (population.violation == 0).sum()
        auc = stats.chance_to_win(now.contribution[~split], now.contribution[split])
        found = (~now.high[split]).mean(), now.high[~split].mean()
        changed = (now.high != stages[cycle - 2].cycle.high).mean()
        since = (
            f" Since the last cycle, {changed:.0%} of the variables have changed class." if cycle > 1 else ""
        )
        lines = (
            f"**Cycle {cycle}** starts after {now.evaluations:,} evaluations. "
            f"Of the {population.size} members, {robust} are robust.\n",
            f"- ECR's ranking has an AUC of {auc:.2f}. Guessing gives 0.5.",
            f"- IDVCA classifies {found[0]:.0%} of the split variables as weak, and {found[1]:.0%} of the "
            f"others as high. That is an accuracy of {np.mean(found):.2f}, and guessing gives 0.5.{since}",
            f"- DCC forms {len(high_groups)} high and {len(weak_groups)} weak groups.",
        )
        return Picture(figure, "\n".join(lines))

    def _thresholds(self, now: Cycle, settings: dcc.Settings) -> Floats:
        """What each variable's W had to exceed."""
        weights = (now.archive - now.high) ** settings.exponent  # from the counts before the test
        if settings.threshold == "rank":
            return np.full(len(weights), now.contribution[~now.high].max())
        rescaled = settings.threshold == "rescaled"
        return weights * (np.mean(now.contribution / weights) if rescaled else self.problem.eta)

    def _draw_contribution(self, ax: Axes, now: Cycle, threshold: Floats, top: float) -> None:
        genes = np.arange(len(now.high))
        ax.plot(genes, threshold, "_", color="black", markersize=3, zorder=3)
        colours = [plots.HIGH if high else plots.WEAK for high in now.high]
        ax.vlines(genes, 0, now.contribution, colours, linewidth=2.2)
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.set(
            ylabel="W (days)", ylim=(0, 1.5 * max(top, threshold.max())), title="W and class of each variable"
        )

    def _draw_groups(self, ax: Axes, high_groups: list[Ints], weak_groups: list[Ints]) -> None:
        steps = [*high_groups, *weak_groups]
        genes, step = np.concatenate(steps), np.repeat(np.arange(len(steps)), list(map(len, steps)))
        ax.axhspan(0.5, len(high_groups) + 0.5, color=plots.HIGH, linewidth=0)
        ax.axhspan(len(high_groups) + 0.5, len(steps) + 0.5, color=plots.WEAK, linewidth=0)
        ax.plot(genes, step + 1, "s", color="black", markersize=2)
        ax.set(ylim=(len(steps) + 0.5, 0.5), ylabel="step")
        ax.set_title("The groups: one step optimises the variables in one row")
        ax.locator_params(axis="y", integer=True)

    def _draw_population(self, ax: Axes, population: Population, stages: list[Stage]) -> None:
        draw_population(ax, population)
        far = 1.05 * np.max([stage.population.objectives.max(axis=0) for stage in stages], axis=0) + 1
        ax.set(xlim=(0, far[0]), ylim=(0, far[1]))
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0.2, columnspacing=0.8)


# ---- One schedule


class PlanView:
    """The schedules on the front of one run, numbered from 1 by rising earliness.

    Call it with a schedule's number and a value of gamma to get a `Picture` of that schedule in fresh
    scenarios.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        The seed of the run, which must find a robust schedule.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> "**is verified robust**" in PlanView(worked_example(), seed=1)(plan=1, gamma=0.3).remark
    True
    """

    def __init__(self, book: Instance, seed: int) -> None:
        self.problem, self.seed = OrderScheduling(book), seed
        self.front = _final_population(self.problem, seed).front()
        if not self.front.size:
            raise ValueError(f"the run with seed {seed} ended with no robust schedule: try another seed")

    def __call__(self, plan: int, gamma: float) -> Picture:
        problem, book, row = self.problem, self.problem.instance, plan - 1
        schedule = problem.decode(self.front.genes[row])
        simulation = dcc.simulate(book, schedule, scenarios=FRESH, gamma=gamma, seed=self.seed + 1)

        figure = Figure(figsize=(plots.WIDTH, 3.4 + 0.33 * len(book.lines)))
        rows = figure.add_gridspec(2, height_ratios=[1 + 0.33 * len(book.lines), 2.4])
        above, below = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        plots.gantt(book, schedule, above.subplots())
        front, *totals = below.subplots(1, 3)
        plots.front(self.front.objectives, ax=front)
        front.plot(*self.front.objectives[row], "o", color="black", markersize=11, fillstyle="none")
        draw_noise(simulation, totals)
        totals[1].legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)

        (earliness, tardiness), deviation = (
            simulation.objectives[0],
            solutions.deviation(simulation.objectives),
        )
        verdict = "is verified robust" if deviation <= problem.eta else "is not robust"
        remark = (
            f"**Schedule {plan}** of {self.front.size} has an earliness of {earliness:g} days and a "
            f"tardiness of {tardiness:g} in the nominal scenario. The search measured its deviation as "
            f"{self.front.deviation[row]:.1f}, from {problem.samples} scenarios with gamma = "
            f"{problem.gamma:g}. In {FRESH:,} fresh scenarios with gamma = {gamma:g}, the deviation is "
            f"{deviation:.1f}. The limit is eta = {problem.eta:g}, so the schedule **{verdict}**."
        )
        return Picture(figure, remark)


# ---- gamma, eta and H


class NoiseView:
    """A run under any gamma, eta and H, beside a run with the paper's values and the same budget.

    Call it with gamma, eta and H (`samples`) to get a `Picture`.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        The seed of both runs.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> "50,000 solutions" in NoiseView(worked_example(), seed=1)(gamma=0.3, eta=5, samples=5).remark
    True
    """

    def __init__(self, book: Instance, seed: int) -> None:
        self.book, self.seed = book, seed
        self.outcome = cache(self._outcome)

    def _outcome(self, gamma: float, eta: float, samples: int) -> tuple[Population, Population, Floats]:
        """The last population, its front, and the deviations of that in fresh scenarios."""
        problem = OrderScheduling(self.book, gamma, samples, eta)
        population = _final_population(problem, self.seed)
        front = population.front()
        totals = [retested(self.book, problem.decode(row), self.seed + 1, gamma=gamma) for row in front.genes]
        return population, front, np.array([np.abs(f_eff - f).sum() for f, f_eff in totals])

    def __call__(self, gamma: float, eta: float, samples: int) -> Picture:
        population, front, fresh = self.outcome(gamma, eta, samples)
        paper, holds = OrderScheduling(self.book), fresh <= eta
        usual = self.outcome(paper.gamma, paper.eta, paper.samples)[1]

        figure = Figure(figsize=(plots.WIDTH, 3.6))
        fronts, deviations = figure.subplots(1, 2)
        plots.front(usual.objectives, ax=fronts, color=plots.PALE, marker=".", label="the paper's setting")
        plots.front(front.objectives, ax=fronts, marker="", label="your setting")
        colour = plots.look("dcc-idvca")["color"]
        for ax, points in (fronts, front.objectives), (deviations, np.column_stack([front.deviation, fresh])):
            for chosen, fill, name in (holds, colour, "verified robust"), (~holds, "white", "not robust"):
                style = {"color": colour, "markerfacecolor": fill, "clip_on": False, "in_layout": False}
                ax.plot(*points[chosen].T, "o", label=name if ax is deviations else None, **style)
        fronts.set(xlim=(0, None), ylim=(0, None))
        deviations.axhline(eta, color="black", linestyle="--", label="eta")
        deviations.set(xlim=(0, 1.1 * eta + 0.1), ylim=(0, 1.1 * fresh.max(initial=eta) + 0.1))
        deviations.set(xlabel="deviation that the search measured", ylabel="deviation in fresh scenarios")
        figure.legend(loc="outside upper center", ncols=5, columnspacing=1.2)

        remark = (
            f"**gamma = {gamma:g}, eta = {eta:g}, H = {samples}.** A budget of {EVALUATIONS:,} "
            f"evaluations pays for {EVALUATIONS // (1 + samples):,} solutions. "
        )
        if front.size:
            remark += (
                f"In {FRESH:,} fresh scenarios, {holds.sum()} of the front's {front.size} schedules are "
                "verified robust. The smallest sum of earliness and tardiness on the front is "
                f"{front.objectives.sum(axis=1).min():g} days."
            )
        else:
            remark += (
                "The front is **empty**: no member of the last population is robust. The smallest "
                f"deviation among them is {population.deviation.min():.1f}."
            )
        return Picture(figure, remark)
