"""The annealer's outer loop: sweep the trade-off, cool along each leg, and check what is found."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np

from dcc_core import Floats, Instance, Lot, _require, _require_fraction, _require_whole
from dcc_lab.annealing.bench import Bench
from dcc_lab.annealing.budget import Budget
from dcc_lab.annealing.due_date import due_date_start
from dcc_lab.annealing.front import Front
from dcc_lab.annealing.limits import line_days, lot_limits
from dcc_lab.annealing.plan import to_schedule
from dcc_lab.annealing.scoring import BATCH
from dcc_lab.annealing.walk import Goal

P = dict(
    hot=0.5,
    cold=0.08,
    knee=0.65,
    guess=0.5,
    batches=4,
    level=16,
    stages=150,
    charge=0.05,
    mix=0.7,
    pen=0.5,
    doubt=0.4,
    trust=8.0,
    checks=0.15,
    margin=0.15,
    reheat=0.5,
    rounds=400,
    pup=1.15,
    xcold=0.2,
)


@dataclass(frozen=True, eq=False)
class Annealed:
    """The front, by rising earliness. Under type2 it is empty where no plan passed the check."""

    schedules: list[list[list[Lot]]]
    objectives: Floats  # (K, 2) nominal under type2, expected under type1
    evaluations: int  # scenarios simulated, the checks included
    least_deviation: float  # among the plans checked, whether they passed or not
    interrupted: bool


class _Search:
    def __init__(self, instance, limits, noise, eta, budget, rng):
        self.budget, self.eta, self.noisy = budget, eta, noise[0] > 0
        start = due_date_start(instance, limits)
        budget.work[0] += start.evaluations
        self.lots, n = start.lots, len(instance.orders)
        checks = int(np.clip(budget.evaluations // 6000, 1, 128)) if eta is None else 32
        self.bench = Bench(instance, limits, start, noise, int(P["batches"]) * self.noisy, budget.work, rng)
        judge = Bench(instance, limits, start, noise, checks * self.noisy, budget.work, rng)
        size = int(np.clip(100_000 // n, 10, 40 if self.noisy and eta is None else 200))
        self.front = Front(judge, budget, eta, size)
        least = start.evaluations + 2 + (BATCH * judge.batches if eta is None or not self.noisy else 140)
        _require(budget.evaluations >= least, f"this book needs at least {least} evaluations")
        weights = np.array([instance.earliness_weight, instance.tardiness_weight])
        self.both = weights.any(axis=1).all()
        paid = weights[weights > 0] if weights.any() else np.ones(1)
        self.unit = float(paid.mean())
        days = float(np.mean(line_days(instance) / np.bincount(start.lots[1])))
        self.cold = (P["cold"] if self.noisy else P["xcold"]) * float(np.quantile(paid, 0.25))
        self.hot = P["hot"] * self.unit * max(days, 1)
        self.penalty, self.margin, self.checking = P["pen"], P["margin"], 0.0

    def legs(self):
        k = P["knee"]
        if not self.both:
            return [(1.0, 0.5, 1.0)]
        if self.eta is None:
            return [
                (0.35, 0.5, 1.0),
                (0.08, 0.75, 0.4),
                (0.12, 0.92, 0.5),
                (0.25, 0.995, 0.8),
                (0.07, 0.25, 0.4),
                (0.07, 0.08, 0.4),
                (0.06, 0.01, 0.4),
            ]
        r, h = (1 - k) / 6, P["reheat"]
        return [
            (k, 0.5, 1.0),
            (r, 0.75, h),
            (r, 0.92, h),
            (r, 0.99, h),
            (r, 0.25, h),
            (r, 0.08, h),
            (r, 0.01, h),
        ]

    def run(self) -> Iterator[float]:
        budget, n = self.budget, len(self.bench.index.lots)
        self.front.offer(self.lots)
        while (begin := budget.share()) < 1 and budget.left > 2 * (1 + BATCH * self.bench.batches):
            rounds = 1
            if budget.seconds < math.inf and budget.spent < 5000:
                self.stage(np.ones(2), self.hot, 0.0, min(begin + 0.005, 1))
                continue
            rounds = max((budget.count_at(1.0) - budget.spent) // int(P["rounds"] * n * n + 20000), 1)
            length = (1 - begin) / rounds
            for share, lateness, heat in self.legs():
                weights = 2 * np.array([1 - lateness, lateness])
                if heat < 1 and self.front.entries:
                    self.lots = self.front.best(weights)
                stages = max(round(share * min(P["stages"], length * budget.count_at(1.0) / 2000)), 1)
                for stage in range(1, stages + 1):
                    cooled = 1 - heat + heat * stage / stages
                    temperature = self.hot * (self.cold / self.hot) ** cooled
                    self.stage(
                        weights, temperature, cooled, min(begin + length * share * stage / stages, 1.0)
                    )
                    yield budget.share()
                    if self.front.covers(np.zeros(2)):
                        return
                begin += length * share
            if rounds == 1:
                return

    def stage(self, weights, temperature, cooled, end):
        budget, bench, front = self.budget, self.bench, self.front
        careful = not self.noisy or cooled >= P["guess"]
        batches = bench.batches * careful
        if budget.share() >= end or budget.left <= 2 * (1 + BATCH * batches):
            return
        constrained = self.eta is not None and self.noisy and careful
        if batches:
            bench.redraw(batches)
        nominal, noisy = bench.load(self.lots, batches)
        if batches and budget.left > 1000:
            more = min(int(P["level"]), front.bench.batches)
            if constrained:
                front.bench.redraw(more)
            bench.level[2:] = np.vstack([noisy, front.bench.load(self.lots, more)[1]]).mean(axis=0)
        allowed = self.eta * (1 - self.margin) if constrained else math.inf
        if constrained:
            over = abs(bench.level[2:] - nominal).sum() > allowed
            self.penalty = min(max(self.penalty * P["pup"] ** (1 if over else -1), 0.2), 20.0)
        goal = Goal(
            *map(float, weights),
            temperature,
            P["charge"] * self.unit,
            batches,
            self.eta is not None,
            allowed,
            self.penalty * constrained,
            careful,
            P["mix"] if constrained else 1.0,
            P["doubt"],
            P["trust"],
        )
        bench.clear_finds(front.points)
        reserve = (BATCH * front.bench.batches + 1) * (1 if self.eta is None else 3)
        while (
            budget.share() < end
            and (until := min(budget.count_at(end), budget.evaluations - reserve))
            > budget.spent + BATCH * batches
        ):
            before = budget.spent
            bench.walk(goal, until)
            if budget.spent == before:
                budget.work[0] += 0
                break
        self.lots = bench.lots()
        finds = bench.finds(weights)
        if careful and not finds and (self.eta is None or not front.entries):
            finds = [(np.full(2, -1.0), self.lots)]
        for rank, (point, lots) in enumerate(finds):
            before = budget.share()
            if self.checking > P["checks"] * before and (rank or end < 0.999):
                break
            if not front.covers(point):
                front.offer(lots)
            self.checking += budget.share() - before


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
    progress: Callable[[float], None] | None = None,
) -> Annealed:
    _require(robustness in ("type1", "type2"), f"robustness must be type1 or type2, not {robustness!r}")
    _require_whole("seed", seed, 0)
    _require_fraction("gamma", gamma)
    _require_fraction("correlation", correlation)
    _require(isinstance(eta, Real) and float(eta) >= 0, f"eta must be a number from 0, not {eta!r}")
    limits = lot_limits(instance, max_lots, paper_limits)
    _compile()
    budget, rng = Budget(evaluations, seconds), np.random.Generator(np.random.PCG64(int(seed)))
    bound = float(eta) if robustness == "type2" else None
    search = _Search(instance, limits, (float(gamma), float(correlation)), bound, budget, rng)
    interrupted = False
    try:
        for share in search.run():
            if progress:
                progress(share)
        if progress:
            progress(1.0)
    except KeyboardInterrupt:
        interrupted = True
    front = search.front
    schedules = [to_schedule(lots, len(instance.lines)) for _, lots in front.entries]
    return Annealed(
        schedules, front.points, budget.spent, front.closest[0] if front.closest else math.inf, interrupted
    )


def _compile() -> None:
    from dcc_lab.cases import worked_example

    book = worked_example()
    limits = lot_limits(book, None)
    start = due_date_start(book, limits)
    bench = Bench(book, limits, start, (0.0, 0.0), 0, np.zeros(2, np.int64), np.random.default_rng(0))
    bench.load(start.lots, 0)
    bench.walk(Goal(), 0)
