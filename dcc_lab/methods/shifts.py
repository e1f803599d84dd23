"""Running estimates of each member's shift, f_eff - f, from noisy samples of it.

A shift is kept turned, as deviation.py describes: it has T parts, each with a noise of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dcc_core import Bools, Floats, Ints, Population, Run
from dcc_lab.methods.constraints import Room
from dcc_lab.methods.deviation import Deviation
from dcc_lab.methods.losses import Losses
from dcc_lab.methods.scenarios import Evaluator, Sample

__all__ = ["Members", "Sampler", "shifts"]

MOST_INHERITED = 8  # samples' worth: a child must be able to prove its parents wrong
MEMORY = 0.9  # the part of a variance that one generation hands to the next
SCATTER_KEPT = 0.75  # the part of a member's scatter that one sample leaves as it was
POOLED = 0.05  # the part of a member's noise that is taken to be the population's
REPEATED = 3  # first members that are evaluated twice, to see whether the function is random
LEFT_OUT: Any = None


def shifts(batch: Population) -> Floats:
    """Each candidate's sampled shift, as a sum and a difference if there are two objectives."""
    return Deviation(batch.objectives.shape[1]).turned(batch.effective - batch.objectives)


class Members(NamedTuple):
    """Candidates, a row each, with what is known of them. The last four fields may be left out."""

    genes: Floats  # (P, D)
    objectives: Floats  # (P, M) f, which has no noise
    shift: Floats  # (P, T) the estimate
    weight: Floats  # (P, T) how many samples it is worth
    constraints: Floats = LEFT_OUT  # (P, C) without noise
    spread: Floats = LEFT_OUT  # (P, C) their estimated variances under noise
    scatter: Floats = LEFT_OUT  # (P,) the variance among a sample's pairs: how noisy this member is
    loss: Floats = LEFT_OUT  # (P,) the largest rare loss that it is exposed to; infinite for a failure

    @property
    def size(self) -> int:
        return len(self.genes)

    @property
    def nominal(self) -> Floats:
        return np.concatenate([self.objectives, self.constraints], axis=1)

    @property
    def feasible(self) -> Bools:
        """Whether each meets the constraints without noise."""
        return self.constraints.max(axis=1, initial=0) <= 0

    def complete(self) -> Members:
        """These members, with neutral values in the fields that were left out."""
        if self.constraints is not LEFT_OUT:
            return self
        none = np.empty((self.size, 0))
        return self._replace(
            constraints=none, spread=none, scatter=np.zeros(self.size), loss=np.zeros(self.size)
        )

    def take(self, rows: Ints) -> Members:
        return Members(*[column.take(rows, axis=0) for column in self.complete()])

    def join(self, other: Members) -> Members:
        return Members(*map(np.concatenate, zip(self.complete(), other.complete(), strict=True)))

    def excess(self, limit: Floats | float) -> Floats:
        """By how much each estimate exceeds a limit on the deviation; negative where it is within."""
        return (np.abs(self.shift) - limit).max(axis=1)


Choice = Callable[[Members], Ints]


class Sampler:
    """Pays for a run's samples, and learns from them how far a sample and a parent can be trusted."""

    def __init__(self, run: Run) -> None:
        self._run, self.evaluator = run, Evaluator(run)
        self.losses, self.room = Losses(run, self.evaluator), Room()
        self.pairs = 2  # mirrored pairs of scenarios in one sample, where scenarios can be chosen
        # The next two are variances for a member whose scatter is the usual one.
        self._noise = np.zeros(self.evaluator.deviation.width)  # of a sample about its member's true shift
        self._surprise = np.zeros(
            self.evaluator.deviation.width
        )  # of a child's sample about its parents' estimate
        self._usual = 0.0

    @property
    def noise(self) -> Floats:
        """The standard deviation of one sample, among recent members."""
        return np.sqrt(self._noise)

    def noise_of(self, members: Members) -> Floats:
        """The same for each of these members, (P, T)."""
        return np.sqrt(self._noise * self._relative(members.scatter))

    def first(self, start: Population, choose: Choice) -> Members:
        """The first members: a random population or, where samples cost extra, a choice from it."""
        if not self.evaluator.chooses:
            return self._unsampled(start.genes, start.objectives)._replace(shift=shifts(start))
        genes = start.genes
        while np.isnan(nominal := self.evaluator.nominal(genes, "initialisation")).all():
            genes = self._run.random_genes()
        members = self._unsampled(genes, nominal).take(np.flatnonzero(~np.isnan(nominal[:, 0])))
        self.room.scale_by(members.constraints)
        members = members.take(choose(members))
        repeated, extent = (
            members.take(np.flatnonzero(members.feasible)[:REPEATED]),
            np.ptp(members.objectives, 0),
        )
        self.evaluator.look_for_randomness(repeated.genes, repeated.nominal, extent, "initialisation")
        sample, loss = self._sample(members, "initialisation")
        return self._with_spread(members._replace(shift=sample.shift, scatter=_scatter(sample), loss=loss))

    def children(
        self, genes: Floats, parents: Members, mothers: Ints, fathers: Ints, choose: Choice | None = None
    ) -> Members:
        """Evaluate children, and weigh each one's sample against its parents' estimates.

        Where the problem offers nominal values alone, only the children that `choose` picks are sampled
        and returned. It sees those values with the parents' estimates, and not the variables.
        """
        parents, batch = parents.complete(), None if self.evaluator.chooses else self._run.evaluate(genes)
        nominal = self.evaluator.nominal(genes, "screening") if batch is None else batch.objectives
        known = {name: getattr(parents, name) for name in ("shift", "scatter")}
        inherited = {name: (column[mothers] + column[fathers]) / 2 for name, column in known.items()}
        failing = np.isinf(parents.loss[mothers]) & np.isinf(parents.loss[fathers])
        inherited["loss"] = np.where(failing, np.inf, 0)
        inherited["spread"] = self.room.spread(genes, parents.constraints.shape[1])
        children = self._unsampled(genes[:, :0], nominal)._replace(**inherited)
        rows = np.flatnonzero(~np.isnan(nominal[:, 0]))
        if choose and batch is None:
            rows = rows[choose(children if len(rows) == len(genes) else children.take(rows))]
        children = children.take(rows)._replace(genes=genes[rows] if batch is None else batch.genes)
        if not children.size:
            return children
        if batch is None:
            sample, loss = self._sample(children, "search")
        else:
            sample, loss = self.evaluator.one_sample(batch.effective - batch.objectives), children.loss
        # A child that is worse than both parents will not last, so it need not be predicted well.
        worst = np.maximum(parents.objectives[mothers[rows]], parents.objectives[fathers[rows]])
        hopeful = (children.objectives <= worst).any(axis=1) & children.feasible
        return self._weighed(children._replace(loss=loss), sample, hopeful)

    def again(self, members: Members, rows: Ints) -> Members:
        """These members, after one more sample of those in `rows`."""
        rows = rows[members.complete().feasible[rows]]
        if not len(rows):
            return members
        old = members.take(rows)
        sample, loss = self._sample(old, "resampling")
        # A loss that cannot be tested for is laid to its neighbours, which early members are not for long.
        if self.evaluator.chooses or 2 * self._run.used > self._run.evaluations:
            self.losses.learn(old.genes, old.nominal, old.shift, sample, loss)

        new = Members(members.genes, *[column.copy() for column in members.complete()[1:]])
        error, weight, scatter = sample.shift - old.shift, old.weight + 1, _scatter(sample, old.scatter)
        new.shift[rows], new.weight[rows], new.scatter[rows] = old.shift + error / weight, weight, scatter
        new.loss[rows] = np.maximum(old.loss, loss)
        self._usual = new.scatter.sum() / new.size
        squares = error * error * (1 - 1 / weight) / self._relative(scatter)
        self._noise += (1 - MEMORY) * (self._mean(squares) - self._noise)
        return self._with_spread(new)

    def _weighed(self, children: Members, sample: Sample, hopeful: Bools) -> Members:
        """Children that carry their parents' estimates, with their own sample taken in."""
        own, scatter = sample.shift, _scatter(sample, children.scatter)
        surprise = np.square(own - children.shift) / self._relative(scatter)
        if hopeful.any():
            self._surprise += (1 - MEMORY) * (self._mean(surprise[hopeful]) - self._surprise)
        # Each source counts inversely to its variance, so without noise nothing is inherited.
        drift = np.maximum(self._surprise - self._noise, self._noise / MOST_INHERITED)
        # A child over three standard deviations from its parents is plainly unlike them.
        drift = np.maximum(drift, surprise - 9 * self._noise)
        trust = np.divide(self._noise, drift, out=np.zeros_like(drift), where=drift > 0)
        shift = (own + trust * children.shift) / (1 + trust)
        return self._with_spread(children._replace(shift=shift, weight=1 + trust, scatter=scatter))

    def _with_spread(self, members: Members) -> Members:
        return members._replace(spread=self.room.spread(members.genes, members.constraints.shape[1]))

    def _sample(self, members: Members, phase: str) -> tuple[Sample, Floats]:
        """A fresh sample of each member, and the largest rare loss that it is exposed to."""
        genes, nominal = members.genes, members.nominal
        sample = self.evaluator.sample(genes, nominal, self.pairs, phase)
        tried = members.feasible & ~sample.failed.any(axis=1)
        self.room.learn(genes[tried], sample.rises[tried], self.evaluator.failures.allowance)
        loss = self.losses.under_stress(genes, nominal, phase)
        if sample.failed.any() and self.evaluator.failures.tolerated:
            self.losses.learn(genes, nominal, members.shift, sample, loss)
        return sample, np.where(sample.failed.any(axis=1), np.inf, loss)

    def _relative(self, scatter: Floats) -> Floats:
        """Each member's variance as a multiple of the usual one, as a column."""
        ratio = scatter / self._usual if self._usual else np.ones(len(scatter))
        return (POOLED + (1 - POOLED) * ratio)[:, None]

    def _mean(self, squares: Floats) -> Floats:
        """The mean, with a cap on each term, so that one large loss does not pass for noise all round."""
        cap = 25 * min(self._run.problem.eta, 1e100) ** 2
        if squares.max() > cap:
            squares = np.minimum(squares, cap + 25 * np.median(squares, axis=0))
        return squares.sum(axis=0) / len(squares)

    def _unsampled(self, genes: Floats, nominal: Floats) -> Members:
        f, constraints = np.hsplit(nominal, [self.evaluator.count])
        shift = np.zeros((len(f), len(self._noise)))
        members = Members(genes, f, shift, shift + 1).complete()
        return members._replace(constraints=constraints, spread=np.zeros(constraints.shape))


def _scatter(sample: Sample, before: Floats | None = None) -> Floats:
    rows, pairs, _ = sample.pairs.shape
    if pairs < 2:
        return np.zeros(rows)
    own = np.square(sample.pairs - sample.shift[:, None]).sum(axis=(1, 2)) / (pairs - 1)
    # An estimate that is ten thousand times the sample's was inherited from somewhere else.
    return own if before is None else own + SCATTER_KEPT * (np.minimum(before, 1e4 * own) - own)
