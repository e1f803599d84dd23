"""An outcome as rows, which the CSV files, the workbook and a notebook all show."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from dcc_core import Lot
from dcc_lab.books import Book
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.scoring import Plan

__all__ = ["Row", "each_lot", "front_table", "lots_table", "orders_table", "when"]

Row = dict[str, Any]

FIGURES = ("earliness", "tardiness", "expected_earliness", "expected_tardiness", "deviation", "lots")
OUT_OF_REACH = "cannot be on time even with every line to itself, at normal output"


def when(book: Book, day: int) -> date | int:
    """A day's date where the book has dates, or else its number."""
    return int(day) if book.start is None else book.start + timedelta(days=int(day) - 1)


def each_lot(plan: Plan) -> Iterator[tuple[int, int, Lot]]:
    """Each lot with its line and its position from 1, in the order of `plan.lot_start`."""
    for line, lots in enumerate(plan.schedule):
        for position, lot in enumerate(lots, 1):
            yield line, position, Lot(*map(int, lot))


def front_table(outcome: Outcome) -> list[Row]:
    """A row for each plan."""
    return [
        {"plan": number} | {name: getattr(plan, name) for name in FIGURES}
        for number, plan in enumerate(outcome.plans, 1)
    ]


def lots_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """A row for each lot of one plan, line by line, with its days at normal output."""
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
        }
        for k, (line, position, lot) in enumerate(each_lot(shown))
    ]


def orders_table(outcome: Outcome, plan: int = 1) -> list[Row]:
    """A row for each order under one plan, those most at risk first."""
    book, instance, shown = outcome.book, outcome.book.instance, _numbered(outcome, plan)
    lines: list[dict[str, None]] = [{} for _ in instance.orders]
    for line, _, lot in each_lot(shown):
        lines[lot.order][instance.lines[line]] = None
    notes = dict.fromkeys(outcome.out_of_reach, OUT_OF_REACH)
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
            "expected_days_late": float(shown.days_late[i]),
            "note": notes.get(i, ""),
        }
        for i in shown.by_risk()
    ]


def _numbered(outcome: Outcome, plan: int) -> Plan:
    if not 1 <= plan <= len(outcome.plans):
        raise ValueError(f"there is no plan {plan}: they are numbered 1 to {len(outcome.plans)}")
    return outcome.plans[plan - 1]
