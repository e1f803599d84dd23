"""Telling the failures that strike at random, as when a simulator crashes, from those that a point causes.

A failed evaluation is repeated. If it then succeeds, its values are used, and the failure counts against the
reliability alone. If it keeps failing, it is laid to the candidate.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import betaincinv

from dcc_core import Floats, Ints, Run
from dcc_lab.methods.constraints import reliability

__all__: list[str] = []

RISK = 0.002  # that the rate of random failures lies beyond one of its bounds
MISTAKEN = 1e-5  # the chance that a random failure outlasts its repeats, and is laid to the candidate
MOST_REPEATS = 12
LEAST_LEFT = 0.1  # with less of the allowance left than this, each solution must show its own rate


class Failures:
    def __init__(self, run: Run) -> None:
        self._run, self._allowed = run, 1 - reliability(run.problem)
        self.seen = False  # whether anything has failed
        self.random = self._successes = 0
        # Once random failures are plainly too common, the search must try to get away from them.
        self.tolerated = True

    @property
    def rate(self) -> float:
        """The proportion of the evaluations that failed at random."""
        return self.random / max(self._successes, 1)

    @property
    def covered(self) -> bool:
        """Whether there are random failures, and the reliability is sure to allow for them."""
        return self.allowance < self._allowed

    @property
    def allowance(self) -> float:
        """The proportion of scenarios that may break a constraint, after those that will fail at random."""
        if not (self.random and self.tolerated):
            return self._allowed
        # Clopper and Pearson's upper bound on the rate
        left = self._allowed - betaincinv(self.random + 1, max(self._successes - self.random, 1), 1 - RISK)
        return float(left) if left > LEAST_LEFT * self._allowed else self._allowed

    def repeated(self, values: Floats, again: Callable[[Ints], Floats]) -> Floats:
        """The rows of `values`, in which `again(rows)` has been tried for those that failed."""
        failed = np.flatnonzero(np.isnan(values[:, -1]))
        self.seen |= len(failed) > 0
        if not self.tolerated:
            return values
        self._successes += int((~np.isnan(values[:, 0])).sum())
        if not len(failed):
            return values
        values, tries = values.copy(), 0
        if not self.random:  # one repeat is enough to show whether others are worth making
            self._repeat(values, failed[:1], again)
        while self.random and self.rate**tries > MISTAKEN and tries < MOST_REPEATS:
            self._repeat(values, np.flatnonzero(np.isnan(values[:, -1])), again)
            tries += 1
        if self.random:
            self.tolerated = betaincinv(self.random, self._successes - self.random + 1, RISK) <= self._allowed
        return values

    def _repeat(self, values: Floats, rows: Ints, again: Callable[[Ints], Floats]) -> None:
        if 0 < len(rows) <= self._run.evaluations - self._run.used:
            values[rows] = again(rows)
            mended = int((~np.isnan(values[rows, -1])).sum())
            self.random, self._successes = self.random + mended, self._successes + mended
