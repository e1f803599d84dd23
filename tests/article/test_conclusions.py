"""Each written conclusion of the article, the README and the docs, beside what the results must show."""

import numpy as np
import pytest
from remarks import says

from dcc_lab.article.results import Results
from dcc_lab.calibration.runs import reaches
from dcc_lab.driver import readme
from dcc_lab.engine.places import FIGURES
from dcc_lab.forks.confirmation import BY_RANK, NO_NOISE, RESCALED, TRIALS
from dcc_lab.study.experiments import read_front

ARTICLE, README, FOUND = "docs/article.md", "README.md", Results(FIGURES)
FORKS, CALIBRATION = "docs/forks.md", "docs/calibration.md"
FOUR = {"CNSDE/DVC", "NSCDE", "LMEA", "DGEA"}
FIVE = FOUR | {"linear grouping"}
NONE = "no difference found"


def rivals(name, column="verdict", verdict="holds", **wanted):
    rows = FOUND.rows(name, **{column: verdict}, **wanted)
    return {short.removeprefix("beats ") for short in rows["short"] if short.startswith("beats ")}


def under(option, verdict):
    fork, _, choice = option.partition("=")
    return rivals("forks/forks", verdict=verdict, fork=fork, choice=choice, case="orders40")


def fresh(question, reading, column="verdict"):
    return FOUND.rows("forks/confirmation", question=question, reading=reading)[column].tolist()


def test_the_comparisons_under_the_default():
    says(ARTICLE, "DCC/IDVCA beats CNSDE/DVC, NSCDE, LMEA, DGEA and linear grouping on both instances")
    says(README, "The method beats five of its seven rivals")
    assert rivals("claims", case="orders40") == rivals("claims", case="orders60") == FIVE
    says(ARTICLE, "NSGA-II is better on both instances")
    says(ARTICLE, "is better at 40 orders, and we find no difference at 60")
    assert FOUND.rows("claims", short="beats NSGA-II")["verdict"].tolist() == ["reversed"] * 2
    assert FOUND.rows("claims", short="beats random grouping")["verdict"].tolist() == ["reversed", NONE]
    says(ARTICLE, "The paper's explanation fits")
    cheap = FOUND.row("forks/baselines", choice="dvc_repeats=3")
    ours = FOUND.row("table1_head_to_head", method="dcc-idvca", measure="hv")["mean"]
    assert cheap["hv"] - cheap["default_hv"] > (ours - cheap["default_hv"]) / 2


def test_the_verified_schedules():
    says(ARTICLE, "all five wins remain at 40 orders, but only the one over linear grouping remains at 60")
    assert rivals("claims", "verdict_holding", case="orders40") == FIVE
    assert rivals("claims", "verdict_holding", case="orders60") == {"linear grouping"}
    says(ARTICLE, "The rivals' schedules fail too, and NSGA-II's fail even more often at 40 orders")
    share = FOUND.rows("audit_holding").query("method != 'anneal'").set_index(["case", "method"])["share"]
    assert share.max() < 0.8 and share["orders40", "nsga2"] < share["orders40", "dcc-idvca"] < 0.5
    says(ARTICLE, "an error of more than half the limit")
    assert FOUND.row("audit_retest")["error"] > 2.5
    says(ARTICLE, "even thirty did not raise")
    long = FOUND.rows("audit_length", search="long").set_index("samples")["dcc_share"]
    assert long[30] <= long[5]


def test_the_annealer():
    says(ARTICLE, "The best of the eight, NSGA-II")
    says(ARTICLE, "Nearly all of the annealer's schedules are verified")
    says(ARTICLE, "to a third or less")
    for _, rows in FOUND.rows("audit_holding").set_index("method").groupby("case"):
        eight = rows["least"].drop("anneal")
        assert eight.idxmin() == "nsga2" and 3 * rows.loc["anneal", "least"] <= eight.min()
        assert rows.loc["anneal", "share"] > 0.99
    says(ARTICLE, "It also beat all eight on each of ten further instances")
    hv = FOUND.rows("audit_books_runs").groupby(["case", "method"])["hv"].mean().unstack()
    assert hv.idxmax(axis=1).tolist() == ["anneal"] * 10


def matched(match, verdict, strength="as in the interpretation", **wanted):
    return rivals("calibration/verdicts", verdict=verdict, match=match, rivals=strength, **wanted)


def test_the_targets_that_the_matches_meet():
    met = FOUND.rows("calibration/targets").set_index("match")[
        ["accuracies", "high", "reach", "wins", "spread"]
    ]
    says(ARTICLE, "none that we found gives both")
    says(
        CALIBRATION,
        "Each target is met by some match, but the accuracies and the wins were never met together",
    )
    assert met.any().all() and not (met["accuracies"] & met["wins"]).any()
    says(CALIBRATION, "the four accuracies, the high variables, and the spread")
    assert met.loc["match-accuracies"].tolist() == [True, True, False, False, True]
    says(CALIBRATION, "the seven wins, and five days per order")
    assert met.loc[["match-wins", "match-compromise"]].to_numpy().tolist() == [[0, 0, 1, 1, 0]] * 2
    says(ARTICLE, "it loses to random grouping, and at 60 orders even to CNSDE/DVC")
    assert "CNSDE/DVC" in matched("match-accuracies", "reversed", case="orders60")
    says(ARTICLE, "It also classifies better than our CNSDE/DVC")
    assert FOUND.rows("calibration/verdicts", match="match-accuracies", claim="5b")["high"].max() < 0
    says(CALIBRATION, "No front reaches five days per order on either instance")
    fronts = FOUND.rows("calibration/comparisons_runs", match="match-accuracies", method="dcc-idvca").fillna(
        ""
    )
    assert not any(reaches(read_front(row.front), int(row.case[-2:])) for row in fronts.itertuples())
    for case in "orders40", "orders60":
        assert matched("match-accuracies", "reversed", case=case) >= {"random grouping", "linear grouping"}
    says(ARTICLE, "its last classes are no more accurate than guessing")
    last = FOUND.rows("calibration/accuracies", match="match-compromise", stage="dynamic")
    assert (last["mean_low"] < 0.5).all()
    says(CALIBRATION, "its classes flip in each cycle")
    weak = FOUND.rows("calibration/accuracies", match="match-wins").pivot(index="case", columns="stage")[
        "weak"
    ]
    assert (weak["dynamic"] - weak["previous"]).abs().min() > 0.3
    says(ARTICLE, "All three matches select one-to-one in the random stage")
    assert FOUND.rows("calibration/matches")["reading"].str.contains("random_pairing=duel").all()


def test_the_wins_need_a_weakened_rival():
    says(CALIBRATION, "Neither match then beats NSGA-II on either instance")
    says(ARTICLE, "Against NSGA-II with the swap, the win is gone on both instances")
    assert "NSGA-II" not in matched("match-compromise", "holds", "unweakened")
    says(CALIBRATION, "still beats random grouping at 60 orders, and the other five rivals on both")
    assert matched("match-wins", "holds", "unweakened", case="orders40") == FIVE
    assert matched("match-wins", "holds", "unweakened", case="orders60") == FIVE | {"random grouping"}


def test_what_the_random_stage_rules_out():
    says(CALIBRATION, "None survives that compares the rows of a population which a sort has just reordered")
    draws = FOUND.rows("calibration/openings_runs")
    own = draws[~draws["start"].str.contains("change=|random_pairing=|random_selection=")]
    assert len(own) > 20 and own["size"].isna().all()
    says(CALIBRATION, "no option in common")
    assert (FOUND.rows("calibration/options").query("agree > 0").groupby("choice").size() > 1).all()


def test_fresh_instances_and_hidden_interpretations():
    says(CALIBRATION, "both winning matches led the two weakened rivals every time")
    fresh = FOUND.rows("calibration/instances").query("match != 'match-accuracies'")
    assert fresh["leads"].tolist() == fresh["instances"].tolist() == [10] * 4
    says(ARTICLE, "such facts could not recover their options")
    assert FOUND.rows("calibration/recovery")["gain"].max() < 0.1


def test_the_two_explanations():
    says(CALIBRATION, "Under [the other three interpretations]")
    says(CALIBRATION, "The test of the archive is inconclusive")
    rows = FOUND.rows("calibration/explanations")
    decided = rows[~rows["verdict"].isin([NONE, "cannot act"])][["claim", "under", "measure", "verdict"]]
    assert decided.to_numpy().tolist() == [["alternating sizes", "change=trials", "auc", "holds"]] * 2
    assert rows.query("verdict == 'cannot act'")["under"].eq("change=trials").all()


def test_the_claims_that_the_text_cannot_decide():
    says(ARTICLE, "The text cannot decide it, since `match-accuracies` gives the paper's figures")
    own = FOUND.rows("calibration/verdicts", match="match-accuracies").query("claim in ['4a', '4b', '5a']")
    assert own["verdict"].tolist() == ["holds"] * 6
    standings = FOUND.rows("forks/summary").query("claim in ['4a', '4b', '5a', '5b']")["standing"]
    assert standings.tolist() == ["cannot be known"] * 4
    says(ARTICLE, "Inconclusive: the larger ratio")
    assert FOUND.row("claims", claim="8")["verdict"] == "inconclusive"
    says(ARTICLE, "DCC/IDVCA's costs agree with our counts")
    assert FOUND.rows("claims", claim="9a")["verdict"].tolist() == ["by construction"] * 2


def test_the_options_that_decide():
    says(FORKS, "Every one of them depends on at least one choice")
    deciding = FOUND.rows("forks/forks", decides=True, case="orders40")["short"]
    assert deciding[deciding.str.startswith("beats")].nunique() == 7
    says(
        FORKS,
        "NSGA-II loses to DCC/IDVCA. Random grouping loses if",
    )
    assert "NSGA-II" in under("sbx_swap=false", "holds") and "random grouping" in under("eta=2", "holds")
    says(FORKS, "only three of the five wins remain")
    assert len(under("change=trials", "holds") & FIVE) == 3
    says(FORKS, "gains a partial win over random grouping")
    assert under("correlation=1", "holds in part") == {"random grouping"}
    says(FORKS, "completes all trials, DCC/IDVCA loses to CNSDE/DVC, NSCDE, LMEA and DGEA")
    says("10", "Four of the wins become losses with a context vector, and the same four vanish")
    assert under("context=best", "reversed") & FIVE == under("correlation=1", NONE) == FOUR


def test_lasting_luck_empties_the_fronts_of_dcc_alone():
    says(FORKS, "which never happens to its rivals")
    says(FORKS, "When weak groups put robust schedules first, no run ends empty")
    rows = FOUND.rows("forks/single_runs", reading="correlation=1", shows="front")
    assert set(rows["method"][rows["front"].isna()]) == {"dcc-idvca"} and rows["method"].nunique() == 8
    mended = FOUND.rows(
        "forks/single_runs", reading="correlation=1,weak_selection=constrained-sort", shows="front"
    )
    assert len(mended) and mended["front"].notna().all()
    says(FORKS, "only two of the four wins then return, and DCC/IDVCA loses to linear grouping")
    both = "correlation=1,weak_selection=constrained-sort"
    assert len(under(both, "holds") & FOUR) == 2 and "linear grouping" in under(both, "reversed")


def test_the_random_interpretations():
    says(FORKS, "LMEA, DGEA and linear grouping without a context vector, and usually behind")
    for rival in FIVE - {"NSCDE"}:
        halves = FOUND.rows("forks/splits", short=f"beats {rival}", fork="context").set_index("choice")
        assert halves.loc["best", "high"] < 0.5 < halves.loc["own", "low"]
    says(FORKS, "lasting luck tends to help DCC/IDVCA")
    rows = FOUND.rows("forks/curves").query("short.str.startswith('beats') and ahead != 0")
    ahead = rows.groupby(["short", rows["correlation"] == "1"])["ahead"].mean().unstack()
    assert (ahead[True] > ahead[False]).all()
    says(FORKS, "That is too few cases to tell")
    best = FOUND.row("forks/shares", short="beats CNSDE/DVC")
    assert best["low_best"] < 0.5 < best["high_best"]


def test_the_ranking():
    says(FORKS, "ECR ranks the variables only under the trial comparison")
    for reading in "change=trials", TRIALS, NO_NOISE:
        assert fresh("ranks", reading) == fresh("improves", reading) == ["holds"] * 2
    assert "holds" not in fresh("ranks", "default") and max(fresh("ranks", "default", "effect")) < 0.6
    alone = FOUND.rows("forks/forks", claim="4c", verdict="holds")
    assert alone[["fork", "choice"]].to_numpy().tolist() == [["change", "trials"]]
    says(FORKS, "Shuffling the ties makes little difference")
    says(FORKS, "ranking works almost as well with no uncertainty at all")
    plain, shuffled, certain = (
        fresh("ranks", text, "effect") for text in ("change=trials", TRIALS, NO_NOISE)
    )
    assert shuffled == pytest.approx(plain, abs=0.03) and certain == pytest.approx(shuffled, abs=0.05)
    says(FORKS, "the trial comparison also ranks little better than guessing")
    assert (
        FOUND.row("forks/search", reading="change=trials,context=best", scoring="ranking")["mean_accuracy"]
        < 0.55
    )


def test_the_threshold():
    says(FORKS, "the threshold as written does little or no better than guessing")
    assert (
        "holds" not in fresh("classifies", "default") and max(fresh("classifies", "default", "effect")) < 0.56
    )
    assert FOUND.rows("forks/rankings", shows="dcc-idvca, last cycle")["mean"].max() < 0.55
    says(FORKS, "Under the trial comparison, the threshold calls no variable weak")
    assert FOUND.rows("table3_cycles", reading="change=trials")["classed_weak"].eq(0).all()
    says(FORKS, "the classes flip from one cycle to the next")
    for _, rows in FOUND.rows("table3_cycles", reading="default").groupby("case"):
        assert (np.diff(np.sign(np.diff(rows["classed_weak"]))) != 0).all()
    says(FORKS, "both classify a little better than guessing, and the rescaled one passes our bar")
    assert fresh("classifies", RESCALED) == ["holds"] * 2 and fresh("classifies", BY_RANK) == [NONE] * 2
    assert min(fresh("classifies", BY_RANK, "low")) > 0.5


def test_the_classes_and_the_rival():
    says(FORKS, "never did significantly better than shuffled ones. They did worse once, with our")
    assert FOUND.rows("forks/confirmation", question="helps")["verdict"].value_counts().to_dict() == {
        NONE: 5,
        "reversed": 1,
    }
    assert "reversed" in fresh("helps", BY_RANK)
    says(FORKS, "That is significantly worse than the")
    labels = FOUND.row("audit_classification", setting="the paper's true labels")
    assert labels["p_holm"] < 0.05 and labels["superiority"] < 0.5 and "by lot" in labels["control"]
    says(FORKS, "CNSDE/DVC is not slightly ahead under either")
    assert "holds" not in {*FOUND.rows("claims", claim="5b")["verdict"], *fresh("rival ranks", "default")}
    assert min(fresh("rival slightly ahead", "dvc_statistic=objectives", "low")) > 0.1
    assert max(fresh("rival slightly ahead", "default", "high")) < 0


def test_the_problem_built_to_suit_the_method():
    says(FORKS, "their classes helped significantly in one of four tests")
    rows = FOUND.rows("suite/idvca").query("reading != 'as in the tables'")
    assert len(rows) == 4 and (rows["search"] == "better").sum() == 1 and rows["accuracy"].min() > 0.7


def test_the_other_problems():
    says(
        README,
        "works on eight small published problems, but finds almost no robust solution on ours, or on four",
    )
    assert FOUND.rows("suite/methods", method="dcc-idvca")["share"].max() < 0.001
    assert FOUND.rows("suite/published", method="dcc-idvca")["share"].min() > 0.8
    assert FOUND.rows("suite/extended", method="dcc-idvca")["hv_holding"].max() < 0.1


def test_the_settings():
    says(FORKS, "we find no significant difference for any of the paper's three claims")
    assert FOUND.rows("claims").query("claim.str.startswith('7')")["verdict"].tolist() == [NONE] * 3
    says(FORKS, "The group sizes have a small effect")
    sizes = FOUND.row("table6_factors", factor="sizes")
    assert sizes["p_holm"] < 0.05 and sizes["share_explained"] < 0.1
    says(FORKS, "the sizes 8 and 10 are the worst of the six pairs")
    runs = FOUND.rows("forks/duel_runs")
    assert runs.groupby(runs["method"].str.extract(r"(\(.*\))")[0])["igd"].mean().idxmax() == "(8, 10)"
    assert FOUND.row("forks/forks", claim="7a", choice="duel")["verdict"] == "reversed"


def test_the_trial_comparison():
    says(FORKS, "DCC/IDVCA loses to NSGA-II and random grouping")
    assert under("change=trials", "reversed") == {"NSGA-II", "random grouping"}
    says(FORKS, "At 40 orders, their schedules are about as good as the default's")
    hv = FOUND.rows("forks/confirmation_means", case="orders40", stage="dynamic").set_index("reading")["hv"]
    assert hv[[BY_RANK, RESCALED]].tolist() == pytest.approx([hv["default"]] * 2, abs=0.01)
    says(FORKS, "resembles the paper's figures")
    rows = FOUND.rows("table3_ranking", reading="change=trials")
    assert (rows["weak"] - rows["paper_weak"]).abs().max() < 0.1


def test_a_number_is_filled_in_and_an_unknown_one_is_refused(tmp_path):
    page = tmp_path / "page.md"
    page.write_text('Only <span data-value="verified 40">99%</span> are.')
    share = FOUND.row("audit_holding", case="orders40", method="dcc-idvca")["share"]
    assert readme.refreshed(page) == f'Only <span data-value="verified 40">{share:.0%}</span> are.'
    page.write_text('<span data-value="verified 50">1</span>')
    with pytest.raises(ValueError, match="verified 50"):
        readme.refreshed(page)
