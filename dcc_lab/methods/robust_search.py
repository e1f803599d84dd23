"""A search whose solutions are robust in scenarios that it never saw. docs/extending.md describes it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dcc_core import Floats, Ints, Run, constrained_ranks, require
from dcc_lab.methods.checking import Check
from dcc_lab.methods.selection import best_first
from dcc_lab.methods.shifts import Members, Sampler
from dcc_lab.methods.variation import mates, offspring

__all__ = ["resampling"]

# The values were tuned by hand, as docs/suite.md describes. A pair runs from the search's start to its end.

# The population. A small one converges fast, and a large one fills the front.
FIRST_SIZE = 0.13  # as a multiple of the budget's square root
SURFACE_SIZE = 0.5  # the same by the end, with three or more objectives, whose front has more room
LEAST_SIZE = 10  # so that mates and DE steps have some to choose from
GROWTH = 1.3  # it grows with the square of the progress, times this, so that its last members can settle

# A generation. A child costs one evaluation, and a sample of it four or more.
BROOD = 3  # children that are screened for each member
SAMPLED = 0.5  # the most that are then sampled, for each member
FIRST_COST = 10  # a guess at a generation's evaluations for each member, until one has been made
LEAST_RESAMPLED = 2  # members, since the noise is learned from them
WORST_DESERVES = 4  # times fewer samples than the best member, since it will soon be replaced
LATE = 0.6  # after this part of the search, precision can be worth more pairs in a sample


class Pace(NamedTuple):
    last_size: float  # as for FIRST_SIZE
    resampled: float  # the proportion of members sampled again, by the end, when their estimates matter most
    late_pairs: int  # in a sample
    mutation_index: float  # a lower one takes wider steps
    least_margin: float  # as a proportion of eta: a member nearer to it takes more looks in the check


# A small budget ends long before the search has converged, so there progress is worth more than precision.
THOROUGH, THRIFTY, SMALL_BUDGET = Pace(0.33, 0.5, 4, 3.0, 0.0), Pace(0.45, 0.1, 2, 1.0, 0.05), 4000

# The penalty. Its price is the objective lost for each unit by which the deviation exceeds its limit.
MARGIN = 1.2  # standard deviations of a sample inside eta: half for the survivors' luck, half for the check
MOST_MARGIN = 0.6  # as a proportion of eta, so that heavy noise leaves a limit that can be met
LOSS_WEIGHT = 0.05  # the probability given to a rare loss: one more common would show in the samples
LEAST_PRICE = 0.15  # low, since a strict limit on noisy estimates stalls the search
PRICE_CEILING = 0.5  # halfway through, one sample's noise may cost this part of the objectives' extent
WITHIN = 0.6, 0.9  # the proportion of members wanted within the limit: the rest explore beyond it
GAIN = 100.0  # the price's logarithm moves by this times the shortfall of such members, over a whole search
NOISY = 0.5  # where a sample's noise exceeds this part of eta, being within the limit is largely luck,
NOISY_WITHIN, NOISY_GAIN = (0.0, 0.75), 55.0  # so fewer members need be, and the price moves more slowly

# The evaluations kept for the check.
RETRIES = 1.2  # checks for each solution, since some fail and some take a second look
CHECKED = 0.06, 0.2  # the least and most of the budget, if that verifies enough solutions
ENOUGH = 12  # solutions, to show a front of two objectives; with M, (M - 1)² times as many
MOST_CHECKED = 0.6  # of the budget, to verify that many

INFEASIBLE = "No feasible solution was found. A constraint is met where it is at most 0: check the signs."


def resampling(run: Run, *, robustness: str = "type2") -> Iterator[None]:
    """Evolve a front under a price on deviation, then verify it on fresh scenarios.

    This is an algorithm for `dcc_core.solve`. Its result holds verified solutions only, so snapshots are
    empty until the check starts.

    Parameters
    ----------
    run : Run
        Passed in by `solve`. Of its settings, `population` is the largest size that the population reaches.
    robustness : {"type2", "type1"}
        Type II minimises f. Type I minimises f_eff, which then fills the result's `objectives`.
        Both keep the deviation within eta, which may be infinite. Set it with `functools.partial`.

    Returns
    -------
    generator
        It yields after each generation, and after each member that is checked.

    Examples
    --------
    >>> from dcc_core import solve
    >>> from dcc_lab.suite import Kink
    >>> problem = Kink(10)
    >>> result = solve(problem, resampling, evaluations=5000, seed=1)
    >>> len(result.genes) > 5 and bool((problem.deviation(result.genes) <= problem.eta).all())
    True
    """
    search = Search(run, robustness)
    yield from search.evolve()
    yield from search.verify()


class Search:
    """The state of `resampling`, kept apart so that an interrupted run can still be verified.

    The first `given` members of the run's population are the user's own. They start the search however they
    look, and may be checked at its end.
    """

    def __init__(self, run: Run, robustness: str = "type2", given: int = 0) -> None:
        require(not run.settings.resimulate, "resampling samples its members itself: leave resimulate off")
        require(not run.settings.keep_best, "resampling returns verified solutions only: leave keep_best off")
        require(robustness in ("type1", "type2"), f"robustness must be type1 or type2, not {robustness!r}")
        self.run, self.expected, self.sampler = run, robustness == "type1", Sampler(run)
        self.pace = THRIFTY if run.evaluations < SMALL_BUDGET else THOROUGH
        self.size, self.price = self._size(0), LEAST_PRICE
        start, run.population = run.population, run.population.take(np.arange(0))
        run.advice = "No solution has been verified, since the check has not begun. It needs a larger budget."
        known = {row.tobytes() for row in start.genes[:given]}

        def chosen(members: Members) -> Ints:
            own = [k for k, row in enumerate(members.genes) if row.tobytes() in known]
            return np.array(own + [k for k in self._best_first(members)[: self.size] if k not in own])

        self.members = self.sampler.first(start, chosen)
        self.given = self.members.take(np.flatnonzero([row.tobytes() in known for row in self.members.genes]))
        self.check = Check(run, self.sampler, self.members, self.expected)

    def evolve(self) -> Iterator[None]:
        run, sampler, pace = self.run, self.sampler, self.pace
        needed = run.used + self.check.least_cost
        require(
            run.evaluations >= needed,
            f"resampling needs at least {needed} evaluations, for a population and one check",
        )
        brood, cost = BROOD if sampler.evaluator.chooses else 1, FIRST_COST * self.size
        while run.used + cost < (end := self._search_budget()):
            start, progress = run.used, run.used / end
            self.size = self._size(progress)
            if progress > LATE:
                sampler.pairs = pace.late_pairs
            self.members = sampler.again(self.members, self._least_known(pace.resampled * progress))
            mothers, fathers = mates(self.members.objectives, brood * self.size, run.rng)
            genes = offspring(self.members.genes, mothers, fathers, run.rng, pace.mutation_index)
            pool = sampler.children(genes, self.members, mothers, fathers, self._promising).join(self.members)
            self.members = pool.take(self._best_first(pool)[: self.size])
            cost = run.used - start
            self._move_price(progress, cost / end, np.ptp(pool.objectives, axis=0).sum())
            yield

    def verify(self) -> Iterator[None]:
        self.run.advice = self._advice()
        return self.check.front(self.members.join(self.given))

    def aims(self, members: Members) -> Floats:
        """What is minimised: f, or the estimate of f_eff."""
        return members.objectives + self.expected * self.sampler.evaluator.deviation.turned_back(
            members.shift
        )

    def _size(self, progress: float) -> int:
        last = self.pace.last_size if self.sampler.evaluator.count <= 2 else SURFACE_SIZE
        wanted = _between((FIRST_SIZE, last), min(GROWTH * progress * progress, 1)) * math.sqrt(
            self.run.evaluations
        )
        return min(max(int(wanted), LEAST_SIZE), self.run.settings.population)

    def _least_known(self, proportion: float) -> Ints:
        """The members with the fewest samples, for what their places deserve."""
        size = self.members.size
        deserved = self.members.weight[:, 0] * (1 + (WORST_DESERVES - 1) * np.arange(size) / size)
        return np.argsort(deserved, kind="stable")[: LEAST_RESAMPLED + int(proportion * size)]

    def _promising(self, children: Members) -> Ints:
        """The children that are worth a sample: the best of those that might survive.

        Each is supposed to suffer a random part of the harm that noise does to its parents. So the objectives
        decide where the parents are robust, and chance where they are far from it.
        """
        pool = children.join(self.members._replace(genes=self.members.genes[:, :0]))
        harm = np.append(self.run.rng.random(children.size), np.ones(self.members.size))
        survivors = self._best_first(pool, harm)[: self.size]
        return survivors[survivors < children.size][: int(SAMPLED * self.size)]

    def _best_first(self, members: Members, harm: Floats | float = 1.0) -> Ints:
        """Feasible members first, and among those by their objectives after the penalty."""
        objectives, violation = members.objectives, np.isinf(members.loss) * harm
        if self.expected:
            change = self.sampler.evaluator.deviation.turned_back(members.shift)
            objectives = objectives + np.minimum(change, (change.T * harm).T)
        if members.constraints.size:
            violation += self.sampler.room.violation(members.constraints, members.spread)
        return best_first(objectives, harm * self.price * self._excess(members), violation)

    def _excess(self, members: Members) -> Floats:
        """By how much each member's deviation exceeds a limit that leaves a margin for its own noise."""
        eta = self.run.problem.eta
        limit = eta - np.minimum(MARGIN * self.sampler.noise_of(members), MOST_MARGIN * eta)
        limit = np.minimum(limit, (1 - self.pace.least_margin) * eta)
        exposure = LOSS_WEIGHT * np.where(np.isinf(members.loss), 0, members.loss)
        return np.maximum(members.excess(limit) + exposure, 0)

    def _move_price(self, progress: float, step: float, extent: float) -> None:
        """The price follows a rising proportion of members within the limit, whatever robustness costs."""
        noise = self.sampler.noise.max()
        within, gain = (NOISY_WITHIN, NOISY_GAIN) if noise > NOISY * self.run.problem.eta else (WITHIN, GAIN)
        shortfall = _between(within, progress) - np.mean(self._excess(self.members) == 0)
        self.price = max(self.price * math.exp(gain * shortfall * step), LEAST_PRICE)
        if noise:  # a high price on a noisy estimate selects for luck, so it must wait
            self.price = min(self.price, PRICE_CEILING * (extent / noise + 1) * progress / (1 - progress))

    def _search_budget(self) -> float:
        """The evaluations that the search may use. The rest are for the check."""
        budget, one_check, members = self.run.evaluations, self.check.least_cost, self.members
        part = np.clip(RETRIES * self._size(1) * one_check / budget, *CHECKED)
        # Beyond that, keep no more than the members that have a chance could use, and one to come.
        hopeful = members.objectives[members.excess(self.run.problem.eta) <= 0]
        wanted = min(ENOUGH * (hopeful.shape[1] - 1) ** 2, (constrained_ranks(hopeful) == 0).sum() + 1)
        part = max(part, min(RETRIES * wanted * one_check / budget, MOST_CHECKED))
        return budget - max(part * budget, one_check)

    def _advice(self) -> str:
        """What to tell the user if no member passes."""
        members, eta, failures = self.members, self.run.problem.eta, self.sampler.evaluator.failures
        feasible = members.feasible
        if not feasible.any():
            return INFEASIBLE
        if failures.random and not failures.covered:
            return (
                f"No solution was verified, since {failures.rate:.1%} of the evaluations fail at random. Ask "
                "for a reliability that leaves room for that, or try again inside the function."
            )
        if np.isinf(members.loss[feasible]).all():
            return "Under noise, some evaluation of every solution failed. Try a smaller noise."
        least = members.excess(0)[feasible].min()
        if least > eta and getattr(self.run.problem, "etas", None) is not None:
            return (
                "No robust solution was found: each has an objective whose estimated deviation is "
                f"{least / eta:.3g} times its eta or more. Try a larger eta or budget."
            )
        if least > eta:
            return (
                f"No robust solution was found: the least estimated deviation is {least:.3g}, and eta is "
                f"{eta:g}. Try a larger eta or budget."
            )
        others = "a larger eta or a lower reliability" if members.constraints.size else "or a larger eta"
        return (
            f"Some solutions looked robust, but fresh scenarios verified none. Try a larger budget, {others}."
        )


def _between(ends: tuple[float, float], part: float) -> float:
    return ends[0] + part * (ends[1] - ends[0])
