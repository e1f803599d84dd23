"""Each written conclusion of docs/suite.md, beside what the results must show."""

import pandas as pd
from remarks import says, shipped

from dcc_core import ALGORITHMS
from dcc_lab.engine.places import FIGURES
from dcc_lab.suite import PROBLEMS
from dcc_lab.suite_study import conclusions

PAGE, NONE = "docs/suite.md", "no difference found"


def table(name, *index):
    return shipped(f"suite/{name}").set_index(list(index)).sort_index()


def test_the_published_problems():
    published = table("published", "budget", "method")
    small, large = published.hv_holding[10_000], published.hv_holding[50_000]
    says(PAGE, "`resampling` has the highest mean score")
    assert small.idxmax() == large.idxmax() == "resampling"
    says(PAGE, "With 10,000, where its lead is larger")
    assert small["resampling"] - small["nsga2-tuned"] > large["resampling"] - large["nsga2-tuned"]
    says(PAGE, "pymoo's NSGA-II scores about the same as ours")
    assert all(abs(own["nsga2-pymoo"] - own["nsga2-simple"]) < 0.05 for own in (small, large))
    says(PAGE, "With 50,000 evaluations it has no lead on the held-out half")
    assert published.held_out[50_000, "resampling"] <= published.held_out[50_000, "nsga2-simple"]
    says(PAGE, "the tuned baseline is significantly better on Deb-Gupta 4 and on the welded beam")
    verdicts = table("published_problems", "budget", "problem").verdict
    assert set(verdicts.index[verdicts == "worse"]) == {(50_000, "deb-gupta-4"), (50_000, "welded-beam")}


def test_the_small_budget():
    rows = table("small_budget", "method")
    ours, simple, tuned = (rows.loc[method] for method in ("resampling", "nsga2-small", "nsga2-tuned"))
    says(PAGE, "`minimize` beats the simple baseline, but not the fully tuned one")
    assert simple.hv_holding <= ours.hv_holding < tuned.hv_holding
    assert simple.won > simple.lost
    says(PAGE, "its median front has 8 solutions")
    assert ours.solutions >= 8


def test_more_objectives():
    rows = table("extended", "method", "problem")
    ours, simple, careful = (rows.loc[method] for method in ("resampling", "nsga2-simple", "nsga2-careful"))
    says(PAGE, "`minimize` works with three or five objectives, and with a whole number")
    assert (ours.share >= 0.99).all()
    says(PAGE, "their HV is higher than the simple baseline's on each problem")
    assert (ours.hv_holding > simple.hv_holding).all()
    says(PAGE, "that baseline finds no solution on two")
    assert (simple.hv_holding == 0).sum() == 2
    says(PAGE, "`minimize` beats it on DTLZ2")
    assert careful.verdict["dtlz2"] == "better"
    says(PAGE, "is not shown to differ on the other three")
    assert careful.verdict.drop("dtlz2").tolist() == [NONE] * 3
    says(PAGE, "DCC/IDVCA runs on these problems, but finds next to nothing")
    assert rows.hv_holding[["dcc-idvca", "dependable-dcc"]].max() < ours.hv_holding.min() / 2


def test_our_suite():
    rows = table("methods", "dimension", "method").loc[100]
    ours, alone, margin = (rows.loc[m] for m in ("resampling", "resampling-independent", "nsga2-margin"))
    best, papers = rows.loc[conclusions.NSGA2].max(), rows.hv_holding[list(ALGORITHMS)].max()
    says(PAGE, "Most of the gap between the paper's algorithms and ours is a missing safety margin")
    assert best.hv_holding - papers > ours.hv_holding - best.hv_holding > 0
    says(PAGE, "Its lead comes mainly from `Coupled`")
    lead = (ours - best)[list(PROBLEMS)]
    assert lead["coupled"] > lead.drop("coupled").clip(0).sum()
    says(PAGE, "does worse here than the simple one, because it misses eta on `Coupled` in every run")
    assert rows.hv_holding["nsga2-tuned"] < rows.hv_holding["nsga2-simple"]
    assert rows.coupled["nsga2-tuned"] == 0
    says(PAGE, "The loss is on `Coupled`")
    assert 0 < margin.hv_holding - alone.hv_holding < (margin.coupled - alone.coupled) / len(PROBLEMS)
    says(PAGE, "It keeps one advantage")
    assert alone.share > margin.share


def test_the_preset():
    suite, published = table("methods", "method", "dimension"), table("published", "budget", "method")
    preset = suite.loc["dependable-dcc"]
    says(PAGE, "DCC/IDVCA finds no truly robust solution on our suite")
    assert (suite.share["dcc-idvca"] == 0).all()
    says(PAGE, "With the preset none is empty")
    assert preset["empty"][100] == 0
    says(PAGE, "That is about the same as NSGA-II with H = 20 and a margin")
    assert abs(preset.hv_holding[100] - suite.hv_holding["nsga2-margin", 100]) < 0.03
    says(PAGE, "At D = 1,000 the preset is much less dependable")
    assert preset.hv_holding[1000] < 0.7 * preset.hv_holding[100]
    gain = published.loc[50_000, "dependable-dcc"] - published.loc[50_000, "dcc-idvca"]
    says(PAGE, "The preset does not help on the small published problems")
    assert gain.hv_holding < 0
    says(PAGE, "although more of its solutions are truly robust")
    assert gain.share > 0


def test_idvca_where_its_assumptions_are_true():
    rows = shipped("suite/idvca")
    says(PAGE, "IDVCA passed 90% accuracy in only one of six settings")
    assert (len(rows), (rows.accuracy >= 0.9).sum()) == (6, 1)
    says(PAGE, "more than shuffled ones in one setting, and in none did they do significantly worse")
    assert ((rows.search == "better").sum(), (rows.search == "worse").sum()) == (1, 0)


def test_learned_grouping():
    accuracy = table("classes", "method", "dimension").accuracy
    ablation = table("ablation", "dimension", "classes")
    hv, verdict = ablation.hv_holding[100], ablation.verdict
    suite = table("methods", "method", "dimension").hv_holding
    published = table("published", "method", "budget").hv_holding
    says(PAGE, "Use it to learn which variables bear on robustness")
    assert accuracy["learned-grouping"].min() > max(accuracy.drop("learned-grouping").max(), 0.8)
    says(PAGE, "Its classes do help its own search")
    assert verdict[100, "none"] == verdict[100, "none, with a margin"] == "better"
    says(PAGE, "With a safety margin the gain is about half of that")
    assert 0.4 < (hv["learned, with a margin"] - hv["none, with a margin"]) / (hv.learned - hv.none) < 0.6
    says(PAGE, "At D = 1,000 the gain is not significant")
    assert verdict[1000, "none"] == NONE
    says(PAGE, "it is not significantly better than the tuned baseline")
    assert (verdict[:, "none: the tuned baseline"] != "better").all()
    says(PAGE, "on the published problems it scores below even the simple baseline")
    assert (published["learned-grouping"] < published["nsga2-simple"]).all()
    says(PAGE, "`resampling` has the higher mean score in every comparison")
    assert all((own["resampling"] > own["learned-grouping"]).all() for own in (published, suite))
    assert suite["resampling", 100] > hv["learned, with a margin"]


def test_scheduling():
    rivals = table("book_plans", "method", "case").drop("resampling")
    says(PAGE, "`resampling` has a significantly higher HV than every rival on both scheduling instances")
    assert ((rivals.superiority > 0.5) & (rivals.p_holm < 0.05)).all()
    low = table("book_classes", "watch", "case").low
    says(PAGE, "Watching the deviation, its accuracy is no better than chance")
    assert (low["deviation"] <= 0.5).all()
    says(PAGE, "the paper's labels say more about which variables move f")
    assert (low["objectives"] > 0.5).all()


def test_a_quoted_number_follows_its_table(tmp_path):
    (tmp_path / "suite").mkdir()
    for file in FIGURES.glob("suite/*.csv"):
        (tmp_path / "suite" / file.name).write_bytes(file.read_bytes())
    rows = pd.read_csv(path := tmp_path / "suite" / "small_budget.csv")
    rows.assign(hv_holding=rows["method"].map({"resampling": 0.6}).fillna(0.4)).to_csv(path, index=False)
    numbers = dict(conclusions.numbers(tmp_path))
    assert (numbers["small_budget/resampling/hv_holding"], numbers["small_budget/ratio"]) == ("0.60", "1.50")
