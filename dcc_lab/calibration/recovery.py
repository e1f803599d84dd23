"""Can the procedure recover an interpretation that we know, from the kind of facts that the paper reports?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.calibration import design, runs
from dcc_lab.calibration.runs import DCC
from dcc_lab.engine import RunTable, Study
from dcc_lab.study.claims import MOST
from dcc_lab.study.finding import Finding, formatted

__all__: list[str] = []

HIDDEN, HIDDEN_RUNS = 24, 8
FACTS = ["weak_random", "weak_dynamic", "high_dynamic", "reaches", "lead"]


def hidden(study: Study, opened: pd.DataFrame) -> RunTable:
    """Runs of interpretations drawn as those of wave 2 are."""
    rng, survivors, entries = design.generator(study, "hidden"), runs.fitted(opened), []
    for row in survivors.iloc[
        rng.permutation(len(survivors))[: design.scaled(study, HIDDEN, 2)]
    ].itertuples():
        text = design.joined(row.reading, design.draw_options(rng, design.DYNAMIC))
        numbers = range(1, design.scaled(study, HIDDEN_RUNS) + 1)
        entries += [runs.entry(study, "hidden", row.case, text, DCC, row.draw, run) for run in numbers]
    return runs.table(study, "hidden", entries)


def sizes(study: Study, hidden_runs: pd.DataFrame) -> RunTable:
    """The size of each hidden instance, fitted from a random start to its accuracy after the random stage."""
    rng = design.generator(study, "hidden_sizes")
    reported = hidden_runs.groupby(["case", "reading"], sort=False)["weak_random"].mean()
    starts = [
        (case, design.joined(text, size=design.draw_instance(rng)["size"]), round(accuracy, 3))
        for (case, text), accuracy in reported.items()
    ]
    return runs.size_fits(study, "hidden_sizes", starts)


def agreeing(candidates: pd.DataFrame, facts: Any) -> pd.Series:
    """Which runs agree with some reported facts: one accuracy, and three statements of yes or no."""
    return (
        ((candidates["weak_dynamic"] - facts["weak_dynamic"]).abs() <= design.ONE_RUN + 1e-9)
        & ((candidates["high_dynamic"] > MOST) == (facts["high_dynamic"] > MOST))
        & ((candidates["reaches"] > 0) == (facts["reaches"] > 0))
        & ((candidates["lead"] > 0) == (facts["lead"] > 0))
    )


def _guesses(hidden_runs: pd.DataFrame, sampled: pd.DataFrame) -> Iterator[dict[str, Any]]:
    candidates = runs.judged(sampled)
    taken = pd.DataFrame(
        {c: candidates["reading"].apply(design.option_taken, choice=c) for c in design.CHOICES}
    )
    for (draw, text), own in runs.judged(hidden_runs, sampled).groupby(["draw", "reading"], sort=False):
        facts, others = own[FACTS].mean(), candidates["draw"] != draw  # its own instance would give it away
        kept = others & agreeing(candidates, facts)
        row = {"kept": kept.sum(), "own_kept": agreeing(own, facts).mean()}
        for choice in design.CHOICES:
            right = taken[choice] == design.option_taken(text, choice)
            before = right[others].mean()
            yield row | {
                "choice": choice,
                "before": before,
                "after": right[kept].mean() if kept.any() else before,
            }


def finding(hidden_runs: pd.DataFrame, fits: pd.DataFrame, sampled: pd.DataFrame) -> Finding:
    """For each choice, how much of the sample has the hidden option before and after the facts are used."""
    guesses = pd.DataFrame(_guesses(hidden_runs, sampled))
    numbers = pd.DataFrame(
        {"choice": choice, "before": own["before"].mean(), "after": own["after"].mean()}
        | stats.mean_interval(own["after"] - own["before"]).columns("gain")
        for choice, own in guesses.groupby("choice", sort=False)
    )
    true_sizes = [design.instance_of(text)["size"] for text in hidden_runs["reading"].unique()]
    errors = np.abs(fits["size"] / true_sizes - 1).fillna(np.inf)
    numbers = numbers.assign(
        hidden=len(true_sizes),
        own_kept=guesses["own_kept"].mean(),
        kept=guesses["kept"].median(),
        size_error=errors.median(),
    )
    shown = formatted(
        numbers,
        choice=("Open choice", "{}"),
        before=("Right in the whole sample", "{:.0%}"),
        after=("Right among those that agree", "{:.0%}"),
        low=("Gain, at least", "{:+.0%}"),
        high=("Gain, at most", "{:+.0%}"),
    )
    first = numbers.iloc[0]
    note = (
        f"Each of {first.hidden} hidden interpretations reports facts like the paper's. The table gives the "
        "proportion of wave 2's runs that take the hidden option, and a 95% interval of its gain among the "
        f"runs that agree with the facts. The rule keeps {first.own_kept:.0%} of a hidden interpretation's "
        f"own runs, and a median of {first.kept:.0f} others. Given all else, the size of the orders is "
        f"recovered with a median error of {first.size_error:.0%}."
    )
    return Finding("recovery", numbers, shown, note)
