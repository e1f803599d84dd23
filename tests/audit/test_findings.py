"""The audit's tests and captions, on made-up runs whose right reading is plain."""

import numpy as np
import pandas as pd
import pytest

from dcc_lab.audit import findings
from dcc_lab.audit.questions import AS_PUBLISHED, CORRELATION, DECOY_LABELS, TRUE_LABELS

COMMON = {"case": "orders40", "plans": 10, "holding": 5, "hv_holding": 0, "least": 50, "least_holding": 0}


def made_up(count, methods):
    """So many runs of each method. Its HVs differ from run to run by less than 0.01."""
    return pd.concat(
        pd.DataFrame(COMMON | {"method": name, "run": range(count), "hv": 0.5} | own).assign(
            hv=lambda rows: rows["hv"] + rows["run"] / 1000
        )
        for name, own in methods.items()
    ).reset_index(drop=True)


@pytest.mark.parametrize(
    ("count", "rival", "beaten"),
    [(5, 0.5, "all"), (5, 0.95, "1"), (4, 0.5, "0")],  # four runs give p = 2/70, which two tests double
)
def test_the_annealer_is_said_to_beat_only_those_that_it_beats_after_holms_correction(count, rival, beaten):
    runs = made_up(count, {"dcc-idvca": {}, "nsga2": {"hv": rival}, "anneal": {"hv": 0.9}})
    assert findings.holding(runs).sentence.endswith(f"than that of {beaten} of them.")


@pytest.mark.parametrize(("true", "lower", "higher"), [(0.4, 1, "1"), (0.3, 1, "none"), (0.2, 2, "none")])
def test_true_labels_are_tested_against_their_own_control(true, lower, higher):
    runs = made_up(5, {AS_PUBLISHED: {}, DECOY_LABELS: {"hv": 0.3}, TRUE_LABELS: {"hv": true}})
    found = findings.classification(runs)
    assert found.numbers["control"].tolist()[1:] == [AS_PUBLISHED, DECOY_LABELS]
    assert found.numbers["p_holm"][1] == pytest.approx(2 * 2 / 252)
    assert found.sentence.endswith(f"in {lower} of the 2 settings, and significantly higher in {higher}.")


def test_further_instances_are_compared_in_pairs():
    """The instances differ far more than the methods do."""
    methods = {"dcc-idvca": (0.5, 50), "nsga2": (0.49, 40), "anneal": (0.51, 10)}
    runs = pd.concat(
        made_up(2, {name: {"hv": hv * k, "least": least} for name, (hv, least) in methods.items()}).assign(
            case=k
        )
        for k in range(1, 7)
    )
    found = findings.more_books(runs)
    table = found.numbers.set_index("method")
    assert table["p_holm"].dropna().to_dict() == {"nsga2": 2 * 2 / 64, "anneal": 2 * 2 / 64}
    assert table["dcc_wins"].dropna().to_dict() == {"nsga2": 6, "anneal": 0}
    assert table["anneal_wins"].dropna().to_dict() == {"dcc-idvca": 6, "nsga2": 6}
    assert "best total is 25% to 25% of that of the best other method" in found.sentence


def test_each_caption_gives_its_difference_the_right_way_round():
    runs = made_up(3, {"anneal, type I": {"least_expected": 20}, "anneal, type II": {"least_expected": 23}})
    assert "by +3.0 days on average (95% interval +3.0 to +3.0)" in findings.type_one(runs).sentence

    runs = made_up(3, {"nsga2": {"samples": 5, "holding": 2}, "lmea": {"samples": 30, "holding": 9}})
    assert "from 5 to 30 at the same budget takes the proportion verified from 20% to 90%" in (
        findings.sample_sizes(runs).sentence
    )

    runs = pd.DataFrame({"run": 1, "kind": ["line", "share", "key"], "moved": 0.5, "change": [4, 1, 3]})
    found = findings.gene_effects(runs)
    assert "by 3.00 days more" in found.sentence and "sequence variable by 2.00 days" in found.sentence
    assert found.numbers["change_if_moved"].tolist() == [8, 2, 6]

    told = {"anneal, told of the correlation": {"holding": 7}}
    runs = pd.concat(
        made_up(2, own).assign(correlation=correlation, least_expected=0)
        for correlation, own in [
            (0.0, {"dcc-idvca": {}, "anneal": {"holding": 10}}),
            (CORRELATION, {"dcc-idvca": {"holding": 1}, "anneal": {"holding": 2}} | told),
        ]
    )
    assert "from 50% to 10% for DCC/IDVCA, and from 100% to 20% for" in findings.correlated(runs).sentence


def test_the_planted_problem_has_idvcas_first_and_last_classes_and_the_rivals_only_ones():
    first = {"first_accuracy": [0.5, 0.9], "first_ranking": 0, "first_classed_high": 0}
    last = {"accuracy": [0.6, 0.9], "ranking": 0, "classed_high": 0}
    runs = pd.DataFrame({"setting": "s", "method": ["dcc-idvca", "cnsde-dvc"]} | first | last)
    found = findings.planted(runs)
    assert found.numbers[["method", "cycle", "accuracy"]].to_numpy().tolist() == [
        ["dcc-idvca", "first", 0.5],
        ["dcc-idvca", "last", 0.6],
        ["cnsde-dvc", "first", 0.9],
    ]
    assert "0.90 and 0.90 for CNSDE/DVC" in found.sentence
    assert "budget ended" in findings.planted(runs.assign(accuracy=np.nan)).sentence
