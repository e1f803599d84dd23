"""The study's kinds of run."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from dcc_core import Algorithm, Bools, Floats, Instance, OrderScheduling, Problem, Result, solve
from dcc_lab import methods, readings, suite
from dcc_lab.audit import trials
from dcc_lab.engine import Arrays, BaseJob
from dcc_lab.methods.starting import scaled
from dcc_lab.suite.published import PublishedProblem
from dcc_lab.suite_study import rivals

__all__ = ["OURS", "BookRun", "ResamplingRun", "ResamplingTrial", "SuiteRun"]

OURS: dict[str, Algorithm] = {"learned-grouping": methods.learned_grouping, "resampling": methods.resampling}


def _classes(result: Result, problem: Problem) -> Bools:
    """The variables classified as high, with a row for each classification."""
    return np.array([cycle.high for cycle in result.history], np.bool_).reshape(-1, problem.dimension)


@dataclass(frozen=True)
class SuiteRun(BaseJob):
    """An algorithm on a problem of the suite. Each run number has an instance of its own."""

    name: str
    dimension: int
    algorithm: str
    evaluations: int
    run: int
    study_seed: int
    reading: str = ""
    classes: str = "own"  # those that the search uses; or "shuffled", and for ours also "none" or "true"

    def identity(self) -> list[Any]:
        """Runs that differ only in their classes share a seed, so they are alike until they use them."""
        return [replace(self, classes="own")]

    @property
    def cost(self) -> float:
        return self.evaluations * self.dimension / 10

    @property
    def problem(self) -> suite.SuiteProblem:
        return suite.PROBLEMS[self.name](self.dimension, seed=1000 * self.study_seed + self.run)

    def _method(self, sensitive: Bools) -> str | Algorithm:
        if self.classes == "own":
            return OURS.get(self.algorithm, self.algorithm)
        if self.algorithm == "dcc-idvca":
            return trials.relabelled(self.classes, ~sensitive)
        relabel: dict[str, Callable[[Bools], Bools]] = {
            "none": np.ones_like,
            "shuffled": partial(
                np.take, indices=np.random.default_rng(self.seed + 1).permutation(self.dimension)
            ),
            "true": lambda _: sensitive,
        }
        return partial(methods.learned_grouping, relabel=relabel[self.classes])

    def compute(self) -> Arrays:
        # Once glibc has freed a block this large, it stops handing each generation's arrays back to the
        # system, which at D = 1,000 takes up to half of a run's time.
        np.empty(2**21)
        problem, settings = self.problem, readings.Reading.parse(self.reading).settings
        method = self._method(problem.sensitive)
        result = solve(problem, method, evaluations=self.evaluations, seed=self.seed, settings=settings)
        return {
            "objectives": result.objectives,
            "deviation": problem.deviation(result.genes),
            "high": _classes(result, problem),
            "classifying": np.array(result.spent.get("classification", 0)),
        }


class ResamplingRun(SuiteRun):
    """`resampling` on a problem of the suite."""


@dataclass(frozen=True)
class RivalRun(SuiteRun):
    """One of `rivals` on a problem of the suite."""

    def _method(self, sensitive: Bools) -> str | Algorithm:
        if self.algorithm == "learned-grouping-margin":
            relabel = np.ones_like if self.classes == "none" else None
            return rivals.with_margin(partial(methods.learned_grouping, relabel=relabel))
        return rivals.named(self.algorithm, "suite")


@dataclass(frozen=True)
class IndependentRun(ResamplingRun):
    """`resampling` on a problem that offers `evaluate` alone."""

    def _method(self, sensitive: Bools) -> str | Algorithm:
        return rivals.with_margin(methods.resampling, 0)  # which hides all else that the problem offers


@dataclass(frozen=True)
class PublishedRun(BaseJob):
    """An algorithm on a published problem. `budget` is the full protocol's, for which the rival was tuned."""

    name: str
    algorithm: str
    budget: int
    evaluations: int
    run: int
    study_seed: int

    @property
    def cost(self) -> float:
        return 10 * self.evaluations

    def compute(self) -> Arrays:
        problem = {**suite.PUBLISHED, **suite.EXTENDED}[self.name]()
        genes = self._solve(problem)
        if not len(genes):
            none = np.empty(0, np.bool_)
            return {"objectives": np.empty((0, len(problem.corner))), "robust": none, "reliable": none}
        f, limits = np.hsplit(problem.nominal(genes), [len(problem.corner)])
        deviation, reliability = problem.truth(genes)
        robust = (deviation <= problem.eta) & (limits <= 0).all(axis=1)
        return {"objectives": f, "robust": robust, "reliable": reliability >= problem.reliability}

    def _solve(self, problem: PublishedProblem) -> Floats:
        method = OURS.get(self.algorithm) or rivals.named(self.algorithm, self.budget)
        return solve(problem, method, evaluations=self.evaluations, seed=self.seed).genes


@dataclass(frozen=True)
class MinimizeRun(PublishedRun):
    """The same, but `resampling` runs through `minimize`, and a baseline starts as cheaply as that does."""

    def _solve(self, problem: PublishedProblem) -> Floats:
        if self.algorithm != "resampling":
            method = rivals.named(self.algorithm, self.budget)
            if isinstance(method, rivals.Baseline):
                return rivals.from_scratch(problem, method, self.evaluations, self.seed)
            return super()._solve(problem)
        width = problem.nominal(np.full((1, problem.dimension), 0.5)).shape[1]
        options = {
            name: getattr(problem, name) for name in ("noise", "eta", "clip", "integrality", "vectorised")
        }
        options |= {
            "constraints": width - len(problem.corner),
            "evaluations": self.evaluations,
            "seed": self.seed,
        }
        with warnings.catch_warnings(
            action="ignore", category=UserWarning
        ):  # of clipped noise, which is meant
            bounds = np.column_stack([problem.lower, problem.upper])
            return scaled(problem, methods.minimize(problem.function, bounds, progress=False, **options).x)


@dataclass(frozen=True)
class BookRun(BaseJob):
    """`learned_grouping` on a scheduling instance."""

    instance: Instance = field(repr=False)
    watch: str
    evaluations: int
    run: int
    study_seed: int

    @property
    def cost(self) -> float:
        return self.evaluations * len(self.instance.orders)

    def compute(self) -> Arrays:
        problem, method = OrderScheduling(self.instance), partial(methods.learned_grouping, watch=self.watch)
        result = solve(problem, method, evaluations=self.evaluations, seed=self.seed)
        return {"high": _classes(result, problem), "sensitive": ~problem.weak_genes}


@dataclass(frozen=True)
class ResamplingTrial(trials.Trial):
    """`resampling` on a scheduling instance, scored as the audit scores every other method."""

    def method(self, problem: OrderScheduling) -> Algorithm:
        return methods.resampling


@dataclass(frozen=True)
class RivalTrial(trials.Trial):
    """One of `rivals` on a scheduling instance."""

    def method(self, problem: OrderScheduling) -> str | Algorithm:
        return rivals.named(self.algorithm, "scheduling")
