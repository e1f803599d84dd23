"""Comparing samples of runs. Larger values are better. Where they are ranked, NaN (no result) is worst."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

__all__ = [
    "ALPHA",
    "Estimate",
    "chance_to_win",
    "factor_test",
    "holm",
    "mean_difference",
    "mean_interval",
    "rank_sum",
    "share_interval",
    "superiority",
]

ALPHA = 0.05
RESAMPLES = 2000


class Estimate(NamedTuple):
    """A value with its 95% confidence interval, which is a percentile bootstrap unless stated otherwise.

    Attributes
    ----------
    value : float
        The estimate itself.
    low, high : float
        The ends of the interval.

    Examples
    --------
    >>> value, low, high = mean_interval([1, 2, 3])
    >>> value
    2.0
    """

    value: float
    low: float
    high: float

    def columns(self, name: str) -> dict[str, float]:
        """As part of a table's row, with the value under this name."""
        return {name: self.value, "low": self.low, "high": self.high}


def _ranked(sample: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(sample, float)
    return np.where(np.isnan(values), -np.inf, values)


def rank_sum(first: ArrayLike, second: ArrayLike) -> float:
    """Test whether two independent samples differ, by the two-sided Wilcoxon rank-sum test.

    Parameters
    ----------
    first, second : array_like
        A value for each run.

    Returns
    -------
    float
        The p-value. It is 1 if all the values are equal.

    Examples
    --------
    >>> round(rank_sum([5, 6, 7, 8], [1, 2, 3, 4]), 3)
    0.029
    """
    x, y = _ranked(first), _ranked(second)
    if len(np.unique(np.concatenate([x, y]))) == 1:
        return 1.0
    return float(stats.mannwhitneyu(x, y).pvalue)


def signed_rank(differences: ArrayLike) -> float:
    """The p-value of the two-sided Wilcoxon signed-rank test on paired runs. It is 1 if no pair differs."""
    return float(stats.wilcoxon(differences).pvalue) if np.any(differences) else 1.0


def factor_test(samples: Sequence[ArrayLike]) -> tuple[float, float]:
    """Test whether a parameter matters at all, by the Kruskal-Wallis test.

    Parameters
    ----------
    samples : sequence of array_like
        The runs' values, with one sample for each value of the parameter.

    Returns
    -------
    p : float
        The p-value.
    effect : float
        The proportion of the variance of the ranks that lies between the samples, from 0 to 1.

    Examples
    --------
    >>> p, effect = factor_test([[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    >>> round(p, 3), round(effect, 2)
    (0.027, 0.9)
    """
    groups = [_ranked(sample) for sample in samples]
    if len(groups) < 2 or len(np.unique(pooled := np.concatenate(groups))) == 1:
        return 1.0, 0.0
    test = stats.kruskal(*groups)
    return float(test.pvalue), float(test.statistic / (len(pooled) - 1))


def holm(p_values: Sequence[float]) -> NDArray[np.float64]:
    """Apply Holm's correction, which allows for the number of tests that are made together.

    Parameters
    ----------
    p_values : sequence of float
        The p-values of all those tests.

    Returns
    -------
    array
        The corrected p-values, in the same order.

    Examples
    --------
    >>> holm([0.01, 0.04, 0.03])
    array([0.03, 0.06, 0.06])
    """
    p = np.asarray(p_values, float)
    order = np.argsort(p)
    corrected = np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1)


def _resampled(rng: np.random.Generator, runs: int) -> NDArray[np.float64]:
    """Each run's weight in each bootstrap sample."""
    return rng.multinomial(runs, np.full(runs, 1 / runs), RESAMPLES) / runs


def _estimate(value: float, resampled: NDArray[np.float64], method: Any = "linear") -> Estimate:
    low, high = np.percentile(resampled, [2.5, 97.5], method=method)
    return Estimate(float(value), float(low), float(high))


def _wins(first: ArrayLike, second: ArrayLike) -> NDArray[np.float64]:
    x, y = np.atleast_2d(_ranked(first))[:, :, None], np.atleast_2d(_ranked(second))[:, None, :]
    return ((x > y) + 0.5 * (x == y)).mean(axis=0)


def chance_to_win(first: ArrayLike, second: ArrayLike) -> float:
    """Compute the probability of superiority without its confidence interval, which is slow.

    Parameters
    ----------
    first, second : array_like
        As for `superiority`.

    Returns
    -------
    float
        The probability that a run of `first` beats a run of `second`.

    Examples
    --------
    >>> chance_to_win([2, 4], [1, 3])
    0.75
    """
    return float(_wins(first, second).mean())


class Comparisons(NamedTuple):
    """For each pair of samples: `chance_to_win`, and the p-value before and after Holm's correction."""

    superiority: NDArray[np.float64]
    p: NDArray[np.float64]
    p_holm: NDArray[np.float64]

    @property
    def won(self) -> NDArray[np.bool_]:
        return (self.p_holm < ALPHA) & (self.superiority > 0.5)

    @property
    def lost(self) -> NDArray[np.bool_]:
        return (self.p_holm < ALPHA) & (self.superiority < 0.5)


def compare(pairs: Sequence[tuple[ArrayLike, ArrayLike]]) -> Comparisons:
    """Make a rank-sum test on each pair of samples, as one family of tests."""
    p = [rank_sum(*pair) for pair in pairs]
    return Comparisons(np.array([chance_to_win(*pair) for pair in pairs]), np.array(p), holm(p))


def share_interval(count: int, total: int) -> Estimate:
    """Estimate a proportion from independent trials, with Wilson's 95% interval.

    Parameters
    ----------
    count, total : int
        The number of successes, and the number of trials.

    Returns
    -------
    Estimate
        The proportion and its interval. All three numbers are NaN if there were no trials.

    Examples
    --------
    >>> np.round(share_interval(8, 10), 2)
    array([0.8 , 0.49, 0.94])
    """
    if not total:
        return Estimate(np.nan, np.nan, np.nan)
    return Estimate(count / total, *map(float, stats.binomtest(count, total).proportion_ci(method="wilson")))


def superiority(first: ArrayLike, second: ArrayLike, seed: int = 0) -> Estimate:
    """Estimate the probability that a run of `first` beats a run of `second`. A tie counts as half a win.

    Parameters
    ----------
    first, second : array_like
        A value for each run, or an array of the shape (measures, runs). The probability is then averaged
        over the measures, and the bootstrap resamples each run with all of its measures.
    seed : int
        The seed of the bootstrap.

    Returns
    -------
    Estimate
        The probability and its 95% interval. At 0.5, neither is ahead.

    Examples
    --------
    >>> superiority([2, 4], [1, 3])
    Estimate(value=0.75, low=0.0, high=1.0)
    """
    wins = _wins(first, second)
    rng = np.random.Generator(np.random.PCG64(seed))
    rows, columns = _resampled(rng, wins.shape[0]), _resampled(rng, wins.shape[1])
    return _estimate(wins.mean(), ((rows @ wins) * columns).sum(axis=1))


def mean_interval(sample: ArrayLike, seed: int = 0) -> Estimate:
    """Estimate the mean of a sample.

    Parameters
    ----------
    sample : array_like
        A value for each run. To compare paired runs, pass their differences.
    seed : int
        The seed of the bootstrap.

    Returns
    -------
    Estimate
        The mean and its 95% interval.

    Examples
    --------
    >>> mean_interval([1, 3])
    Estimate(value=2.0, low=1.0, high=3.0)
    """
    return mean_difference(sample, [0.0], seed)


def mean_difference(first: ArrayLike, second: ArrayLike, seed: int = 0) -> Estimate:
    """Estimate the difference between the means of two independent samples.

    Parameters
    ----------
    first, second : array_like
        A value for each run.
    seed : int
        The seed of the bootstrap.

    Returns
    -------
    Estimate
        The mean of `first` minus that of `second`, and its 95% interval.

    Examples
    --------
    >>> mean_difference([5, 7], [1, 3])
    Estimate(value=4.0, low=2.0, high=6.0)
    """
    x, y = np.asarray(first, float), np.asarray(second, float)
    rng = np.random.Generator(np.random.PCG64(seed))
    return _estimate(x.mean() - y.mean(), _resampled(rng, len(x)) @ x - _resampled(rng, len(y)) @ y)


def bootstrap(statistic: Callable[..., Any], *columns: ArrayLike, method: Any = "linear") -> Estimate:
    """Estimate any statistic of some columns of runs. It must reduce their last axis.

    `method` is that of `numpy.percentile`. The draws are not those of `_resampled`, though they follow the
    same law: either would move the ends of the other's published intervals.
    """
    runs = np.asarray(columns, float)
    drawn = np.random.Generator(np.random.PCG64(0)).integers(runs.shape[1], size=(RESAMPLES, runs.shape[1]))
    return _estimate(statistic(*runs), statistic(*runs[:, drawn]), method)
