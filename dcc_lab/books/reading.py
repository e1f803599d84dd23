"""From a book's tables to an instance."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .calendars import WEEKDAYS, build_calendar, weekday, weekdays_off
from .cells import Cell, Sheet, column_letters, fold
from .contents import KINDS, check_workload, match_products, read_learning, read_lines, read_orders
from .dates import Days
from .files import open_book
from .headers import BOOK, LINES
from .limits import MOST_LINES, MOST_ORDERS
from .numbers import SHARE, Numbers, is_nothing
from .options import Chosen, check_options
from .problems import Log, counted
from .tables import Table, find_table

if TYPE_CHECKING:
    from dcc_core import Instance


@dataclass(frozen=True)
class Book:
    """An order book, and how it was read."""

    instance: Instance
    start: date | None  # the date of day 1; None where nothing in the book or the options needs one
    notes: tuple[str, ...]


def read_book(path: str | os.PathLike[str], **options: Any) -> Instance:
    """The instance in a workbook or a folder of CSV files. Takes the options of `load_book`."""
    return load_book(path, **options).instance


def load_book(
    path: str | os.PathLike[str],
    *,
    start: date | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    days_off: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> Book:
    """Read a workbook or a folder of CSV files, or raise one BookError that lists every problem.

    `start` is the date of day 1, today by default. `columns` names unusual headers, as in
    {"due": "Exf-SX"}, and `days_off` the weekdays not worked, as in ["sun"]. `date_order` ("dmy" or
    "mdy"), `decimal` ("." or ",") and `encoding` settle what the files leave open.
    """
    check_options(date_order, decimal, encoding)
    chosen, off, log = Chosen(columns or {}), weekdays_off(days_off), Log()
    first_day = start.date() if isinstance(start, datetime) else start or date.today()

    tables = _find_tables(open_book(Path(path), encoding, log), chosen, log)
    orders, lines, learning, calendar = (tables.get(layout.name) for layout in BOOK)
    products = _product_columns(lines, _products_named(tables)) if lines else {}
    numeric = [(t, t.columns.get(role), kind) for n, t in tables.items() for role, kind in KINDS[n].items()]
    numbers = Numbers(numeric + [(lines, c, SHARE) for c in products.values() if lines], decimal)
    day_cells, weekdays = _day_cells(orders, calendar)
    days = Days(day_cells, first_day, date_order)

    fields = read_orders(orders, numbers, days) if orders else {}
    fields |= read_lines(lines, numbers, products) if lines else {}
    if orders and lines:
        fields["product"] = match_products(orders, lines, products)
    fields["learning"] = read_learning(learning, numbers, products) if learning else 1.0
    dated = days.read(calendar, calendar.columns.get("day")) if calendar else {}
    shares = numbers.read(calendar, calendar.columns.get("share"), required=True) if calendar else {}
    names = fields.get("lines", ())
    fields["calendar"] = build_calendar(calendar, dated, weekdays, shares, names, off, first_day)
    if orders and lines:
        check_workload(orders, fields)
    log.raise_problems()

    from dcc_core import Instance  # only now, so that a faulty book need not wait for numba

    instance = Instance(**fields)
    for table in tables.values():
        table.note_columns(products.values() if table is lines else ())
    needs_start = start or days.dated or off or weekdays
    notes = [
        *_summary(instance, first_day if needs_start else None, start is None, off),
        *_brief(log, tables, Path(path)),
    ]
    return Book(instance, first_day if needs_start else None, tuple(notes))


def _summary(instance: Instance, start: date | None, by_default: bool, off: set[int]) -> list[str]:
    counts = (
        counted(len(instance.orders), "order"),
        counted(sum(instance.quantity.tolist()), "piece"),
        counted(len(instance.products), "product"),
        counted(len(instance.lines), "line"),
    )
    notes = [", ".join(counts)]
    if start:
        notes.append(
            f"day 1 is {WEEKDAYS[start.weekday()]} {start}" + " (today; --start sets another)" * by_default
        )
    if off:
        notes.append(f"days off: every {' and '.join(WEEKDAYS[day] for day in sorted(off))}")
    if overdue := int((instance.due < 1).sum()):
        notes.append(f"{counted(overdue, 'order')} already overdue on day 1")
    return notes


def _brief(log: Log, tables: Mapping[str, Table], path: Path) -> list[str]:
    """The notes, table by table, without the book's own path before each."""
    places = [tables[layout.name].sheet.place for layout in BOOK if layout.name in tables]

    def rank(note: str) -> tuple[int, bool]:
        table = next((i for i, place in enumerate(places) if note.startswith(place)), len(places))
        return table, ": header in row" not in note

    prefix = re.compile(re.escape(str(path)) + r"([,:] |[/\\])")
    return [note[m.end() :] if (m := prefix.match(note)) else note for note in sorted(log.notes, key=rank)]


def _find_tables(sheets: Mapping[str, Sheet], chosen: Chosen, log: Log) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    most = {"orders": MOST_ORDERS, "lines": MOST_LINES}
    # Lines come last, as the other tables tell which of their columns are products.
    for layout in sorted(BOOK, key=lambda layout: layout is LINES):
        sheet = sheets.get(layout.name)
        if sheet is None:
            continue
        if not sheet.rows and layout.name not in most:
            log.note(sheet.place, "empty, so not used")
            continue
        products = _products_named(tables) if layout is LINES else ()
        if table := find_table(sheet, layout, chosen.headers(layout), log, products):
            tables[layout.name] = table
            if layout.name in most and not table.rows:
                table.problem(table.header_row, None, f"there are no {layout.name} under the header")
            if layout.name in most and len(table.rows) > most[layout.name]:
                log.problem(
                    sheet.place, f"{len(table.rows):,} {layout.name}; the limit is {most[layout.name]:,}"
                )
                log.raise_problems()
    chosen.check_found(tables.values(), log)
    return tables


def _products_named(tables: Mapping[str, Table]) -> set[str]:
    roles = {"orders": "product", "learning": "product", "lines": "running"}
    named = (tables[name].names(role, required=False) for name, role in roles.items() if name in tables)
    return {fold(name) for names in named for name in names.values()} - {"*"}


def _product_columns(lines: Table, named: Collection[str]) -> dict[str, int]:
    """The columns headed by a product that the book names elsewhere. Others are extras, such as Sewers."""
    found: dict[str, tuple[str, int]] = {}
    for column, title in sorted(lines.header.items()):
        if fold(title) not in named:
            title = re.sub(r"(?i)[\s_]*(eff\.?|efficiency)?\s*(\(%\)|%)?$", "", title[:200], count=1)
        if fold(title) in named and column not in lines.columns.values():
            first = found.setdefault(fold(title), (title, column))[1]
            if first != column:
                lines.problem(
                    lines.header_row, column, f"column {column_letters(first)} is this product's too"
                )
    return dict(found.values())


def _day_cells(
    orders: Table | None, calendar: Table | None
) -> tuple[list[tuple[Table, int, dict[int, Cell]]], dict[int, int]]:
    """The columns of days and, apart from them, the calendar's rows that name a weekday."""
    columns, weekdays = [], {}
    for table, role in (orders, "due"), (orders, "release"), (calendar, "day"):
        if table and (column := table.columns.get(role)):
            cells = table.cells(column, required=role != "release")
            if role == "release":
                cells = {row: cell for row, cell in cells.items() if not is_nothing(cell)}
            if role == "day":
                weekdays = {row: day for row, cell in cells.items() if (day := weekday(cell)) is not None}
                cells = {row: cell for row, cell in cells.items() if row not in weekdays}
            columns.append((table, column, cells))
    return columns, weekdays
