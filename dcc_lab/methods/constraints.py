"""How much room a member must leave in each constraint, and the test that noise seldom breaks one."""

import math
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from dcc_core import Floats

__all__: list[str] = []

SAMPLES, NEAREST = 400, 24  # recent samples that are kept, and those that give a member's variances
EXCEEDED, FARTHEST = 20, 5.0  # kept rises that should lie beyond the room, and its most standard deviations
SAFER = 5  # the search aims at so many times fewer broken constraints than the check allows
RISK = 0.016  # that the test passes a solution which is less reliable than was asked


def reliability(problem: Any) -> float:
    """The proportion of scenarios in which a solution must meet every constraint."""
    return float(getattr(problem, "reliability", 0.95))


class Room:
    """A member must keep each constraint some of its own standard deviations below 0.

    Those come from the nearest recent samples, since selection would favour the members whose own samples
    were lucky. How many is measured, not taken from the normal distribution, which suits any shape of noise.
    """

    def __init__(self) -> None:
        self._genes, self._variances, self._scores = np.empty((3, 0))
        self._deviations: Floats | float = 2.0
        self._scale: Floats | float = 1.0

    def scale_by(self, constraints: Floats) -> None:
        """Take each constraint's unit from a random population, so that violations can be added up."""
        typical = np.median(np.abs(constraints), axis=0)
        self._scale = np.where(typical > 0, typical, 1)

    def violation(self, constraints: Floats, spread: Floats) -> Floats:
        """Below 1 for the members that are feasible without noise, and from 1 for the others."""
        total = (np.maximum(constraints + self._deviations * np.sqrt(spread), 0) / self._scale).sum(axis=1)
        return np.where((constraints > 0).any(axis=1), 1 + total, total / (1 + total))

    def spread(self, genes: Floats, count: int) -> Floats:
        """The variances (P, C) of so many constraints under noise."""
        if not self._genes.size or not len(genes):
            return np.zeros((len(genes), count))
        distances = cdist(genes, self._genes.reshape(-1, genes.shape[1]), "sqeuclidean")
        nearest = distances.argsort(axis=1, kind="stable")[:, :NEAREST]
        return self._variances.reshape(-1, count)[nearest].mean(axis=1)

    def learn(self, genes: Floats, rises: Floats, allowed: float) -> None:
        """Take in fresh rises (P, S, C). The check will allow this proportion of the scenarios to be bad."""
        if not rises.size:
            return
        count, seldom = rises.shape[2], allowed / SAFER
        if self._genes.size:
            units = np.maximum(np.sqrt(self.spread(genes, count))[:, None], np.abs(rises) / FARTHEST)
            scores = np.divide(rises, units, out=np.zeros_like(rises), where=units > 0)
            self._scores = np.append(self._scores, scores)[-int(EXCEEDED / seldom) * count :]
            ordered = np.sort(self._scores.reshape(-1, count), axis=0)
            self._deviations = np.maximum(ordered[-1 - int(seldom * len(ordered))], 0)
        own = 2 * np.square(np.maximum(rises, 0)).mean(axis=1)  # by rises alone: a fall does no harm
        self._genes = np.append(self._genes, genes)[-SAMPLES * genes.shape[1] :]
        self._variances = np.append(self._variances, own)[-SAMPLES * count :]


class ReliabilityTest:
    """Wald's sequential test that at most the proportion `allowed` of all scenarios are bad.

    It weighs that proportion against the smaller one at which the search aims. The trials must be
    independent, so scenarios that were drawn together, such as a mirrored pair, make a single trial. By
    Ville's inequality the risk of a wrong pass is then at most RISK, however often the test is consulted.
    """

    def __init__(self, allowed: float) -> None:
        self._good = (1 - allowed / SAFER) / (1 - allowed) if allowed < 1 else 1 / RISK
        self.evidence = 0.0  # the logarithm of the likelihood ratio

    def add(self, bad: Floats) -> None:
        """Take in some trials, each as the proportion of its scenarios that were bad."""
        self.evidence += sum(math.log((1 - part) * self._good + part / SAFER) for part in bad.tolist())

    @property
    def needed(self) -> int:
        """The good trials that it would still take to pass."""
        return max(math.ceil((math.log(1 / RISK) - self.evidence) / math.log(self._good)), 0)
