"""The per-run table, on a job that needs no order book."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from dcc_lab.driver.verify import differences
from dcc_lab.engine import BaseJob, Entry, RunTable, Study
from dcc_lab.engine.cache import Cache
from dcc_lab.engine.places import BUILD, FIGURES


@dataclass(frozen=True)
class Draws(BaseJob):
    count: int
    run: int

    def compute(self):
        return {"draws": np.random.default_rng(self.seed).random(self.count)}


def measure(entry, arrays):
    return [{"draw": x, "big": x > 0.5, "front": "", "gap": np.nan} for x in arrays["draws"]]


def rescore(runs):
    return runs.assign(share=runs["draw"] / runs["draw"].sum())


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Entries of no, one and three rows, with names that a CSV reader would take for other things."""
    monkeypatch.setattr(Study, "compute", lambda _, jobs: {job.key: job.compute() for job in jobs})
    monkeypatch.setattr("dcc_lab.engine.study.BUILD", tmp_path)
    jobs = {"NA": Draws(0, 1), "None": Draws(1, 1), "0.50": Draws(3, 1), "true": Draws(3, 2)}
    entries = [Entry({"choice": name, "seed": job.seed}, job) for name, job in jobs.items()]
    return RunTable("toy", Study(runs=2, jobs=1), entries, measure, rescore, "toys")


def redrawn(table):
    return replace(table, study=replace(table.study, redraw=True))


def test_a_redrawn_table_is_the_computed_one_and_computes_nothing(table, monkeypatch, capsys):
    table.save(computed := table.run())
    assert computed["choice"].tolist() == ["None"] + 3 * ["0.50"] + 3 * ["true"]
    assert computed["draw"][0] == pytest.approx(np.random.default_rng(table.jobs[1].seed).random(), 1e-9)
    monkeypatch.setattr(Study, "compute", None)
    pd.testing.assert_frame_equal(redrawn(table).run(), computed, check_exact=True)
    assert "not recomputed" in capsys.readouterr().err


def test_a_missing_or_foreign_table_is_not_redrawn(table):
    with pytest.raises(ValueError, match=r"toy_runs\.csv is missing"):
        redrawn(table).run()
    table.save(table.run().assign(seed=7))
    with pytest.raises(ValueError, match=r"no such run or seed \(foreign\)"):
        redrawn(table).run()
    table.run().to_csv(table.study.folder / table.file, sep=";", index=False)
    with pytest.raises(ValueError, match="lacks the comma-separated columns choice, seed"):
        redrawn(table).run()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([0, 1, 2, 3, 4, 5, 6, 0, 0], r"run 0: the table has 3 rows, and should have 1 \(repeated\)"),
        ([0, 0, 1, 1, 2, 3, 4, 5, 6], r"(?s)run 0: the table has 2 rows.*run 1: the table has 2 rows"),
        ([0, 1, 2, 4, 5, 6], r"run 3: the table has 0 rows, and should have 1 \(missing\)"),
        ([0, 0, 0, 3, 4, 5, 6], r"(?s)run 0: .*\(repeated\).*run 1: .*\(missing\).*run 2: .*\(missing\)"),
        ([], r"run 6: the table has 0 rows"),
        ([0, 1, 2, 3, 5, 4, 6], r"run 4: it is on line 7, not 6 \(moved\)"),
    ],
)
def test_repeated_missing_and_moved_rows_are_named_and_not_redrawn(table, rows, said):
    table = replace(table, entries=[Entry({"run": run}, Draws(1, run)) for run in range(7)])
    table.save(table.run().iloc[rows])
    with pytest.raises(ValueError, match=said):
        redrawn(table).run()


@pytest.mark.parametrize("runs", [2, 5])
def test_a_run_of_several_rows_cannot_lose_or_gain_one(table, runs):
    table = replace(table, entries=[Entry({"run": run}, Draws(3, run)) for run in range(runs)])
    right = table.run()
    spoilt = {"2 rows": right[1:], "4 rows": pd.concat([right[:1].assign(draw=0.99), right])}
    spoilt["3 rows .2 different."] = right.iloc[[0, 0, *range(2, 3 * runs)]]
    for said, rows in spoilt.items():
        table.save(rows)
        with pytest.raises(ValueError, match=f"run 0: the table has {said}, and should have 3"):
            redrawn(table).run()


def test_a_users_own_table_is_redrawn_before_the_saved_one_unless_it_is_of_another_protocol(table, tmp_path):
    table.save(runs := table.run())
    mine = redrawn(replace(table, study=replace(table.study, output_dir=str(tmp_path / "mine"))))
    assert mine.source == table.study.saved
    mine.save(runs.assign(draw=runs["draw"] / 2))
    assert mine.run()["draw"].tolist() == pytest.approx((runs["draw"] / 2).tolist())
    (tmp_path / "mine/toys/provenance.json").write_text('{"protocol": {"runs": 3}}')
    assert mine.run()["draw"].tolist() == runs["draw"].tolist()


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda runs: runs.assign(big=~runs["big"]), "choice None: big is"),
        (lambda runs: runs.assign(gap=1.5), "gap is 1.5 in the table, and nan"),
        (lambda runs: runs.assign(share=0.25), "share is 0.25"),
        (lambda runs: runs[1:], "choice None: the table has 0 rows, and should have 1"),
        (lambda runs: pd.concat([runs, runs[:1]], ignore_index=True), "has 2 rows, and should have 1"),
        (lambda runs: runs.replace("true", "false"), "choice false: the study has no such run"),
        (lambda runs: runs.drop(columns="draw"), "draw is None"),
        (lambda runs: runs.assign(draw=runs["draw"] * (1 + 1e-8)), "choice None: draw is"),
        (lambda runs: runs.drop(columns="big"), "big is None"),
        (lambda runs: runs.assign(bonus=1), "bonus is 1 in the table, and nan"),
        (lambda runs: runs.iloc[[0, 2, 1, 3, 4, 5, 6]], "choice 0.50: draw is"),
    ],
)
def test_each_kind_of_difference_is_named(table, spoil, said):
    runs, done = table.run(), {job.key: job.compute() for job in table.jobs}
    assert list(differences(table, runs, done)) == []
    assert said in "\n".join(differences(table, spoil(runs), done))


def test_a_table_that_cannot_be_scored_is_a_difference(table):
    assert "cannot be scored" in next(differences(table, table.run().drop(columns="draw"), {}))


def test_arrays_that_could_never_be_loaded_are_refused(tmp_path):
    with pytest.raises(ValueError, match="not of objects"):
        Cache(tmp_path).save("key", {"ragged": np.array([None])})


def test_a_reading_has_a_plain_folder_of_its_own():
    assert Study(reading="eta=5").folder == FIGURES
    study = Study(reading="sbx_swap=False, pairing=duel")
    assert study.folder == BUILD / "pairing-duel-sbx_swap-false" and not study.is_full
    long = "dvc_statistic=objectives,high_selection=constrained-sort,integer_genes=true,learning=false"
    names = {Study(reading=f"{long},load={load}").folder.name for load in (0.5, 0.8)}
    assert len(names) == 2 and all(len(name) <= 80 for name in names)
    for folder in "figures", "figures/mine":
        with pytest.raises(ValueError, match="default interpretation alone"):
            Study(reading="pairing=duel", output_dir=folder)
