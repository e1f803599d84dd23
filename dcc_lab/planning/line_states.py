"""How each line stands in the morning, which one plan.xlsx hands on to the next."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dcc_core import Instance
from dcc_lab.books import Book
from dcc_lab.books.cells import fold
from dcc_lab.books.problems import counted
from dcc_lab.books.spellings import Names
from dcc_lab.books.stored import stored_rows
from dcc_lab.planning.slivers import FIRST_DAY, learns
from dcc_lab.planning.targets import spread_minutes

__all__ = ["CARRIED", "LineState", "read_line_states", "with_line_states"]

CARRIED = "the last plan"


class LineState(NamedTuple):
    product: int  # or -1, where `style` names it or there is none
    experience: int
    carried: bool = True  # whether it came from an earlier plan, and so may differ from the book
    today: bool = True  # whether it is the state on the book's day 1
    style: str = ""
    minutes: float = 0.0  # of the changeover to it that are still to do; below 0, spent on the next piece


def stored_by_line(path: Path, sheet: str, book: Book) -> dict[int, list[dict[str, Any]]]:
    lines, found = Names(book.instance.lines, lines=True), dict[int, list[dict[str, Any]]]()
    for row in stored_rows(path, sheet, book.start):
        for line in lines.find(row["line"]):
            found.setdefault(line, []).append(row)
    return found


def read_line_states(path: Path, book: Book) -> dict[int, LineState]:
    """The sheet "lines" of a plan.xlsx, or of the one beside a lots.csv. Other plans have none."""
    return {line: line_state(book, rows[0]) for line, rows in stored_by_line(path, "lines", book).items()}


def line_state(book: Book, row: Mapping[str, Any]) -> LineState:
    products = {fold(name): k for k, name in enumerate(book.instance.products)}
    state = LineState(products.get(fold(row["running"]), -1), max(int(row["experience"]), 0))
    carried, minutes = row["known_from"] == CARRIED, row.get("carried_minutes", 0)
    return state._replace(carried=carried, today=row["on"] == 1, style=row["running"], minutes=minutes)


def own_state(instance: Instance, line: int) -> LineState:
    product, days = int(instance.running[line]), int(instance.experience[line])
    return LineState(product, days, carried=False, style=instance.products[product] if product >= 0 else "")


def stated_state(book: Book, line: int, row: Mapping[str, Any]) -> LineState | None:
    """The book's `running` and `experience`, if the planner has changed them since a plan stored `row`."""
    own, prefix = own_state(book.instance, line), "book_" if "book_running" in row else ""
    if not own.style or (not prefix and row["known_from"] == CARRIED):  # an earlier release cannot tell
        return None
    if own.experience != row.get(f"{prefix}experience"):
        return own
    if fold(own.style) == fold(row[f"{prefix}running"]):
        return None
    return own if own.experience <= 1 - row["on"] else own._replace(experience=0)  # left from the old style


def with_line_states(book: Book, states: Mapping[int, LineState]) -> tuple[Book, list[str]]:
    """The book with these in place of its columns `running` and `experience`, and a note that says so."""
    instance, products = book.instance, list(book.instance.products)
    running, experience, told = instance.running.copy(), instance.experience.copy(), []
    carried = {line: spread_minutes(instance, line, own.minutes) for line, own in states.items()}
    calendar = np.hstack([instance.calendar, np.ones((len(running), max([0, *chain(*carried.values())])))])
    for line, state in sorted(states.items()):
        style = products[state.product] if state.product >= 0 else state.style
        style = style if style in products else next((p for p in products if fold(p) == fold(style)), style)
        if style and style not in products:  # no order needs it, but leaving it takes time
            products.append(style)
        running[line], experience[line] = products.index(style) if style else -1, state.experience
        for day, minutes in carried[line].items():
            share = calendar[line, day - 1]
            calendar[line, day - 1] -= minutes / instance.minutes_per_day[line]
            if calendar[line, day - 1] < (FIRST_DAY - 1e-9) * share and learns(instance, running[line]):
                calendar[line, day - 1] = 0  # as `defer_slivers` did in the last plan
        doing = f"has run {style or 'no style'} for {counted(state.experience, 'day')}"
        doing = f"is changing over to {style}" if state.minutes > 0 else doing
        told.append(f"{instance.lines[line]} {doing}")
    added = len(products) - len(instance.products)
    today = replace(
        instance,
        products=tuple(products),
        efficiency=np.pad(instance.efficiency, ((0, 0), (0, added))),
        learning=np.pad(instance.learning, ((0, added), (0, 0)), constant_values=1),
        calendar=calendar * (calendar > 1e-12),
        running=running,
        experience=experience,
    )
    rest = f"; the sheet lines of plan.xlsx has {len(told) - 4} more" if len(told) > 4 else ""
    notes = [f"running styles are taken from the last plan, not from the book: {'; '.join(told[:4])}{rest}"]
    book = replace(book, instance=today, carried_minutes=carried, as_read=book.as_read or instance)
    return book, notes if told else []
