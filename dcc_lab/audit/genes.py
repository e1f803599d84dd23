"""Which genes matter to robustness: measured directly, and where the answer is planted."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.random import PCG64, Generator

from dcc_core import Floats, OrderScheduling, solve
from dcc_lab import stats
from dcc_lab.audit import questions
from dcc_lab.planted import Planted
from dcc_lab.study.protocol import Study

__all__ = ["gene_effects", "planted_accuracy"]

SCENARIOS = 300
KINDS = ("line", "line", "share", "key")
DIMENSION, PLANTED, PLANTED_RUNS = 160, 16, 10
SCALES = {"objectives outweigh the noise": 100.0, "noise outweighs the objectives": 1.0}


def _deviation(problem: OrderScheduling, genes: Floats, seed: int) -> float:
    f, f_eff = problem.evaluate(genes[None], Generator(PCG64(seed)))  # one seed, so common scenarios
    return float(np.abs(f_eff - f).sum())


def gene_effects(study: Study) -> pd.DataFrame:
    """Redraw each gene of each DCC/IDVCA run's best plan at 40 orders, and see the deviation move."""
    trials = [trial for label, trial in questions.classification(study) if label == questions.AS_PUBLISHED]
    done, rows = study.compute(trials), []
    problem = OrderScheduling(study.books["orders40"], samples=SCENARIOS)
    for trial in trials:
        found, rng = done[trial.key], Generator(PCG64(trial.seed + 2))
        if not len(found["genes"]):
            continue
        best = found["genes"][found["nominal"].sum(axis=1).argmin()]
        before, schedule = _deviation(problem, best, trial.seed + 3), problem.decode(best)
        for gene in range(problem.dimension):
            genes = np.where(np.arange(problem.dimension) == gene, rng.random(), best)
            moved = problem.decode(genes) != schedule
            change = abs(_deviation(problem, genes, trial.seed + 3) - before) if moved else 0.0
            rows.append((trial.run, KINDS[4 * gene // problem.dimension], moved, change))
    redraws = pd.DataFrame(rows, columns=["run", "kind", "moved", "change"])
    return redraws.groupby(["run", "kind"], sort=False).mean().reset_index()


def planted_accuracy(study: Study) -> pd.DataFrame:
    """How well each classification finds 16 planted genes among 160. Chance gives 0.5 in both columns."""
    rows = []
    runs = range(1, min(study.runs, PLANTED_RUNS) + 1)
    for (setting, scale), algorithm, run in product(SCALES.items(), ("dcc-idvca", "cnsde-dvc"), runs):
        seed = 1000 * study.seed + run
        problem = Planted(DIMENSION, PLANTED, seed + 500, scale)
        history = solve(problem, algorithm, evaluations=study.budget(300_000), seed=seed).history
        accuracy = ranking = np.nan
        if history:
            last, planted = history[-1], problem.sensitive
            accuracy = (last.high[planted].mean() + (~last.high[~planted]).mean()) / 2
            ranking = stats.superiority(last.contribution[planted], last.contribution[~planted]).value
        rows.append((setting, algorithm, run, accuracy, ranking))
    return pd.DataFrame(rows, columns=["setting", "method", "run", "accuracy", "ranking"])
