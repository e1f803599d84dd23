"""A search for one plan instead of a front: coolings on days, effort and edits, each at its price."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dcc_core import Instance, Lot, Schedule, require_fraction, require_whole, simulate
from dcc_lab.annealing.bench import Bench
from dcc_lab.annealing.budget import Budget
from dcc_lab.annealing.due_date import Start
from dcc_lab.annealing.ledger import Ledger, account, early_effort
from dcc_lab.annealing.limits import Limits, Pins, lot_limits
from dcc_lab.annealing.moves import LEAP, LEAPS, reweigh
from dcc_lab.annealing.plan import NOW, Lots, to_lots, to_schedule
from dcc_lab.annealing.scoring import BATCH
from dcc_lab.annealing.search import WALK_BATCHES, scale_of, warmth_for
from dcc_lab.annealing.walk import Goal

STAGES = 40  # steps of temperature in a cooling
PRICE = 0.015  # days that a unit of effort must gain, where nothing else sets its price
FIRM = 0.4  # its least price, in units of the temperature, or heat would scatter the orders in scraps
BLUR = 0.02  # the temperature that doubles the guess's variance: whole days give a hot walk no slope
QUENCH = 0.05  # the last temperature, in units of the price
UNSEEN = 0.01  # days; a smaller cost may be absent from the judge's scenarios
WARY = 1.6  # times the variance, in the guess at such a cost
SAFE = 1000  # where only tardiness counts, a lot is held until it is late once in this many times
RESTARTS = (20, 150)  # evaluations for each pair of lots in a sweep, without noise and with it


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The settings of a search for one schedule.

    Parameters
    ----------
    seed, evaluations, seconds, gamma, correlation, max_lots, pins, wait, progress, under_way, first_day
        As for `anneal`.

    Examples
    --------
    >>> Terms(seed=1, evaluations=1000, max_lots=2).gamma
    0.3
    """

    seed: int
    evaluations: int | None = None
    seconds: float | None = None
    gamma: float = 0.3
    correlation: float = 0.0
    max_lots: int | None = None
    pins: Pins | None = None
    wait: bool = False
    progress: Callable[[float], None] | None = None
    under_way: Collection[int] = ()
    first_day: float = 0.0

    def __post_init__(self) -> None:
        require_whole("seed", self.seed, 0)
        require_fraction("gamma", self.gamma)
        require_fraction("correlation", self.correlation)

    def limits(self, instance: Instance) -> Limits:
        return lot_limits(instance, self.max_lots, False, self.pins, self.under_way, self.first_day)


class Shortlist(NamedTuple):
    """The result of a search for one schedule.

    Attributes
    ----------
    schedules : list
        The best schedule first, then others that might beat it in further scenarios.
    evaluations, interrupted
        The scenarios simulated, and whether Ctrl-C ended the search.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> start, terms = [[(2, 50)], [(0, 100), (1, 60)]], Terms(seed=1, evaluations=1000)
    >>> best_plan(worked_example(), start, (0, 1), terms).evaluations <= 1000
    True
    """

    schedules: list[list[list[Lot]]]
    evaluations: int
    interrupted: bool


class Judged(NamedTuple):
    cost: float  # weighted days
    effort: float
    edits: float
    lots: Lots


class Focus:
    """The cost of a plan is its expected earliness and tardiness, times `weights`."""

    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        starts: list[Schedule],
        weights: tuple[float, float],
        terms: Terms,
        ledger: Ledger | None = None,
    ) -> None:
        self.terms, self.weights, self.noisy = terms, np.array(weights, float), terms.gamma > 0
        self.budget = budget = Budget(terms.evaluations, terms.seconds)
        stored = [to_lots(schedule) for schedule in starts]
        days = max(int(simulate(instance, schedule).finish.max()) for schedule in starts)
        room, noise = Start(np.hstack(stored), days, 0), (float(terms.gamma), float(terms.correlation))
        rng = np.random.Generator(np.random.PCG64([int(terms.seed), 1]))
        checks = int(np.clip(budget.evaluations / 2500, 16, 256))
        self.bench, self.judge = (
            Bench(
                instance,
                limits,
                room,
                noise,
                batches * self.noisy,
                budget.work,
                rng,
                terms.wait,
                self.weights,
            )
            for batches in (WALK_BATCHES, checks)
        )
        self.bench.dice.chances[LEAP] = LEAPS
        if ledger is not None:
            self.bench.ledger = self.judge.ledger = ledger
        paid = np.array([instance.earliness_weight, instance.tardiness_weight]) * self.weights[:, None]
        self.scale, self.size = scale_of(instance, stored[0], paid, self.noisy), stored[0].shape[1]
        self.early = early_effort(instance) if terms.wait and not weights[0] else 0.0
        self.gain, self.judged = 0.0, dict[bytes, Judged]()

        self._goal(PRICE * self.scale.unit, 0.0, 0)
        self.judge.blur(WARY)
        self.starts = []
        for lots in stored:
            self.starts.append(self.assess(lots))
            self.bench.load(lots, 0, retime=True)
            self.assess(self.bench.lots())
        # Where the first start is never late, a plan must be as safe in scenarios that are yet to be drawn.
        self.wary = WARY if self.starts[0].cost < UNSEEN * self.scale.unit else 1.0
        self.bench.walk(Goal(), 0)  # compiles, before the clock starts
        budget.start()

    def assess(self, lots: Lots) -> Judged:
        """Score a plan on the judge's scenarios, which no walk sees, and remember it."""
        key, judge = lots.tobytes(), self.judge
        if key not in self.judged:
            judge.load(lots, judge.batches)
            effort, edits = account(judge.factory, judge.plan, judge.ledger)
            days = judge.level[2:]
            # Scenarios miss the smallest risks, which count where a rival plan is never late.
            guess = (judge.scores.forecast.days[NOW] * judge.factory.weight).sum(axis=0) @ self.weights
            cost = max(days @ self.weights, min(guess, UNSEEN * self.scale.unit))
            self.judged[key] = Judged(float(cost), effort + self.early * days[0], edits, lots)
        return self.judged[key]

    def _goal(self, price: float, temperature: float, batches: int) -> Goal:
        early, late = float(self.weights[0] + self.early * price), float(self.weights[1])
        self.bench.aim(np.array([min(early, 1 / SAFE) if self.early else early, late]))
        return Goal(early, late, float(temperature), batches=batches, price=float(price), gain=self.gain)

    def walk(self, lots: Lots, end: float, price: float, temperature: float, careful: bool) -> Lots:
        """Walk until `end` of the budget is gone; if `careful`, on fresh scenarios as well as the guess."""
        budget, bench = self.budget, self.bench
        batches, stop = bench.batches * careful, budget.evaluations - 1 - BATCH * self.judge.batches
        if budget.share() >= end or stop - budget.spent < 2 * (1 + BATCH * batches):
            return lots
        goal = self._goal(price, temperature, batches)
        bench.blur(min(self.wary + temperature / (BLUR * self.scale.unit), 3.0))
        reweigh(bench.dice)
        if batches:
            bench.redraw(batches)
        bench.load(lots, batches, retime=True)
        before = -1
        while budget.share() < end and budget.spent > before:  # none spent: no move applies
            before = budget.spent
            bench.walk(goal, min(budget.count_at(end), stop))
        return bench.lots()

    def stages(self, share: float) -> Iterator[tuple[float, float]]:
        """Divide a share of the budget. For each stage: how far the cooling has gone, and where it ends."""
        budget = self.budget
        begin = budget.share()
        evaluations = budget.count_at(min(begin + share, 1)) - budget.spent
        count = int(np.clip(evaluations / (300 + 5 * BATCH * self.judge.batches + 20 * self.size), 2, STAGES))
        for stage in range(1, count + 1):
            yield stage / count, min(begin + share * stage / count, 1)
            if self.terms.progress:
                self.terms.progress(budget.share())

    def cool(self, lots: Lots, share: float, price: float, hot: float, cold: float, careful: float) -> Judged:
        """One cooling, of which the last part `careful` races moves through scenarios."""
        for gone, end in self.stages(share):
            temperature = hot * (cold / hot) ** gone
            lots = self.walk(lots, end, max(price, FIRM * temperature), temperature, gone > 1 - careful)
            if gone > 0.7:
                self.assess(lots)
        return self.assess(lots)

    def heat(self, share: float) -> float:
        """The temperature from which a share of the budget can cool."""
        budget, scale = self.budget, self.scale
        evaluations = max(budget.count_at(min(budget.share() + share, 1)) - budget.spent, 1)
        hottest = scale.hottest * (1 if self.noisy else math.sqrt(scale.days))
        return float(scale.cold * (hottest / scale.cold) ** warmth_for(evaluations, self.size))

    def spend(self, sweep: Callable[[float], None]) -> bool:
        """Call `sweep` with shares of the budget until it is gone. True if Ctrl-C ended that."""
        budget, last = self.budget, False
        try:
            if budget.seconds < math.inf:  # learn the pace, to know how many evaluations there will be
                budget.start_pace()
                self.walk(self.starts[0].lots, 0.01, PRICE * self.scale.unit, self.scale.cold, False)
            while not last:
                left, began = budget.count_at(1.0) - budget.spent, budget.spent
                sweeps = max(left // (50_000 + RESTARTS[self.noisy] * self.size**2), 1)
                sweep((1 - budget.share()) / sweeps)
                last = sweeps == 1 or budget.spent - began < 1000  # so few: no move applies
        except KeyboardInterrupt:
            return True
        return False

    def shortlist(self, plans: list[Judged], interrupted: bool) -> Shortlist:
        distinct = {plan.lots.tobytes(): plan.lots for plan in plans}
        schedules = [to_schedule(lots, len(self.bench.instance.lines)) for lots in distinct.values()]
        return Shortlist(schedules, self.budget.spent, interrupted)


def best_plan(instance: Instance, start: Schedule, weights: tuple[float, float], terms: Terms) -> Shortlist:
    """Seek the least sum of expected earliness and tardiness, each times its weight.

    Parameters
    ----------
    instance, start, weights, terms
        The problem instance, the schedule to start from, those two weights, and the search's `Terms`.

    Returns
    -------
    Shortlist
        The best schedules found.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> instance, terms = worked_example(), Terms(seed=1, evaluations=1000, gamma=0)
    >>> found = best_plan(instance, [[(2, 50)], [(0, 100), (1, 60)]], (0, 1), terms)
    >>> float(simulate(instance, found.schedules[0]).objectives[0, 1])  # the tardiness
    1.0
    """
    focus = Focus(instance, terms.limits(instance), [start], weights, terms)
    price, cold = PRICE * focus.scale.unit / (1 if focus.noisy else 100), focus.scale.cold

    def ranked() -> list[Judged]:
        return sorted(focus.judged.values(), key=lambda plan: plan.cost + price * plan.effort)

    def sweep(share: float) -> None:
        cooled = focus.cool(ranked()[0].lots, 0.9 * share, price, focus.heat(share), cold, 0.2)
        focus.cool(cooled.lots, 0.1 * share, price, cold, QUENCH * price, 1)

    interrupted = focus.spend(sweep)
    return focus.shortlist(ranked()[: 3 if focus.noisy else 1], interrupted)
