"""A plain function with bounds as a `Problem`, with noise in its variables."""

from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import ndtri

from dcc_core import Bools, Floats, require, require_whole
from dcc_lab.bridge.calling import Outcome, call, limits_at, split

__all__ = ["NoisyFunction"]

HUGE = 1e100  # stands in for a failed evaluation where an algorithm needs a finite number
FARTHEST = 4.0  # standard deviations of normal noise in the two extreme scenarios, 0 and 1


class NoisyFunction:
    """A function with M objectives to minimise, whose D variables are disturbed by noise.

    Parameters
    ----------
    function : callable
        Takes an array x and returns one or more objectives. NaN or infinity marks a failed evaluation.
    lower, upper : array_like
        Finite bounds on x. One of the two may be a single number.
    noise, eta, constraints, reliability, distribution, clip, integrality, args, vectorised, vectorized
        As for `dcc_lab.minimize`.
    samples : int
        The scenarios behind one f_eff in the paper's algorithms.
    mapper : callable
        Applies a function to each item of a list, like the built-in `map` or a process pool's.

    Attributes
    ----------
    objective_count : int
        M, which is 0 until the function has shown it.
    etas : ndarray or None
        Each objective's own limit, if a list was given. `eta` is then the sum of the finite ones.
    failures : int
        How many evaluations have failed so far.
    failed_at : ndarray or None
        The first x at which one did.

    Examples
    --------
    >>> from dcc_core import solve
    >>> problem = NoisyFunction(lambda x: (x[0], x[1], 2 - x.sum()), 0, [1, 1], noise=0.05, eta=0.1)
    >>> result = solve(problem, "nsga2", evaluations=6000, seed=1)
    >>> problem.variables(result.genes).shape[1], result.objectives.shape[1]
    (2, 3)
    """

    def __init__(
        self,
        function: Callable[..., ArrayLike],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        noise: ArrayLike,
        eta: ArrayLike,
        samples: int = 5,
        vectorised: bool = False,
        constraints: Any = None,
        reliability: float = 0.95,
        distribution: str = "uniform",
        mapper: Callable[..., Iterable[Any]] = map,
        clip: bool = True,
        integrality: ArrayLike | None = None,
        args: Any = (),
        vectorized: bool = False,
    ) -> None:
        require(callable(function), f"function must be callable, not {function!r}")
        require_whole("samples", samples, 1)
        require(
            isinstance(reliability, Real) and 0 <= float(reliability) < 1,
            f"reliability must be a proportion from 0 to below 1, such as 0.95, not {reliability!r}",
        )
        require(
            distribution in ("uniform", "normal"),
            f"distribution must be uniform or normal, not {distribution!r}",
        )
        require(isinstance(clip, bool | np.bool_), f"clip must be True or False, not {clip!r}")
        self.function, self.args = function, args if isinstance(args, tuple) else (args,)
        self.vectorised, self.mapper, self.clip = vectorised or vectorized, mapper, clip
        self.samples, self.reliability, self.distribution = int(samples), float(reliability), distribution
        self._returned, self._constraints = split(constraints)
        self.eta, self.etas = _limits(eta)
        if constraints:  # `evaluate` reports a broken one as a deviation beyond eta, so that must be finite
            self.eta = min(self.eta, HUGE)
        self.objective_count = self.failures = self._successes = 0
        self._separate: int | None = None  # how many values the separate constraints return
        self.failed_at: Floats | None = None

        self.lower, self.upper, self.noise, whole = _for_each_variable(
            lower=lower, upper=upper, noise=noise, integrality=0 if integrality is None else integrality
        )
        self.dimension = self.noise_dimension = len(self.lower)
        self.integrality = whole == 1
        faults = {
            "lower, {0:g}, is above upper, {1:g}": self.lower > self.upper,
            "noise must be a number from 0, not {2:g}": self.noise < 0,
            "integrality must be True or False, not {3:g}": (whole != 0) & (whole != 1),
            "no whole number lies from {0:g} to {1:g}": self.integrality & (np.ceil(self.lower) > self.upper),
        }
        for text, wrong in faults.items():
            i = wrong.argmax()
            given = self.lower[i], self.upper[i], self.noise[i], whole[i]
            require(not wrong[i], f"variable {i}: {text.format(*given)}")

    def variables(self, genes: ArrayLike) -> Floats:
        """Turn variables that are scaled to [0, 1], as the algorithms see them, into the function's own.

        Parameters
        ----------
        genes : array_like, shape (D,) or (P, D)
            One solution, or a row for each of many.

        Returns
        -------
        ndarray
            x, in the same shape. Each whole number has an equal part of [0, 1].

        Examples
        --------
        >>> NoisyFunction(sum, 1, [3, 4], noise=0, eta=0, integrality=[False, True]).variables([0.5, 0.6])
        array([2., 3.])
        """
        genes = np.asarray(genes, np.float64)
        require(
            genes.shape[-1:] == (self.dimension,),
            f"genes must come in rows of {self.dimension}, not in the shape {genes.shape}",
        )
        require(((genes >= 0) & (genes <= 1)).all(), "genes must lie in [0, 1]")
        x = np.clip(self.lower * (1 - genes) + self.upper * genes, self.lower, self.upper)
        if not self.integrality.any():
            return x
        least, most = np.ceil(self.lower), np.floor(self.upper)
        return np.where(self.integrality, np.minimum(least + np.floor(genes * (most - least + 1)), most), x)

    def clipped(self, genes: ArrayLike) -> Bools:
        """Find where a bound cuts the noise off. Normal noise counts up to four standard deviations.

        Parameters
        ----------
        genes : array_like, shape (D,) or (P, D)
            As for `variables`.

        Returns
        -------
        ndarray of bool
            For each variable of each solution, whether its noise is cut.

        Examples
        --------
        >>> NoisyFunction(sum, 0, [1, 1], noise=0.1, eta=0).clipped([0.05, 0.5])
        array([ True, False])
        """
        x, (low, high) = self.variables(genes), self._stops()
        reach = self.noise * (FARTHEST if self.distribution == "normal" else 1)
        return (x - reach < low) | (x + reach > high)

    def nominal(self, genes: Floats, *, screen: bool = False) -> Floats:
        """Evaluate solutions without noise.

        Parameters
        ----------
        genes : ndarray, shape (P, D)
            As for `variables`.
        screen : bool
            Whether to spare the function where a separate constraint is broken. The objectives are then NaN.

        Returns
        -------
        ndarray, shape (P, M + C)
            The objectives and then the constraints. A whole row of NaN marks a failure.

        Examples
        --------
        >>> NoisyFunction(sum, 0, [4, 4], noise=1, eta=0, constraints=lambda x: x - 3).nominal([[0.5, 1]])
        array([[ 6., -1.,  1.]])
        """
        x = self.variables(genes)
        require(x.ndim == 2, f"genes must have the shape (P, {self.dimension}), not {x.shape}")
        return self._values(x, screen and bool(self._constraints))

    def disturbed(self, genes: Floats, scenarios: Floats) -> Floats:
        """Evaluate solutions in chosen scenarios.

        Parameters
        ----------
        genes : ndarray, shape (P, D)
            As for `variables`.
        scenarios : ndarray, shape (P, S, D)
            For each variable, the quantile of its noise, from 0 to 1.

        Returns
        -------
        ndarray, shape (P, S, M + C)
            The values, as from `nominal`.

        Examples
        --------
        >>> NoisyFunction(sum, 0, [4], noise=1, eta=0).disturbed([[0.5]], np.array([[[0], [0.75]]])).ravel()
        array([1. , 2.5])
        """
        if self.distribution == "normal":
            steps = np.nan_to_num(ndtri(scenarios), posinf=FARTHEST, neginf=-FARTHEST)
        else:
            steps = 2 * scenarios - 1
        moved = np.clip(self.variables(genes)[:, None] + self.noise * steps, *self._stops())
        values = self._values(moved.reshape(-1, self.dimension))
        return values.reshape(*moved.shape[:2], values.shape[1])

    def evaluate(self, genes: Floats, rng: Generator) -> tuple[Floats, Floats]:
        """Evaluate solutions for the paper's algorithms, at a cost of 1 + `samples` evaluations each.

        They know of one constraint only, that on the summed deviation. So a candidate that fails, breaks a
        constraint in any evaluation or exceeds one of `etas` gets an f_eff that breaks that one too.

        Parameters
        ----------
        genes : ndarray, shape (P, D)
            As for `variables`.
        rng : numpy.random.Generator
            The source of the scenarios, which are independent.

        Returns
        -------
        f, f_eff : ndarray, shape (P, M)
            The objectives without noise, and their means. An objective with an infinite eta keeps its f.

        Examples
        --------
        >>> NoisyFunction(sum, 0, [4, 4], noise=0, eta=0).evaluate([[0.5, 1]], np.random.default_rng(1))
        (array([[6.]]), array([[6.]]))
        """
        nominal = self.nominal(genes)
        scenarios = rng.random((self.samples, len(nominal), 1, self.dimension))
        blocks = [nominal[:, None], *(self.disturbed(genes, scenario) for scenario in scenarios)]
        if self.failures and not self._successes:
            raise all_failed(self)
        # A block in which everything failed may have come before the function showed its width.
        values = np.hstack([np.resize(block, blocks[-1].shape) for block in blocks])
        failed, count = np.isnan(values).any(axis=(1, 2)), self.objective_count or 1
        values[failed] = HUGE
        f, shift = values[:, 0, :count], np.zeros((len(values), count))
        for scenario in range(1, 1 + self.samples):
            shift += values[:, scenario, :count] - f  # exactly 0 where the noise changes nothing
        shift /= self.samples
        broken = np.clip(values[..., count:], 0, HUGE).sum(axis=2).mean(axis=1) + HUGE * failed
        if self.etas is not None:
            shift *= np.isfinite(self.etas)
            broken += np.maximum(np.abs(shift) / self.etas - 1, 0).sum(axis=1)
        beyond = (1 + min(self.eta, HUGE)) * max(2 / count, 1)  # so the sum is twice eta or more
        shift[broken > 0] = beyond * (1 + broken[broken > 0, None])
        return f, f + shift

    def _stops(self) -> tuple[Floats, Floats]:
        """Where the noise is cut off. Equal bounds mark an uncertain parameter, whose noise never is."""
        stops = self.clip & (self.lower < self.upper)
        return np.where(stops, self.lower, -np.inf), np.where(stops, self.upper, np.inf)

    def _values(self, x: Floats, screen: bool = False) -> Floats:
        each = partial(call, self.function, self.args, self._constraints, screen)
        outcomes = list(self.mapper(each, [x] if self.vectorised else list(x))) if len(x) else []
        for outcome in outcomes:
            self._check_widths(outcome)
        count = self.objective_count or 1
        width = count + self._returned
        values, called, start = np.zeros((len(x), width + (self._separate or 0))), np.empty(len(x), bool), 0
        for outcome in outcomes:
            rows = slice(start, start := start + len(outcome.called))
            called[rows] = outcome.called
            values[rows, :width][outcome.called], values[rows, width:] = outcome.values, outcome.limits
        failed = ~np.isfinite(values).all(axis=1)
        values[failed], values[~called, :count] = np.nan, np.nan
        if failed.any() and not self.failures:
            self.failed_at = x[failed][0]
        self.failures += int(failed.sum())
        self._successes += int((~failed).sum())
        return values

    def _check_widths(self, outcome: Outcome) -> None:
        """The first result sets the numbers of objectives and constraints."""
        separate, width = outcome.limits.shape[1], outcome.values.shape[1]
        if self._separate is None:
            self._separate = separate
        require(
            separate == self._separate, "the constraints must return the same number of values at every x"
        )
        count = width - self._returned
        if count == self.objective_count > 0 or (width == 1 and not np.isfinite(outcome.values).any()):
            return  # a single NaN serves for all of the values
        require(count > 0, f"the function must return objectives and then {self._returned} constraint values")
        require(
            not self.objective_count,
            f"the function returned {self.objective_count} objectives at one x, and {count} at another",
        )
        if self.etas is not None:
            require(len(self.etas) == count, f"eta has {len(self.etas)} numbers, for {count} objectives")
        self.objective_count = count


def overrun(problem: NoisyFunction, genes: Floats) -> Floats:
    """By how much each solution breaks the separate constraints, in all. The function is not called."""
    x = problem.variables(genes)
    limits = np.vstack([limits_at(problem._constraints, part) for part in ([x] if problem.vectorised else x)])
    return np.clip(np.where(np.isfinite(limits), limits, HUGE), 0, HUGE).sum(axis=1)


def all_failed(problem: NoisyFunction) -> ValueError:
    return ValueError(
        f"the function's values must be finite somewhere, but all {problem.failures} evaluations gave "
        f"NaN or infinity, the first at x = {problem.failed_at}"
    )


def _limits(eta: Any) -> tuple[float, Floats | None]:
    """The limit on the summed deviation, and each objective's own limit if there are such."""
    message = f"eta must be a number from 0, or a list with a number above 0 for each objective, not {eta!r}"
    etas = np.array(eta, object)
    require(etas.ndim <= 1 and etas.size and all(isinstance(e, Real) for e in etas.flat), message)
    etas = etas.astype(np.float64)
    require((etas > 0).all() if etas.ndim else etas >= 0, message)
    if not etas.ndim:
        return float(etas), None
    return float(etas[np.isfinite(etas)].sum()) or HUGE, etas


def _for_each_variable(**given: ArrayLike) -> list[Floats]:
    arrays = {name: _numbers(name, values) for name, values in given.items()}
    require(
        arrays["lower"].ndim or arrays["upper"].ndim,
        "lower or upper must list a bound for each variable, to show how many there are",
    )
    lengths = {name: len(array) for name, array in arrays.items() if array.ndim}
    require(len(set(lengths.values())) == 1, f"these must have the same length: {lengths}")
    return [np.array(array) for array in np.broadcast_arrays(*arrays.values())]


def _numbers(name: str, values: ArrayLike) -> Floats:
    message = f"{name} must be a finite number, or a list with one for each variable"
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise ValueError(message) from None
    require(array.ndim <= 1 and array.size and np.isfinite(array).all(), message)
    return array
