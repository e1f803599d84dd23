"""What commits 962f6ba and 23959d2 stored keeps opening: order books, plans and results."""

import csv
import re
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from released import record_v2
from released.record import ROOT
from released.record_v2 import CONTINUED, STORED
from released.records import LATER, each, same_arithmetic, stored

from dcc_lab.driver import notebooks, verify
from dcc_lab.driver.command import main
from dcc_lab.driver.studies import manifests
from dcc_lab.readings import Reading

# Pieces of O04 are done, and only the third line has it, so that line has changed over to its style.
# Each line has also gone on to its second lot, which is therefore running, with the first a few pieces short.
REVISED = {
    "lots": "2x404 0x11 4x692 8x1280 | 2x413 0x12 5x400 4x261 6x900 | 3x731 1x22 4x797 7x600 9x350",
    "begun": [True, True, True],
    "running": [3, 3, 0],
    "experience": [5, 5, 1],
}
CORRECTED = {"revised": REVISED}

in_both = pytest.mark.parametrize("folder", LATER, ids=lambda folder: folder.name)


def queues_and_totals(lots):
    """A split order's pieces done now go by the daily targets, which may move a few between lines."""
    totals = Counter()
    for order, pieces in re.findall(r"(\d+)x(\d+)", lots):
        totals[order] += int(pieces)
    return re.sub(r"x\d+", "", lots), totals


@each("books", *LATER)
def test_an_order_book_opens_with_its_progress_pins_and_changeovers(folder, name, then):
    now = record_v2.contents(folder, name)
    assert {field: now[field] for field in then} == then


@each("checked", *LATER)
def test_a_plan_with_delayed_starts_scores_as_it_did(folder, name, then):
    assert "@" in then["lots"]
    assert record_v2.checked(folder, name) == {field: pytest.approx(value) for field, value in then.items()}


@each("continued", *LATER)
def test_a_later_day_takes_the_same_lots_and_line_states_from_a_plan(folder, name, then):
    now, then = record_v2.continued(folder, name), then | CORRECTED.get(name, {})
    assert queues_and_totals(now.pop("lots")) == queues_and_totals(then["lots"])
    assert now == {field: then[field] for field in now}


@in_both
@pytest.mark.parametrize("name", ["lots", "revised"])
def test_a_plan_is_kept_through_from_and_its_late_orders_still_wait(folder, name, tmp_path):
    plan, book = CONTINUED[name]
    out = shutil.copytree(folder / "plan", tmp_path / "plan")  # a released folder is written over, too
    assert record_v2.solve(folder, book, out, "--from", folder / plan, "--gain", 1e6) == 0
    with open(out / "lots.csv", encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["plan"] == "1"]
    instance = record_v2.opened(folder, book).instance
    lines = [
        " ".join(f"{instance.orders.index(r['order'])}x{r['quantity']}" for r in rows if r["line"] == line)
        for line in instance.lines
    ]
    then = CORRECTED.get(name) or stored("continued", folder)[name]
    assert queues_and_totals(" | ".join(lines)) == queues_and_totals(then["lots"])
    assert {"O09", "O10"} <= {row["order"] for row in rows if row["not_before"]}


@same_arithmetic
@each("searches", STORED)  # version 3 recorded the same fronts
def test_a_seed_keeps_its_front_on_lines_with_changeovers(folder, name, then):
    assert record_v2.searched(folder, name) == then


@each("choices", *LATER)
def test_an_open_choice_keeps_its_options_and_its_default(name, then):
    readings = [Reading.parse(f"{name}={option}") for option in then]
    assert readings[0] == Reading() and len(set(readings)) == len(then)


@in_both
def test_docs_and_figures_keep_their_paths_and_columns(folder):
    lost = []
    for name, header in stored("files", folder).items():
        if not (ROOT / name).is_file():
            lost.append(name)
        elif header:
            then, now = csv.reader([header, (ROOT / name).read_text(encoding="utf-8").partition("\n")[0]])
            lost += [f"{name}: {column}" for column in then if column not in now]
    assert lost == []


@pytest.fixture
def results(folder, tmp_path):
    return shutil.copytree(folder / "results", tmp_path / "results")


@same_arithmetic
@in_both
def test_results_are_verified_and_only_an_edit_is_a_difference(results, monkeypatch):
    monkeypatch.setattr(verify, "MOST_OF_A_TABLE", 1)
    table, single, drawn = (
        results / f"{name}_runs.csv" for name in ("table1", "forks/single", "forks/drawn")
    )
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:-1]))
    (results / "table2_runs.csv").unlink()
    single.write_text(single.read_text().replace("pairing=duel", "pairing=gone"))
    # This edit is seen only if today's code draws the random interpretations that the release drew.
    pd.read_csv(drawn, dtype=str).assign(hv=2).to_csv(drawn, index=False)
    report = verify.check(results, jobs=1)
    assert 0 < report.recomputed < report.runs
    # Our own solvers may find better results than they did.
    edits = [line for line in report.differences if not re.match(r"suite/|audit.*method anneal", line)]
    files = {re.match(r"[\w/.]+", line)[0] for line in edits}
    assert files - {"forks/single_runs.csv"} == {"table1_runs.csv", "forks/drawn_runs.csv"}
    for file in "table2_runs.csv", "forks/single_runs.csv":  # in a note, if the design has changed since
        assert any(file in line for line in report.notes + edits)


@pytest.mark.parametrize(
    ("folder", "trouble"),
    [(folder, "") for folder in LATER]
    + [(STORED, "04 needs a later column"), (STORED, "its notebooks now need later_runs.csv")],
)
def test_results_are_redrawn_as_far_as_their_tables_go(results, monkeypatch, capsys, trouble):
    def execute(path, parameters, progress):
        drawn[path.name[:2]], folder = parameters, Path(parameters["output_dir"])
        if path.name.startswith("05"):
            assert (folder / "table5_runs.csv").read_bytes() == before[results / "table5_runs.csv"]
            (folder / "table5_groupings.md").write_text("drawn")
        if path.name.startswith("04") and trouble.startswith("04"):
            raise ValueError(trouble)
        if path.name.startswith("04") and trouble:
            (folder / "later_runs.csv").write_text("as if it were read from the shipped results")
        return "executed"

    drawn = {}
    monkeypatch.setattr(notebooks, "execute", execute)
    (results / "table6_runs.csv").unlink()
    if trouble:  # the other studies add nothing here
        for record in {*results.rglob("*provenance.json")} - {results / "provenance.json"}:
            record.unlink()
    before = {file: file.read_bytes() for file in results.rglob("*.*")}
    assert main(["redraw", f"OUTPUT_DIR={results}", "JOBS=1"]) == (2 if trouble else 0)
    said = capsys.readouterr().out
    assert drawn["05"]["runs"] == 2 and drawn["05"]["budget_scale"] == 0.02 and "06" not in drawn
    assert f"`make figures RUNS=2 BUDGET_SCALE=0.02 OUTPUT_DIR={results}` computes" in said
    assert before == {file: file.read_bytes() for file in before}
    if trouble:
        assert f"Not redrawn, figures: {trouble}." in said and set(results.rglob("*.*")) == set(before)
    else:
        assert (results / "table5_groupings.md").read_text() == "drawn"
        stored = [m for m in manifests() if (results / m.subfolder / m.provenance).exists()]
        assert len(stored) == 4 and "15" not in drawn  # a study that the folder never had is left out
        for number in (number for manifest in stored for number in manifest.notebooks):
            assert (number in drawn) != bool(re.search(f"Not redrawn: .*{number}_", said)), number
