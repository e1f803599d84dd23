"""The class behind `to_pymoo`. It has a module of its own so that pymoo can pickle it."""

from typing import Any

import numpy as np
from numpy.random import PCG64, Generator
from pymoo.core.problem import Problem as PymooProblem

from dcc_core import Floats, Problem, require

__all__ = ["RobustProblem"]

PROBED = 20  # solutions, so that some succeed even if the problem often fails


class RobustProblem(PymooProblem):
    """Eq. 10 in pymoo's terms. Each individual also keeps its f_eff, as "F_eff".

    Parameters
    ----------
    problem, seed
        As for `to_pymoo`, which makes one of these.

    Examples
    --------
    >>> from dcc_lab.suite import Kink
    >>> RobustProblem(Kink(10), seed=1).n_obj
    2
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        probe = Generator(PCG64(seed))  # apart from the run's scenarios
        count = np.shape(problem.evaluate(probe.random((PROBED, problem.dimension)), probe)[0])[-1]
        super().__init__(n_var=problem.dimension, n_obj=count, n_ieq_constr=1, xl=0.0, xu=1.0, vtype=float)
        self.problem, self.rng = problem, Generator(PCG64(seed))

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        f, f_eff = map(np.array, self.problem.evaluate(np.array(x, np.float64), self.rng))
        require(
            f.shape == f_eff.shape == (len(x), self.n_obj),
            f"the problem must return two arrays of shape (P, {self.n_obj}), not {f.shape} and {f_eff.shape}",
        )
        out["F"], out["F_eff"] = f, f_eff
        out["G"] = np.abs(f_eff - f).sum(axis=1, keepdims=True) - self.problem.eta
