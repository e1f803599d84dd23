import csv
import os
import re
import shlex
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import apparel
import numba
import numpy as np
import openpyxl
import plain
import pytest
from tqdm import tqdm

from dcc_core import ALGORITHMS, HeldLot
from dcc_lab import generate_book, read_book, worked_example, write_book
from dcc_lab.annealing import due_date_plan
from dcc_lab.cli import PAPER_ALGORITHMS, main
from dcc_lab.planning import outcome
from dcc_lab.planning.terminal import compile_notice, watched_search

ROOT = Path(__file__).resolve().parents[1]
FILES = ["front.csv", "lots.csv", "plan.xlsx", "report.html"]
SOLVE = ["solve", "book", "--out", "plan"]
QUICK = ["--evaluations", "5e4"]


@pytest.fixture
def dcc(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds a book of 12 orders; gives the status and all it said."""
    monkeypatch.chdir(tmp_path)
    write_book(generate_book(12, seed=7), "book")

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def schedule_of(book, lots, plan="1"):
    schedule = [[] for _ in book.lines]
    for row in sorted((row for row in lots if row["plan"] == plan), key=lambda row: int(row["position"])):
        lot = HeldLot(book.orders.index(row["order"]), int(row["quantity"]), int(row["not_before"] or 1))
        schedule[book.lines.index(row["line"])].append(lot)
    return schedule


def figures(said):
    return re.findall(r"^(?:  .*|Against.*)$", said.partition("expected tardiness:")[2], re.MULTILINE)[:5]


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "dcc_lab", "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "--max-lots" in done.stdout
    assert not re.search("numpy|numba|openpyxl|jinja2", done.stderr)


def test_help_lists_the_papers_algorithms():
    assert PAPER_ALGORITHMS.split(", ") == list(ALGORITHMS)


@pytest.mark.parametrize("book", ["mine.xlsx", "mine"])
def test_template_then_solve_then_the_check_it_suggests(dcc, book):
    assert dcc("template", book)[0] == 0
    assert dcc("template", book)[0] == 2
    status, solved = dcc("solve", book, "--out", "my plan", *QUICK, "--seed", 9, "--gamma", 0.2)
    assert (status, sorted(os.listdir("my plan"))) == (0, FILES)
    status, checked = dcc(*shlex.split(solved.partition("editing it: dcc ")[2].splitlines()[0]))
    assert status == 0
    assert len(figures(solved)) == 5
    assert figures(checked) == figures(solved)


@pytest.mark.parametrize("flags", [[], ["--robustness", "type2"], *(["--algorithm", a] for a in ALGORITHMS)])
def test_the_files_agree_with_the_plain_simulator(dcc, flags):
    budget = 12_000 if "--algorithm" in flags else 100_000
    assert dcc(*SOLVE, "--evaluations", budget, "--max-lots", 2, *flags)[0] == 0
    book, front, lots = read_book("book"), rows("plan/front.csv"), rows("plan/lots.csv")
    least = min(float(row["expected_tardiness"]) for row in front)
    assert float(front[0]["expected_tardiness"]) <= (least if flags else 1.05 * least + 0.1)
    for row in front:
        schedule = schedule_of(book, lots, row["plan"])
        assert plain.simulate(book, schedule)[1] == (float(row["earliness"]), float(row["tardiness"]))
        spans = [s for k, own in enumerate(schedule) for s in plain.work_line(book, k, own, lambda *_: 1)]
        assert spans == [
            (int(lot["start"]), int(lot["finish"])) for lot in lots if lot["plan"] == row["plan"]
        ]
        assert np.bincount([order for own in schedule for order, _ in own]).max() <= 2


def test_one_seed_and_budget_give_the_same_files(dcc):
    for folder, seed in ("a", 3), ("b", 3), ("c", 4):
        dcc("solve", "book", "--out", folder, *QUICK, "--seed", seed)
    assert rows("a/lots.csv") == rows("b/lots.csv") != rows("c/lots.csv")
    assert Path("a/report.html").read_bytes() == Path("b/report.html").read_bytes()


@pytest.mark.parametrize("algorithm", ["anneal", "cnsde-dvc", "dgea"])
def test_seconds_are_a_budget_for_every_kind_of_algorithm(dcc, algorithm):
    assert (
        dcc(*SOLVE, "--algorithm", algorithm, "--seconds", 0.1, "--robustness", "type2", "--eta", 50)[0] == 0
    )
    assert rows("plan/front.csv")


def test_check_repeats_the_figures_of_any_plan_of_the_front(dcc):
    dcc(*SOLVE, *QUICK, "--seed", 5)
    last = rows("plan/front.csv")[-1]
    assert last["plan"] != "1"
    assert dcc("check", "book", "plan/lots.csv", "--plan", last["plan"], "--out", "other")[0] == 0
    assert rows("other/front.csv") == [last | {"plan": "1"}]


def test_check_reads_the_plan_as_its_flags_say(dcc):
    write_book(replace(worked_example(), orders=("Юля", "B", "C")), "worked")
    Path("mine.csv").write_text("line;order;quantity\nL1;Юля;100\nL1;B;60\nL2;C;50\n", encoding="cp1251")
    assert dcc("check", "worked", "mine.csv")[0] == 2
    assert dcc("check", "worked", "mine.csv", "--encoding", "cp1251")[0] == 0


def test_check_scores_a_plan_made_by_hand(dcc):
    write_book(worked_example(), "worked")
    Path("mine.csv").write_text("line,order,quantity\nL1,A,100\nL1,B,60\nL1,C,10\nL2,C,40\n")
    status, said = dcc("check", "worked", "mine.csv")
    expected, nominal = re.search(r"expected tardiness: (\S+) days \((\S+) at normal", said).groups()
    assert (status, float(expected), nominal) == (0, pytest.approx(2.94, abs=0.08), "2")

    Path("mine.csv").write_text("line,order,quantity\nL1,A,100\nL1,B,60\nL2,C,40\n")
    status, said = dcc("check", "worked", "mine.csv", "--out", "plan")
    assert status == 2
    assert re.search("'C'.*40.*50", said)
    assert not Path("plan").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--gamma 1", "--gamma must lie in [0, 1)"),
        ("--gamma nan", "--gamma must lie in [0, 1)"),
        ("--correlation -0.1", "--correlation must lie in [0, 1)"),
        ("--eta -1", "--eta must be"),
        ("--seed -1", "--seed must be"),
        ("--seconds inf", "--seconds must be"),
        ("--seconds 1 --evaluations 9000", "not both"),
        ("--evaluations 2.5", "--evaluations: '2.5' is not a whole number"),
        ("--evaluations 1", "evaluations"),
        ("--evaluations 599 --algorithm nsga2", "below the 600 of one population"),
        ("--algorithm magic", "anneal, dcc-idvca"),
        ("--algorithm lmea --robustness type1", "--robustness must be type2 for lmea"),
        ("--algorithm lmea --max-lots 3", "--max-lots must be 2 for lmea"),
        ("--max-lots 0", "--max-lots must be"),
        ("--prefer cheap", "tardiness, balanced, earliness"),
        ("--start 03/04/2027", "YYYY-MM-DD"),
        ("--column due", "NAME=HEADER"),
        ("--column due=a --column due=b", "twice"),
        ("--column due=Nowhere", "Nowhere"),
        ("--days-off someday", "someday"),
        ("--encoding nonsense", "nonsense"),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(dcc, flags, cause):
    status, said = dcc(*SOLVE, *flags.split())
    assert (status, os.listdir()) == (2, ["book"])
    assert cause in said


def test_a_bad_book_is_named_and_nothing_is_written(dcc):
    Path("book/orders.csv").write_text("order,product,quantity,minutes_per_piece,due\nA,skirt,-5,10,3\n")
    for book, place in ("book", "orders.csv, row 2"), ("absent.xlsx", "absent.xlsx"):
        status, said = dcc("solve", book, "--out", "plan")
        assert (status, os.listdir()) == (2, ["book"])
        assert place in said


@pytest.mark.parametrize(
    ("book", "out", "cause"),
    [
        ("book", "book/orders.csv", "is not a folder"),
        ("book", "book/orders.csv/plan", "is not a folder"),
        ("book", "x" * 300, "cannot write"),
        ("plan.xlsx", ".", "is an input"),
        ("book", ".", "was not written by dcc"),
    ],
)
def test_a_bad_destination_is_found_before_the_search(dcc, monkeypatch, book, out, cause):
    write_book(worked_example(), "plan.xlsx")
    monkeypatch.setattr(outcome, "search", lambda *_: pytest.fail("the search began"))
    status, said = dcc("solve", book, "--out", out)
    assert status == 2
    assert cause in said
    assert read_book("plan.xlsx").orders == ("A", "B", "C")


def test_check_does_not_replace_the_plan_it_checks(dcc):
    dcc(*SOLVE, *QUICK)
    before = rows("plan/lots.csv")
    assert dcc("check", "book", "plan/lots.csv", "--out", "plan")[0] == 2
    assert rows("plan/lots.csv") == before


@pytest.mark.parametrize("algorithm", ["anneal", "dcc-idvca"])
def test_no_plan_within_eta_is_a_failure_with_advice(dcc, algorithm):
    # These weights are incommensurate, so that no sum of delays cancels to a deviation of 0.
    write_book(replace(generate_book(40, seed=7), due=0, tardiness_weight=np.sqrt(np.arange(2, 42))), "book")
    status, said = dcc(*SOLVE, *QUICK, "--algorithm", algorithm, "--robustness", "type2", "--eta", 0)
    assert (status, os.listdir()) == (1, ["book"])
    assert float(re.search(r"no plan meets eta = 0: the least deviation .* was (\S+)\.\n", said)[1]) > 0
    assert "Try a larger --eta" in said


@pytest.mark.parametrize("algorithm", ["anneal", "nsga2"])
def test_ctrl_c_writes_the_best_plans_so_far(dcc, monkeypatch, algorithm):
    def press_once(bar, step):
        monkeypatch.setattr(tqdm, "update", lambda bar, step: None)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(tqdm, "update", press_once)
    status, said = dcc(*SOLVE, "--algorithm", algorithm, "--seconds", 600)
    assert (status, sorted(os.listdir("plan"))) == (0, FILES)
    assert "The search was interrupted" in said
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_leaves_at_once():
    with watched_search():
        signal.raise_signal(signal.SIGINT)
        with pytest.raises(SystemExit, match="130"):
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_drawn_only_on_a_terminal(dcc, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert ("Searching" in dcc(*SOLVE, *QUICK)[1]) == terminal


def test_compiling_is_announced_only_when_it_happens(capsys):
    double = numba.njit(lambda x: 2 * x)
    for notices in 1, 0:
        with compile_notice():
            double(1)
        assert capsys.readouterr().err.count("Compiling") == notices


def test_a_name_cannot_steer_the_terminal(dcc):
    write_book(replace(worked_example(), orders=("A\x1b[2Jb", "B", "C"), due=0), "book")
    assert "A\\x1b[2Jb: due day 0" in dcc(*SOLVE, *QUICK)[1]


def test_the_apparel_book_keeps_its_rules_and_beats_the_due_date_plan(dcc):
    folder = apparel.write_apparel_book("apparel")
    assert dcc("solve", folder, "--out", "plan", "--evaluations", "2e6", *apparel.FLAGS)[0] == 0
    book, lots = read_book(folder, **apparel.OPTIONS), rows("plan/lots.csv")

    # The rules come from the planner's own sheets, not from our reading of them.
    orders = {f"{i:03}": row for i, row in enumerate(apparel.source("order")[1:], 1)}
    header, *flags = apparel.source("enable_style_line")
    allowed = {
        (row[0], style) for row in flags for style, flag in zip(header, row, strict=True) if flag == "1"
    }
    for lot in lots:
        style, _, fabric = orders[lot["order"]][:3]
        assert (lot["line"], style) in allowed
        assert lot["start"] >= fabric
        assert 7 not in {date.fromisoformat(lot[end]).isoweekday() for end in ("start", "finish")}
    chosen = [lot for lot in lots if lot["plan"] == "1"]
    for name, order in orders.items():
        assert sum(int(lot["quantity"]) for lot in chosen if lot["order"] == name) == int(order[4])

    days = [apparel.START + timedelta(k) for k in range(200)]
    book = replace(book, calendar=[day.isoweekday() != 7 for day in days])
    schedule = schedule_of(book, lots)
    finish = plain.simulate(book, schedule)[0]
    promised = openpyxl.load_workbook("plan/plan.xlsx")["orders"].iter_rows(min_row=2, values_only=True)
    assert {row[0]: row[5].date() for row in promised} == {
        name: days[day - 1] for name, day in zip(book.orders, finish, strict=True)
    }

    def tardiness(schedule):
        return np.mean([plain.simulate(book, schedule, z)[1][1] for z in plain.scenarios(123, 100, 0.3)])

    assert tardiness(schedule) < tardiness(due_date_plan(book))
