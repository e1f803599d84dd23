"""Random days in the life of random books, with calendars, learning curves and changeovers."""

import csv
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import plain
import pytest

from dcc_lab.books import load_book
from dcc_lab.planning import (
    Options,
    changes_table,
    daily_table,
    lines_table,
    load_last_plan,
    lots_table,
    revise_plan,
    solve_book,
)
from dcc_lab.planning.workbook import write_workbook

FIRST, STYLES = date(2029, 10, 1), ["Vest", "Parka", "Skirt"]
HEADER = ["order", "product", "quantity", "minutes_per_piece", "due", "release", "done", "status", "line"]


class Factory:
    """A book in the template's columns, kept up to date as a planner would."""

    def __init__(self, folder, seed, wait):
        self.folder, self.rng, self.today, self.last = folder, np.random.default_rng(seed), FIRST, None
        self.options, rng = Options(evaluations=3000, wait=wait, runs=0), self.rng
        self.lines = [f"Line {k + 1}" for k in range(rng.integers(1, 4))]
        self.orders = []
        for _ in range(2 + 2 * len(self.lines)):
            self.add_order()
        lines = [["line", "minutes_per_day", *STYLES, "running", "experience", "changeover"]]
        for name in self.lines:
            running = rng.choice([*STYLES, "Old style", ""])
            changeover = rng.choice([0, 2000, 6000, 9000])
            lines.append([name, 6000, *rng.choice([0.7, 0.85, 1], 3), running, rng.integers(6), changeover])
        self.write("lines", lines)
        curves = [
            [style, day, share] for style in STYLES for day, share in ((1, rng.choice([0.5, 1])), (5, 1))
        ]
        self.write("learning", [["product", "day", "efficiency"], *curves])
        holiday, overtime = self.day(2, 9), self.day(1, 9)
        calendar = [["Sunday", 0, ""], [holiday, 0, ""], [overtime, 1.25, "1"]]
        self.write("calendar", [["day", "share", "line"], *calendar])

    def day(self, low, high):
        return self.today + timedelta(int(self.rng.integers(low, high)))

    def add_order(self):
        rng, release = self.rng, self.day(0, 12) if self.rng.random() < 0.4 else ""
        name, pieces = f"PO-{rng.integers(4)}", 100 * int(rng.integers(4, 16)) + len(self.orders)
        pin = rng.choice(self.lines) if rng.random() < 0.15 else ""
        cells = (
            name,
            rng.choice(STYLES),
            pieces,
            rng.choice([9, 10, 13]),
            self.day(12, 40),
            release,
            0,
            "open",
            pin,
        )
        self.orders.append(dict(zip(HEADER, cells, strict=True)))

    def write(self, name, rows):
        with (self.folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)

    def open_orders(self):
        return [own for own in self.orders if own["done"] < own["quantity"] and own["status"] == "open"]

    def plan(self, orders):
        self.write("orders", [HEADER, *(order.values() for order in orders)])
        book = load_book(self.folder, start=self.today)
        if not self.last:
            return solve_book(book, self.options)
        return revise_plan(load_last_plan(self.last, book), self.options)

    def work(self, outcome, days, pace):
        """Hand the plan to the floor, which makes `pace` of each line's targets, in their sequence."""
        self.last, self.today = self.folder / "plan.xlsx", self.today + timedelta(days)
        write_workbook(outcome, self.last)
        targets = [row for row in daily_table(outcome) if row["day"] < self.today]
        for line in self.lines:
            own = [row for row in targets if row["line"] == line]
            pieces = round(pace * sum(row["target"] for row in own))
            for row in own:
                made, pieces = min(row["target"], pieces), max(pieces - row["target"], 0)
                self.orders[outcome.book.rows[row["order"]].row - 2]["done"] += made

    def upset(self, event):
        order = self.open_orders()[self.rng.integers(len(self.open_orders()))]
        if event == "rush":
            self.add_order()
        elif event == "late fabric":
            order["release"] = self.day(1, 14)
        elif event == "cancel":
            order["status"] = "cancelled"
        elif event == "resize":
            order["quantity"] = order["done"] + int(self.rng.integers(200, 1500))


def dates(outcome, today):
    """Each lot's end and, day by day, its changeover and its targets."""
    ends = [
        (row["line"], row["order"], row["finish"]) for row in lots_table(outcome) if row["finish"] >= today
    ]
    columns = "line", "day", "order", "changeover_minutes", "target"
    return ends, [[row[name] for name in columns] for row in daily_table(outcome) if row["day"] >= today]


def needless_waits(outcome):
    """Lots that could start on a day when their line does nothing, and would make no order later."""
    book, schedule, found = outcome.book.instance, outcome.chosen.schedule, []
    busy = {(row["line"], (row["day"] - outcome.book.start).days + 1) for row in daily_table(outcome)}
    starts = iter(outcome.chosen.lot_start.tolist())
    for line, lots in enumerate(schedule):
        first = [next(starts) for _ in lots]
        for day in range(1, max(first, default=0)):
            if book.calendar[line, day - 1] and (book.lines[line], day) not in busy:
                k = next(k for k in range(len(lots)) if first[k] > day)
                for j in (j for j in range(k, len(lots)) if book.release[lots[j].order] <= day):
                    other = [*schedule]
                    other[line] = [*lots[:k], lots[j], *lots[k:j], *lots[j + 1 :]]
                    slow = (plain.simulate(book, own, lambda *_: 0.8)[1][1] for own in (other, schedule))
                    found += [(line, day, j)] * int(next(slow) <= next(slow) == 0)
    return found


def live(folder, seed, wait, mornings):
    factory, seen = Factory(folder, seed, wait), Counter()
    outcome, rng = factory.plan(factory.orders), factory.rng
    for _ in range(mornings):
        event = rng.choice(["none"] * 5 + ["slow", "rush", "late fabric", "cancel", "resize"])
        factory.work(outcome, int(rng.choice([1, 1, 1, 2, 3])), 0.7 if event == "slow" else 1)
        if len(factory.open_orders()) < 2:
            break
        factory.upset(event)
        yesterday, outcome = outcome, factory.plan(factory.orders)
        seen[event] += 1

        assert (outcome.book.warnings, outcome.warnings) == ((), ())
        left = Counter()
        for row in lots_table(outcome):
            left[outcome.book.rows[row["order"]].row - 2] += row["quantity"]
        wanted = {factory.orders.index(own): own["quantity"] - own["done"] for own in factory.open_orders()}
        assert left == wanted
        if event == "none":
            assert dates(outcome, factory.today) == dates(yesterday, factory.today)
            assert changes_table(outcome) == []
        elif not wait:
            assert needless_waits(outcome) == []

        unfinished = [own for own in factory.orders if own["done"] < own["quantity"]]
        tidied = factory.plan([unfinished[k] for k in rng.permutation(len(unfinished))])
        assert (lots_table(tidied), tidied.warnings) == (lots_table(outcome), ())
        assert (lines_table(tidied), changes_table(tidied)) == (lines_table(outcome), changes_table(outcome))
    return seen


class Floor:
    """Lines that sew half days of their own choosing, and a planner who writes down what they did."""

    def __init__(self, factory):
        self.factory, self.rng, self.closed = factory, factory.rng, []
        self.state = {line: [STYLES[k], 3, None] for k, line in enumerate(factory.lines)}  # and the order
        self.write()

    def write(self):
        header = ["line", "minutes_per_day", *STYLES, "running", "experience", "changeover"]
        rows = [[line, 6000, 1, 1, 1, *own[:2], 3000] for line, own in self.state.items()]
        self.factory.write("lines", [header, *rows])
        self.factory.write(
            "calendar", [["day", "share", "line"], [FIRST - timedelta(9), 1, ""], *self.closed]
        )

    def work(self, outcome):
        """One day on every line. Returns what the lines did that the plan did not foresee."""
        factory, taken, events = self.factory, [], []
        factory.last = factory.folder / "plan.xlsx"
        write_workbook(outcome, factory.last)
        queues = {line: [] for line in factory.lines}
        for row in lots_table(outcome):
            queues[row["line"]].append(factory.orders[outcome.book.rows[row["order"]].row - 2])
        heads = [queue[0] for queue in queues.values() if queue]
        for line, queue in queues.items():
            event = self.rng.choice(["none", "down", "out of turn", "other line", "rush", "short", "over"])
            others = [own for own in factory.open_orders() if own not in queue + heads + taken]
            if event == "rush":
                factory.add_order()
            choices = {"out of turn": queue[1:], "other line": others, "rush": factory.orders[-1:]}
            free = [own for own in [*choices.get(event, []), *queue] if own not in taken]
            if event == "down" or not free:
                self.closed.append([factory.today, 0, line])
            else:
                taken.append(free[0])
                self.sew(line, free[0], event)
            events.append(str(event))
        factory.today += timedelta(1)
        self.write()
        return events

    def sew(self, line, order, event):
        style, days, _ = self.state[line]
        left = order["quantity"] - order["done"]
        made = min(left, (3000 if style != order["product"] else 6000) // order["minutes_per_piece"])
        if made == left > 10:
            made += {"short": -4, "over": 6}.get(event, 0)
        order.update(done=order["done"] + made, line=line, release=order["release"] and FIRST)
        self.state[line] = [order["product"], 1 + days * (style == order["product"]), order]


@pytest.mark.parametrize("seed", range(5))
def test_the_next_plan_has_the_state_of_a_floor_that_left_the_last_one(tmp_path, seed):
    factory = Factory(tmp_path, seed, wait=False)
    factory.options = replace(factory.options, max_lots=1, evaluations=1500)
    floor, events = Floor(factory), []
    outcome = factory.plan(factory.orders)
    for _ in range(6):
        before = [order["done"] for order in factory.orders]
        events += floor.work(outcome)
        if not factory.open_orders():
            break
        outcome = factory.plan(factory.orders)
        states = {row["line"]: [row["running"], row["experience"]] for row in lines_table(outcome)}
        assert states == {line: own[:2] for line, own in floor.state.items()}
        assert [text for text in outcome.warnings if "fresh one" not in text] == []

        left, first = Counter(), {}
        for row in lots_table(outcome):
            order = outcome.book.rows[row["order"]].row - 2
            left[order] += row["quantity"]
            first.setdefault(row["line"], (order, row["start"]))
        assert left == {factory.orders.index(o): o["quantity"] - o["done"] for o in factory.open_orders()}
        for line, (*_, order) in floor.state.items():
            k = factory.orders.index(order) if order else None
            if left[k] and order["done"] > [*before, 0, 0, 0][k]:  # it was sewn yesterday, so it goes on
                assert first[line] == (k, factory.today)
    assert set(events) - {"none"}


@pytest.mark.parametrize("seed", [0, 1, 2, 102])  # the last resizes a row that is like a finished one
def test_random_days_on_a_random_book(tmp_path, seed):
    assert live(tmp_path, seed, wait=seed % 3 == 2, mornings=6).total() >= 3
