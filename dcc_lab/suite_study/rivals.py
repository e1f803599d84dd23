"""Fair rivals for our methods. The chief one is NSGA-II with fixed scenarios and a safety margin on eta."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcc_core import ALGORITHMS, Algorithm, Floats, Population, Run, Settings, mutate, sbx, survivors
from dcc_lab.methods.preset import dependable_dcc, tighten
from dcc_lab.methods.scenarios import mirrored
from dcc_lab.methods.starting import FunctionRun

__all__: list[str] = []


@dataclass(frozen=True)
class Baseline:
    """An algorithm for `solve`. The defaults are what a user would try first."""

    population: int = 100
    scenarios: int = 10  # drawn once, and common to all candidates
    margin: float = 0.1  # the proportion of eta that is kept in reserve
    mirror: bool = False  # whether the scenarios are mirrored pairs instead of a Latin hypercube
    index: float = 20.0  # of SBX and of the mutation; a lower one takes wider steps
    cautious: bool = False  # whether the constraints must be met in the scenarios, and not just without noise

    def __call__(self, run: Run) -> Iterator[None]:
        scenarios, size, rng = self.draw(run), self.population, run.rng
        run.population = self.evaluate(run, run.population.genes[:size], scenarios)
        pool = run.population
        while True:
            run.population = pool.take(survivors(pool.objectives, pool.violation, size))
            yield
            parents = run.population.genes[rng.integers(size, size=(2, size)).min(axis=0)]
            children = mutate(sbx(parents, rng, self.index), rng, index=self.index)
            pool = run.population.join(self.evaluate(run, children, scenarios))

    def draw(self, run: Run) -> Floats:
        problem: Any = run.problem
        shape = self.scenarios, problem.noise_dimension
        if self.mirror:
            return mirrored(1, self.scenarios // 2, problem.noise_dimension, run.rng)[0]
        return (run.rng.random(shape).argsort(axis=0) + run.rng.random(shape)) / self.scenarios

    def evaluate(self, run: Run, genes: Floats, scenarios: Floats) -> Population:
        problem: Any = run.problem
        count = run.population.objectives.shape[1]
        run.charge(len(genes), "search")
        f, limits = np.hsplit(problem.nominal(genes), [count])
        run.charge(len(genes) * len(scenarios), "search")
        values = problem.disturbed(genes, np.broadcast_to(scenarios, (len(genes), *scenarios.shape)))
        f_eff = values[..., :count].mean(axis=1)
        deviation = np.abs(f_eff - f).sum(axis=1)
        violation = np.maximum(deviation - (1 - self.margin) * problem.eta, 0)
        if self.cautious:
            limits = np.maximum(limits, values[..., count:].max(axis=1))
        violation += np.maximum(limits, 0).sum(axis=1)
        columns = f, f_eff, deviation, violation
        return Population(genes, *(np.where(np.isnan(column), 1e100, column) for column in columns))


class PymooBaseline(Baseline):
    """The same with pymoo's own NSGA-II and operators, as a check on ours."""

    def __call__(self, run: Run) -> Iterator[None]:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM

        scenarios, algorithm = (
            self.draw(run),
            NSGA2(self.population, crossover=SBX(eta=self.index), mutation=PM(eta=self.index)),
        )
        problem = Problem(n_var=run.problem.dimension, n_obj=2, n_ieq_constr=1, xl=0.0, xu=1.0)
        algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**31)))
        run.population = run.population.take(np.arange(0))
        while True:
            children = algorithm.ask()
            batch = self.evaluate(run, children.get("X"), scenarios)
            children.set(F=batch.objectives, G=batch.violation[:, None], E=batch.effective, D=batch.deviation)
            algorithm.tell(infills=children)
            x, f, f_eff, deviation, violation = algorithm.pop.get("X", "F", "E", "D", "G")
            run.population = Population(x, f, f_eff, deviation, violation[:, 0])
            yield


def from_scratch(problem: Any, baseline: Baseline, evaluations: int, seed: int) -> Floats:
    """The genes of a baseline's front. As in `minimize`, its first population is not paid for twice."""
    options: Any = {
        "evaluations": evaluations,
        "seed": seed,
        "settings": Settings(population=baseline.population),
    }
    run = FunctionRun(np.empty((0, problem.dimension)), problem, baseline, **options)
    while run.step():
        pass
    return run.result().genes


def with_margin(algorithm: Algorithm, margin: float = 0.2, samples: int = 0, **settings: Any) -> Algorithm:
    """An algorithm held to a smaller eta. With `samples`, a problem of the suite draws that many."""

    def tightened(run: Run) -> Iterator[None]:
        if samples:
            problem: Any = run.problem
            run.problem = type(problem)(problem.dimension, problem.seed, samples)
        tighten(run, margin, **settings)
        return algorithm(run)

    return tightened


# What `python -m benchmarks.tune_rivals` chose: for the published problems by budget, and for the others.
TUNED: dict[int | str, Baseline] = {
    2000: Baseline(population=14, scenarios=2, margin=0.1, mirror=True, index=1.0),
    10_000: Baseline(population=20, scenarios=2, margin=0.05, index=1.0),
    50_000: Baseline(population=40, scenarios=6, margin=0.1, index=1.0),
    "suite": Baseline(population=100, scenarios=10, margin=0.1, index=5.0),
    "scheduling": Baseline(population=100, scenarios=20, margin=0.05, mirror=True, index=20.0),
}
SMALL_POPULATION = 10  # what it chose for 2,000 evaluations, with the other settings as they are


def named(name: str, task: int | str) -> Any:
    """The rival of this name, for a key of `TUNED`. Any other name is one of the paper's algorithms."""
    rivals: dict[str, Algorithm] = {
        "nsga2-simple": Baseline(),
        "nsga2-small": Baseline(population=SMALL_POPULATION),
        "nsga2-careful": Baseline(population=40, scenarios=4, mirror=True, index=5.0, cautious=True),
        "nsga2-pymoo": PymooBaseline(),
        "nsga2-tuned": TUNED[task],
        "nsga2-margin": with_margin(ALGORITHMS["nsga2"], samples=20),
        "dependable-dcc": dependable_dcc,
    }
    return rivals.get(name, name)
