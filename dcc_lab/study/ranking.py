"""How well a score for each variable, such as ECR's W, puts the paper's weak variables below its high ones.

Variables of equal score are treated alike, so that their order in the encoding cannot earn anything.
"""

from types import MappingProxyType

import numpy as np
from scipy.stats import rankdata

from dcc_core import Bools, Cycle, Floats, Result
from dcc_lab import stats

__all__ = ["scores"]

CHANCE = MappingProxyType({"auc": 0.5, "lowest_weak": 0.25, "upper_high": 0.75, "halves": 0.5})
JUDGED = MappingProxyType({name: CHANCE[name] for name in ("auc", "lowest_weak", "halves")})


def among_lowest(w: Floats, count: int) -> Floats:
    """Each variable's chance to be among the `count` lowest, if ties are broken at random."""
    below, through = rankdata(w, "min") - 1, rankdata(w, "max")
    return np.clip((count - below) / (through - below), 0, 1)


def scores(w: Floats, weak: Bools) -> dict[str, float]:
    """Four measures of a ranking.

    Parameters
    ----------
    w : array of shape (D,)
        A score for each variable, which should be low for the weak ones.
    weak : array of bool, of shape (D,)
        Which variables are truly weak.

    Returns
    -------
    dict
        `auc` is the chance that a weak variable scores below a high one. `lowest_weak` and `upper_high` are
        the proportions of weak and of high variables found by calling the lowest scores weak, as many as
        there truly are. `halves` is the mean of those proportions when the lower half is called weak.
        Only the middle two are told how many variables are weak.

    Examples
    --------
    >>> scores(np.array([1.0, 1.0, 5.0, 7.0]), np.array([True, False, False, False]))["lowest_weak"]
    0.5
    """
    lowest, half = among_lowest(w, int(weak.sum())), among_lowest(w, len(w) // 2)
    return {
        "auc": stats.chance_to_win(w[~weak], w[weak]),
        "lowest_weak": float(lowest[weak].mean()),
        "upper_high": float(1 - lowest[~weak].mean()),
        "halves": float((half[weak].mean() + 1 - half[~weak].mean()) / 2),
    }


def made_within(result: Result, budget: int) -> list[Cycle]:
    return [cycle for cycle in result.history if cycle.evaluations <= budget]


def split_variables(dimension: int) -> Bools:
    """The paper's weak variables, as `OrderScheduling.weak_genes` marks them."""
    return np.arange(dimension) // (dimension // 4) == 2


def _made(result: Result, budget: int, cycle: int) -> Cycle | None:
    """One of the cycles made within a budget, unless a reduced budget ended too soon."""
    cycles = made_within(result, budget)
    return cycles[cycle] if len(cycles) >= max(-cycle, 1) else None


def ranked(result: Result, budget: int, cycle: int) -> dict[str, float]:
    """The scores of one of the rankings made within a budget."""
    if (made := _made(result, budget, cycle)) is None:
        return dict.fromkeys(CHANCE, np.nan)
    return scores(made.contribution, split_variables(len(made.contribution)))


def accuracy(high: Bools, weak: Bools) -> dict[str, float]:
    """The proportions of the truly high and truly `weak` variables that the classes `high` get right."""
    of_high, of_weak = high[~weak].mean(), (~high[weak]).mean()
    return {"high": of_high, "weak": of_weak, "mean": (of_high + of_weak) / 2}


def classed_rightly(result: Result, budget: int, cycle: int) -> dict[str, float]:
    """The accuracy of one of the classifications made within a budget."""
    if (made := _made(result, budget, cycle)) is None:
        return dict.fromkeys(["high", "weak", "mean"], np.nan)
    return accuracy(made.high, split_variables(len(made.high)))
