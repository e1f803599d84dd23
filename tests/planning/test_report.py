from dataclasses import replace
from datetime import date

import pytest

from dcc_core import HeldLot, Lot
from dcc_lab import generate_book, worked_example
from dcc_lab.books import Book
from dcc_lab.planning import Options, check_plan, lots_table, orders_table, solve_book, write_outputs

WORKED = [[Lot(0, 100), Lot(1, 60)], [Lot(2, 50)]]


@pytest.fixture
def show(browser, tmp_path):
    """Opens an outcome's report offline, west of Greenwich; it may log no error and fetch nothing."""
    page, faults = browser.new_page(offline=True, timezone_id="America/Los_Angeles"), []
    url = (tmp_path / "report.html").as_uri()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url == url or faults.append(request.url))

    def open_report(outcome):
        write_outputs(outcome, tmp_path)
        page.goto(url)
        return page

    yield open_report
    page.close()
    assert not faults


@pytest.fixture(scope="module")
def solved():
    book = Book(instance=generate_book(25, seed=5), start=date(2027, 3, 1), notes=())
    return solve_book(book, Options(evaluations=300_000))


def worked(**changes):
    book = Book(instance=replace(worked_example(), **changes), start=None, notes=changes.get("orders", ()))
    return check_plan(book, WORKED)


def table(page):
    return page.locator("#orders tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild.textContent))"
    )


def test_picking_a_point_shows_that_plan(show, solved):
    page, last = show(solved), len(solved.plans)
    assert last > 1
    assert page.locator("#front circle.point").count() == last
    page.click("#more")
    for number in last, 1:
        point = page.locator(f'#front [data-plan="{number}"]')
        point.click() if number == 1 else point.dispatch_event("click")  # other points may overlap
        assert page.inner_text("#title") == f"Plan {number}"
        shown = float(page.locator("#tiles strong").first.inner_text().split()[0])
        assert shown == pytest.approx(solved.plans[number - 1].expected_tardiness, abs=0.0051)
        assert page.locator(".lot").evaluate_all("lots => lots.map(lot => lot.title)") == [
            "{order}\n{line}\n{quantity:,} pieces, {start} to {finish}\ndue {due}".format(**row)
            + (f"\nstart delayed to {row['not_before']}" if row.get("not_before") else "")
            for row in lots_table(solved, number)
        ]
        assert [[row[0], *row[4:7]] for row in table(page)] == [
            [str(row[name]) for name in ("order", "due", "finish", "finish_9_in_10")]
            for row in orders_table(solved, number)
        ]


def test_the_due_date_plan_can_be_compared_and_seen(show, solved):
    page = show(solved)
    assert f"against {solved.baseline.expected_tardiness:,.2f}" in page.inner_text("#gain")
    page.select_option("#picker", label="Earliest-due-date plan")
    assert page.locator(".lot").count() == solved.baseline.lots


def test_an_order_can_be_found_and_followed(show, solved):
    page = show(solved)
    page.fill("#find", "o07")
    page.click("#orders tbody tr")
    assert page.inner_text("#detail").startswith("O07: due")
    assert page.locator(".lot.picked").count() == sum(row["order"] == "O07" for row in lots_table(solved))
    page.select_option("#rows", "order")
    assert page.locator("#gantt .due").count() == 25


def test_bars_and_due_dates_stand_on_their_days(show):
    page = show(worked())  # C fills days 1 to 3 exactly and is due on day 4; B is late
    bar = page.locator('.lot[data-order="2"]').bounding_box()
    due = page.locator('.due[data-order="2"]').bounding_box()
    assert due["x"] + due["width"] / 2 - bar["x"] == pytest.approx(bar["width"] * 4 / 3, abs=1)
    assert page.locator(".lot.overdue").all_inner_texts() == ["B"]
    assert [row[0] for row in table(page)] == ["B", "A", "C"]


def test_names_stay_text(show):
    orders = (
        "</script><script>console.log(1)</script>",
        "<img src=x> &amp; {{7*7}} $x$ <!--",
        "طلب 订单" * 40,
    )
    lines = ('"><b id="made">', "__proto__")
    page = show(worked(orders=orders, lines=lines, products=("<i>", "`${1}`"), due=0))
    assert {row[0] for row in table(page)} == set(orders)
    assert page.locator(".name bdi").all_text_contents() == list(lines)
    assert all(name in page.text_content("#out-of-reach") for name in orders)
    assert page.locator("img, #made").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_plan_that_is_neither_early_nor_late_is_drawn(show):
    page = show(worked(earliness_weight=0, tardiness_weight=0))
    assert page.locator("#front circle.point").is_visible()
    assert "NaN" not in page.inner_html("#front") + page.inner_html("#gantt")


def test_both_chances_holds_and_warnings_are_shown(show):
    book = Book(replace(worked_example(), due=[3, 9, 40]), None, (), warnings=("<b>row 2</b>: a year?",))
    outcome = check_plan(book, [[Lot(0, 100), HeldLot(1, 60, 7)], [Lot(2, 50)]])
    page, first = show(outcome), orders_table(outcome)[0]
    assert table(page)[0][-2:] == [
        f"{int(100 * first[name])}%" for name in ("chance_on_time", "chance_in_runs")
    ]
    assert page.get_attribute(".lot.held", "title").endswith("start delayed to day 7")
    assert "<b>row 2</b>: a year?" in page.inner_text("#warnings")
    assert "C: ends day 3, 37 days before it is due" in page.inner_text("#remarks")
