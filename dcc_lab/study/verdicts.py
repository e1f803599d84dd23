"""The rules that turn samples of runs into verdicts. docs/verdicts.md states them in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats

__all__ = ["above_chance", "at_chance", "banded", "judge", "leads"]

HOLDS, PARTLY, UNDECIDED, MIXED = "holds", "holds in part", "no difference found", "mixed"
REVERSED, AT_CHANCE, BUILT_IN = "reversed", "at chance", "by construction"
CHANCE = "chance that the claimed winner's run is the better"
SHARE = "difference in the share of genes classed rightly"
AUC = "chance that a weak variable has a lower W than a high one (AUC)"
USEFUL = 0.55  # the mean accuracy that a classification must pass to count as better than chance

Claim = dict[str, Any]
Pair = tuple[np.ndarray, np.ndarray]


def _effect(kind: str, estimate: stats.Estimate) -> Claim:
    neutral = 0.0 if kind == SHARE else 0.5
    return {"effect_is": kind, **estimate.columns("effect"), "neutral": neutral}


def judge_family(claims: Sequence[Sequence[Pair]]) -> list[Claim]:
    """`judge` for several claims, with Holm's correction over all of their tests together."""
    family, start, found = stats.compare([pair for pairs in claims for pair in pairs]), 0, []
    for pairs in claims:
        own = slice(start, start + len(pairs))
        start = own.stop
        significant, ahead = family.p[own] < stats.ALPHA, family.superiority[own] > 0.5
        better, worse = (significant & ahead).sum(), (significant & ~ahead).sum()
        won, lost = family.won[own].sum(), family.lost[own].sum()
        if better == len(pairs):  # winning every test needs no correction for their number
            verdict = HOLDS
        else:
            verdict = (MIXED if lost else PARTLY) if won else (REVERSED if lost else UNDECIDED)
        counts = (
            f"significantly better in {better} and worse in {worse} of "
            f"{len(pairs)} tests on the same runs; {won} and {lost} after Holm's correction"
        )
        first, second = zip(*pairs, strict=True)
        effect = _effect(CHANCE, stats.superiority(first, second))
        found.append(effect | {"verdict": verdict, "found": counts})
    return found


def judge(pairs: Sequence[Pair]) -> Claim:
    """The verdict on "the first sample beats the second, in every pair"."""
    return judge_family([pairs])[0]


def leads(own: np.ndarray, others: Mapping[Any, np.ndarray]) -> Claim:
    """The verdict on "this setting has the best mean", which is no more than a place in a table.

    A first place counts only where the setting also beats the other runs taken together.
    """
    rest = np.concatenate(list(others.values()))
    place = 1 + sum(pd.Series(other).mean() > pd.Series(own).mean() for other in others.values())
    p, estimate = stats.rank_sum(own, rest), stats.superiority(own, rest)
    beaten = stats.compare([(own, other) for other in others.values()]).lost.sum()
    ahead = place == 1 and p < stats.ALPHA and estimate.value > 0.5
    return _effect(CHANCE, estimate) | {
        "verdict": REVERSED if beaten else HOLDS if ahead else UNDECIDED,
        "found": f"place {place} of {1 + len(others)} by its mean, where the claim needs 1; "
        f"p = {p:.2g} against the rest together; {beaten} of them ahead after Holm's correction",
    }


def banded(estimate: stats.Estimate, ceiling: float = np.inf) -> Claim:
    """The verdict on "the effect is above 0 and below the ceiling"."""
    inside = estimate.low > 0 and estimate.high < ceiling
    outside = estimate.high < 0 or estimate.low > ceiling
    return _effect(SHARE, estimate) | {"verdict": HOLDS if inside else REVERSED if outside else UNDECIDED}


def above_chance(accuracy: np.ndarray, bar: float = USEFUL) -> bool:
    return stats.mean_interval(accuracy).low > bar


def at_chance(accuracy: np.ndarray, bar: float = USEFUL) -> bool:
    return stats.mean_interval(accuracy).high <= bar


def beyond_chance(rows: pd.DataFrame, chance: Mapping[str, float]) -> Claim:
    """The verdict on "every column's mean passes its chance level". The first column gives the effect."""
    estimates = [stats.mean_interval(rows[name]) for name in chance]
    bars = [level + USEFUL - 0.5 for level in chance.values()]
    passed = all(estimate.low > bar for estimate, bar in zip(estimates, bars, strict=True))
    verdict = HOLDS if passed else AT_CHANCE if estimates[0].high <= bars[0] else UNDECIDED
    return _effect(AUC, estimates[0]) | {"verdict": verdict}


def given_accuracy(claim: Claim, ours: Sequence[np.ndarray], rival: np.ndarray | None, bar: float) -> Claim:
    """A claim on the classes, in the light of the mean accuracies of the classifications that it praises.

    A rival that is above chance still makes a comparison with it meaningful.
    """
    if any(at_chance(own, bar) for own in ours) and (rival is None or not above_chance(rival, bar)):
        return claim | {"verdict": AT_CHANCE}
    if claim["verdict"] == HOLDS and not all(above_chance(own, bar) for own in ours):
        return claim | {"verdict": UNDECIDED}
    return claim
