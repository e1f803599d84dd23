"""Which decision variables matter to robustness: measured directly, and on a problem where it is known."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import PCG64, Generator

from dcc_core import Floats, OrderScheduling, solve
from dcc_lab import planted, stats
from dcc_lab.audit import questions
from dcc_lab.engine import Arrays, BaseJob, Entry, RunTable
from dcc_lab.study import ranking
from dcc_lab.study.protocol import Study

__all__ = ["gene_effects", "gene_table", "planted_accuracy", "planted_table"]

SCENARIOS = 300
KINDS = ("line", "line", "share", "key")
DIMENSION, PLANTED, PLANTED_RUNS = 160, 16, 10
# The objectives' scale, and the noise's in etas. In the second, the noise puts the median W after the random
# stage near eta: were W always below it, every variable would be weak whatever ECR saw.
SCALES = {"objectives outweigh the noise": (100.0, 1.0), "noise outweighs the objectives": (1.0, 100.0)}


def _deviation(problem: OrderScheduling, genes: Floats, seed: int) -> float:
    f, f_eff = problem.evaluate(genes[None], Generator(PCG64(seed)))  # one seed, so common scenarios
    return float(np.abs(f_eff - f).sum())


def _redraws(entry: Entry, found: Arrays) -> list[dict[str, Any]]:
    if not len(found["genes"]):
        return []
    trial, rows = entry.job, []
    problem, rng = OrderScheduling(trial.instance, samples=SCENARIOS), Generator(PCG64(trial.seed + 2))
    best = found["genes"][found["nominal"].sum(axis=1).argmin()]
    before, schedule = _deviation(problem, best, trial.seed + 3), problem.decode(best)
    for gene in range(problem.dimension):
        genes = np.where(np.arange(problem.dimension) == gene, rng.random(), best)
        moved = problem.decode(genes) != schedule
        change = abs(_deviation(problem, genes, trial.seed + 3) - before) if moved else 0.0
        rows.append((KINDS[4 * gene // problem.dimension], moved, change))
    redraws = pd.DataFrame(rows, columns=["kind", "moved", "change"])
    return redraws.groupby("kind", sort=False).mean().reset_index().to_dict("records")


def gene_table(study: Study) -> RunTable:
    """The change in deviation when each variable of a DCC/IDVCA run's best schedule is drawn again."""
    trials = [trial for label, trial in questions.classification(study) if label == questions.AS_PUBLISHED]
    return RunTable("audit_genes", study, [Entry({"run": trial.run}, trial) for trial in trials], _redraws)


def gene_effects(study: Study) -> pd.DataFrame:
    """The rows of `gene_table`."""
    return gene_table(study).run()


@dataclass(frozen=True)
class PlantedJob(BaseJob):
    """One run on the planted problem, kept as its first and last classifications."""

    scale: float
    noise: float
    algorithm: str
    evaluations: int
    run: int
    study_seed: int

    @property
    def cost(self) -> float:
        return self.evaluations * DIMENSION / 4

    def compute(self) -> Arrays:
        seed = 1000 * self.study_seed + self.run
        problem = planted.Planted(DIMENSION, PLANTED, seed + 500, self.scale, self.noise)
        history = solve(problem, self.algorithm, evaluations=self.evaluations, seed=seed).history
        ends = history[:1] + history[-1:]
        return {
            "planted": problem.sensitive,
            "high": np.array([cycle.high for cycle in ends]),
            "contribution": np.array([cycle.contribution for cycle in ends]),
        }


def _found(entry: Entry, ends: Arrays) -> dict[str, Any]:
    row: dict[str, Any] = {}
    truth = ends["planted"]
    for prefix, end in ("", 1), ("first_", 0):
        scores = np.nan, np.nan, np.nan
        if len(ends["high"]):
            high, contribution = ends["high"][end], ends["contribution"][end]
            accuracy = ranking.accuracy(high, ~truth)["mean"]
            scores = accuracy, stats.chance_to_win(contribution[truth], contribution[~truth]), high.mean()
        row |= {
            prefix + name: x for name, x in zip(("accuracy", "ranking", "classed_high"), scores, strict=True)
        }
    return row


def planted_table(study: Study) -> RunTable:
    """How well each classification finds 16 planted variables among 160. Guessing scores 0.5."""
    runs = range(1, min(study.runs, PLANTED_RUNS) + 1)
    entries = [
        Entry(
            {"setting": setting, "method": algorithm, "run": run},
            PlantedJob(*scales, algorithm, study.budget(300_000), run, study.seed),
        )
        for (setting, scales), algorithm, run in product(SCALES.items(), ("dcc-idvca", "cnsde-dvc"), runs)
    ]
    return RunTable("audit_planted", study, entries, _found)


def planted_accuracy(study: Study) -> pd.DataFrame:
    """The rows of `planted_table`."""
    return planted_table(study).run()
