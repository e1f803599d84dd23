"""The suite's tables, on made-up runs whose right reading is plain."""

import numpy as np
import pandas as pd

from dcc_lab.suite import PROBLEMS
from dcc_lab.suite_study import findings

RUNS = np.arange(9)


def made_up(score, **columns):
    """Nine runs, whose instances differ far more than the methods do."""
    common = {"dimension": 100, "problem": "kink", "run": RUNS, "classes": "own", "hv": 1, "deviation": 1}
    counts = {"solutions": 4, "holding": 3, "accuracy": 1, "best_accuracy": 1}
    return pd.DataFrame(common | counts | {"hv_holding": RUNS + score * (1 + RUNS / 100)} | columns)


def test_a_loss_to_the_tuned_baseline_is_called_a_loss():
    scores = {"resampling": 0, "nsga2-simple": 0, "nsga2-tuned": 20}
    runs = pd.concat(made_up(score, method=method, problem="tp2") for method, score in scores.items())
    assert findings.published_problems(runs.assign(budget=1, half="tuning")).numbers["verdict"][0] == "worse"


def test_each_other_choice_of_classes_meets_the_learned_ones_with_the_same_margin():
    runs = pd.concat([made_up(0.2), made_up(0.1, classes="none"), made_up(0.2, classes="true")])
    margin = "learned-grouping-margin"
    baselines = [made_up(0.4, method=margin), made_up(0.3, method=margin, classes="none")]
    baselines += [made_up(0.3, method="nsga2-tuned"), made_up(0, method="nsga2-simple")]
    table = findings.ablation(runs, pd.concat(baselines)).numbers.set_index("classes")
    assert table["verdict"].dropna().to_dict() == {
        "none": "better",
        "true": "no difference found",
        "none, with a margin": "better",
        "none: the tuned baseline": "worse",
    }


def test_classes_that_change_nothing_do_not_help_and_none_at_all_count_as_a_guess():
    runs = pd.concat(
        made_up(0.1, classes=kind, reading="duels", accuracy=np.nan) for kind in ("own", "shuffled")
    )
    (row,) = findings.idvca(runs).numbers.itertuples()
    assert (row.search, row.accuracy) == ("no difference found", 0.5)


def test_solutions_are_pooled_and_empty_fronts_counted():
    ours = made_up(
        0, method="resampling", solutions=[0, 0, 0, 1, *[3] * 5], holding=[0, 0, 0, 1, *[0] * 4, 3]
    )
    table = findings.methods(ours, made_up(0, method="nsga2-tuned")).numbers
    assert table[["share", "empty"]].to_numpy().tolist() == [[4 / 16, 3 / 9], [3 / 4, 0]]


def test_accuracy_is_averaged_over_the_methods_that_classify_and_the_problems_with_two_kinds():
    one_kind = next(name for name, problem in PROBLEMS.items() if not problem.two_kinds)
    runs = [
        made_up(0, problem="kink", accuracy=0.5),
        made_up(0, problem="threshold"),
        made_up(0, problem=one_kind),
    ]
    runs = pd.concat([pd.concat(runs).assign(method="dcc-idvca"), made_up(0, method="lmea")])
    table = findings.classes(runs.assign(classifying=0)).numbers
    assert table[["method", "accuracy"]].to_numpy().tolist() == [["dcc-idvca", 0.75]]
    unclassified = made_up(0, case="orders40", watch="deviation", high=1, accuracy=np.nan)
    assert findings.book_classes(unclassified).numbers["accuracy"].tolist() == [0.5]
