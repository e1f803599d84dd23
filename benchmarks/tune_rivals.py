"""Tune the suite study's NSGA-II and DCC/IDVCA's preset: python -m benchmarks.tune_rivals

Each setting in turn takes its best value with the others fixed, until none changes. The problems are the
tuning half of the published ones, and instances of the suite and of scheduling that the study does not use.
"""

import argparse
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from dcc_core import Algorithm, OrderScheduling, dcc_idvca, solve
from dcc_lab.cases import generate_book
from dcc_lab.holding import holds
from dcc_lab.indicators import hypervolume
from dcc_lab.suite import PROBLEMS, PUBLISHED
from dcc_lab.suite_study.rivals import Baseline, from_scratch, with_margin
from dcc_lab.suite_study.scoring import TUNING, score

# The search starts from the first value of each.
BASELINE: dict[str, Any] = {
    "mirror": (False, True),
    "scenarios": (10, 2, 4, 6, 20),
    "population": (100, 20, 40),
    "index": (20.0, 5.0, 1.0),
    "margin": (0.1, 0.05, 0.2, 0.35),
}
# A second start, near the best settings at 10,000 evaluations, since the first ends in a local optimum.
WIDE = BASELINE | {"population": (20, 40, 100), "scenarios": (4, 2, 6, 10, 20), "index": (1.0, 5.0, 20.0)}
SMALL = WIDE | {"population": (20, 6, 10, 14, 40, 100)}  # for 2,000 evaluations
PRESET = {
    "margin": (0.2, 0.0, 0.1, 0.3, 0.4),
    "weak_selection": ("pareto-sort", "constrained-sort"),
    "high_selection": ("violation", "constrained-sort"),
    "keep_best": (False, True),
    "resimulate": (False, True),
}


def on_published(budget: int, runs: int, method: Algorithm) -> float:
    scores = []
    for name in TUNING:
        for seed in range(runs):
            problem = PUBLISHED[name]()
            result = solve(problem, method, evaluations=budget, seed=seed)
            scores.append(score(name, result.objectives[problem.truth(result.genes, 256)[0] <= problem.eta]))
    return float(np.mean(scores))


def on_small_budget(runs: int, method: Any) -> float:
    scores = []
    for name in TUNING:
        for seed in range(runs):
            problem = PUBLISHED[name]()
            genes = from_scratch(problem, method, 2000, seed)
            scores.append(
                score(name, problem.nominal(genes[problem.truth(genes, 256)[0] <= problem.eta])[:, :2])
            )
    return float(np.mean(scores))


def on_suite(method: Algorithm) -> float:
    scores = []
    for seed, make in enumerate(PROBLEMS.values()):
        problem = make(100, seed=1)
        result = solve(problem, method, evaluations=300_000, seed=seed)
        robust = result.objectives[problem.deviation(result.genes) <= problem.eta]
        scores.append(hypervolume(robust, problem.bound) / hypervolume(problem.front(), problem.bound))
    return float(np.mean(scores))


def on_scheduling(method: Algorithm) -> float:
    scores = []
    for seed in 7, 8:
        problem = OrderScheduling(generate_book(40, seed))
        result = solve(problem, method, evaluations=300_000, seed=seed)
        scores.append(hypervolume(result.objectives[holds(problem, result.genes, seed)], 600))
    return float(np.mean(scores))


def tune(make: Callable[..., Any], options: dict[str, Any], measure: Callable[[Algorithm], float]) -> None:
    @cache
    def value(*items: tuple[str, Any]) -> float:
        print(f"  {(found := measure(make(**dict(items)))):.3f}", dict(items), flush=True)
        return found

    best, before = {name: values[0] for name, values in options.items()}, None
    while best != before:
        before = best
        for name, values in options.items():
            best = max((best | {name: v} for v in values), key=lambda tried: value(*tried.items()))
    print(f"best: {value(*best.items()):.3f}", best, flush=True)


def main() -> None:
    parts: dict[str, Any] = {
        "preset": (partial(with_margin, dcc_idvca), PRESET, on_suite),
        "2000": (Baseline, SMALL, partial(on_small_budget, 20)),
        "2000-population": (Baseline, {"population": SMALL["population"]}, partial(on_small_budget, 20)),
        "10000": (Baseline, BASELINE, partial(on_published, 10_000, 6)),
        "50000": (Baseline, BASELINE, partial(on_published, 50_000, 3)),
        "50000-again": (Baseline, WIDE, partial(on_published, 50_000, 3)),
        "suite": (Baseline, BASELINE, on_suite),
        "scheduling": (Baseline, BASELINE, on_scheduling),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for name in parser.parse_args().parts:
        print(name)
        tune(*parts[name])


if __name__ == "__main__":
    main()
