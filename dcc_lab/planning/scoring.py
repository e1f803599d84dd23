"""What a schedule is worth, and each order's risk, over scenarios that no search has seen."""

from dataclasses import dataclass, replace

import numpy as np

from dcc_core import Floats, Instance, Ints, Schedule, simulate
from dcc_lab.annealing import effort

__all__ = ["SCENARIOS", "SURE", "Plan", "score", "with_runs"]

SCENARIOS = 2000
SURE = 0.9  # "9 times in 10"

# One seed for every plan, so that a check repeats the figures of a solve and two plans meet the
# same luck. It is wider than any seed that a search accepts, so it starts none of their streams.
SCORING_SEED = 0x9B05688C2B3E6C1F_510E527FADE682D1


@dataclass(frozen=True, eq=False)
class Plan:
    """A schedule with its scores. Earliness and tardiness are weighted days, summed over the orders.

    Attributes
    ----------
    schedule, given : lists of lists of dcc_core.Lot
        Each line's lots, and the same without the starts that were only moved from an evening to a morning.
    earliness, tardiness : float
        At normal output.
    expected_earliness, expected_tardiness : float
        Their means over the random scenarios.
    deviation : float
        The absolute differences between those two pairs, added together.
    finish, sure_finish : (n,) arrays of int
        Each order's last day at normal output, and the first day by which it ends 9 times in 10.
    on_time, days_late : (n,) arrays
        Each order's probability of ending by its due day, and its expected days late, which are not weighted.
    lot_start, lot_finish, lot_span : arrays
        As in `dcc_core.Simulation`.
    changes_of_style : int
        How often a line changes to another product.
    work_days : float
        The sewing time after learning, in days of the average line.
    on_time_in_runs, sure_finish_in_runs : (n,) arrays or None
        `on_time` and `sure_finish` if bad days come in runs.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> score(worked_example(), [[(0, 100), (1, 60)], [(2, 50)]], gamma=0.3, correlation=0).finish
    array([3, 4, 3])
    """

    schedule: Schedule
    earliness: float
    tardiness: float
    expected_earliness: float
    expected_tardiness: float
    deviation: float
    finish: Ints
    sure_finish: Ints
    on_time: Floats
    days_late: Floats
    lot_start: Ints
    lot_finish: Ints
    lot_span: Floats
    changes_of_style: int = 0
    work_days: float = 0.0
    on_time_in_runs: Floats | None = None
    sure_finish_in_runs: Ints | None = None
    given: Schedule = ()

    @property
    def lots(self) -> int:
        return len(self.lot_start)

    def by_risk(self) -> Ints:
        """The orders, least likely to be on time first, and among equals the latest first."""
        in_runs = self.on_time if self.on_time_in_runs is None else self.on_time_in_runs
        return np.lexsort((in_runs, -self.days_late, self.on_time))

    def __repr__(self) -> str:
        expected = f"earliness {self.expected_earliness:g}, tardiness {self.expected_tardiness:g}"
        return f"Plan({self.lots} lots, expected {expected})"


def score(instance: Instance, schedule: Schedule, gamma: float, correlation: float) -> Plan:
    run = simulate(
        instance, schedule, scenarios=SCENARIOS, gamma=gamma, correlation=correlation, seed=SCORING_SEED
    )
    nominal, finish = run.objectives[0], run.finish[1:]
    # Averaging differences keeps the deviation exactly 0 where no scenario differs.
    shift = (run.objectives[1:] - nominal).mean(axis=0)
    # Rounded as the files show them, so that plans that look tied are tied.
    totals = [round(float(x), 6) + 0.0 for x in (*nominal, *(nominal + shift), np.abs(shift).sum())]
    late = np.maximum(finish - instance.due, 0)
    changes, _, work = effort(instance, schedule)
    return Plan(
        schedule=schedule,
        given=schedule,
        earliness=totals[0],
        tardiness=totals[1],
        expected_earliness=totals[2],
        expected_tardiness=totals[3],
        deviation=totals[4],
        finish=run.finish[0].copy(),  # a view would keep every scenario in memory
        sure_finish=_sure_finish(finish),
        on_time=(late == 0).mean(axis=0),
        days_late=late.mean(axis=0),
        lot_start=run.lot_start,
        lot_finish=run.lot_finish,
        lot_span=run.lot_span,
        changes_of_style=changes,
        work_days=round(work, 6),
    )


def with_runs(instance: Instance, plan: Plan, gamma: float, correlation: float) -> Plan:
    """The plan with each order's risk at another correlation as well."""
    finish = simulate(
        instance, plan.schedule, scenarios=SCENARIOS, gamma=gamma, correlation=correlation, seed=SCORING_SEED
    ).finish[1:]
    on_time = (finish <= instance.due).mean(axis=0)
    return replace(plan, on_time_in_runs=on_time, sure_finish_in_runs=_sure_finish(finish))


def _sure_finish(finish: Ints) -> Ints:
    return np.quantile(finish, SURE, axis=0, method="inverted_cdf").astype(np.int64)
