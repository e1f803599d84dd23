"""Verifying that a solution which a search calls robust stays so in scenarios that the search never saw."""

import numpy as np

from dcc_core import Bools, Floats, Instance, OrderScheduling, Schedule, simulate

__all__ = ["FRESH_SCENARIOS", "holds"]

FRESH_SCENARIOS = 2000


def retested(instance: Instance, schedule: Schedule, seed: int, **noise: float) -> tuple[Floats, Floats]:
    """A schedule's objectives f, and their means f_eff over the fresh scenarios."""
    totals = simulate(instance, schedule, scenarios=FRESH_SCENARIOS, seed=seed, **noise).objectives
    return totals[0], totals[1:].mean(axis=0)


def holds(problem: OrderScheduling, genes: Floats, seed: int) -> Bools:
    """Test whether solutions are verified robust: still robust in 2,000 scenarios that no search has seen.

    Parameters
    ----------
    problem : dcc_core.OrderScheduling
        The problem, which gives the instance, the uncertainty and eta.
    genes : (P, D) array
        The decision variables, with a row for each solution, such as `Result.genes`.
    seed : int
        It fixes the fresh scenarios, which are the same for all the solutions. Use another than the search's.

    Returns
    -------
    (P,) array of bool
        Whether each solution's deviation over those scenarios is at most eta.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> genes = np.full((1, 12), 0.5)
    >>> holds(OrderScheduling(worked_example(), eta=5), genes, seed=1)
    array([ True])
    >>> holds(OrderScheduling(worked_example(), eta=0.01), genes, seed=1)
    array([False])
    """
    noise = {"gamma": problem.gamma, "correlation": problem.correlation}
    tests = [retested(problem.instance, problem.decode(row), seed, **noise) for row in genes]
    return np.array([np.abs(f_eff - f).sum() for f, f_eff in tests]) <= problem.eta
