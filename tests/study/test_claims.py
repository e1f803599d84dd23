"""Verdicts and tables, on made-up runs whose right reading is plain."""

import numpy as np
import pandas as pd
import pytest

from dcc_lab.study import claims, tables
from dcc_lab.study.experiments import DYNAMIC_STAGE, RANDOM_STAGE

LOW = np.arange(10.0)
HIGH = LOW + 100


@pytest.mark.parametrize(
    ("pairs", "verdict", "effect"),
    [
        ([(HIGH, LOW)] * 2, "holds", 1),
        ([(HIGH, LOW), (LOW, LOW)], "no difference found", 0.75),
        ([(HIGH, LOW), (HIGH, LOW), (HIGH, LOW), (LOW, HIGH)], "reversed", 0.75),
        ([(LOW * np.nan, LOW)], "reversed", 0),
    ],
)
def test_verdicts(pairs, verdict, effect):
    found = claims.judge(pairs)
    assert (found["verdict"], found["effect"]) == (verdict, effect)


def made_up(**methods):
    common = {"case": "orders40", "budget": 1, "front": "1/1"}
    return pd.concat(pd.DataFrame(common | {"method": name} | columns) for name, columns in methods.items())


@pytest.mark.parametrize(
    ("winner", "loser", "verdict"), [("dcc-idvca", "nsga2", "holds"), ("nsga2", "dcc-idvca", "reversed")]
)
def test_low_igd_and_high_hv_win(winner, loser, verdict):
    runs = made_up(**{winner: {"hv": HIGH, "igd": LOW}, loser: {"hv": LOW, "igd": HIGH}})
    assert claims.beats(runs, "2", ["nsga2"])[0]["verdict"] == verdict
    table = tables.comparison(runs)
    assert table.loc[table["best"], "method"].tolist() == [winner] * 2


def test_empty_fronts_are_counted_and_cannot_win_by_their_absence():
    gaps = {"hv": [0] * 9 + [500], "igd": [np.nan] * 9 + [0], "front": [""] * 9 + ["1/1"]}
    table = tables.comparison(made_up(**{"dcc-idvca": gaps, "nsga2": {"hv": HIGH, "igd": HIGH}}))
    assert table["empty_fronts"].tolist() == [9, 0, 9, 0]
    assert table["best"].tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("lead", "verdict"), [(0.05, "holds"), (0.3, "reversed"), (-0.05, "reversed"), (0, "no difference found")]
)
def test_accuracy_claims(lead, verdict):
    def stage(high, weak):
        return {"high": high + LOW / 1000, "weak": weak + LOW / 1000, "mean": (high + weak) / 2 + LOW / 1000}

    stages = {
        RANDOM_STAGE: stage(0.9, 0.2),
        DYNAMIC_STAGE[0]: stage(0.1, 0.9),
        DYNAMIC_STAGE[1]: stage(0.7, 0.3),
    }
    found = claims.accuracy(made_up(**stages, **{"cnsde-dvc": stage(0.4 + lead, 0.6 + lead)}))
    assert [claim["verdict"] for claim in found] == ["holds", "reversed", "reversed", verdict]


def test_changed_verdicts_are_listed():
    before = pd.DataFrame({"short": ["a", "b"], "case": "orders40", "verdict": "holds"})
    assert claims.changed(before, before.assign(verdict=["holds", "reversed"])) == [
        "b, 40 orders: holds -> reversed"
    ]
