"""Claims 8 and 9, which the paper makes in passing: its method is stable, and costs what its formulas say."""

from itertools import accumulate, cycle, takewhile

import numpy as np
import pandas as pd
from scipy.stats import bootstrap

from dcc_core import Settings
from dcc_lab import stats
from dcc_lab.study import protocol
from dcc_lab.study.tables import MEASURES, scores
from dcc_lab.study.verdicts import BUILT_IN, HOLDS, REVERSED, Claim

__all__: list[str] = []

SLIGHTLY_WIDER = 1.5  # what we take for a standard deviation that is "only slightly larger"
INCONCLUSIVE, UNKNOWN = "inconclusive", "cannot be known"
PER_SOLUTION = 6  # 1 + H evaluations


def spread_ratio(runs: pd.DataFrame, measure: str) -> stats.Estimate:
    """DCC/IDVCA's standard deviation over CNSDE/DVC's. It is NaN where either has no spread to speak of."""
    samples = [scores(runs, method, measure) for method in ("dcc-idvca", "cnsde-dvc")]
    samples = [sample[~np.isnan(sample)] for sample in samples]  # an empty front has no IGD
    if min(len(np.unique(sample)) for sample in samples) < 2:
        return stats.Estimate(np.nan, np.nan, np.nan)

    def ratio(ours: np.ndarray, theirs: np.ndarray, axis: int = -1) -> np.ndarray:
        return ours.std(axis, ddof=1) / np.maximum(theirs.std(axis, ddof=1), 1e-12)

    rng = np.random.Generator(np.random.PCG64(0))
    found = bootstrap(samples, ratio, n_resamples=stats.RESAMPLES, method="percentile", random_state=rng)
    return stats.Estimate(float(ratio(samples[0], samples[1])), *map(float, found.confidence_interval))


def stability(runs: pd.DataFrame) -> Claim:
    """Claim 8, from the runs of Table 2. The effect is the larger of the ratios in IGD and in HV."""
    ratios = {measure: spread_ratio(runs, measure) for measure in MEASURES}
    verdict = INCONCLUSIVE
    if all(ratio.high < SLIGHTLY_WIDER for ratio in ratios.values()):
        verdict = HOLDS
    elif any(ratio.low > SLIGHTLY_WIDER for ratio in ratios.values()):
        verdict = REVERSED
    found = [
        f"{r.value:.2f} in {name.upper()} ({r.low:.2f} to {r.high:.2f})"
        if r.value > 0
        else f"undefined in {name.upper()}"
        for name, r in ratios.items()
    ]
    return {
        "claim": "8",
        "case": runs["case"].iloc[0],
        "short": "almost as stable as CNSDE/DVC",
        "statement": "DCC/IDVCA's standard deviations of IGD and HV are only slightly above CNSDE/DVC's",
        "test": f"intervals of the two ratios of standard deviations, against {SLIGHTLY_WIDER}",
        "effect_is": f"ratio of standard deviations (the claim needs less than {SLIGHTLY_WIDER})",
        **max(ratios.values(), key=lambda ratio: np.nan_to_num(ratio.value)).columns("effect"),
        "neutral": SLIGHTLY_WIDER,
        "verdict": verdict,
        "found": f"the ratio is {' and '.join(found)}",
    }


def _cycles_begun(budget: int, start: int, dimension: int) -> int:
    """By the paper's formula, in which a cycle of NM groups costs NP * NM * (1 + H) evaluations."""
    paper = Settings()
    costs = (
        paper.population * (dimension // size) * PER_SOLUTION for size in (paper.odd_size, paper.even_size)
    )
    return sum(1 for _ in takewhile(lambda spent: spent <= budget, accumulate(cycle(costs), initial=start)))


def complexity(runs: pd.DataFrame) -> list[Claim]:
    """Claim 9, from the runs of Table 4: the paper's two formulas for the number of evaluations."""
    claims, population = [], Settings().population
    for case, rows in runs[runs["method"] == "dcc-idvca"].groupby("case", sort=False):
        dimension, budget, made = (
            4 * protocol.ORDERS[case],
            rows["budget"].iloc[0],
            rows["classifications_made"],
        )
        expected = _cycles_begun(budget, population * PER_SOLUTION + rows["random_stage"].iloc[0], dimension)
        verdict = BUILT_IN if (made == expected).all() else REVERSED
        claims.append(
            {
                "claim": "9a",
                "case": case,
                "short": "a cycle costs what its formula says",
                "statement": "A cycle of DCC/IDVCA on NM groups costs NP NM (1 + H) evaluations",
                "test": "cycles begun within the budget of Table 3, as counted and by the formula",
                "verdict": verdict if made.min() > 1 else INCONCLUSIVE,  # a reduced budget ends too soon
                "found": f"{made.max()} cycles begin in {budget:,} evaluations, by formula {expected}",
            }
        )
    needed = [
        f"{protocol.ACCURACY[case] / (4 * orders * PER_SOLUTION) - population:.0f} at {orders} orders"
        for case, orders in protocol.ORDERS.items()
    ]
    rival = {
        "claim": "9b",
        "short": "CNSDE/DVC costs what its formula says",
        "statement": "CNSDE/DVC's classification costs (TN SN + NP) D (1 + H) evaluations",
        "test": "none, since the text gives neither TN nor SN",
        "verdict": UNKNOWN,
        "found": f"the paper's own costs fit the formula only if TN SN is {' and '.join(needed)}",
    }
    return claims + [rival | {"case": claim["case"]} for claim in claims]
