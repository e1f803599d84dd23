"""The conclusions of docs/suite.md: written sentences, with their numbers filled in from figures/suite/.

Each function also returns the conditions under which its words are true, and a test checks them.
"""

from collections.abc import Callable
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd

from dcc_core import ALGORITHMS
from dcc_lab.suite import PROBLEMS
from dcc_lab.suite_study.design import FOLDER

__all__: list[str] = []

Conclusion = tuple[str, dict[str, Any]]  # paragraphs, and each condition by what it stands for
NSGA2 = ["nsga2-simple", "nsga2-tuned", "nsga2-margin"]


def _read(figures: Path, name: str, *index: str) -> pd.DataFrame:
    return pd.read_csv(figures / FOLDER / f"{name}.csv").set_index(list(index)).sort_index()


def on_published(figures: Path) -> Conclusion:
    table, each = (
        _read(figures, "published", "budget", "method"),
        _read(figures, "published_problems", "verdict"),
    )
    (ours, simple, tuned, pymoo), (ours5, simple5, tuned5, pymoo5) = (
        [table.loc[budget, method] for method in ("resampling", "nsga2-simple", "nsga2-tuned", "nsga2-pymoo")]
        for budget in (10_000, 50_000)
    )
    runs = _read(figures, "published_runs", "method").loc["resampling"]
    lost = each.loc[["worse"]]
    text = f"""
    **With 10,000 or 50,000 evaluations, `resampling` has the highest mean score.** With 10,000, where its
    lead is larger, it scores {ours.hv_holding:.2f}, which is {ours.hv_holding / simple.hv_holding:.2f}
    times the simple baseline's score and {ours.hv_holding / tuned.hv_holding:.2f} times the tuned
    baseline's. On the held-out half alone, the ratios are {ours.held_out / simple.held_out:.2f} and
    {ours.held_out / tuned.held_out:.2f}. Of the {runs.solutions.sum():,} solutions that it returned at the
    two budgets, {runs.holding.sum():,} are truly robust. pymoo's NSGA-II scores about the same as ours.

    **Where it loses.** With 50,000 evaluations it has no lead on the held-out half, where it scores
    {ours5.held_out:.3f} and the simple baseline {simple5.held_out:.3f}. At that budget the tuned baseline is
    significantly better on Deb-Gupta 4 and on the welded beam. On the two engineering problems, `resampling`
    leaves room for noise in the constraints, which the score does not reward. There, {ours5.reliable:.0%} of
    its solutions are reliable, against {tuned5.reliable:.0%} of the tuned baseline's.
    """
    return text, {
        "highest mean": all(table.loc[b, "hv_holding"].idxmax() == "resampling" for b in (10_000, 50_000)),
        "largest lead": ours.hv_holding - tuned.hv_holding > ours5.hv_holding - tuned5.hv_holding,
        "pymoo agrees": max(
            abs(pymoo.hv_holding - simple.hv_holding), abs(pymoo5.hv_holding - simple5.hv_holding)
        )
        < 0.05,
        "no lead when held out": ours5.held_out <= simple5.held_out,
        "the losses": set(zip(lost.budget, lost.problem, strict=True))
        == {(50_000, "deb-gupta-4"), (50_000, "welded-beam")},
    }


def on_small_budget(figures: Path) -> Conclusion:
    table = _read(figures, "small_budget", "method")
    ours, small, tuned = (table.loc[method] for method in ("resampling", "nsga2-small", "nsga2-tuned"))
    text = f"""
    **At 2,000 evaluations `minimize` beats the simple baseline, but not the fully tuned one.** It scores
    {ours.hv_holding:.2f}, which is {ours.hv_holding / small.hv_holding:.2f} times the score of the simple
    baseline with a tuned population, and its median front has {ours.solutions:g} solutions. With all of its
    settings tuned, the baseline scores {tuned.hv_holding:.2f}, and is significantly better on
    {tuned.lost:.0f} of the eight problems. It spends nothing on verification, so {1 - tuned.share:.0%} of its
    solutions are not robust, and the score removes those for free. Of ours, {ours.share:.1%} are robust.
    """
    return text, {
        "beats the simple": ours.hv_holding >= small.hv_holding and small.won > small.lost,
        "eight solutions": ours.solutions >= 8,
        "not the tuned": ours.hv_holding < tuned.hv_holding,
    }


def on_extended(figures: Path) -> Conclusion:
    table, runs = _read(figures, "extended", "method", "problem"), _read(figures, "extended_runs", "method")
    ours, simple, careful = (table.loc[method] for method in ("resampling", "nsga2-simple", "nsga2-careful"))
    paper, counts = table.loc[["dcc-idvca", "dependable-dcc"]], runs.loc["resampling"]
    text = f"""
    **`minimize` works with three or five objectives, and with a whole number.** Of its
    {counts.solutions.sum():,} solutions on four further problems, {counts.holding.sum():,} pass an
    independent check of eta and the reliability. At 10,000 evaluations their HV is higher than the simple
    baseline's on each problem. But these values of eta are strict, and that baseline finds no solution on
    two. The careful baseline is the fairer rival: `minimize` beats it on DTLZ2
    ({ours.hv_holding["dtlz2"]:.2f} against {careful.hv_holding["dtlz2"]:.2f}), and is not shown to differ on
    the other three. Of that rival's solutions, {careful.share.min():.0%} to {careful.share.max():.0%} pass.

    **DCC/IDVCA runs on these problems, but finds next to nothing.** With the paper's settings or the preset,
    its median front has {paper.solutions.max():g} solutions at most, and its mean HV is
    {paper.hv_holding.max():.2f} at most, against {ours.hv_holding.min():.2f} to {ours.hv_holding.max():.2f}.
    The budget gives it 15 steps at most, and it judges a candidate on five independent scenarios.
    """
    return text, {
        "99% pass": (ours.share >= 0.99).all(),
        "higher than the simple": (ours.hv_holding > simple.hv_holding).all(),
        "none on two": (simple.hv_holding == 0).sum() == 2,
        "beats the careful on one": careful.verdict["dtlz2"] == "better"
        and (careful.verdict.drop("dtlz2") == "no difference found").all(),
        "next to nothing": paper.hv_holding.max() < ours.hv_holding.min() / 2,
    }


def on_suite(figures: Path) -> Conclusion:
    table = _read(figures, "methods", "dimension", "method")
    small, large = table.loc[100], table.loc[1000]
    ours, alone, margin = (small.loc[m] for m in ("resampling", "resampling-independent", "nsga2-margin"))
    best, papers = small.loc[NSGA2].max(), small.loc[list(ALGORITHMS), "hv_holding"].max()
    lead = (ours - best)[[name for name in PROBLEMS if name != "coupled"]]
    text = f"""
    **Most of the gap between the paper's algorithms and ours is a missing safety margin.** At D = 100 the
    best of the paper's eight scores {papers:.2f}, NSGA-II with a margin scores up to {best.hv_holding:.2f},
    and `resampling` scores {ours.hv_holding:.2f}. Its lead comes mainly from `Coupled`, where it scores
    {ours.coupled:.2f} and the best NSGA-II {best.coupled:.2f}; on each other problem the two are within
    {lead.abs().max():.2f}. The tuned baseline does worse here than the simple one, because it misses eta on
    `Coupled` in every run. At D = 1,000, `resampling` scores {large.hv_holding["resampling"]:.2f} and the
    tuned baseline {large.hv_holding["nsga2-tuned"]:.2f}.

    **Where it loses.** If a problem offers neither nominal values nor chosen scenarios, `resampling` scores
    {alone.hv_holding:.2f}, and NSGA-II with H = 20 and a margin {margin.hv_holding:.2f}. The loss is on
    `Coupled` ({alone.coupled:.2f} against {margin.coupled:.2f}), where pairs of variables must move together
    through heavy noise. It keeps one advantage: {alone.share:.0%} of its solutions are truly robust, against
    {margin.share:.0%}.
    """
    return text, {
        "mostly a margin": best.hv_holding - papers > ours.hv_holding - best.hv_holding > 0,
        "mainly Coupled": ours.coupled - best.coupled > lead.clip(0).sum(),
        "tuned is worse": small.hv_holding["nsga2-tuned"] < small.hv_holding["nsga2-simple"],
        "in every run": small.coupled["nsga2-tuned"] == 0,
        "the loss": alone.hv_holding
        < margin.hv_holding
        < alone.hv_holding + (margin.coupled - alone.coupled) / 6,
        "the advantage": alone.share > margin.share,
    }


def on_preset(figures: Path) -> Conclusion:
    suite, published = (
        _read(figures, "methods", "method", "dimension"),
        _read(figures, "published", "method", "budget"),
    )
    paper, preset = suite.loc["dcc-idvca"], suite.loc["dependable-dcc"]
    paper5, preset5 = published.loc["dcc-idvca", 50_000], published.loc["dependable-dcc", 50_000]
    rival = suite.hv_holding["nsga2-margin", 100]
    text = f"""
    **With the paper's settings, DCC/IDVCA finds no truly robust solution on our suite. With the preset it
    does.** At D = 100, {paper["empty"][100]:.0%} of its fronts are empty under the paper's settings, because
    [its weak groups ignore the constraint](method.md). With the preset none is empty,
    {preset.share[100]:.0%} of its solutions are truly robust, and it scores {preset.hv_holding[100]:.2f}.
    That is about the same as NSGA-II with H = 20 and a margin ({rival:.2f}), so it is no evidence for the
    classification. At D = 1,000 the preset is much less dependable: it scores {preset.hv_holding[1000]:.2f},
    and {preset["empty"][1000]:.0%} of its fronts are empty.

    **The preset does not help on the small published problems**, on which it was not tuned. With 50,000
    evaluations it scores {preset5.hv_holding:.2f} there, and the paper's settings {paper5.hv_holding:.2f},
    although more of its solutions are truly robust ({preset5.share:.0%} against {paper5.share:.0%}). With
    ten variables or fewer a cycle is a single step, so resimulation takes half of the budget.
    """
    return text, {
        "none robust": (paper.share == 0).all(),
        "none empty": preset["empty"][100] == 0,
        "about the same": abs(preset.hv_holding[100] - rival) < 0.03,
        "less dependable": preset.hv_holding[1000] < 0.7 * preset.hv_holding[100],
        "no help": preset5.hv_holding < paper5.hv_holding and preset5.share > paper5.share,
    }


def on_idvca(figures: Path) -> Conclusion:
    table = _read(figures, "idvca", "reading")
    default, others = table.accuracy["as in the tables"], table.accuracy.drop("as in the tables")
    text = f"""
    **Even on a problem built to suit it, IDVCA passed 90% accuracy in only one of six settings.** Its mean
    accuracy is {default.min():.2f} to {default.max():.2f} under our default interpretation, and
    {others.min():.2f} to {others.max():.2f} under two that suit it better. Its classes helped the search
    significantly more than shuffled ones in one setting, and in none did they do significantly worse.
    """
    return text, {
        "one of six": (len(table), (table.accuracy >= 0.9).sum()) == (6, 1),
        "helped in one": ((table.search == "better").sum(), (table.search == "worse").sum()) == (1, 0),
    }


def on_grouping(figures: Path) -> Conclusion:
    found = _read(figures, "classes", "method", "dimension").accuracy
    ablation, scores = (
        _read(figures, "ablation", "dimension", "classes"),
        _read(figures, "methods", "dimension", "method"),
    )
    hv, verdict, suite = ablation.hv_holding[100], ablation.verdict, scores.hv_holding
    published = _read(figures, "published", "budget", "method").hv_holding
    learned, others = found["learned-grouping"], found.drop("learned-grouping")
    text = f"""
    **Use it to learn which variables bear on robustness, and not to optimise.** On the suite it finds the
    sensitive variables with a mean accuracy of {learned[100]:.2f} at D = 100 and {learned[1000]:.2f} at D =
    1,000, at no extra cost. IDVCA and CNSDE/DVC reach {others.max():.2f} at most.

    Its classes do help its own search. At D = 100 they raise its score from {hv["none"]:.2f} to
    {hv["learned"]:.2f}. With a safety margin the gain is about half of that, from
    {hv["none, with a margin"]:.2f} to {hv["learned, with a margin"]:.2f}. At D = 1,000 the gain is not
    significant. Without a margin it is not significantly better than the tuned baseline, and on the
    published problems it scores below even the simple baseline. `resampling` has the higher mean score in
    every comparison, and verifies its solutions too.
    """
    gains = hv["learned"] - hv["none"], hv["learned, with a margin"] - hv["none, with a margin"]
    return text, {
        "accurate": learned.min() > max(others.max(), 0.8),
        "classes help": verdict[100, "none"] == verdict[100, "none, with a margin"] == "better",
        "not at 1,000": verdict[1000, "none"] == "no difference found",
        "about half": 0.4 < gains[1] / gains[0] < 0.6,
        "no better than the baseline": (verdict[:, "none: the tuned baseline"] != "better").all(),
        "below the simple baseline": (published[:, "learned-grouping"] < published[:, "nsga2-simple"]).all(),
        "resampling is higher": (published[:, "resampling"] > published[:, "learned-grouping"]).all()
        and (suite[:, "resampling"] > suite[:, "learned-grouping"]).all()
        and suite[100, "resampling"] > hv["learned, with a margin"],
    }


def on_scheduling(figures: Path) -> Conclusion:
    table = _read(figures, "book_plans", "method", "case")
    ours, tuned, rivals = table.loc["resampling"], table.loc["nsga2-tuned"], table.drop("resampling")
    text = f"""
    **`resampling` has a significantly higher HV than every rival on both scheduling instances.** Counting
    only verified robust schedules, it reaches {ours.hv_holding["orders40"]:.3f} with 40 orders and
    {ours.hv_holding["orders60"]:.3f} with 60. The tuned baseline reaches {tuned.hv_holding["orders40"]:.3f}
    and {tuned.hv_holding["orders60"]:.3f}. These HVs are proportions of the box that the audit uses, since
    the true front is unknown.
    """
    return text, {"beats every rival": ((rivals.superiority > 0.5) & (rivals.p_holm < 0.05)).all()}


def on_labels(figures: Path) -> Conclusion:
    table = _read(figures, "book_classes", "watch", "case")
    deviation, objectives = table.loc["deviation"], table.loc["objectives"]
    text = f"""
    **Learned grouping does not find the paper's classes in scheduling.** Watching the deviation, its
    accuracy is no better than chance. Watching the objectives, it is {objectives.accuracy["orders40"]:.2f}
    with 40 orders and {objectives.accuracy["orders60"]:.2f} with 60. That suggests that the paper's labels
    say more about which variables move f than about which bear on robustness.
    """
    return text, {"chance": (deviation.low <= 0.5).all(), "above chance": (objectives.low > 0.5).all()}


CONCLUSIONS = (
    on_published,
    on_small_budget,
    on_extended,
    on_suite,
    on_preset,
    on_idvca,
    on_grouping,
    on_scheduling,
    on_labels,
)


def written(conclusion: Callable[[Path], Conclusion], figures: Path) -> str:
    """A conclusion as Markdown. If the results no longer support its words, it says so first."""
    text, conditions = conclusion(figures)
    paragraphs = text.split("\n\n")
    if not all(conditions.values()):
        paragraphs.insert(0, "*These words were written for other results, and must be revised.*")
    wrapped = (fill(" ".join(p.split()), 118, break_on_hyphens=False) for p in paragraphs)
    return "\n\n".join(wrapped) + "\n"
