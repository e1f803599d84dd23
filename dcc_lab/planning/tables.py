"""An outcome as rows, which the CSV files, the workbook and a notebook all show."""

import shlex
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import chain
from typing import Any

from dcc_core import Lot
from dcc_lab.annealing import effort
from dcc_lab.books import Book
from dcc_lab.planning.line_states import CARRIED, own_state
from dcc_lab.planning.memory import factory_flags
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.scoring import Plan
from dcc_lab.planning.targets import daily_work

__all__ = [
    "Row",
    "changes_table",
    "daily_table",
    "each_lot",
    "front_table",
    "holds",
    "last_daily_day",
    "lines_table",
    "lots_table",
    "orders_table",
    "when",
]

Row = dict[str, Any]

FIGURES: tuple[str, ...] = ("earliness", "tardiness", "expected_earliness", "expected_tardiness", "deviation")
FIGURES += ("lots", "changes_of_style", "work_days")
MOST_TARGETS = 20_000  # line-days
OUT_OF_REACH = "cannot be on time even with every line to itself, at normal output"


def when(book: Book, day: int) -> date | int:
    """A day's date where the book has dates, or else its number."""
    return int(day) if book.start is None else book.start + timedelta(days=int(day) - 1)


def each_lot(plan: Plan) -> Iterator[tuple[int, int, Lot]]:
    """Each lot with its line and its position from 1, in the order of `plan.lot_start`."""
    for line, lots in enumerate(plan.schedule):
        for position, lot in enumerate(lots, 1):
            yield line, position, Lot(*map(int, lot))


def holds(plan: Plan, given: bool = False) -> list[int | None]:
    """The day before which each lot may not start, if it is held; or if it is held in `plan.given`."""
    days = (int(getattr(lot, "start", 1)) for lot in chain(*(plan.given if given else plan.schedule)))
    return [day if day > 1 else None for day in days]


def front_table(outcome: Outcome) -> list[Row]:
    """Tabulate the earliness, tardiness and other scores of the plans.

    Parameters
    ----------
    outcome
        As for `lots_table`.

    Returns
    -------
    list of dict
        A row for each plan.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> front_table(outcome)[0]["plan"]
    1
    """
    return [
        {"plan": number} | {name: getattr(plan, name) for name in FIGURES}
        for number, plan in enumerate(outcome.plans, 1)
    ]


def lots_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """A row for each lot of one plan, line by line, with its days at normal output.

    Parameters
    ----------
    outcome : Outcome
        The result of `solve_book`, `revise_plan` or `check_plan`.
    plan : int
        The number of the plan, from 1.

    Returns
    -------
    list of dict
        The rows, which `pandas.DataFrame` accepts.

    Examples
    --------
    >>> from dcc_lab import books, planning, worked_example
    >>> book = books.Book(worked_example(), None, ())
    >>> outcome = planning.check_plan(book, [[(0, 100), (1, 60)], [(2, 50)]])
    >>> [(row["line"], row["order"], row["finish"]) for row in lots_table(outcome)]
    [('L1', 'A', 3), ('L1', 'B', 4), ('L2', 'C', 3)]
    """
    book, instance, shown = outcome.book, outcome.book.instance, _numbered(outcome, plan)
    return [
        {
            "plan": plan,
            "line": instance.lines[line],
            "position": position,
            "order": instance.orders[lot.order],
            "quantity": lot.quantity,
            "start": when(book, shown.lot_start[k]),
            "finish": when(book, shown.lot_finish[k]),
            "product": instance.products[instance.product[lot.order]],
            "due": when(book, instance.due[lot.order]),
            "not_before": "" if hold is None else when(book, hold),
        }
        for k, ((line, position, lot), hold) in enumerate(zip(each_lot(shown), holds(shown), strict=True))
    ]


def orders_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """Tabulate the orders' dates and chances of being on time under one plan.

    Parameters
    ----------
    outcome, plan
        As for `lots_table`.

    Returns
    -------
    list of dict
        A row for each order, those most at risk first.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> len(orders_table(outcome))
    40
    """
    book, instance, shown = outcome.book, outcome.book.instance, _numbered(outcome, plan)
    lines: list[dict[str, None]] = [{} for _ in instance.orders]
    for line, _, lot in each_lot(shown):
        lines[lot.order][instance.lines[line]] = None
    notes = dict.fromkeys(outcome.out_of_reach, OUT_OF_REACH)

    def in_runs(i: int) -> Row:
        if shown.on_time_in_runs is None or shown.sure_finish_in_runs is None:
            return {}
        chance, day = float(shown.on_time_in_runs[i]), when(book, shown.sure_finish_in_runs[i])
        return {"chance_in_runs": chance, "finish_9_in_10_in_runs": day}

    return [
        {
            "order": instance.orders[i],
            "product": instance.products[instance.product[i]],
            "quantity": int(instance.quantity[i]),
            "lines": ", ".join(lines[i]),
            "due": when(book, instance.due[i]),
            "finish": when(book, shown.finish[i]),
            "finish_9_in_10": when(book, shown.sure_finish[i]),
            "chance_on_time": float(shown.on_time[i]),
            **in_runs(i),
            "expected_days_late": float(shown.days_late[i]),
            "note": notes.get(i, ""),
            "ordered": int(instance.quantity[i]) + book.done.get(i, 0),
            "checksum": book.rows[instance.orders[i]].digest if instance.orders[i] in book.rows else "",
        }
        for i in shown.by_risk()
    ]


def last_daily_day(book: Book) -> int:
    """Daily targets stop after this day, or a plan of years would make a workbook too slow to open."""
    return max(MOST_TARGETS // len(book.instance.lines), 31)


def daily_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """Tabulate the daily targets and changeovers of one plan.

    Parameters
    ----------
    outcome, plan
        As for `lots_table`.

    Returns
    -------
    list of dict
        A row for each line, day and lot.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> sum(row["target"] for row in daily_table(outcome)) == int(outcome.book.instance.quantity.sum())
    True
    """
    book, instance, shown = outcome.book, outcome.book.instance, _numbered(outcome, plan)
    lots, held = lots_table(outcome, plan), holds(shown, given=True)
    return [
        {
            "line": lots[k]["line"],
            "day": when(book, own.day),
            "order": lots[k]["order"],
            "product": lots[k]["product"],
            "target": own.target,
            "left_in_lot": own.left,
            "changeover_minutes": round(own.changeover + 1e-6),
            "lot_start": lots[k]["start"],
            "delayed_to": "" if (line, order, held[k]) in outcome.typed else lots[k]["not_before"],
            "carried_minutes": own.carried,
        }
        for line, k, order, own in daily_work(instance, shown, last_daily_day(book), book.carried_minutes)
    ]


def lines_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """Tabulate the lines' states on day 1 and their work under one plan.

    Parameters
    ----------
    outcome, plan
        As for `lots_table`.

    Returns
    -------
    list of dict
        A row for each line.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> [row["line"] for row in lines_table(outcome)]
    ['L1', 'L2', 'L3', 'L4', 'L5', 'L6']
    """
    book, instance, shown = outcome.book, outcome.book.instance, _numbered(outcome, plan)
    rows, first = [], 0
    for line, lots in enumerate(shown.schedule):
        alone = [lots if other == line else [] for other in range(len(instance.lines))]
        now, read = own_state(instance, line), own_state(book.as_read or instance, line)
        first += len(lots)
        rows.append(
            {
                "line": instance.lines[line],
                "on": when(book, 1),
                "running": now.style,
                "experience": now.experience,
                "known_from": CARRIED if line in outcome.carried else "the book",
                "lots": len(lots),
                "changes_of_style": effort(instance, alone).changes,
                "busy_until": when(book, shown.lot_finish[first - 1]) if lots else "idle",
                "carried_minutes": sum(book.carried_minutes.get(line, {}).values()),
                "settings": outcome.options.settings,
                "flags": shlex.join(factory_flags(book, outcome.options)),
                "numbered_from": when(book, book.numbered_from),
                "book_running": read.style,
                "book_experience": read.experience,
            }
        )
    return rows


def changes_table(outcome: Outcome) -> list[Row]:
    """Tabulate how plan 1 differs from the last plan.

    Parameters
    ----------
    outcome
        As for `lots_table`.

    Returns
    -------
    list of dict
        A row for each lot that differs. Only an outcome of `revise_plan` has any.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> changes_table(outcome)  # there was no last plan
    []
    """
    changes = outcome.revision.changes if outcome.revision else ()
    return [change._asdict() for change in changes]


def _numbered(outcome: Outcome, plan: int) -> Plan:
    if not 1 <= plan <= len(outcome.plans):
        raise ValueError(f"there is no plan {plan}: they are numbered 1 to {len(outcome.plans)}")
    return outcome.plans[plan - 1]
