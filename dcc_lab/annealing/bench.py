"""A plan on a set of scenarios: the memory that the compiled loops work in, and the calls to them."""

import math

import numpy as np

from dcc_core import BLOCK, Floats, Instance, Ints, first_horizon, lay_out, new_clock
from dcc_lab.annealing.due_date import Start
from dcc_lab.annealing.forecast import new_forecast
from dcc_lab.annealing.ledger import new_ledger
from dcc_lab.annealing.limits import Limits, line_days
from dcc_lab.annealing.moves import LEAP, LEAPS, new_dice
from dcc_lab.annealing.plan import Lots, current_lots, new_plan, propose_whole
from dcc_lab.annealing.scoring import BATCH, Scores, draw, settle
from dcc_lab.annealing.timing import aim, new_timing, time_whole
from dcc_lab.annealing.walk import Finds, Goal, walk

MOST_BYTES = 160e6  # a large book gets fewer scenarios than it asked for, but never under one batch
FINDS = 8
PARTNERS = 5  # how many of its order's other lots a lot is tried in, when mergers are sought
FARTHEST = 1100  # days; no lot is held for longer
NO_MERGES = np.zeros((0, 2), np.int64)


class Bench:
    """`work` is shared by all benches of a run, and counts every scenario that they simulate.

    With `wait`, lots are held back as `aim` says. `one_goal` gives the weights of earliness and tardiness,
    where they never change. Either brings the closer guess of forecast.py.
    """

    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        start: Start,
        noise: tuple[float, float],
        batches: int,
        work: Ints,
        rng: np.random.Generator,
        wait: bool = False,
        one_goal: Floats | None = None,
    ) -> None:
        self.instance, self.limits, self.noise, self.work, self.rng = instance, limits, noise, work, rng
        self.plan, self.index = new_plan(instance, limits, start.lots)
        self.dice = new_dice(instance, limits, rng)
        self.dice.chances[LEAP] = LEAPS * wait
        self.ledger, self.wait, self._weights = new_ledger(instance), wait, np.ones(2)
        self.closely, self.early = wait or one_goal is not None, wait or one_goal is None or one_goal[0] > 0
        n, m, rows = len(instance.orders), len(instance.lines), len(self.index.line)
        # Small books get days enough for any sensible plan; large ones, twice the starting plan's.
        ample = max(min(first_horizon(instance), 4 * start.days), int(instance.due.max()) + start.days)
        self.reach = max(2 * start.days + 16, min(ample, 20_000 // m))
        self._longest = math.inf
        if wait:
            self.reach = max(self.reach, min(int(instance.due.max()), FARTHEST) + start.days + 16)
            days = (line_days(instance) / instance.quantity)[start.lots[1]] * start.lots[2]
            self._longest = float(min(2 * np.bincount(start.lots[0], days).max(), days.sum()))
        gamma, correlation = noise
        self._variance = gamma**2 / 3 * min((1 + correlation) / (1 - correlation), self.reach / 4)
        horizon = self.reach * 5 // 4 + 8
        self.batches = min(batches, max(int(MOST_BYTES / (8 * BATCH * (m * horizon + 26 * rows + 2 * n))), 1))
        self.totals = np.zeros((1 + self.batches, BATCH, 2))
        self.level = np.zeros(4)
        self.seeds = rng.bit_generator.random_raw(self.batches * BATCH // 2)
        self._found = np.zeros((FINDS, 4, rows), np.int64), np.zeros(FINDS, np.int64)
        self.clear_finds(np.zeros((0, 2)))
        self._lay_out(horizon)

    def _lay_out(self, horizon: int) -> None:
        n, m, batches = len(self.instance.orders), len(self.instance.lines), 1 + self.batches
        self.factory = lay_out(self.instance, horizon)
        self.scores = Scores(
            minutes=np.zeros((m, 1 + BATCH * self.batches, self.factory.minutes.shape[1] + BLOCK)),
            reach=self.reach,
            variance=self._variance,
            forecast=new_forecast(
                self.factory, self.index, self._longest, self.closely and self._variance > 0, self.early
            ),
            clock=new_clock(2 * batches * len(self.index.line), BATCH),
            finish=np.zeros((2, batches, n, BATCH), np.int64),
            moment=np.zeros((2, n)),
            moved=np.zeros(1 + n, np.int64),
            kept=np.full(n, -1),
            work=self.work,
            first_day=self.limits.first_day,
            starts=np.zeros(len(self.index.line), np.int64),
        )
        draw(self.factory, self.seeds, *self.noise, self.scores.minutes)
        self.timing = new_timing(self.instance, self.factory, len(self.index.line), FARTHEST * self.wait)
        self.aim(self._weights)

    def blur(self, factor: float) -> None:
        """Let the guess take the noise to have this many times its variance."""
        self.scores = self.scores._replace(variance=self._variance * factor)

    def aim(self, weights: Floats) -> None:
        """From now on, time the lots for these weights of earliness and tardiness."""
        if self.wait:
            self._weights = weights
            spread = np.sqrt(self._variance * np.clip(self.instance.due, 0, self._longest))
            aim(self.timing, self.factory.weight * weights, spread)

    def redraw(self, batches: int) -> None:
        """Put fresh scenarios in the first batches. The plan must then be loaded again."""
        fresh = self.seeds[: batches * BATCH // 2]
        fresh[:] = self.rng.bit_generator.random_raw(len(fresh))
        draw(self.factory, fresh, *self.noise, self.scores.minutes)

    def load(self, lots: Lots, batches: int, retime: bool = False) -> tuple[Floats, Floats]:
        """Simulate a schedule and make it current. Returns its nominal objectives, and each noisy pair."""
        propose_whole(self.plan, lots)
        if retime and self.wait:
            time_whole(self.factory, self.plan, self.timing, self.limits.under_way)
        while not settle(self.factory, self.plan, self.index, self.scores, batches, self.totals):
            self.reach *= 1 + self.wait  # other holds may take even the nominal scenario further
            self._lay_out(2 * self.factory.minutes.shape[1])
        nominal, noisy = self.totals[0, 0].copy(), self.totals[1 : 1 + batches].reshape(-1, 2).copy()
        self.level[:2], self.level[2:] = nominal, noisy.mean(axis=0) if batches else nominal
        return nominal, noisy

    def lots(self) -> Lots:
        return current_lots(self.plan, self.index)

    def walk(self, goal: Goal, until: int, merges: Ints = NO_MERGES) -> None:
        state = self.factory, self.limits, self.plan, self.index, self.scores, self.dice
        walk(*state, self.ledger, self.timing, goal, self.level, self._finds, merges, until)

    def merge(self, order: int, goal: Goal, until: int) -> bool:
        """Make the first merger of two of an order's lots that harms neither objective, if there is one."""
        count = self.index.lots[order]
        pairs = [(a, (a + step) % count) for step in range(1, min(count, 1 + PARTNERS)) for a in range(count)]
        self.walk(goal, until, self.index.rows[order][np.array(pairs)])
        return bool(self.index.lots[order] < count)

    def clear_finds(self, front: Floats) -> None:
        self._finds = Finds(np.vstack([np.full((FINDS, 2), np.inf), front]), *self._found)

    def finds(self, weights: Floats) -> list[Lots]:
        """The plans kept since `clear_finds`, best first."""
        points, lots, sizes = self._finds
        rows = sorted(np.flatnonzero(points[:FINDS, 0] < np.inf), key=lambda row: sum(points[row] * weights))
        return [lots[row, :, : sizes[row]].copy() for row in rows]
