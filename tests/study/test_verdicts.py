"""The edges of the rules in docs/verdicts.md, and the counts that a verdict reports."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from dcc_lab.forks import confirmation
from dcc_lab.stats import Estimate
from dcc_lab.study import claims, verdicts
from dcc_lab.study.experiments import DYNAMIC_STAGE, EXPONENTS, RANDOM_STAGE, SIZES, setting_label

LOW = np.arange(10.0)
HIGH = LOW + 100
UNDECIDED = "no difference found"


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.01, 0.09, "holds"),
        *((*ends, UNDECIDED) for ends in [(-0.1, 0.05), (0, 0), (0, 0.05), (0.05, 0.1), (0.1, 0.2)]),
        (-0.2, -0.01, "reversed"),
        (0.11, 0.2, "reversed"),
    ],
)
def test_an_interval_that_touches_an_end_of_the_band_decides_nothing(low, high, verdict):
    found = verdicts.banded(Estimate((low + high) / 2, low, high), 0.1)
    assert (found["verdict"], found["neutral"]) == (verdict, 0)


def test_an_accuracy_that_equals_the_bar_is_at_chance():
    """Calling every variable high scores exactly one half in every run."""
    half = np.full(8, 0.5)
    assert verdicts.at_chance(half, bar=0.5) and not verdicts.above_chance(half, bar=0.5)


def test_a_ranking_that_was_good_from_the_start_has_not_improved():
    arms = [*product(["dcc-idvca", confirmation.SHUFFLED], confirmation.OURS, ["random", "dynamic"])]
    arms += product(["cnsde-dvc"], confirmation.RIVALS, ["once"])
    runs = pd.DataFrame(arms, columns=["method", "reading", "stage"]).assign(case="orders40", book_seed=1)
    scores = dict.fromkeys(["auc", "lowest_weak", "upper_high", "halves", "mean", "hv"], 0.75)
    found = confirmation.verdicts(runs.assign(**scores)).groupby("question")["verdict"].agg(set)
    assert (found["ranks"], found["improves"]) == ({"holds"}, {UNDECIDED})


def test_a_verdict_counts_its_wins_and_losses():
    found = verdicts.judge([(HIGH, LOW), (HIGH, LOW), (LOW, HIGH), (LOW, LOW), (LOW + 3.5, LOW)])
    assert "better in 3 and worse in 1 of 5 tests on the same runs; 2 and 1 after" in found["found"]
    assert found["neutral"] == 0.5


def test_a_setting_that_beats_the_rest_together_must_also_come_first():
    found = verdicts.leads(HIGH, {"a": LOW, "b": LOW, "c": HIGH + 0.1})
    assert found["verdict"] == UNDECIDED and found["found"].startswith("place 2 of 4")
    assert verdicts.leads(HIGH, {"a": LOW, "b": LOW, "c": HIGH - 0.1})["verdict"] == "holds"


def test_the_first_measure_is_the_effect_of_a_ranking():
    rows = pd.DataFrame({"auc": [0.7] * 3, "halves": 0.6})
    assert verdicts.beyond_chance(rows, {"auc": 0.5, "halves": 0.5})["effect"] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("spent", "more", "made", "verdict"),
    [(0, 0, 3, "by construction"), (1, 0, 3, "reversed"), (0, 600, 3, "reversed"), (0, -600, 0, UNDECIDED)],
)
def test_the_cost_is_counted_in_every_run(spent, more, made, verdict):
    runs = pd.DataFrame(
        [
            ("orders40", "dcc-idvca", 0, 48_000, 3),
            ("orders40", "dcc-idvca", spent, 48_000 + more, made),
            ("orders40", "cnsde-dvc", 269_000, 0, 1),
            ("orders60", "dcc-idvca", 0, 72_000, 3),
        ],
        columns=["case", "method", "classification", "random_stage", "classifications_made"],
    )
    assert [claim["verdict"] for claim in claims.cost(runs)] == [verdict, "by construction"]


def test_the_group_sizes_are_judged_at_the_two_lower_exponents():
    """(8, 10) is best at a = 1.2, level at 1.6 and worst at 2, so it wins 3 in 4 of the pairs that count."""
    lead = {1.2: 100, 1.6: 0, 2.0: -100}
    runs = pd.concat(
        pd.DataFrame({"method": setting_label(a, *sizes), "igd": LOW - lead[a] * (sizes == (8, 10))})
        for a in EXPONENTS
        for sizes in SIZES
    )
    assert claims.sensitivity(runs)[0]["effect"] == pytest.approx(0.75)


def test_precision_by_hand():
    """Of 120 high and 40 weak variables, 96 and 16 are classified as high. At first, half of each are."""
    recall = {RANDOM_STAGE: (0.5, 0.5), DYNAMIC_STAGE[-1]: (0.8, 0.6), "cnsde-dvc": (0.8, 0.6)}
    runs = pd.DataFrame([(name, *own) for name, own in recall.items()], columns=["method", "high", "weak"])
    found = claims.accuracy(runs.assign(case="orders40", mean=0), precision=True)
    effects = {claim["claim"]: claim["effect"] for claim in found}
    assert effects == pytest.approx({"4a": 0.25, "4b": (96 / 112 + 24 / 48) / 2 - 0.5, "5a": 0.25, "5b": 0})


@pytest.mark.parametrize("budgets", [1, 6])
def test_snapshots_of_the_same_runs_are_said_not_to_be_independent(budgets):
    runs = pd.concat(
        pd.DataFrame({"case": "orders40", "budget": budget, "method": method, "hv": LOW, "igd": LOW})
        for budget in range(budgets)
        for method in ("dcc-idvca", "nsga2")
    )
    assert ("not independent" in claims.beats(runs, "2", ["nsga2"])[0]["test"]) == (budgets > 1)
