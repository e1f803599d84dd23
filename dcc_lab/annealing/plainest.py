"""The search for the plan of least effort among those that are about as punctual as any."""

import math
from collections.abc import Callable

import numpy as np

from dcc_core import Instance, Schedule
from dcc_lab.annealing.focus import PRICE, QUENCH, Focus, Judged, Shortlist, Terms

PUNCTUALITY = 0.8  # the most of a sweep that goes to lowering the least tardiness
AIM = 0.85  # the share of the margin that the search allows itself, since other scenarios will judge
SLIGHT = 1e-4  # days of tardiness that no count of scenarios here could show
STEP = 1.5  # by which the price of effort follows the plan's tardiness
PRICES = (1e-6, 1.0)  # its range, in days
SHUFFLE = 0.6  # the first temperature, in units of that price


def plainest_plan(
    instance: Instance, rule: Schedule, start: Schedule, margin: Callable[[float], float], terms: Terms
) -> Shortlist:
    """Seek the schedule of least `Effort` whose expected tardiness is within a margin of the least.

    Parameters
    ----------
    instance, terms
        As for `best_plan`.
    rule, start
        A schedule whose tardiness must not be exceeded, and the most punctual schedule known.
    margin : callable
        Takes the least expected tardiness, and returns how much more is allowed.

    Returns
    -------
    Shortlist
        The best schedules found.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> start, terms = [[(2, 50)], [(0, 100), (1, 60)]], Terms(seed=1, evaluations=1000, gamma=0)
    >>> found = plainest_plan(worked_example(), start, start, lambda least: 9, terms)
    >>> sum(map(len, found.schedules[0]))  # no order is split
    3
    """
    focus = Focus(instance, terms.limits(instance), [rule, start], (0, 1), terms)
    unit, cold, ceiling = focus.scale.unit, focus.scale.cold, focus.starts[0].cost

    def punctual() -> Judged:
        return min(focus.judged.values(), key=lambda plan: (plan.cost, plan.effort))

    def limit(share: float) -> float:
        least = punctual().cost
        return least + share * min(margin(least), ceiling - least) + SLIGHT * unit

    def within(share: float) -> list[Judged]:
        most = limit(share)
        return sorted((p for p in focus.judged.values() if p.cost <= most), key=lambda p: (p.effort, p.cost))

    def seek_punctuality(share: float) -> None:
        """Effort has its price while the plan takes shape, so that it gains by its shape, not by scraps."""
        cooled = focus.cool(punctual().lots, 0.85 * share, PRICE * unit, 2 * focus.heat(share), cold / 6, 0)
        focus.cool(cooled.lots, 0.15 * share, PRICE * unit / 4, cold / 6, cold / 40, 0)

    def seek_plainness(share: float) -> None:
        """The price of effort rises while the plan is within the limit, and falls while it is not."""
        lots, gap = within(AIM)[0].lots, limit(AIM) - punctual().cost
        price = max(gap, 0.01 * unit) / (2 + focus.size / 4)
        for gone, end in focus.stages(share):
            lots = focus.walk(lots, end, price, price * SHUFFLE * (QUENCH / 4 / SHUFFLE) ** gone**1.5, False)
            price *= STEP if focus.assess(lots).cost <= limit(AIM) else 1 / STEP
            price = float(np.clip(price, PRICES[0] * unit, PRICES[1] * unit))

    def sweep(share: float) -> None:
        end, margins = focus.budget.share() + share, punctual().cost / max(margin(0), 1e-12)
        if margins > 0.1:  # the more there is to gain, the longer
            seek_punctuality(PUNCTUALITY * share * min(math.sqrt(margins / 10), 1))
        seek_plainness(end - focus.budget.share())

    interrupted = focus.spend(sweep)
    # A ladder from the plainest plans to the safest, since other scenarios will place the limit elsewhere.
    rungs = [within(share)[0] for share in (AIM, 1.15, 1, 0.7, 0.5, 0.25, 0)]
    safe = within(0.25)
    rungs += [safe[k] for k in (2, 6, 18) if k < len(safe)]
    return focus.shortlist([*rungs, *(_sooner(safe[0], days) for days in (1, 2, 4, 8))], interrupted)


def _sooner(plan: Judged, days: int) -> Judged:
    """The plan with every hold, if it has any, some days shorter."""
    lots = plan.lots.copy()
    lots[3] = np.maximum(lots[3] - days, 0)
    return plan._replace(lots=lots)
