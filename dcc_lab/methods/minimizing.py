"""`minimize`: one call from a function to its verified robust front."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from dcc_core import require, require_whole
from dcc_lab.bridge import NoisyFunction
from dcc_lab.bridge.calling import Outcome
from dcc_lab.methods.front import RobustFront
from dcc_lab.methods.job import USUAL_NAMES, Job
from dcc_lab.methods.starting import scaled
from dcc_lab.methods.workers import Mapper, mapper

__all__ = ["minimize"]

LEAST_BUDGET = 500
EACH_START = 20  # evaluations for each row of x0, so that trying them leaves most of the budget


def minimize(
    function: Callable[..., ArrayLike],
    bounds: Any,
    *,
    noise: ArrayLike,
    eta: ArrayLike | None = None,
    constraints: Any = None,
    reliability: float = 0.95,
    distribution: str = "uniform",
    robustness: str = "type2",
    evaluations: int = 20_000,
    seed: int | None = 1,
    vectorised: bool = False,
    workers: int | Mapper = 1,
    progress: bool = True,
    variable_names: Sequence[str] | None = None,
    objective_names: Sequence[str] = USUAL_NAMES,
    clip: bool = True,
    integrality: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    args: Any = (),
    vectorized: bool = False,
) -> RobustFront:
    """Minimise objectives whose variables are disturbed by noise, and verify that the result is robust.

    The search is `dcc_lab.methods.resampling`. Ctrl-C ends it, verifies a few of the solutions found so far
    and returns those; a second Ctrl-C returns at once. docs/extending.md says what "verified" guarantees.

    Parameters
    ----------
    function : callable
        Takes an array x and returns one or more objectives. NaN or infinity marks a failed evaluation.
        If it has randomness of its own, use type I.
    bounds : sequence of (low, high), or scipy.optimize.Bounds
        Finite bounds on each variable. Equal bounds with some noise make an uncertain parameter.
    noise : array_like
        The size of the disturbance in each variable's own units, or one number for all: the half width
        of uniform noise, or the standard deviation of normal noise.
    eta : float or array_like
        The largest deviation of a robust solution: ``abs(f_eff - f)``, summed over the objectives, where
        f_eff is the mean of f under noise. A list limits each objective apart. Optional for type I.
    constraints : callable, list of callables, or int, optional
        Each takes x and returns one or more values that must be **at most 0** (in SciPy's dictionaries
        the sign is the opposite). A candidate that breaks one without noise costs no call of `function`.
        A whole number says instead that `function` itself returns that many such values after its objectives.
    reliability : float
        The proportion of scenarios in which a solution must meet every constraint, and not fail.
    distribution : {"uniform", "normal"}
        The distribution of the noise.
    robustness : {"type2", "type1"}
        Type II minimises f subject to eta. Type I minimises f_eff.
    evaluations : int
        The most evaluations of the function, from 500. Those that verify the solutions are included.
    seed : int or None
        The same seed gives the same result, whatever the number of workers. None draws a fresh one.
    vectorised, vectorized : bool
        Whether `function` and `constraints` take many x as **rows**, and return a row for each.
    workers : int or callable
        The number of processes (through joblib; -1 is one a core), or a function like `map`.
        It pays only where one evaluation takes a millisecond or more.
    progress : bool
        Whether to show a progress bar once the run has taken a second.
    variable_names, objective_names : sequence of str, optional
        Labels for the result's table and plot.
    clip : bool
        Whether the noise stops at the bounds. Pass False for a tolerance, which does not. The function must
        then accept x beyond the bounds.
    integrality : array_like of bool, optional
        Which variables are whole numbers. Their noise is not rounded, so give a count a noise of 0.
    x0 : array_like, optional
        A known solution to start from, or a row for each of several.
    args : tuple
        Further arguments for `function`. As in SciPy, the constraints do not get them.

    Returns
    -------
    RobustFront
        The verified solutions as the arrays `x`, `f`, `f_eff`, `scatter` and `deviation`, with the methods
        `table` and `plot`. If there are none, its `message` says why.

    Raises
    ------
    Exception
        Whatever the function raised. Its attribute `front` has what could still be verified, and the
        `candidates` from which to start again.

    Warns
    -----
    UserWarning
        If a bound cut off a solution's noise, the function is random under type II, or the budget is small
        for the reliability.

    Examples
    --------
    The second variable is best at 3, but that is a sharp corner, so robust solutions stand beside it.

    >>> def costs(x):
    ...     return x[0] + abs(x[1] - 3), 1 - x[0] + abs(x[1] - 3)
    >>> front = minimize(costs, [(0, 1), (0, 5)], noise=[0, 0.5], eta=0.2, clip=False, progress=False,
    ...                  evaluations=3000)
    >>> front.success, bool((abs(front.x[:, 1] - 3) > 0.15).all())
    (True, True)
    """
    require(robustness in ("type1", "type2"), f"robustness must be type1 or type2, not {robustness!r}")
    require(eta is not None or robustness == "type1", "eta is needed, unless robustness is type1")
    require_whole("evaluations", evaluations, LEAST_BUDGET)
    seed = int(np.random.SeedSequence().generate_state(1)[0]) if seed is None else seed
    problem = NoisyFunction(
        function,
        *_bounds(bounds),
        noise=noise,
        eta=math.inf if eta is None else eta,
        samples=1,
        vectorised=vectorised,
        constraints=constraints,
        reliability=reliability,
        distribution=distribution,
        clip=clip,
        integrality=integrality,
        args=args,
        vectorized=vectorized,
    )
    given = scaled(problem, x0)
    most = int(evaluations) // EACH_START
    require(len(given) <= most, f"x0 has {len(given)} rows, and this budget can start from {most} at most")
    job = Job(problem, robustness, seed, variable_names, objective_names)

    with tqdm(total=int(evaluations), unit=" evaluations", delay=1, leave=False, disable=not progress) as bar:

        def advance(outcome: Outcome) -> None:
            job.evaluations += len(outcome.values)
            bar.update(len(outcome.called))

        problem.mapper = mapper(workers, advance)
        try:
            job.solve(int(evaluations), given, constrained=bool(constraints))
        except KeyboardInterrupt:
            job.interrupted, job.ending = True, "The run was interrupted, so its front is unfinished."
            if progress and job.search:
                bar.write("Verifying a few solutions. Interrupt again to stop at once.", file=sys.stderr)
            job.verify_quickly()
        except Exception as error:
            _attach_front(job, error)
            raise
    return job.front()


def _attach_front(job: Job, error: Any) -> None:
    job.ending = f"The run was ended by {type(error).__name__}, so its front is unfinished."
    job.verify_quickly()
    with suppress(AttributeError, ValueError):  # it may refuse new attributes, or be about the front's labels
        error.front = front = job.front(warn=False)
        if len(front.candidates):
            error.add_note(
                f"This exception's `front` has {len(front.x)} verified solutions. To go on, pass its "
                f"{len(front.candidates)} `front.candidates` as x0."
            )


def _bounds(bounds: Any) -> tuple[ArrayLike, ArrayLike]:
    if hasattr(bounds, "lb"):
        return np.broadcast_arrays(bounds.lb, bounds.ub)  # type: ignore[return-value]
    message = f"bounds must be a (low, high) pair of finite numbers for each variable, not {bounds!r}"
    try:
        pairs = np.array(list(bounds), np.float64)
    except (TypeError, ValueError):
        raise ValueError(message) from None
    require(pairs.ndim == 2 and pairs.shape[1] == 2 and np.isfinite(pairs).all(), message)
    return pairs[:, 0], pairs[:, 1]
