"""The calibration's steps, on problems whose answers are known, and its shipped results."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from remarks import shipped

from dcc_core import solve
from dcc_lab.calibration import confirmation, design, explanations, recovery, runs, targets, waves
from dcc_lab.calibration.jobs import SizeFit, random_stage
from dcc_lab.engine import Study
from dcc_lab.readings import Reading
from dcc_lab.study import side_claims

DUEL = Reading.parse("random_pairing=duel")


def test_a_fitted_size_gives_the_wanted_accuracy_on_other_seeds():
    size = float(SizeFit(DUEL, 20, "test", 1, 1, 0.5, (0.25, 4)).compute()["size"])
    found = {}
    for factor in 0.5, 1, 2:
        problem = DUEL.problem(Reading.of(size=factor * size).book(20, 20))
        results = [
            solve(problem, evaluations=random_stage(20), seed=k, settings=DUEL.settings) for k in range(8)
        ]
        found[factor] = np.mean([~result.history[0].high[problem.weak_genes] for result in results])
    assert found[2] < 0.25 < found[1] < 0.75 < found[0.5]


def test_a_size_outside_its_range_is_ruled_out():
    assert np.isnan(SizeFit(Reading(), 20, "test", 1, 1, 0.3, (1, 4)).compute()["size"])


def test_no_draw_changes_what_the_paper_states():
    named = {part.partition("=")[0] for own in design.CHOICES.values() for o in own for part in o.split(",")}
    stated = {"eta", "gamma", "threshold", "exponent", "odd_size", "even_size", "population", "rounds"}
    assert not (named | set(design.RANGES)) & stated
    for row in shipped("calibration/matches").itertuples():
        assert not dict(Reading.parse(row.reading).changes).keys() & stated


def test_each_option_is_told_from_the_others():
    for options in product(*design.DYNAMIC.values()):
        text = design.joined(*options, "random_pairing=duel", size=2)
        assert tuple(design.option_taken(text, choice) for choice in design.DYNAMIC) == options


def test_a_refinement_finds_the_known_solution_of_a_linear_response():
    start = design.joined("", size=1, load=0.65, correlation=0.5)
    starts = pd.DataFrame([{"name": design.ACCURACIES, "options": "", "case": "orders40", "reading": start}])
    rows = pd.DataFrame(entry.heading for entry in waves.refinement(Study(), starts, 0).entries)
    instances = pd.DataFrame(map(design.instance_of, rows["reading"]))
    rows = rows.assign(
        weak_random=0.3 - 2 * np.log(instances["size"] / 1.1),
        weak_dynamic=0.511 + 2 * (instances["correlation"] - 0.4),
        high_dynamic=0.7,
        hv=0.5,
    )
    found = design.instance_of(waves.refined(starts, rows, 0)["reading"].item())
    assert found == pytest.approx({"size": 1.1, "load": 0.65, "correlation": 0.4}, abs=0.012)


def sample(outcome, draws, repeats):
    """Made-up rows of wave 2, in which only the archive's timing decides the accuracy."""
    rng, rows = np.random.default_rng(draws), []
    for draw in range(draws):
        text = design.joined(design.draw_options(rng, design.CHOICES), size=1 + draw / 100)
        row = {"case": "orders40", "reading": text, "draw": draw, "hv": 0.5, "hv_early": 0.5, "reaches": 1}
        row |= {"weak_random": 0.3, "high_random": 0.7, "weak_dynamic": outcome(text), "high_dynamic": 0.6}
        rows += [row | {"method": "dcc-idvca"}] * repeats + [row | {"method": rival} for rival in runs.RIVALS]
    return pd.DataFrame(rows)


def test_the_recovery_test_finds_the_one_choice_that_the_facts_depend_on():
    def outcome(text):
        return 0.9 if "after-scoring" in text else 0.1

    hidden = sample(outcome, 12, 2).query("method == 'dcc-idvca'")
    fits = pd.DataFrame({"size": 1.1 * (1 + np.arange(12) / 100)})
    found = recovery.finding(hidden, fits, sample(outcome, 60, 1)).numbers.set_index("choice")
    assert found.loc["when the archive rises", "after"] == 1
    assert found["gain"].drop("when the archive rises").abs().max() < 0.1
    assert found["size_error"].iloc[0] == pytest.approx(0.1)


def test_a_lead_is_the_least_of_three_and_a_miss_is_of_the_last_cycle():
    rows = sample(lambda text: 0.4, 1, 1).assign(hv=[0.8, 0.7, 0.75], hv_early=[0.6, 0.58, 0.9])
    (row,) = runs.judged(rows).itertuples()
    assert (row.lead, row.miss, row.accuracies) == (pytest.approx(0.02), pytest.approx(0.111), True)
    assert runs.reaches(np.array([[250, 10], [200, 200]]), 40)
    assert not runs.reaches(np.array([[201, 10], [10, 201]]), 40)


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [((1, 1), "holds"), ((1, 0), "holds in part"), ((-1, 0), "reversed"), ((0, 0), "no difference found")],
)
def test_alternation_must_beat_both_controls(gains, verdict):
    loss = dict(zip(explanations.CONTROLS["alternating sizes"], gains, strict=True))
    rows = [
        {"under": under, "arm": arm, "draw": k, "auc": 0.6 - loss.get(arm, 0) * (0.1 + k / 1000)}
        for under, arm, k in product(explanations.UNDER, ["", *loss, "exponent=0"], range(20))
    ]
    found = explanations.finding(
        pd.DataFrame(rows).assign(weak_random=0, weak_dynamic=0, high_dynamic=1)
    ).numbers
    assert set(found.query("claim == 'alternating sizes' and measure == 'auc'")["verdict"]) == {verdict}
    assert set(found.query("claim == 'the archive'")["verdict"]) == {"cannot act"}


def test_a_significant_gain_must_survive_holms_correction():
    gains = np.r_[np.arange(1, 16), -np.arange(16, 19), 19, 20] / 1000  # p is about 0.04
    rows = [
        {"under": under, "arm": arm, "draw": k, "auc": 0.6 - gains[k] * bool(arm)}
        for under, arm, k in product(
            explanations.UNDER, ["", "even_size=8", "odd_size=10", "exponent=0"], range(20)
        )
    ]
    found = explanations.finding(
        pd.DataFrame(rows).assign(weak_random=1, weak_dynamic=0, high_dynamic=1)
    ).numbers
    assert found["p"].min() < 0.05 and set(found["verdict"]) == {"no difference found"}


def test_the_names_that_reading_takes_are_the_shipped_matches():
    matches = shipped("calibration/matches")
    assert 0 < matches["name"].nunique() <= 3
    for row in matches.itertuples():
        assert Reading.parse(row.name).at(int(row.case[-2:])) == Reading.parse(row.reading)
    assert all(Reading.parse(name).text == text for name, text in confirmation.whole(matches).items())


def test_an_option_beside_a_name_replaces_the_names_own():
    reading = Reading.parse("match-wins,sbx_swap=true,size=2")
    assert reading["sbx_swap"] and reading["size_40"] == reading["size_60"] == 2 and reading["random_pairing"]
    with pytest.raises(ValueError, match="twice"):
        Reading.parse("match-wins,match-accuracies")


def test_the_confirmation_shares_no_seed_with_the_search():
    searched = ("openings", "sample", "shortlist_sizes", "shortlist", "refinement1", "refinement2")
    used, fresh = (
        {seed for name in names for seed in shipped(f"calibration/{name}_runs")["seed"]}
        for names in (searched, ("comparisons", "classes", "instances"))
    )
    assert fresh and not used & fresh


def test_a_shipped_match_meets_the_targets_by_a_plain_count():
    classes, met = shipped("calibration/classes_runs"), shipped("calibration/targets").set_index("match")
    means = classes.query("match == 'match-accuracies'").groupby(["case", "method"])["weak"].mean()
    paper = {("orders40", 0): 0.3, ("orders40", 1): 0.511, ("orders60", 0): 0.271, ("orders60", 1): 0.598}
    stages = "dcc-idvca, random stage", "dcc-idvca, last cycle"
    miss = max(abs(means[case, stages[k]] - figure) for (case, k), figure in paper.items())
    assert met.loc["match-accuracies", "miss"] == pytest.approx(miss) and miss < 0.05
    wins = shipped("calibration/verdicts").query("match == 'match-wins' and short.str.startswith('beats')")
    assert wins.loc[wins["rivals"] == targets.AS_MATCHED, "verdict"].tolist() == ["holds"] * 14


@pytest.mark.parametrize(("wider", "verdict"), [(0.5, "holds"), (1.5, "inconclusive"), (4, "reversed")])
def test_stability_is_judged_by_the_ratio_of_standard_deviations(wider, verdict):
    values = np.linspace(-1, 1, 30)
    rows = pd.DataFrame({"method": ["dcc-idvca"] * 30 + ["cnsde-dvc"] * 30, "case": "orders60"})
    claim = side_claims.stability(
        rows.assign(hv=np.r_[wider * values, values], igd=np.r_[values / 2, values])
    )
    assert (claim["effect"], claim["verdict"]) == (pytest.approx(wider), verdict)


@pytest.mark.parametrize(("made", "verdict"), [(3, "by construction"), (2, "reversed")])
def test_the_cycles_are_counted_against_the_formula(made, verdict):
    # After 48,600 evaluations, cycles of 20 and of 16 groups cost 12,000 and 9,600.
    row = {"case": "orders40", "method": "dcc-idvca", "budget": 70_200, "random_stage": 48_000}
    ours, rival = side_claims.complexity(pd.DataFrame([row | {"classifications_made": made}]))
    assert ours["verdict"] == verdict and "180 at 40 orders and 280 at 60" in rival["found"]
