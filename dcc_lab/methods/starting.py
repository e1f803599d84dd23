"""How `minimize` starts: with the user's own solutions, and one at which the function can be called."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dcc_core import Floats, Population, Run, require
from dcc_lab.bridge.functions import NoisyFunction, all_failed, overrun

__all__: list[str] = []

TRIED = 3  # populations in which everything may fail before the function is taken to be broken


class NoneFeasible(Exception):
    """The separate constraints allow no x that could be found, so the function has not been called."""


class FunctionRun(Run):
    """A run whose first population starts with `given`, and is left for the search to evaluate."""

    def __init__(self, given: Floats, *args: Any, **options: Any) -> None:
        self._given = given
        super().__init__(*args, **options)

    def evaluate(self, genes: Floats, phase: str = "search") -> Population:
        """Only the start of a run calls this. It pays for just enough to learn the number of objectives."""
        problem: Any = self.problem
        genes = np.vstack([self._given, genes])
        for _ in range(TRIED):
            feasible = genes[overrun(problem, genes) <= 0]
            if not len(feasible):
                genes[-1] = self._feasible(genes)
                feasible = genes[-1:]
            for row in feasible:
                self.charge(1, phase)
                if np.isfinite(problem.nominal(row[None], screen=True)).all():
                    blank = np.zeros((len(genes), problem.objective_count))
                    return Population(genes, blank, blank, blank[:, 0], blank[:, 0])
            genes = np.vstack([self._given, self.random_genes()])
        raise all_failed(problem)

    def _feasible(self, genes: Floats) -> Floats:
        """Search on the separate constraints alone, which are taken to be cheap."""
        from scipy.optimize import differential_evolution  # slow to import, and seldom needed

        problem: Any = self.problem
        found = differential_evolution(
            lambda columns: overrun(problem, columns.T),
            [(0, 1)] * problem.dimension,
            maxiter=self.evaluations // len(genes),
            tol=0,
            seed=self.rng,
            callback=lambda best, convergence: overrun(problem, best[None])[0] <= 0,
            polish=False,
            init=genes,
            updating="deferred",
            vectorized=True,
        )
        if found.fun > 0:
            raise NoneFeasible
        return found.x


def scaled(problem: NoisyFunction, x0: ArrayLike | None) -> Floats:
    """The user's own solutions, a row each, with their variables scaled to [0, 1]."""
    try:
        x = np.array([] if x0 is None else x0, np.float64, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(f"x0 must hold numbers, not {x0!r}") from None
    if not x.size:
        return np.empty((0, problem.dimension))
    right = x.ndim == 2 and x.shape[1] == problem.dimension
    require(right, f"x0 must have {problem.dimension} numbers, or rows of that many, not the shape {x.shape}")
    whole, lower, upper = problem.integrality, problem.lower, problem.upper
    wrong = ~((lower <= x) & (x <= upper)) | (whole & (x != np.round(x)))
    row, i = np.unravel_index(wrong.argmax(), x.shape)
    kind = "a whole number" if whole[i] else "a number"
    require(
        not wrong.any(),
        f"x0: variable {i} must be {kind} from {lower[i]:g} to {upper[i]:g}, not {x[row, i]:g}",
    )
    lower, upper = np.where(whole, np.ceil(lower) - 0.5, lower), np.where(whole, np.floor(upper) + 0.5, upper)
    return (x - lower) / np.where(upper > lower, upper - lower, 1)
