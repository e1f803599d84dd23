"""One run of the audit: a search, and then a test of its schedules in scenarios that the search never saw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcc_core import (
    Algorithm,
    Bools,
    Floats,
    Ints,
    Lot,
    OrderScheduling,
    Run,
    dcc_groups,
    dcc_idvca,
    simulate,
)
from dcc_lab import annealing
from dcc_lab.engine import Arrays, Job
from dcc_lab.holding import retested

__all__: list[str] = []


def relabelled(labels: str, weak_genes: Bools) -> Algorithm:
    """DCC/IDVCA with its classes dealt out at random, or replaced by the paper's true ones.

    True labels also change how many steps are weak. So their control is "decoy": as many weak variables,
    kept for the whole run, but drawn at random.
    """

    def algorithm(run: Run) -> Iterator[None]:
        weak = run.rng.permutation(weak_genes) if labels == "decoy" else weak_genes

        def grouping(contribution: Floats, high: Bools, size: int) -> tuple[list[Ints], list[Ints]]:
            if labels == "shuffled":  # as many weak groups as IDVCA asks for, of variables drawn at random
                return dcc_groups(run.rng.permutation(contribution), high, size)
            # DCC reads the classes off the order of W, so the weak variables must sort first.
            places = np.argsort(np.lexsort((contribution, ~weak)))
            return dcc_groups(places.astype(float), ~weak, size)

        return dcc_idvca(run, grouping)

    return algorithm


@dataclass(frozen=True)
class Trial(Job):
    """A job with more to vary. With these defaults it is the same run as the Job would be."""

    samples: int = 5
    labels: str = ""  # "shuffled", "true" or "decoy", for DCC/IDVCA
    robustness: str = "type2"  # for the annealer
    correlation: float = 0.0  # of the noise that the search plans for
    checks: tuple[float, ...] = (0.0,)  # the correlations under which its schedules are then scored

    def identity(self) -> list[Any]:
        names = ("samples", "labels", "robustness", "correlation")
        changed = [
            (name, getattr(self, name)) for name in names if getattr(self, name) != getattr(Trial, name)
        ]
        return super().identity() + changed

    def compute(self) -> Arrays:
        schedules, genes = self._search()
        nominal, expected = np.empty((len(schedules), 2)), np.empty((len(self.checks), len(schedules), 2))
        for k, schedule in enumerate(schedules):
            nominal[k] = simulate(self.instance, schedule).objectives[0]
            for c, correlation in enumerate(self.checks):
                expected[c, k] = retested(self.instance, schedule, self.seed + 1, correlation=correlation)[1]
        return {"nominal": nominal, "expected": expected, "genes": genes}

    def problem(self) -> OrderScheduling:
        return OrderScheduling(self.instance, samples=self.samples, correlation=self.correlation)

    def method(self, problem: OrderScheduling) -> str | Algorithm:
        return relabelled(self.labels, problem.weak_genes) if self.labels else self.algorithm

    def _search(self) -> tuple[list[list[list[Lot]]], Floats]:
        if self.algorithm == "anneal":
            found = annealing.anneal(
                self.instance,
                seed=self.seed,
                evaluations=self.evaluations,
                robustness=self.robustness,
                correlation=self.correlation,
                paper_limits=True,
            )
            if found.interrupted:  # half a run must not reach the cache
                raise KeyboardInterrupt
            return found.schedules, np.empty((0, 0))
        problem, result = self.problem(), self.solve()
        return [problem.decode(row) for row in result.genes], result.genes
