"""One call of `minimize`: its run, what outlasts an interruption of it, and what the user is told."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dcc_core import Floats, Run, Settings, constrained_ranks, require
from dcc_lab.bridge import NoisyFunction
from dcc_lab.methods.checking import Verified, least_cost
from dcc_lab.methods.front import RobustFront
from dcc_lab.methods.robust_search import ENOUGH, INFEASIBLE, MOST_CHECKED, RETRIES, Search
from dcc_lab.methods.selection import best_first
from dcc_lab.methods.shifts import Members
from dcc_lab.methods.starting import FunctionRun, NoneFeasible

__all__: list[str] = []

USUAL_NAMES = ("f1", "f2")
FIRST_PART, MOST_FIRST = 50, 100  # the first population is one such part of the budget, up to so many
START = 300  # evaluations, which are enough for the first members
QUICK_CHECK, QUICK_LEAST = 0.1, 5  # after a break: the part of the evaluations so far, and the fewest checks
QUICK_TRIES = 3  # exceptions that this check outlasts, in case they come from single solutions
RESERVE, SAFE = 50, 2.5  # members kept for it, and their standard deviations inside eta


class Job:
    def __init__(
        self,
        problem: NoisyFunction,
        robustness: str,
        seed: int,
        variable_names: Sequence[str] | None,
        objective_names: Sequence[str],
    ) -> None:
        self.problem, self.robustness, self.seed = problem, robustness, seed
        self._variable_names = _labels("variable_names", variable_names, "x", range(problem.dimension))
        usual = objective_names is None or tuple(objective_names) == USUAL_NAMES
        self._objective_names = None if usual else objective_names
        self.search: Search | None = None
        self._reserve: Members | None = None
        self.evaluations, self.interrupted = 0, False
        self.ending = ""  # why the run did not finish
        self._warned: list[str] = []

    def solve(self, evaluations: int, given: Floats, constrained: bool) -> None:
        def algorithm(run: Run) -> Iterator[None]:
            self._names()  # to refuse the wrong number of them at once
            self.search = Search(run, self.robustness, len(given))
            yield
            for _ in self.search.evolve():
                self._remember(self.search)
                yield
            yield from self.search.verify()
            if self._reserve:  # for any gaps that are left where the last members were too near a limit
                yield from self.search.check.front(self.search.members.join(self._reserve))

        population = min(evaluations // FIRST_PART, MOST_FIRST)
        one = least_cost(1 - self.problem.reliability if constrained else 1)
        require(
            evaluations >= (needed := one + START),
            f"a reliability of {self.problem.reliability:g} needs at least {needed:,} evaluations, since "
            f"verifying one solution takes {one:,}. {_advice(one)}",
        )
        options: Any = {
            "evaluations": evaluations,
            "seed": self.seed,
            "settings": Settings(population=population),
        }
        try:
            run = FunctionRun(given, self.problem, algorithm, **options)
        except NoneFeasible:
            self.ending = INFEASIBLE
            return
        if run.step() and self.search:
            self._warn(self._of_budget(self.search), self._of_randomness())
        while run.step():
            pass

    def _remember(self, search: Search) -> None:
        """Keep the best members that have looked robust. Early on, the search itself lets most of them go."""
        members = search.members
        limit = self.problem.eta - SAFE * search.sampler.noise_of(members)
        safe = (members.excess(limit) <= 0) & (members.loss < np.inf)
        safe &= search.sampler.room.violation(members.constraints, members.spread) == 0
        pool = members.take(np.flatnonzero(safe))
        pool = pool.join(self._reserve) if self._reserve else pool
        if pool.size:
            self._reserve = pool.take(best_first(search.aims(pool), *np.zeros((2, pool.size)))[:RESERVE])

    def verify_quickly(self) -> None:
        """After a break, spend a little more on the best members that have looked robust."""
        if not self.search or (self.interrupted and self.search.check.verified):
            return
        run, check = self.search.run, self.search.check
        if run.used < check.least_cost:  # there is next to nothing to save
            return
        members = self._reserve if self._reserve and not check.verified else self.search.members
        allowed = max(int(QUICK_CHECK * run.used), QUICK_LEAST * check.least_cost)
        run.evaluations = min(run.evaluations, run.used + allowed)
        for _ in range(QUICK_TRIES):
            with suppress(Exception):
                with suppress(KeyboardInterrupt):
                    list(check.front(members.join(self.search.given)))
                return

    def front(self, warn: bool = True) -> RobustFront:
        problem, search, names = self.problem, self.search, self._names()
        count, found = len(names), search.check.verified if search else []
        # A solution that passed late may dominate one that passed early.
        points = np.reshape([s.f_eff if self.robustness == "type1" else s.f for s in found], (-1, count))
        best = np.flatnonzero(constrained_ranks(points) == 0)
        found = [found[row] for row in best[np.unique(points[best], axis=0, return_index=True)[1]]]

        def column(name: str, *shape: int) -> Any:
            return np.reshape([getattr(solution, name) for solution in found], (len(found), *shape))

        genes, each = column("genes", problem.dimension), () if problem.etas is None else (count,)
        cautions = self._of_clipping(genes), self._of_randomness()
        if warn:
            self._warn(*cautions)
        return RobustFront(
            problem.variables(genes),
            column("f", count),
            column("f_eff", count),
            column("deviation", *each),
            column("interval", *each, 2),
            column("constraints", search.members.constraints.shape[1] if search else 0),
            column("reliability"),
            column("scenarios").astype(np.int64),
            self.evaluations,
            problem.failures,
            self.interrupted,
            " ".join(filter(None, [self.ending, self._outcome(found), *cautions, self._of_failures()])),
            self._variable_names,
            names,
            column("scatter", count),
            problem.variables(search.members.genes if search else genes),
            self.seed,
        )

    def _names(self) -> tuple[str, ...]:
        """The objectives' names. If the function never showed their number, the arguments may."""
        hints = [len(hint) for hint in (self._objective_names, self.problem.etas) if hint is not None]
        count = self.problem.objective_count or [*hints, len(USUAL_NAMES)][0]
        return _labels("objective_names", self._objective_names, "f", range(1, count + 1))

    def _warn(self, *sentences: str) -> None:
        for sentence in sentences:
            if sentence and sentence not in self._warned:
                self._warned.append(sentence)
                warnings.warn(sentence, stacklevel=4)  # at the call of `minimize`

    def _outcome(self, found: list[Verified]) -> str:
        if found:
            solutions = "1 solution was" if len(found) == 1 else f"{len(found)} solutions were"
            return f"{solutions} verified on fresh scenarios, in {self.evaluations:,} evaluations."
        if self.search and not self.ending:
            return self.search.run.advice
        return f"No solution was verified in {self.evaluations:,} evaluations."

    def _of_budget(self, search: Search) -> str:
        one, budget = search.check.least_cost, search.run.evaluations
        tested = search.members.constraints.size or self.problem.failures
        if not tested or self.problem.objective_count == 1 or budget >= _ample(one):
            return ""
        most = max(int(MOST_CHECKED * budget / one), 1)
        return (
            f"At a reliability of {self.problem.reliability:g}, verifying a solution takes {one:,} "
            f"evaluations or more, so this budget gives {most} at most. {_advice(one)}"
        )

    def _of_clipping(self, genes: Floats) -> str:
        cut = self.problem.clipped(genes)
        if not cut.any():
            return ""
        names = np.array(self._variable_names)[cut.any(axis=0)]
        listed = ", ".join(names[:5]) + (" and others" if len(names) > 5 else "")
        return (
            f"A bound cut off the noise in {listed} for {cut.any(axis=1).sum()} of the solutions. If the "
            "real noise can pass the bounds, as a tolerance does, they are not verified: pass clip=False."
        )

    def _of_randomness(self) -> str:
        if not (self.search and self.search.sampler.evaluator.random) or self.robustness == "type1":
            return ""
        return (
            "The function has randomness of its own: two calls at one x differed. Type II is misled by its "
            'lucky values, so pass robustness="type1".'
        )

    def _of_failures(self) -> str:
        if not self.problem.failures:
            return ""
        text = (
            f"The result was NaN or infinite in {self.problem.failures:,} of the evaluations, first at "
            f"x = {self.problem.failed_at}."
        )
        if self.search and (failures := self.search.sampler.evaluator.failures).covered:
            text += (
                f" About {failures.rate:.1%} of all failed at random, and succeeded when repeated. The "
                "reliability allows for that rate, which is taken to be the same at every x."
            )
        return text


def _ample(one_check: int) -> int:
    """The budget that verifies a whole front, to two digits."""
    return int(float(f"{RETRIES * ENOUGH * one_check / MOST_CHECKED:.2g}"))


def _advice(one_check: int) -> str:
    return f"A front of {ENOUGH} needs about {_ample(one_check):,} evaluations, or a lower reliability."


def _labels(name: str, labels: Sequence[str] | None, letter: str, numbers: range) -> tuple[str, ...]:
    if labels is None:
        return tuple(f"{letter}{number}" for number in numbers)
    right = not isinstance(labels, str) and len(labels) == len(numbers)
    require(right, f"{name} must be a list of {len(numbers)} names, not {labels!r}")
    return tuple(map(str, labels))
