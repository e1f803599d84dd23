"""The archive of checked plans, and the check that admits a plan to it."""

import hashlib
import math

import numpy as np

from dcc_core import Floats, crowding
from dcc_lab.annealing.bench import Bench
from dcc_lab.annealing.budget import Budget
from dcc_lab.annealing.plan import Lots
from dcc_lab.annealing.scoring import BATCH
from dcc_lab.annealing.walk import ROUNDING, Goal

SURE = 2.75  # standard errors by which a deviation must lie below eta
AUDIT = 2000  # a plan should hold on any sample of this many scenarios, not just in the limit
MOST_SCENARIOS = 1024
SIGNS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]).T  # |a| + |b| is the largest of these sums


class Front:
    """Plans of which none dominates another, by rising earliness.

    With `eta`, objectives are nominal and each plan has passed a test of its deviation on fresh
    scenarios. Without, they are means over one set of scenarios that the search never walks on.
    """

    def __init__(self, bench: Bench, budget: Budget, eta: float | None, size: int) -> None:
        self.bench, self.budget, self.eta, self.size = bench, budget, eta, size
        self.entries: list[tuple[Floats, Lots]] = []
        self.closest: tuple[float, Lots] | None = None  # the least deviation measured, and its plan
        self._seen: set[bytes] = set()

    @property
    def points(self) -> Floats:
        return np.array([point for point, _ in self.entries]).reshape(-1, 2)

    def covers(self, point: Floats) -> bool:
        return bool((self.points <= point + ROUNDING).all(axis=1).any())

    def best(self, weights: Floats) -> Lots:
        return self.entries[int(np.argmin(self.points @ weights))][1]

    def offer(self, lots: Lots) -> bool | None:
        """Tidy a plan, check it and archive it. Returns whether it held, or None if it was not tested."""
        bench = self.bench
        first = bench.batches if self.eta is None else min(bench.batches, 8)
        if self.budget.left <= BATCH * first or not self._is_first_sight(lots):
            return None
        if self.eta is not None:
            bench.redraw(first)
        nominal, noisy = bench.load(lots, first)
        if not bench.limits.fifths and lots.shape[1] > len(bench.index.lots):
            allowed = math.inf if self.eta is None else float(abs(bench.level[2:] - nominal).sum())
            goal = Goal(batches=first, nominal=self.eta is not None, allowed=allowed)
            bench.tidy(goal, self.budget.count_at(1.0) - BATCH * first - 1)
            if bench.index.lots.sum() < lots.shape[1]:
                lots = bench.lots()
                if not self._is_first_sight(lots):
                    return None
                if self.eta is not None:
                    bench.redraw(first)
                nominal, noisy = bench.load(lots, first)

        point, holds = nominal, True
        if len(noisy) and self.eta is None:
            point = noisy.mean(axis=0)
        elif len(noisy) and self.eta is not None:
            holds, noisy = self._test(lots, nominal, noisy, self.eta)
        deviation = float(abs((noisy - nominal).mean(axis=0)).sum()) if len(noisy) else 0.0
        if self.closest is None or deviation < self.closest[0]:
            self.closest = deviation, lots
        if holds:
            self._add(point, lots)
        return holds

    def _is_first_sight(self, lots: Lots) -> bool:
        """A plan gets one test only: given enough of them, any borderline plan would pass one."""
        key = hashlib.blake2b(lots.tobytes(), digest_size=12).digest()
        new = key not in self._seen
        self._seen.add(key)
        return new

    def _test(self, lots: Lots, nominal: Floats, noisy: Floats, eta: float) -> tuple[bool, Floats]:
        """Draw fresh scenarios until the deviation is surely within eta, or unlikely to prove so."""
        while True:
            sums, count = (noisy - nominal) @ SIGNS, len(noisy)
            pairs = (sums[::2] + sums[1::2]) / 2  # a scenario and its mirror image are one draw
            mean, error = pairs.mean(axis=0), pairs.var(axis=0, ddof=1) / len(pairs)
            theirs = sums.var(axis=0) / AUDIT
            batches = min(self.bench.batches, max(count // (2 * BATCH), 8), (self.budget.left - 1) // BATCH)
            last = count >= MOST_SCENARIOS or batches < 1 or self.budget.share() >= 1
            if count >= 128 and (mean + SURE * np.sqrt(error + theirs) <= eta + ROUNDING).all():
                return True, noisy
            at_best = SURE * np.sqrt(error * count / MOST_SCENARIOS + theirs) - 0.5 * np.sqrt(error)
            if last or (mean + at_best > eta + ROUNDING).any():
                return False, noisy
            self.bench.redraw(batches)
            noisy = np.vstack([noisy, self.bench.load(lots, batches)[1]])

    def _add(self, point: Floats, lots: Lots) -> None:
        if self.covers(point):
            return
        entries = [entry for entry in self.entries if (entry[0] < point - ROUNDING).any()]
        entries = sorted([*entries, (point, lots)], key=lambda entry: entry[0][0])
        if len(entries) > self.size:
            points = np.array([point for point, _ in entries])
            room = crowding(points, np.zeros(len(points), np.int64))
            room[points.sum(axis=1).argmin()] = np.inf
            del entries[room.argmin()]
        self.entries = entries  # in one step, so that Ctrl-C never finds it half changed
