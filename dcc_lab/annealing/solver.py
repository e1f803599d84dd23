"""`anneal`: its settings and its result."""

import contextlib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from numbers import Real

import numpy as np

from dcc_core import Floats, Instance, Lot, require, require_fraction, require_whole
from dcc_lab.annealing.bench import Bench
from dcc_lab.annealing.budget import Budget
from dcc_lab.annealing.due_date import due_date_start
from dcc_lab.annealing.limits import Pins, lot_limits
from dcc_lab.annealing.plan import to_schedule
from dcc_lab.annealing.search import Search
from dcc_lab.annealing.walk import Goal
from dcc_lab.cases import worked_example


@dataclass(frozen=True, eq=False, repr=False)
class Annealed:
    """The front that `anneal` returns.

    Attributes
    ----------
    schedules, objectives
        The schedules by rising earliness, and their earliness and tardiness, which are expected under
        "type1" and nominal under "type2". Under "type2" both are empty if no schedule was verified robust.
    evaluations, least_deviation, interrupted
        The scenarios simulated, the least deviation of a checked schedule, and whether Ctrl-C ended the run.

    Examples
    --------
    >>> anneal(worked_example(), seed=1, evaluations=3000, gamma=0).objectives.shape[1]
    2
    """

    schedules: list[list[list[Lot]]]
    objectives: Floats  # (K, 2) nominal under type2, expected under type1
    evaluations: int  # scenarios simulated, the checks included
    least_deviation: float  # among the plans checked; for one that failed, with the check's margin
    interrupted: bool

    def __repr__(self) -> str:
        stopped = ", interrupted" if self.interrupted else ""
        return f"Annealed({len(self.schedules)} plans, {self.evaluations:,} evaluations{stopped})"


def anneal(
    instance: Instance,
    *,
    seed: int,
    evaluations: int | None = None,
    seconds: float | None = None,
    robustness: str = "type1",
    gamma: float = 0.3,
    eta: float = 5.0,
    correlation: float = 0.0,
    max_lots: int | None = None,
    paper_limits: bool = False,
    pins: Pins | None = None,
    wait: bool = False,
    progress: Callable[[float], None] | None = None,
    under_way: Collection[int] = (),
    first_day: float = 0.0,
) -> Annealed:
    """Search by simulated annealing for schedules that trade earliness against tardiness.

    Parameters
    ----------
    instance, seed, gamma, correlation
        The problem instance, the random seed, and the spread and day-to-day correlation of output.
    evaluations, seconds, progress
        The budget, of which only a count repeats exactly, and a function told the proportion spent.
    robustness, eta
        "type1" minimises the expected objectives, "type2" the nominal ones with a deviation within `eta`.
    max_lots, paper_limits, pins, wait, under_way, first_day
        How orders may be split, placed and delayed. See docs/anneal.md.

    Returns
    -------
    Annealed
        The front. After Ctrl-C it has the schedules checked so far.

    Examples
    --------
    >>> front = anneal(worked_example(), seed=1, evaluations=3000, gamma=0)
    >>> float(front.objectives[-1, 1])  # the least tardiness
    1.0
    """
    require(robustness in ("type1", "type2"), f"robustness must be type1 or type2, not {robustness!r}")
    require_whole("seed", seed, 0)
    require_fraction("gamma", gamma)
    require_fraction("correlation", correlation)
    require(isinstance(eta, Real) and float(eta) >= 0, f"eta must be a number from 0, not {eta!r}")
    limits = lot_limits(instance, max_lots, paper_limits, pins, under_way, first_day)
    budget = Budget(evaluations, seconds)
    _compile(bool(wait))
    budget.start()

    noise, rng = (float(gamma), float(correlation)), np.random.Generator(np.random.PCG64(int(seed)))
    limit = float(eta) if robustness == "type2" else None
    search = Search(instance, limits, noise, limit, budget, rng, bool(wait))
    front, interrupted = search.front, False
    try:
        for _ in search.run():
            if progress:
                progress(budget.share())
        if progress:
            progress(1.0)
    except KeyboardInterrupt:
        interrupted = True
        with contextlib.suppress(KeyboardInterrupt):
            front.offer(search.lots, again=not front.entries and robustness == "type1")
    schedules = [to_schedule(lots, len(instance.lines)) for _, lots in front.entries]
    return Annealed(schedules, front.points, budget.spent, front.least_deviation, interrupted)


def _compile(wait: bool) -> None:
    """Call each compiled loop once, so that compiling is over before the clock starts."""
    book, rng = worked_example(), np.random.Generator(np.random.PCG64(0))
    limits = lot_limits(book, None)
    start = due_date_start(book, limits)
    bench = Bench(book, limits, start, (0.0, 0.0), 0, np.zeros(2, np.int64), rng, wait)
    bench.load(start.lots, 0, retime=True)
    bench.walk(Goal(), 0)
