"""The calibration's two computations: fitting the size of the orders, and one run of a candidate."""

import math
from dataclasses import dataclass, replace

import numpy as np

import dcc_core
from dcc_core import Result
from dcc_lab.engine import Arrays, BaseJob
from dcc_lab.readings import Reading

__all__: list[str] = []

TRIES = 4
STEP = 1.5  # dF grows about as the size to the power 2/3, so this power of the miss nearly corrects it


def random_stage(orders: int) -> int:
    """The evaluations up to the first classification: 600 for the start, and for each step of five rounds."""
    return 600 + 600 * 5 * (4 * orders // 10)


def _solve(reading: Reading, orders: int, algorithm: str, budgets: tuple[int, ...], seed: int) -> Result:
    problem = reading.problem(reading.book(orders, seed=orders))
    return dcc_core.solve(
        problem, algorithm, evaluations=max(budgets), seed=seed, snapshots=budgets, settings=reading.settings
    )


@dataclass(frozen=True)
class _Job(BaseJob):
    reading: Reading
    orders: int
    wave: str
    run: int
    study_seed: int


@dataclass(frozen=True)
class SizeFit(_Job):
    """Rescales the orders until the random stage finds the wanted proportion of the weak variables.

    That is so where the same quantile of their W equals eta. The size is NaN if it would leave its range.
    """

    wanted: float
    bounds: tuple[float, float]

    @property
    def cost(self) -> float:
        return 3 * random_stage(self.orders) * self.orders

    def compute(self) -> Arrays:
        (least, most), size, asked = self.bounds, float(self.reading["size"]), []
        for attempt in range(TRIES):
            reading = replace(
                self.reading, changes=tuple((dict(self.reading.changes) | {"size": size}).items())
            )
            result = _solve(
                reading, self.orders, "dcc-idvca", (random_stage(self.orders),), self.seed + attempt
            )
            w = result.history[0].contribution[2 * self.orders : 3 * self.orders]
            asked.append(size * (reading["eta"] / max(float(np.quantile(w, self.wanted)), 1e-6)) ** STEP)
            if (size == least > asked[-1]) or (size == most < asked[-1]):
                return {"size": np.array(np.nan)}
            size = min(max(asked[-1], least), most)
        fitted = math.sqrt(asked[-1] * asked[-2])  # two tries halve the variance
        return {"size": np.array(fitted if least <= fitted <= most else np.nan)}


@dataclass(frozen=True)
class CandidateRun(_Job):
    """One run, of which the fronts at some budgets and the first and last classifications are kept."""

    algorithm: str
    budgets: tuple[int, ...]

    @property
    def cost(self) -> float:
        return max(self.budgets) * self.orders

    def compute(self) -> Arrays:
        result = _solve(self.reading, self.orders, self.algorithm, self.budgets, self.seed)
        cycles = result.history[:1] + result.history[-1:]
        return {f"front at {budget}": front for budget, front in result.snapshots.items()} | {
            "high": np.array([cycle.high for cycle in cycles]),
            "contribution": np.array([cycle.contribution for cycle in cycles]),
        }
