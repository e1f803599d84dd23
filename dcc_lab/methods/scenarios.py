"""Paying for a problem's nominal values and for its values in scenarios that the method chooses.

Beyond the `Problem` protocol, a problem may offer these three (docs/extending.md has an example):

    noise_dimension              K: a scenario is K independent numbers, each uniform from 0 to 1
    nominal(genes)               the M objectives and then any C constraints, (P, M + C), without noise
    disturbed(genes, scenarios)  the same, (P, S, M + C), in scenarios of the shape (P, S, K)

Each row of values costs one evaluation, and NaN or infinity marks one that failed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from dcc_core import Bools, Floats, Ints, Run
from dcc_lab.bridge import NoisyFunction
from dcc_lab.methods.deviation import Deviation
from dcc_lab.methods.failures import Failures

__all__: list[str] = []

ROUNDING = 1e-9  # two results at one x that differ by less than this proportion count as the same


def offers_scenarios(problem: Any) -> bool:
    """Whether it does. A subclass that changes `evaluate` alone has not changed what it inherits."""
    for kind in type(problem).__mro__:
        if "disturbed" in vars(kind):
            return problem.noise_dimension > 0
        if "evaluate" in vars(kind):
            break
    return False


def mirrored(rows: int, pairs: int, dimension: int, rng: Generator) -> Floats:
    """For each row, `pairs` scenarios and then their mirror images: (rows, 2 pairs, dimension).

    Each scenario on its own is uniform, so their mean has no bias. A pair cancels the linear part of the
    response, and the sizes of each variable's disturbances are spread evenly, which cancels most of the rest.
    """
    turns = rng.random((rows, 1, dimension)) + (np.arange(pairs) / pairs)[:, None]
    steps = np.abs(turns - np.floor(turns) - 0.5)
    steps *= 2 * rng.integers(2, size=steps.shape, dtype=np.int8) - 1
    return 0.5 + np.concatenate([steps, -steps], axis=1)


class Sample(NamedTuple):
    """What some scenarios did to each of P candidates."""

    pairs: Floats  # (P, N, T) each pair's mean change in the objectives, turned; 0 where one failed
    changes: Floats  # (P, 2 N, M) each scenario's change in the objectives
    rises: Floats  # (P, 2 N, C) and in the constraints
    failed: Bools  # (P, N) whether an evaluation of the pair failed
    scenarios: Floats  # (P, 2 N, K)

    @property
    def shift(self) -> Floats:
        """(P, T) the estimate of f_eff - f, turned."""
        return self.pairs.sum(axis=1) / self.pairs.shape[1]


class Evaluator:
    """Evaluates a run's problem, and charges the run. Without chosen scenarios, `sample` alone works."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._problem: Any = run.problem
        self.chooses, self.count = offers_scenarios(run.problem), run.population.objectives.shape[1]
        self.is_function = self.chooses and isinstance(run.problem, NoisyFunction)
        etas = getattr(run.problem, "etas", None) if self.is_function else None
        self.deviation, self.failures = Deviation(self.count, run.problem.eta, etas), Failures(run)
        self.random = False  # whether the function has shown randomness of its own
        self._worst = np.full(self.count, np.nan)

    def nominal(self, genes: Floats, phase: str) -> Floats:
        """Where a broken constraint has spared the function, the worst objectives so far stand in."""

        def values_of(rows: Ints | slice) -> Floats:
            lent = self._lent(genes[rows])
            self._run.charge(len(lent), phase)
            if self.is_function:
                return self._problem.nominal(lent, screen=True)
            return self._checked(self._problem.nominal(lent), lent.shape[:1], "nominal")

        values = self.failures.repeated(values_of(slice(None)), values_of)
        if self.is_function and values.shape[1] > self.count:
            self._worst = np.fmax.reduce([self._worst, *values[:, : self.count]])
            spared = np.isnan(values[:, 0]) & ~np.isnan(values[:, -1])
            values[spared, : self.count] = np.nan_to_num(self._worst)
        return values

    def look_for_randomness(self, genes: Floats, nominal: Floats, extent: Floats, phase: str) -> None:
        """Evaluate these again, and set `random` if that gives other values. `extent` is the objectives'."""
        if self.is_function and not self.random and len(genes):
            scale = np.abs(nominal) + np.append(extent, np.ones(nominal.shape[1] - self.count))
            self.random = bool((np.abs(self.nominal(genes, phase) - nominal) > ROUNDING * scale).any())

    def sample(self, genes: Floats, nominal: Floats, pairs: int, phase: str) -> Sample:
        """Each candidate in fresh scenarios of its own: mirrored pairs, or else one `evaluate`."""
        if not self.chooses:
            batch = self._run.evaluate(genes, phase)
            return self.one_sample(batch.effective - batch.objectives)
        scenarios = mirrored(len(genes), pairs, self._problem.noise_dimension, self._run.rng)
        sample = self.in_pairs(genes, nominal, scenarios, phase)
        counted = ~sample.failed.any(axis=1) & (nominal[:, self.count :] <= 0).all(axis=1)
        deviations = np.abs(sample.shift[counted]).max(axis=1)
        self._run.least_deviation = float(deviations.min(initial=self._run.least_deviation))
        return sample

    def singly(self, genes: Floats, nominal: Floats, count: int, phase: str) -> Sample:
        """One candidate in independent scenarios, each in the place of a pair."""
        scenarios = self._run.rng.random((1, count, self._problem.noise_dimension))
        changes, rises, failed = self._changes(genes, nominal, scenarios, phase)
        return Sample(self.deviation.turned(changes), changes, rises, failed, scenarios)

    def in_pairs(self, genes: Floats, nominal: Floats, scenarios: Floats, phase: str) -> Sample:
        """The second half of the scenarios must mirror the first. One set may be common to all."""
        changes, rises, failed = self._changes(genes, nominal, scenarios, phase)
        half = scenarios.shape[-2] // 2
        pairs = self.deviation.turned(changes[:, :half] + changes[:, half:]) / 2
        return Sample(pairs, changes, rises, failed[:, :half] | failed[:, half:], scenarios)

    def one_sample(self, change: Floats) -> Sample:
        """What `evaluate` tells, f_eff - f, in the form of a sample."""
        changes, failed = change[:, None], np.zeros((len(change), 1), bool)
        return Sample(self.deviation.turned(changes), changes, changes[..., :0], failed, np.empty(0))

    def _changes(
        self, genes: Floats, nominal: Floats, scenarios: Floats, phase: str
    ) -> tuple[Floats, Floats, Bools]:
        """A candidate that is infeasible even without noise is ruled out, and is not tried."""
        scenarios = np.broadcast_to(scenarios, (len(genes), *scenarios.shape[-2:]))
        change = np.zeros((*scenarios.shape[:2], nominal.shape[1]))
        tried = np.flatnonzero((nominal[:, self.count :] <= 0).all(axis=1))
        if len(tried) < len(genes):
            genes, scenarios = genes[tried], scenarios[tried]

        def again(rows: Ints) -> Floats:
            row, scenario = np.divmod(rows, scenarios.shape[1])
            return self._disturbed(genes[row], scenarios[row, scenario, None], phase)

        if len(tried):
            values = self.failures.repeated(self._disturbed(genes, scenarios, phase), again)
            change[tried] = values.reshape(len(tried), -1, nominal.shape[1]) - nominal[tried, None]
        failed = np.isnan(change[..., 0])
        change[failed] = 0
        return change[..., : self.count], change[..., self.count :], failed

    def _disturbed(self, genes: Floats, scenarios: Floats, phase: str) -> Floats:
        """A row for each scenario of each candidate."""
        self._run.charge(len(genes) * scenarios.shape[1], phase)
        values = self._problem.disturbed(self._lent(genes), scenarios)
        return np.concatenate(self._checked(values, scenarios.shape[:2], "disturbed"))

    def _lent(self, genes: Floats) -> Floats:
        """A copy, since the problem may write to its argument."""
        return self._problem.rounded(genes) if self._run.settings.integer_genes else genes.copy()

    def _checked(self, values: Any, rows: tuple[int, ...], method: str) -> Floats:
        values, shape = np.array(values, np.float64), (*rows, self.count)
        if values.shape[:-1] != rows or values.shape[-1] < self.count:
            raise ValueError(f"the problem's {method} must return the shape {shape}, not {values.shape}")
        if not np.isfinite(values).all():
            values[~np.isfinite(values).all(axis=-1)] = np.nan
        return values
