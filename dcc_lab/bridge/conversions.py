"""To and from pymoo, which is imported only when one of these is called."""

from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dcc_core import Floats, Problem, require, require_whole
from dcc_lab.bridge.functions import NoisyFunction

__all__ = ["from_pymoo", "to_pymoo"]


def from_pymoo(
    problem: Any,
    *,
    noise: ArrayLike,
    eta: ArrayLike,
    samples: int = 5,
    reliability: float = 0.95,
    distribution: str = "uniform",
    clip: bool = True,
    integrality: ArrayLike | None = None,
) -> NoisyFunction:
    """Turn a pymoo problem into one of ours, with noise in its variables.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        It must have real or whole variables with finite bounds, and may have inequality constraints.
        It is evaluated 8 times here, to see that a batch agrees with its single rows.
    noise, eta, samples, reliability, distribution, clip, integrality
        As for `NoisyFunction`. If the problem's `vtype` is int, all variables are whole by default.

    Returns
    -------
    NoisyFunction
        The same objectives and constraints, for `dcc_core.solve`.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> from_pymoo(get_problem("welded_beam"), noise=0.01, eta=0.1).dimension
    4
    """
    _need_pymoo()
    from pymoo.core.problem import Problem as PymooProblem

    require(isinstance(problem, PymooProblem), f"expected an instance of a pymoo problem, not {problem!r}")
    name = type(problem).__name__
    require(
        not problem.n_eq_constr,
        f"equality constraints cannot be met under noise, and {name} has {problem.n_eq_constr}: "
        "use each to eliminate a variable, or write it as two inequalities with a tolerance",
    )
    real = problem.vtype is None or np.issubdtype(problem.vtype, np.floating)
    whole = not real and np.issubdtype(problem.vtype, np.integer)
    require(
        (real or whole) and getattr(problem, "vars", None) is None,
        f"only a vector of whole or real variables is supported, and {name} has binary or named ones",
    )
    require(problem.n_var > 0, f"{name} does not say how many variables it has: set n_var")
    for side, bound in ("xl", problem.xl), ("xu", problem.xu):
        require(
            bound is not None and np.isfinite(bound).all() and np.size(bound) in (1, problem.n_var),
            f"{name} needs a finite bound in {side} for each of its {problem.n_var} variables",
        )
    lower, upper = (np.resize(bound, problem.n_var) for bound in (problem.xl, problem.xu))
    converted = NoisyFunction(
        partial(_objectives_and_constraints, problem, whole),
        lower,
        upper,
        noise=noise,
        eta=eta,
        samples=samples,
        vectorised=True,
        constraints=int(problem.n_ieq_constr),
        reliability=reliability,
        distribution=distribution,
        clip=clip,
        integrality=whole if integrality is None else integrality,
    )
    if not problem.elementwise:
        _check_batch(converted, name)
    return converted


def _objectives_and_constraints(problem: Any, whole: bool, x: Any) -> Floats:
    if whole and (x == np.round(x)).all():  # the problem may use them as indices
        x = x.astype(np.int64)
    return np.hstack(problem.evaluate(x, return_values_of=["F", "G"]))


def _check_batch(problem: NoisyFunction, name: str) -> None:
    """pymoo silently reshapes an F of the shape (2, P), which hands one row's values to another."""
    x = problem.variables(np.random.default_rng(0).random((4, problem.dimension)))
    with np.errstate(all="ignore"):
        together = np.array(problem.function(x.copy()))
        apart = np.vstack([np.array(problem.function(row[None].copy())) for row in x])
    size = np.where(np.isfinite(apart), np.abs(apart), 0).max(axis=0)
    wrong = ~np.isclose(together, apart, 1e-5, 1e-9 * size, equal_nan=True).all(axis=1)
    if wrong.any():
        row = wrong.argmax()
        raise ValueError(
            f"{name} gives {together[row]} at x = {x[row]} in a batch, but {apart[row]} alone. Its F and G "
            "must have a row for each x, as np.column_stack gives, and it must have no randomness of its own"
        )


def to_pymoo(problem: Problem, *, seed: int) -> Any:
    """Turn one of our problems into pymoo's: minimise f, subject to deviation - eta <= 0.

    Parameters
    ----------
    problem : Problem
        pymoo sees its variables scaled to [0, 1]. One of pymoo's evaluations is 1 + `samples` of ours.
        A few solutions are evaluated here, to count the objectives.
    seed : int
        Starts the stream of scenarios, so a repeatable run needs a problem made afresh.

    Returns
    -------
    pymoo.core.problem.Problem
        It has one inequality constraint, and gives each individual its f_eff as "F_eff".

    Examples
    --------
    >>> from dcc_lab.suite import Kink
    >>> to_pymoo(Kink(10), seed=1).n_var
    10
    """
    _need_pymoo()
    from dcc_lab.bridge.pymoo_problem import RobustProblem

    for name in ("dimension", "samples", "eta", "evaluate"):
        require(hasattr(problem, name), f"{type(problem).__name__} is not a Problem: it has no {name}")
    require_whole("seed", seed, 0)
    return RobustProblem(problem, int(seed))


def _need_pymoo() -> None:
    if find_spec("pymoo") is None:
        raise ModuleNotFoundError(
            'this needs pymoo: run `pip install ".[pymoo]"` in the checkout, or `pip install pymoo`',
            name="pymoo",
        )
