"""Every notebook at a tiny scale, and the commands that make runs."""

import json
import re
import shutil
from importlib.metadata import version
from math import comb

import nbformat
import numpy as np
import pandas as pd
import pytest

from dcc_core import OrderScheduling, solve
from dcc_lab import read_book, stats
from dcc_lab.driver import changes, notebooks, readme, studies, verify
from dcc_lab.driver.command import main
from dcc_lab.driver.guide import guide
from dcc_lab.driver.provenance import FORMAT
from dcc_lab.driver.verify import differences
from dcc_lab.engine.jobs import digest
from dcc_lab.engine.places import DATA, FIGURES, ROOT
from dcc_lab.engine.table import faults
from dcc_lab.study import claims, experiments
from dcc_lab.study.manifest import MANIFEST
from dcc_lab.study.protocol import CASES, Study

TINY = ["RUNS=2", "BUDGET_SCALE=0.02", "JOBS=1"]
LISTING = """
import pathlib, sys

class Lister:
    def find_spec(name, *_):
        if name.startswith("dcc_"):
            with open(pathlib.Path(__file__).with_name("imports.txt"), "a") as file:
                file.write(name + " ")

sys.meta_path.insert(0, Lister)
"""


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DCC_CACHE", str(folder := tmp_path_factory.mktemp("cache")))
        yield folder


@pytest.fixture(scope="module")
def imports(tmp_path_factory):
    """A file in which each kernel of the build lists the modules that it imports."""
    (folder := tmp_path_factory.mktemp("site")).joinpath("sitecustomize.py").write_text(LISTING)
    return folder / "imports.txt"


@pytest.fixture(scope="module")
def built(tmp_path_factory, imports):
    folder = tmp_path_factory.mktemp("figures")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(imports.parent)
        assert main(["figures", *TINY, f"OUTPUT_DIR={folder}"]) == 0
    return folder


def test_the_papers_notebooks_import_neither_the_planner_nor_minimize(built, imports):
    names = imports.read_text().split()
    assert names.count("dcc_core") >= len(MANIFEST.notebooks) and "dcc_lab.study.claims" in names
    assert {f"dcc_lab.{name}" for name in ("books", "planning", "annealing", "methods")} & set(names) == set()


def test_the_study_reads_its_instances_as_the_planner_does():
    assert [digest(book) for book in Study().books.values()] == [digest(read_book(DATA / c)) for c in CASES]


def test_the_provenance_names_the_version_of_each_library_that_computes(built):
    versions = json.loads((built / "provenance.json").read_text())["versions"]
    assert all(versions[name] == version(name) for name in ("numpy", "scipy", "numba", "llvmlite", "pymoo"))


def test_a_build_writes_every_table_and_figure(built):
    for kind, count, endings in ("fig", 8, ["csv", "pdf", "png"]), ("table", 6, ["csv", "md", "tex"]):
        for number in range(1, count + 1):
            assert all(any(built.glob(f"{kind}{number}_*.{ending}")) for ending in endings), (kind, number)
    committed = {f.name for f in FIGURES.iterdir() if f.is_file() and not f.name.startswith("audit")}
    assert {file.name for file in built.iterdir() if file.suffix != ".ipynb"} == committed


def test_a_row_can_be_repeated_from_its_seed(built):
    row = pd.read_csv(built / "fig5_runs.csv").query("method == 'nsga2'").iloc[3]
    result = solve(OrderScheduling(Study().books["orders40"]), "nsga2", evaluations=row.budget, seed=row.seed)
    assert result.objectives.tolist() == experiments.read_front(row.front).tolist()


def test_one_target_gives_the_same_bytes_and_nothing_else(built, tmp_path):
    assert main(["fig4", *TINY, f"OUTPUT_DIR={tmp_path}"]) == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == [
        f"fig4_attainment.{e}" for e in ("csv", "pdf", "png")
    ]
    assert all(file.read_bytes() == (built / file.name).read_bytes() for file in tmp_path.iterdir())


def test_a_notebook_runs_from_its_own_folder_to_the_same_text(built, tmp_path):
    path = notebooks.find("05")
    parameters = {"runs": 2, "budget_scale": 0.02, "jobs": 1, "output_dir": str(tmp_path)}
    texts = notebooks.execute(path, parameters, cwd=path.parent), (built / path.name).read_text("utf-8")
    own, of_build = (json.loads(text)["cells"] for text in texts)
    assert own[:-1] == of_build[:-1]
    assert tmp_path.name in str(own[-1]["outputs"])  # the last cell says where the files went


@pytest.fixture
def without_drawing(monkeypatch):
    """Drawing every notebook again is slow, and test_new_study.py does it for a small study."""
    monkeypatch.setattr(verify, "check_drawings", lambda *_: None)


def rewrite(path, change):
    change(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)


def test_verify_counts_its_runs_and_names_each_difference(built, tmp_path, capsys, without_drawing):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    for name, column, value in ("table5", "front", "1/2"), ("fig7", "hv", 0.5), ("table4", "random_stage", 1):
        runs = pd.read_csv(tmp_path / f"{name}_runs.csv")
        runs.loc[1, column] = value
        runs.to_csv(tmp_path / f"{name}_runs.csv", index=False)
    rewrite(tmp_path / "table1_runs.csv", lambda runs: runs.iloc[[0, 1, 2, 3, *[2] * 30]])
    (tmp_path / "table2_runs.csv").unlink()
    assert main(["verify", f"OUTPUT_DIR={tmp_path}", "JOBS=1", "ALL=1"]) == 1
    said = capsys.readouterr().out
    total = len({job.key for table in MANIFEST.tables(Study(2, budget_scale=0.02)) for job in table.jobs})
    assert (
        f"Checking the results in {tmp_path}\n" in said and f"Recomputed {total} of {total} runs.\n" in said
    )
    assert "table5_runs.csv, case orders40, method dcc-idvca, budget 5000, run 2: front is '1/2'" in said
    assert re.search(r"fig7_runs.csv.*hv is 0.5", said)
    assert re.search(r"table4_runs.csv.*random_stage is 1", said)
    assert re.search(r"table1_runs.csv.*cnsde-dvc.*run 1: the table has 31 rows, and should have 1", said)
    assert "table2_runs.csv is missing" in said
    named = set(re.findall(r"^(\w+)_runs.csv", said, re.MULTILINE))
    assert named == {"table1", "table2", "table4", "table5", "fig7"}


def test_no_column_of_a_recomputed_run_can_be_edited_unnoticed(built):
    tables = MANIFEST.tables(study := Study(2, budget_scale=0.02, jobs=1))
    for table in {tuple(table.read(built)): table for table in tables[::-1]}.values():  # each set of columns
        runs, done = table.read(built), study.compute(table.jobs[:1])
        assert list(differences(table, runs, done)) == []
        for column, value in runs.iloc[0].items():
            if isinstance(value, str):
                other = f"0/1 {value}"
            else:
                other = not value if isinstance(value, bool | np.bool_) else np.nan_to_num(value) + 1
            edited = runs.astype({column: object})
            edited.loc[0, column] = other
            assert any(differences(table, table.as_saved(edited), done)), (table.name, column)


def test_a_repeated_run_is_named_though_it_is_not_in_the_sample():
    table = experiments.head_to_head(Study(), "orders40").table
    runs = table.read(FIGURES)
    best = runs.iloc[[runs["hv"].argmax()] * 30]
    (said,) = differences(table, pd.concat([runs, best], ignore_index=True), {})
    assert f"run {best['run'].iloc[0]}: the table has 31 rows, and should have 1 (repeated)" in said


def test_a_table_with_runs_removed_and_repeated_is_not_redrawn(built, tmp_path, capsys):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    rewrite(tmp_path / "table1_runs.csv", lambda runs: runs.iloc[[*[0] * 60, 2, 3]])
    assert main(["redraw", f"OUTPUT_DIR={tmp_path}"]) == 2  # under the folder's own protocol
    said = capsys.readouterr()
    assert f"Reading the per-run tables of figures from {tmp_path}\n" in said.out
    assert "run 1: the table has 60 rows, and should have 1 (repeated)" in said.err
    assert "run 2: the table has 0 rows, and should have 1 (missing)" in said.err
    assert (tmp_path / "claims.csv").read_bytes() == (built / "claims.csv").read_bytes()


def test_too_few_runs_are_called_so_and_no_verdict_is_listed(built, monkeypatch):
    for runs, why in (2, "no rank-sum test"), (3, "no rank-sum test"), (4, "Holm"), (5, "Holm"), (6, "Holm"):
        (said,) = changes.changed_verdicts(MANIFEST, Study(runs), built)
        assert "too few runs" in said and why in said and "RUNS=7" in said
    heading, *listed = changes.changed_verdicts(MANIFEST, Study(7), built)
    assert listed and heading.endswith(f"differ from the shipped ones: {len(listed)}")

    # Of the comb(2n, n) orders of two samples, two are the most extreme.
    families, holm = [], stats.holm
    monkeypatch.setattr(stats, "holm", lambda p: families.append(len(p)) or holm(p))
    claims.all_claims(
        {table.name: table.read(built) for table in MANIFEST.tables(Study(2, budget_scale=0.02))}
    )
    assert 2 / comb(14, 7) < 0.05 / max(families) < 2 / comb(12, 6)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["figures", "RUN=5"], "has no parameter 'run'"),
        (["figures", "RUNS=many"], "runs must be a whole number"),
        (["figures", "PROFILE=fast"], "full or quick"),
        (["figures", "PROFILE=quick", "OUTPUT_DIR=figures"], "full protocol alone"),
        (["figures", "READING=pairing=duel", "OUTPUT_DIR=figures"], "default interpretation alone"),
        (["figures", "READING=paring=duel"], "no open choice 'paring'"),
        (["figures", "REDRAW=maybe"], "redraw must be"),
        (["redraw", "SEED=987654"], "no study to redraw"),
        (["notebooks", "ONLY=02"], "a study builds its own"),
        (["verify", "STUDY=tables"], "unknown study 'tables'"),
        (["verify", "RUNS=3"], "no parameter 'runs'"),
    ],
)
def test_bad_parameters_are_refused(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err


def test_only_the_full_protocol_writes_to_figures():
    assert Study().folder == Study(jobs=1).folder == FIGURES
    assert all(
        study.folder.parent == ROOT / "build" for study in (Study(5), Study(seed=2), Study(budget_scale=0.5))
    )


def test_a_run_that_two_tables_need_is_one_job():
    found = experiments.all_experiments(Study())
    keys = {name: {job.key for job in e.jobs if job.algorithm == "dcc-idvca"} for name, e in found.items()}
    assert keys["table1"] == keys["fig5"] <= keys["table5"] & keys["table6"]
    assert keys["table3"] < keys["table1"] | keys["table2"]


@pytest.mark.parametrize("manifest", studies.manifests(), ids=lambda manifest: manifest.target)
def test_the_committed_results_are_of_the_full_protocol_and_each_has_a_caption(manifest):
    tables = list(manifest.tables(manifest.study_type(redraw=True)))
    for table in tables:
        assert faults(table, table.read(FIGURES), {}) == [], table.name
    assert json.loads((FIGURES / manifest.subfolder / manifest.provenance).read_text())["format"] == FORMAT
    for output in manifest.outputs:
        assert any((FIGURES / manifest.subfolder).glob(f"{output.stem}.*")), output.stem
        assert set(output.runs) <= {table.name for table in tables}, output.stem


def test_the_generated_pages_are_as_the_committed_results_give_them():
    for page in readme.pages():
        assert readme.filled(page) == page.read_text(encoding="utf-8")
    assert guide(FIGURES) == (FIGURES / "README.md").read_text(encoding="utf-8")


def test_the_shipped_runs_redraw_to_the_shipped_table_without_a_cache(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("DCC_CACHE", str(tmp_path / "cache"))
    assert main(["table5", "REDRAW=1", f"OUTPUT_DIR={tmp_path}"]) == 0
    assert "Nothing was recomputed" in capsys.readouterr().out and not (tmp_path / "cache").exists()
    drawn = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert drawn == {file.name: file.read_bytes() for file in FIGURES.glob("table5_*")}


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.name)
def test_a_committed_notebook_has_clean_outputs(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs and all(cell.execution_count for cell in cells)
    assert not any(output.get("name") == "stderr" or output.output_type == "error" for output in outputs)
    assert not re.search(
        r"start_time|ipykernel_|/tmp/|/home/|/Users/",
        re.sub(r'"image/png": ".*"', "", path.read_text("utf-8")),
    )
