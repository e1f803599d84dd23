"""Rare, large losses and failures: a random sample usually misses them, so those seen are remembered.

Where scenarios can be chosen, the one that did the damage becomes a stress test for all later candidates.
Where they cannot, the loss is laid to the candidates that lie near the one that suffered it.
"""

import numpy as np

from dcc_core import Floats, Run
from dcc_lab.methods.scenarios import Evaluator, Sample

__all__: list[str] = []

ETAS, USUAL = 5, 20  # a large loss exceeds so many times eta, plus so many times the usual surprise
MOST_STRESSES = 4
NEAR = 0.1  # of the extent of the objectives


class Losses:
    def __init__(self, run: Run, evaluator: Evaluator) -> None:
        self._eta, self._evaluator = run.problem.eta, evaluator
        self._stresses: list[Floats] = []
        self._suffered = np.empty((0, evaluator.count + 1))  # the objectives and the loss

    def under_stress(self, genes: Floats, nominal: Floats, phase: str) -> Floats:
        """Each candidate's largest loss in the stress tests: 0 if there are none, infinite for a failure."""
        if not self._stresses:
            return np.zeros(len(genes))
        return _losses(self._stressed(genes, nominal, np.array(self._stresses), phase)).max(axis=1)

    def nearby(self, objectives: Floats, extent: Floats) -> float:
        """The largest loss that was suffered near these objectives, in a scenario that cannot be repeated."""
        near = (np.abs(self._suffered[:, :-1] - objectives) <= NEAR * extent).all(axis=1)
        return self._suffered[near, -1].max(initial=0)

    def learn(self, genes: Floats, nominal: Floats, expected: Floats, sample: Sample, known: Floats) -> bool:
        """Whether the sample has a loss far beyond the `expected` shift and `known` loss. It is then kept."""
        surprise = np.abs(sample.pairs - expected[:, None]).max(axis=2)
        if surprise.max() <= ETAS * self._eta and not sample.failed.any():
            return False
        large = ETAS * self._eta + USUAL * np.median(surprise)
        news = np.where(sample.failed, np.inf, surprise * (surprise > large))
        news[news <= 2 * known[:, None]] = 0
        row, pair = np.unravel_index(news.argmax(), news.shape)
        if not news[row, pair]:
            return False
        if not self._evaluator.chooses:
            self._suffered = np.vstack([self._suffered, [*nominal[row], news[row, pair]]])
            return True
        # The extreme scenario in the same direction reaches the loss from farther away, if it meets it too.
        scenario = sample.scenarios[row, pair]
        extreme = np.round(scenario)
        loss = _losses(self._stressed(genes[[row]], nominal[[row]], extreme[None], "resampling"))
        self._stresses.append(extreme if loss.item() >= news[row, pair] / 2 else scenario)
        del self._stresses[:-MOST_STRESSES]
        return True

    def _stressed(self, genes: Floats, nominal: Floats, scenarios: Floats, phase: str) -> Sample:
        return self._evaluator.in_pairs(genes, nominal, np.vstack([scenarios, 1 - scenarios]), phase)


def _losses(sample: Sample) -> Floats:
    return np.where(sample.failed, np.inf, np.abs(sample.pairs).max(axis=2))
