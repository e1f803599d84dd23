"""A floor that has not followed the plan: what is stated wins, what cannot be true is warned of, and a plan
remembers how it was made. A line sews 600 pieces a day, and a changeover takes half a day."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import plain
import pytest
from small_books import simple_book

from dcc_core import simulate
from dcc_lab import generate_book
from dcc_lab.annealing import anneal
from dcc_lab.books import Book, BookError, load_book, write_template
from dcc_lab.cli import main
from dcc_lab.planning import Options, check_plan, load_last_plan, revise_plan, solve_book
from dcc_lab.planning.slivers import defer_slivers

ORDERS = "order,product,quantity,due,done,line,release,status,minutes_per_piece"
LINES = "line,running,experience,changeover,minutes_per_day,Vest,Parka"
CURVE = "day,efficiency\n1,0.5\n2,0.75\n3,1"


class Morning:
    def __init__(self, folder, said):
        self.said, self.workbook = said, openpyxl.load_workbook(Path(folder, "plan.xlsx"))
        self.warnings = said.partition("before you trust the plan:\n")[2].splitlines()

    def column(self, sheet, *names):
        header, *rows = self.workbook[sheet].values
        cells = ([row[header.index(name)] for name in names] for row in rows)
        return [tuple(getattr(cell, "day", cell) for cell in row) for row in cells]

    @property
    def lots(self):
        return self.column("lots", "line", "order", "quantity", "start", "finish")

    @property
    def state(self):
        return self.column("lines", "running", "experience")


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    """Runs `dcc solve` on a day of May 2028, which begins on a Monday, from the last plan if there is one."""
    monkeypatch.chdir(tmp_path)
    Path("book").mkdir()
    plans = []

    def run(day, *orders, lines=("East,Vest,4,3000",), flags="", **tables):
        rows = [",".join([*row.replace("@", "2028-05-").split(","), *[""] * 4][:8]) + ",10" for row in orders]
        tables["orders"] = "\n".join([ORDERS, *rows])
        tables["lines"] = "\n".join([LINES, *(f"{row},6000,1,1" for row in lines)])
        for name, text in tables.items():
            Path("book", f"{name}.csv").write_text(text.replace("@", "2028-05-"))
        last = ["--from", f"{plans[-1]}/plan.xlsx"] if plans else []
        plans.append(f"plan{len(plans)}")
        words = ["--start", f"2028-05-{day:02}", "--out", plans[-1], "--evaluations", "2000", *flags.split()]
        assert main(["solve", "book", *last, *words]) == 0
        return Morning(plans[-1], capsys.readouterr().out)

    return run


# ---- What the planner states

TWO = "East,Vest,4,3000", "West,Vest,4,3000"


@pytest.mark.parametrize(("pin", "east"), [("East", "East,Vest,4,3000"), ("", "East,Parka,4,3000")])
def test_a_rush_order_that_has_begun_goes_on(solve, pin, east):
    solve(1, "V,Vest,3000,@20,,East", "W,Vest,3000,@20,,West", lines=TWO)
    orders = "V,Vest,3000,@20,100,East", "W,Vest,3000,@20,600,West", f"R,Parka,1000,@03,200,{pin}"
    today = solve(2, *orders, lines=(east, TWO[1]))
    assert (today.lots[0], today.warnings) == (("East", "R", 800, 2, 3), [])
    assert today.state == [("Parka", 1), ("Vest", 5)]
    assert "R on East: new order" in today.said


def test_a_changed_style_is_believed_once_and_then_left_to_inference(solve):
    solve(1, "V,Vest,1200,@20", "P,Parka,600,@25,,,@02")
    changed = ["East,Parka,7,3000"]
    today = solve(2, "V,Vest,1200,@20,300", "P,Parka,600,@25,,,@02", lines=changed)
    assert (today.state, today.lots[0]) == ([("Parka", 7)], ("East", "P", 600, 2, 2))
    assert solve(4, "V,Vest,1200,@20,600", "P,Parka,600,@25,600", lines=changed).state == [("Vest", 1)]


def test_a_pin_moves_an_order_from_today_where_its_new_line_was_busy(solve):
    lines = TWO[0], "West,Parka,4,3000"
    solve(1, "V,Vest,3000,@20,,East", "P,Parka,3000,@20,,West", lines=lines)
    today = solve(2, "V,Vest,3000,@20,600,West", "P,Parka,3000,@20,600,West", lines=lines)
    assert (today.state, today.lots[0][:2]) == ([("Vest", 5), ("Parka", 5)], ("West", "P"))


def test_two_lines_that_swapped_their_orders_keep_them(solve):
    solve(1, "V,Vest,3000,@20,,East", "P,Parka,3000,@20,,West", lines=TWO)
    today = solve(
        2, "V,Vest,3000,@20,600", "P,Parka,3000,@20,300", lines=("East,Parka,1,3000", "West,Vest,5,3000")
    )
    assert (today.lots, today.warnings) == ([("East", "P", 2700, 2, 6), ("West", "V", 2400, 2, 5)], [])
    assert "V on East: taken off (sewn on another line), 3,000 pieces" in today.said


def test_a_line_that_was_closed_made_nothing_and_has_not_changed_over(solve):
    before = solve(1, "P,Parka,2400,@03", lines=("East,Parka,4,3000", "West,Vest,4,3000"))
    (_, _, east, *_), (_, _, west, *_) = before.lots
    closed = "day,share,line\n@01,0,West"
    today = solve(
        2, "P,Parka,2400,@03,600", lines=("East,Parka,4,3000", TWO[1]), calendar=closed, flags="--gain 99"
    )
    assert [lot[2] for lot in today.lots] == [east - 600, west]
    assert (today.state, today.warnings) == ([("Parka", 5), ("Vest", 4)], [])


@pytest.mark.parametrize(("due", "sequence"), [(28, "WV"), (2, "PV")])
def test_a_few_last_pieces_do_not_stop_the_running_lot(solve, due, sequence):
    later = "Q,Parka,600,@29,,,@06", "W,Vest,600,@30,,,@08"
    solve(1, f"V,Vest,600,@{due:02}", "P,Parka,3000,@28,,,@02", *later)
    today = solve(4, f"V,Vest,600,@{due:02},596", "P,Parka,3000,@28,900,,@02", *later)
    assert sequence in "".join(lot[1] for lot in today.lots)
    assert (today.state, today.lots[0]) == ([("Parka", 2)], ("East", "P", 2100, 4, 7))


# ---- What cannot be true


@pytest.mark.parametrize(
    ("vests", "parkas", "tables", "doubt"),
    [
        ("750", "", {}, ""),
        ("4000", "", {}, "'V' in row 2 of the orders has 4,000 new pieces, more than East"),
        ("6000", "", {}, "'V' in row 2 of the orders has 6,000 new pieces"),
        (",,,finished", "", {}, "'V' in row 2 of the orders has 6,000 new pieces"),
        ("600,,,finished", "", {}, ""),
        ("600", "600", {}, "'P' in row 3 of the orders has 600 new pieces, more than East"),
        ("600", "", {"calendar": "day,share\n@01,0"}, "'V' in row 2 of the orders has 600 new pieces"),
        ("300", "50,,@09", {}, "'P' in row 3 of the orders has 50 new pieces before its release"),
    ],
)
def test_output_that_cannot_be_true_names_its_row(solve, vests, parkas, tables, doubt):
    solve(1, "V,Vest,6000,@15", "P,Parka,900,@30")
    today = solve(2, f"V,Vest,6000,@15,{vests}", f"P,Parka,900,@30,{parkas}", **tables)
    assert [doubt in warning for warning in today.warnings] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("row", "why"), [((), "not in the book"), (["V,Vest,6000,@15,,,,cancelled"], "cancelled")]
)
def test_an_order_that_ends_early_is_listed_with_what_was_left(solve, row, why):
    solve(1, "V,Vest,6000,@15", "P,Parka,900,@30")
    today = solve(3, *row, "P,Parka,900,@30")
    assert f"V on East: taken off ({why}), 4,800 pieces" in today.said
    assert ["'V' is no longer in the book" in warning for warning in today.warnings] == (
        [] if row else [True]
    )


def test_a_new_order_with_output_on_no_known_line_is_asked_about(solve):
    solve(1, "V,Vest,3000,@20,,East", lines=TWO)
    (warning,) = solve(2, "V,Vest,3000,@20,600,East", "R,Parka,900,@09,200", lines=TWO).warnings
    assert "'R' in row 3 of the orders is new but has pieces done" in warning


# ---- What a plan remembers


def test_the_flags_of_the_factory_carry_over_until_they_are_given_anew(solve):
    solve(
        1, "C,Cape,3000,@20,,,,done", flags="--days-off sat,sun --efficiency 0.5 --gamma 0.1 --column status="
    )
    for day in 2, 3:
        today = solve(day, f"C,Cape,3000,@20,{300 * day - 450},,,done")
        assert (today.lots[0][4], today.warnings) == (15, [])
        assert "varies by up to 10%" in today.said
    (warning,) = load_and_revise("plan2/plan.xlsx", date(2028, 5, 3)).warnings
    assert "it had --days-off=sat,sun --gamma=0.1, and this plan has the default" in warning
    today = solve(3, "C,Cape,3000,@20,450,,,done", flags="--days-off=")
    assert (today.lots[0][4], len(today.warnings)) == (11, 1)


def load_and_revise(path, start):
    book = load_book("book", start=start, efficiency=0.5, columns={"status": ""})
    return revise_plan(load_last_plan(path, book), Options(evaluations=2000))


@pytest.mark.parametrize("counted_down", [0, 1])
def test_day_numbers_keep_their_dates(solve, counted_down):
    for day in 1, 2, 3:
        gone = counted_down * (day - 1)
        orders = f"V,Vest,3000,{9 - gone},{600 * (day - 1)}", f"W,Vest,600,{20 - gone},,,{12 - gone}"
        today = solve(day, *orders, calendar=f"day,share\n{4 - gone},0")
        assert (today.column("lots", "due", "finish"), today.warnings) == ([(9, 6), (20, 12)], [])
    assert main(["check", "book", "plan2/plan.xlsx", "--start", "2028-05-03", "--out", "checked"]) == 0
    assert Morning("checked", "").column("lots", "due", "finish") == [(9, 6), (20, 12)]


def test_day_numbers_without_any_date_draw_a_warning(solve):
    solve(1, "V,Vest,3000,9")
    assert main(["solve", "book", "--out", "undated", "--evaluations", "2000"]) == 0
    solve(2, "V,Vest,3000,9,600")
    (warning,) = load_last_plan("undated/plan.xlsx", load_book("book")).warnings
    assert "give --start each morning" in warning


def test_an_order_alone_under_its_number_keeps_its_name(solve):
    solve(1, "V,Vest,3000,@09", "K,Vest,900,@12")
    today = solve(2, "V,Vest,3000,@09,600", "K,Parka,1200,@19")
    assert ([lot[1:3] for lot in today.lots], today.warnings) == ([("V", 2400), ("K", 1200)], [])


# ---- Slivers of a day


def test_the_last_minutes_of_a_day_are_no_day_of_practice(solve):
    for day in 1, 2, 3:  # the changeover ends 30 minutes before the second evening
        today = solve(day, "P,Parka,1200,@09", lines=["East,Vest,4,11970"], learning=CURVE)
        assert [row for row in today.column("daily", "day", "target") if row[1]] == [
            (3, 300),
            (4, 450),
            (5, 450),
        ]
        assert (today.warnings, "--wait is on" in today.said, "Delayed" in today.said) == ([], False, False)


def test_a_few_pieces_before_a_wait_are_no_day_of_practice(solve):
    today = solve(1, "P,Parka,5,@20", "Q,Parka,900,@25,,,@06", learning=CURVE)
    assert sum(target for day, target in today.column("daily", "day", "target") if day <= 6) == 300


@pytest.mark.parametrize("seed", range(2))
def test_no_style_of_a_solved_plan_begins_on_a_sliver(seed):
    book = Book(replace(generate_book(16, seed, 3), changeover=1500, running=0), None, ())
    outcome, first_days = solve_book(book, Options(evaluations=8000, runs=0)), []
    for plan in outcome.plans:
        spans, instance = iter(plan.lot_span), book.instance
        assert plain.simulate(instance, plan.schedule)[0] == plan.finish.tolist()
        for lots in plan.schedule:
            styles = [0, *(instance.product[order] for order, _ in lots)]
            first_days += [
                1 - s % 1 for (a, b), (s, _) in zip(pairwise(styles), spans, strict=False) if a != b
            ]
    assert len(first_days) > 10 and min(first_days) > 0.249 and outcome.warnings == ()


def test_the_annealer_scores_its_schedules_by_the_same_rule():
    instance = replace(generate_book(12, 3, 3), changeover=1500)
    found = anneal(instance, seed=1, evaluations=6000, gamma=0, first_day=0.25)
    ruled, raw = (
        [simulate(instance, rule(instance, own)).objectives[0] for own in found.schedules]
        for rule in (defer_slivers, lambda _, own: own)
    )
    assert np.array_equal(found.objectives, ruled) and not np.array_equal(ruled, raw)


def test_a_given_plan_that_uses_a_sliver_draws_a_warning():
    instance = simple_book(2, quantity=[36, 100], learning=[0.5, 1])
    instance = replace(
        instance, products=("a", "b"), product=[0, 1], efficiency=1, learning=[[1, 1], [0.5, 1]]
    )
    (warning,) = check_plan(Book(instance, None, ()), [[(0, 36), (1, 100)]], Options(gamma=0)).warnings
    assert "'O1' on L0" in warning and "type day 2 under not_before" in warning


# ---- Reading the book


@pytest.mark.parametrize("own", ["@01,@10", "@03,", "Wednesday,"])
def test_overtime_for_all_does_not_open_a_line_that_its_own_row_closes(solve, own):
    calendar = f"day,last_day,share,line\n{own},0,East\n@03,,1.25,\nSunday,,0,\n@14,,1,"
    solve(1, "V,Vest,600,@20", lines=TWO, calendar=calendar)
    shares = load_book("book", start=date(2028, 5, 1)).instance.calendar
    assert (shares[:, 2].tolist(), shares[:, 13].tolist()) == ([0, 1.25], [1, 1])


def test_a_strict_workbook_is_refused_as_such(tmp_path):
    write_template(tmp_path / "usual.xlsx")
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with ZipFile(tmp_path / "usual.xlsx") as old, ZipFile(tmp_path / "strict.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(usual, strict))
    with pytest.raises(BookError, match="Strict Open XML workbook; save it as an ordinary"):
        load_book(tmp_path / "strict.xlsx")
