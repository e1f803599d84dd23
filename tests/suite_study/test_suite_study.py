import re
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dcc_core import solve
from dcc_lab.audit import questions
from dcc_lab.driver.command import main
from dcc_lab.study.protocol import Study
from dcc_lab.suite import PUBLISHED, Kink
from dcc_lab.suite_study import design, findings, jobs
from dcc_lab.suite_study.jobs import SuiteRun
from dcc_lab.suite_study.manifest import MANIFEST
from dcc_lab.suite_study.rivals import Baseline, PymooBaseline


def test_the_notebook_writes_every_output_and_its_run_by_hand_is_the_tables(tmp_path, monkeypatch):
    monkeypatch.setenv("DCC_CACHE", str(tmp_path / "cache"))
    assert main(["suite", "RUNS=2", "BUDGET_SCALE=0.01", "JOBS=1", f"OUTPUT_DIR={tmp_path}"]) == 0
    assert {output.stem for output in MANIFEST.outputs} <= {file.stem for file in tmp_path.glob("suite/*")}
    notebook = (tmp_path / "11_suite.ipynb").read_text(encoding="utf-8")
    assert re.findall(r"<td>(True|False)</td>", notebook) == ["True"] * 3


def test_the_example_in_the_docs_runs():
    page = (Path(__file__).parents[2] / "docs" / "suite.md").read_text(encoding="utf-8")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names := {})
    assert names["right"].mean() >= 0.9


def test_a_run_is_scored_by_its_truly_robust_solutions():
    table = design.tables(Study())["methods"]
    entry = next(e for e in table.entries if (e.job.name, e.job.algorithm) == ("kink", "dcc-idvca"))
    problem = Kink(100, seed=1001)
    genes = np.vstack([problem.optimal_genes(), problem.optimal_genes(robust=False)])
    truth, everything = problem.sensitive, np.ones(100, bool)
    arrays = {"objectives": problem.exact(genes)[0], "deviation": problem.deviation(genes), "classifying": 0}
    row = table.measure(entry, arrays | {"high": np.array([~truth, truth, everything])})
    assert (row["solutions"], row["holding"], row["accuracy"], row["best_accuracy"]) == (2002, 1001, 0.75, 1)
    assert row["hv_holding"] == pytest.approx(1) and row["hv"] > 1.05


def test_a_truly_robust_solution_meets_eta_and_the_constraints(monkeypatch):
    problem = PUBLISHED["welded-beam"]()
    genes = np.random.default_rng(1).random((300, problem.dimension))
    monkeypatch.setattr(jobs, "solve", lambda *_, **__: SimpleNamespace(genes=genes, objectives=None))
    found = jobs.PublishedRun("welded-beam", "resampling", 10_000, 10_000, 1, 1).compute()
    etas, feasible = problem.deviation(genes) / problem.eta, problem.nominal(genes)[:, 2:].max(axis=1) <= 0
    assert found["robust"].tolist() == (feasible & (etas <= 1)).tolist()
    assert {0, 1, 2} <= set((2 * etas[feasible]).astype(int)) and (~feasible & (etas <= 1)).any()  # all occur


def test_runs_that_differ_in_their_classes_part_only_when_they_use_them():
    own, none = (
        SuiteRun("kink", 20, "learned-grouping", 18_000, 1, 0, classes=c).compute() for c in ("own", "none")
    )
    assert np.array_equal(own["high"][:5], none["high"][:5]) and own["high"][4].any()
    assert not np.array_equal(own["objectives"], none["objectives"])


def test_resampling_gets_the_audits_instances_and_budgets():
    study = Study()
    ours = {(job.instance, job.evaluations, job.run) for job in design.tables(study)["book_plans"].jobs}
    assert ours == {(job.instance, job.evaluations, job.run) for _, job in questions.holding(study)}


@pytest.mark.parametrize(
    ("accuracy", "gain", "answer"),
    [(0.95, 0.1, "Yes"), (0.95, 0, "In part"), (0.7, 0.1, "In part"), (0.7, -0.1, "No"), (0.5, 0.1, "No")],
)
def test_the_verdict_on_idvca_can_go_each_way(accuracy, gain, answer):
    runs = pd.DataFrame(
        {"dimension": 100, "reading": reading, "classes": classes, "run": run}
        | {"accuracy": accuracy + (-1) ** run / 100, "best_accuracy": 1}
        | {"hv_holding": 0.5 + (classes == "own") * gain * (1 + run / 100)}
        for reading, classes, run in product("abcdef", ("own", "shuffled"), range(design.IDVCA_RUNS))
    )
    assert f"true? {answer}." in findings.idvca(runs).sentence


def ahead(count, groups, **headings):
    """In each group of runs, the first of two arms beats the second in every run."""
    ((column, (first, second)),) = headings.items()
    return pd.DataFrame(
        group | {column: arm, "run": run, "hv_holding": lead * (1 + run / 100) + run / 50}
        for group, (arm, lead), run in product(groups, [(first, 0.5), (second, 0)], range(count))
    ).assign(**dict.fromkeys(["accuracy", "best_accuracy", "hv", "deviation", "holding", "solutions"], 1))


@pytest.mark.parametrize(("tests", "verdict"), [(1, "better"), (2, "no difference found")])
def test_each_table_corrects_for_the_number_of_its_tests(tests, verdict):
    """Six pairs that all agree give p = 2/64, and four runs that beat four others give p = 2/70."""
    sizes = [{"dimension": d, "reading": "duels", "problem": "kink"} for d in (100, 1000)[:tests]]
    idvca = findings.idvca(ahead(6, sizes, classes=("own", "shuffled"))).numbers
    assert idvca[["p_holm", "search"]].to_numpy().tolist() == [[tests * 2 / 64, verdict]] * tests
    ablation = findings.ablation(ahead(6, sizes, classes=("own", "none"))).numbers.dropna()
    assert ablation[["p_holm", "verdict"]].to_numpy().tolist() == [[tests * 2 / 64, verdict]] * tests

    places = [{"budget": budget, "problem": "tp2", "half": "tuning"} for budget in range(tests)]
    runs = ahead(4, places, method=("resampling", "nsga2-tuned"))
    runs = pd.concat([runs, runs[runs["method"] == "resampling"].assign(method="nsga2-simple")])
    published = findings.published_problems(runs).numbers
    assert published["verdict"].tolist() == [verdict] * tests
    assert published["p_holm"].tolist() == pytest.approx([tests * 2 / 70] * tests)

    runs = ahead(4, [{"case": "orders40", "plans": 1}], method="ab")
    ours, rival = (own for _, own in runs.groupby("method"))
    plans = findings.book_plans(ours, pd.concat(rival.assign(method=name) for name in "bc"[:tests])).numbers
    assert plans["p_holm"][1:].tolist() == pytest.approx([tests * 2 / 70] * tests)
    assert plans["superiority"][1:].tolist() == [1] * tests


@pytest.mark.parametrize("kind", [Baseline, PymooBaseline])
def test_the_baseline_pays_for_each_value_and_keeps_its_margin(kind):
    problem, seen = PUBLISHED["tp2"](), []
    function, problem.function = problem.function, lambda x: (seen.append(len(x)), function(x))[1]
    result = solve(problem, kind(population=20, margin=0.5), evaluations=6000, seed=1)
    assert result.evaluations == sum(seen) > 5700
    assert len(result.genes) >= 5 and 0.3 < problem.deviation(result.genes).max() / problem.eta < 0.7
