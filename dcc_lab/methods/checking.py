"""The check that ends a search: which members are robust, judged on fresh scenarios alone?

The search's own estimates cannot say, since it kept the members that they flattered.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from dcc_core import Floats, Population, Run, constrained_ranks
from dcc_lab.bridge import NoisyFunction
from dcc_lab.methods.constraints import ReliabilityTest, reliability
from dcc_lab.methods.scenarios import Sample
from dcc_lab.methods.selection import most_wanted
from dcc_lab.methods.shifts import Members, Sampler

__all__ = ["check_front", "first_look"]

LOOKS, GROWTH = 8, 1.5  # a member's samples are judged up to 8 times, half as many again each time
RISK = 0.002  # of a wrong pass at one look, and so under 2% over all, where means are normal
SETS, PAIRS = 8, 4  # of chosen scenarios at the first look, and the mirrored pairs in each set
MOST_TRIALS = 4  # for the reliability, as a multiple of those that a flawless member needs
UNSEEN = 3  # a loss that n draws have missed may still come with a probability of 3 / n


class Verified(NamedTuple):
    """A solution that passed, with what its fresh scenarios showed."""

    genes: Floats
    f: Floats
    f_eff: Floats
    scatter: Floats  # each objective's standard deviation
    constraints: Floats
    deviation: Floats  # one number, or one for each objective if each has its own eta
    interval: Floats  # its confidence interval, along the last axis
    reliability: float  # the proportion of the scenarios in which it met every constraint and did not fail
    scenarios: int


class _Shift(NamedTuple):
    """What passed the t-test."""

    mean: Floats  # (T,)
    interval: Floats  # (2, T) of its size
    nominal: Floats  # (M + C,) from which it is measured
    values: Floats  # (sets, scenarios, M + C)


def first_look(samples: int) -> int:
    """The fewest calls of `evaluate` that can pass a member: 100 scenarios, and enough to show a spread."""
    return max(math.ceil(100 / samples), 10)


def check_front(run: Run, members: Members) -> Iterator[None]:
    """Check members one by one, and add those that pass to `run.population`."""
    return Check(run, Sampler(run), members.complete()).front(members.complete())


def least_cost(allowed: float, price: int = SETS * 2 * PAIRS + 1) -> int:
    """Of a pass, if the proportion `allowed` of the scenarios may be bad. `price` is the t-test's."""
    return price + max(ReliabilityTest(allowed).needed - SETS, 0)


class Check:
    """A run's check. With `expected`, the objectives are f_eff instead of f."""

    def __init__(self, run: Run, sampler: Sampler, members: Members, expected: bool = False) -> None:
        self._run, self._evaluator, self._losses = run, sampler.evaluator, sampler.losses
        self._failures, self._deviation = sampler.evaluator.failures, sampler.evaluator.deviation
        self._expected, self._constrained = expected, members.constraints.shape[1] > 0
        first = SETS if self._evaluator.chooses else first_look(run.problem.samples)
        self._looks = [math.ceil(first * GROWTH**look) for look in range(LOOKS)]
        self.verified: list[Verified] = []
        self._outcomes: dict[bytes, bool] = {}  # so that no solution has a second chance

    @property
    def least_cost(self) -> int:
        """The evaluations that a pass takes at least."""
        return least_cost(self._allowed, self._looks[0] * self._price + self._evaluator.is_function)

    @property
    def _price(self) -> int:
        """Of one set of scenarios. A random function's nominal values are measured afresh beside each."""
        if not self._evaluator.chooses:
            return self._run.problem.samples + 1
        return 3 * PAIRS if self._evaluator.random else 2 * PAIRS

    @property
    def _allowed(self) -> float:
        """The proportion of bad scenarios that the test of reliability allows; 1 if nothing can go wrong."""
        if self._constrained:
            return self._failures.allowance
        return 1 - reliability(self._run.problem) if self._failures.seen else 1.0

    def front(self, members: Members) -> Iterator[None]:
        """Check members one by one, and add those that pass to `verified` and `run.population`."""
        problem = self._run.problem
        x = problem.variables(members.genes) if isinstance(problem, NoisyFunction) else members.genes
        keys = [row.tobytes() for row in x]
        objectives = members.objectives + self._expected * self._deviation.turned_back(members.shift)
        excess = members.excess(0) + members.loss / self._looks[-1]
        broken = ~members.feasible | np.isinf(members.loss)
        hopeless = broken | (excess > problem.eta)  # even by a flattering estimate
        best = (constrained_ranks(objectives, hopeless.astype(float)) == 0) & ~hopeless
        extent = np.ptp(objectives[best if best.any() else ~best], axis=0)
        while self._left >= self.least_cost and not broken.all():
            passed = np.array([self._outcomes.get(key, False) for key in keys])
            tried = np.array([key in self._outcomes for key in keys])
            row = most_wanted(objectives, passed, ~passed & (hopeless | tried))
            if not tried.any():  # the safest goes first, so as to have one at least
                row = int(np.where(broken, np.inf, excess).argmin())
            if row is None:
                return
            self._outcomes[keys[row]] = False  # which stays so if the function raises an exception
            if solution := self._judge(members.take(np.array([row])), extent):
                self._outcomes[keys[row]] = True
                self._add(solution)
            yield

    @property
    def _left(self) -> int:
        return self._run.evaluations - self._run.used

    def _add(self, solution: Verified) -> None:
        self.verified.append(solution)
        columns = solution.genes, solution.f_eff if self._expected else solution.f, solution.f_eff
        one = Population(*(np.array([c]) for c in (*columns, np.sum(solution.deviation), 0.0)))
        self._run.population = self._run.population.join(one)

    def _judge(self, member: Members, extent: Floats) -> Verified | None:
        """The member, if fresh scenarios put it within eta and show that it is reliable enough."""
        count, earlier = self._evaluator.count, self._failures.random
        self._evaluator.look_for_randomness(member.genes, member.nominal, extent, "check")
        loss = self._losses.under_stress(member.genes, member.nominal, "check")
        loss += self._losses.nearby(member.objectives[0], extent)
        shift = self._within_eta(member, loss)
        if shift is None:
            return None
        values = self._reliably(member, shift, loss, earlier)
        if values is None:
            return None
        bad = (values[:, count:] > 0).any(axis=1).sum() + self._failures.random - earlier
        if bad > (1 - reliability(self._run.problem)) * len(values):
            return None
        f, limits = np.split(shift.nominal, [count])
        f_eff, scatter = f + self._deviation.turned_back(shift.mean), values[:, :count].std(axis=0, ddof=1)
        deviation, interval = map(self._deviation.reported, (np.abs(shift.mean), shift.interval))
        found = deviation, interval.T, 1 - bad / len(values), len(values)
        return Verified(member.genes[0], f, f_eff, scatter, limits, *found)

    def _within_eta(self, member: Members, loss: Floats) -> _Shift | None:
        """A t-test on the means of sets of scenarios. It is repeated on more sets while there is doubt."""
        samples: list[Sample] = []
        nominals: list[Floats] = []
        eta = self._run.problem.eta
        for count in self._looks:
            more = count - sum(len(rows) for rows in nominals)
            if np.isinf(loss[0]) or self._left < more * self._price:
                break
            copies = member.genes.repeat(more, axis=0)
            nominals.append(self._nominal(member, more))
            if not (nominals[-1][:, self._evaluator.count :] <= 0).all() or np.isnan(nominals[-1]).any():
                break
            samples.append(self._evaluator.sample(copies, nominals[-1], PAIRS, "check"))
            self._losses.learn(copies, nominals[-1], member.shift, samples[-1], loss)
            if samples[-1].failed.any():
                break

            means = np.vstack([sample.shift for sample in samples])
            pairs = np.vstack([rows for sample in samples for rows in sample.pairs])
            shift, error = means.mean(axis=0), means.std(axis=0, ddof=1) / math.sqrt(count)
            size, critical = np.abs(shift), stdtrit(count - 1, 1 - RISK)
            # Evenly spread sets can agree by chance, so allow for one more pair that is out of line.
            width = critical * error + pairs.std(axis=0) / len(pairs)
            unseen = UNSEEN * max(loss[0] - np.abs(pairs).max(), 0) / len(pairs)
            if (size + width).max() + unseen <= eta:
                interval = np.array([np.maximum(size - width, 0), size + width + unseen])
                nominal = np.vstack(nominals).mean(axis=0) if self._evaluator.random else member.nominal[0]
                return _Shift(shift, interval, nominal, np.vstack(list(map(_values, samples, nominals))))

            growth = self._looks[-1] / count  # stop where it is unlikely to pass even at the last look
            if (size - error + critical * error / math.sqrt(growth) + unseen / growth > eta).any():
                break
        return None

    def _nominal(self, member: Members, sets: int) -> Floats:
        """A row for each set. The search kept a random function's lucky values, so they are not used."""
        if not self._evaluator.random:
            return member.nominal.repeat(sets, axis=0)
        fresh = self._evaluator.nominal(member.genes.repeat(sets * PAIRS, axis=0), "check")
        return fresh.reshape(sets, PAIRS, -1).mean(axis=1)

    def _reliably(self, member: Members, shift: _Shift, loss: Floats, earlier: int) -> Floats | None:
        """The values in all scenarios, if few enough are bad. Each of the t-test's sets is one trial.

        The run had `earlier` random failures before this member. Its own are bad unless they are allowed for.
        """
        values, count, nominal = [*shift.values], self._evaluator.count, shift.nominal[None]
        if self._allowed == 1:
            return np.vstack(values)
        test, covered = ReliabilityTest(self._allowed), self._failures.covered
        most = MOST_TRIALS * test.needed
        bad = (shift.values[..., count:] > 0).any(axis=2).mean(axis=1)
        while True:
            test.add(bad if covered else np.append(bad, np.ones(self._failures.random - earlier)))
            earlier, most = self._failures.random, most - len(bad)
            if not test.needed:
                return np.vstack(values)
            if test.evidence < 0 or test.needed > min(most, self._left):
                return None
            sample = self._evaluator.singly(member.genes, nominal, test.needed, "check")
            new_loss = self._losses.learn(member.genes, nominal, shift.mean[None], sample, loss)
            if new_loss or sample.failed.any():  # which the t-test has not seen
                return None
            values.append(_values(sample, nominal)[0])
            bad = (values[-1][:, count:] > 0).any(axis=1).astype(float)


def _values(sample: Sample, nominal: Floats) -> Floats:
    return np.concatenate([sample.changes, sample.rises], axis=2) + nominal[:, None]
