"""From a book's tables to an instance."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .calendars import WEEKDAYS, Calendar, read_calendar, weekdays_named, weekdays_off
from .cells import shown
from .contents import (
    KINDS,
    check_workload,
    lacking_minutes,
    order_names,
    read_learning,
    read_lines,
    read_orders,
)
from .dates import Days
from .doubts import doubt_values
from .extras import match_extra_columns, warn_of_free_columns, warn_of_marks
from .files import open_book
from .headers import BOOK, LINES
from .identity import OrderRow
from .limits import MOST_DAYS, MOST_LINES, MOST_ORDERS
from .numbers import SHARE, Numbers
from .options import Chosen, check_efficiency, check_options, marks_to_skip
from .pins import numbers_own_rows, read_pins
from .problems import Log, counted
from .products import match_products, other_products, product_columns, products_named
from .progress import read_progress
from .tables import Table, account, find_table

if TYPE_CHECKING:
    from dcc_core import Floats, Instance


@dataclass(frozen=True)
class Book:
    """An order book, and how it was read. `load_book` returns one.

    Attributes
    ----------
    instance : dcc_core.Instance
        The work that is still to be scheduled.
    start : datetime.date or None
        The date of day 1. It is None if nothing in the order book or the options needs a date.
    notes : tuple of str
        The whole account of how the files were read, including the warnings.
    warnings : tuple of str
        What may have been misread, each with its cell and the remedy.
    pins : mapping
        For the index of a pinned order, the lines on which it may be made.
    done : mapping
        For the index of an order, the pieces already made, which the instance leaves out.
    skipped : mapping
        For the name of an order that was left out, the reason.
    rows : mapping
        The row of every order, skipped or not, by its name.
    carried_minutes : mapping
        By line and day, the minutes that a plan carried over and that the calendar no longer counts.
    flags, calendar, numbered, numbered_from, as_read
        For the next plan: the flags that describe the factory, the calendar's rules, the columns that hold
        day numbers and the day that they call 1, and the instance before a plan set the lines' state.

    Examples
    --------
    >>> load_book("data/orders40", start=date(2027, 1, 4)).notes[2]
    'day 1 is Monday 2027-01-04'
    """

    instance: Instance
    start: date | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    pins: Mapping[int, tuple[int, ...]] = field(default_factory=dict, hash=False)
    done: Mapping[int, int] = field(default_factory=dict, hash=False)
    skipped: Mapping[str, str] = field(default_factory=dict, hash=False)
    rows: Mapping[str, OrderRow] = field(default_factory=dict, hash=False)
    carried_minutes: Mapping[int, Mapping[int, float]] = field(default_factory=dict, hash=False)
    flags: tuple[str, ...] = ()
    calendar: Calendar = field(default_factory=Calendar, repr=False)
    numbered: tuple[str, ...] = ()
    numbered_from: int = 1
    as_read: Instance | None = None

    @cached_property
    def past(self) -> Floats:
        """The calendar up to yesterday, which is day 0: `past[line, day - 1]`."""
        return self.calendar.shares(len(self.instance.lines), -MOST_DAYS, 0)


def read_book(path: str | os.PathLike[str], **options: Any) -> Instance:
    """Read an order book, and return only its problem instance.

    Parameters
    ----------
    path : str or path
        An .xlsx workbook, or a folder of CSV files.
    **options
        As for `load_book`, which also returns the notes and warnings.

    Returns
    -------
    dcc_core.Instance
        The orders and lines.

    Examples
    --------
    >>> read_book("data/orders40")
    Instance(40 orders, 6 lines, 4 products)
    """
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
    skip: Sequence[str] = (),
    efficiency: float | None = None,
) -> Book:
    """Read an order book, or raise one BookError that lists every problem. See docs/book-format.md.

    Parameters
    ----------
    path
        An .xlsx workbook, or a folder of CSV files.
    start, days_off
        The date of day 1, which is today by default, and the weekdays not worked, such as ["sun"].
    columns
        The headers of columns that are not found or not believed, such as {"due": "Exf-SX"}.
    date_order, decimal, encoding
        What the files may leave open: "dmy" or "mdy", "." or ",", and the code page.
    skip, efficiency
        The rows to leave out, "hidden" or "struck", and the efficiency on products that have no column.

    Returns
    -------
    Book
        The problem instance, with notes and warnings on how it was read.

    Examples
    --------
    >>> load_book("data/orders40").instance
    Instance(40 orders, 6 lines, 4 products)
    """
    check_options(date_order, decimal, encoding)
    check_efficiency(efficiency)
    chosen, off, marks = Chosen(columns or {}), weekdays_off(days_off), marks_to_skip(skip)
    first_day = start.date() if isinstance(start, datetime) else start or date.today()

    tables, log = _find_tables(Path(path), encoding, chosen)
    orders, lines, learning, calendar, styles = (tables.get(layout.name) for layout in BOOK)
    own_columns = product_columns(lines, products_named(tables)) if lines else {}
    taken = {table: own_columns.values() if table is lines else () for table in tables.values()}
    numeric = [(t, t.columns.get(role), kind) for n, t in tables.items() for role, kind in KINDS[n].items()]
    numbers = Numbers(numeric + [(lines, c, SHARE) for c in own_columns.values() if lines], decimal)
    dated = (orders, "due"), (orders, "release"), (calendar, "day")
    days = Days([(table, table.columns.get(role)) for table, role in dated if table], first_day, date_order)
    for table in tables.values():
        match_extra_columns(table, taken[table])

    fields: dict[str, Any] = {}
    if orders:
        names, numbered = order_names(orders), numbers_own_rows(orders)
        rows = read_progress(orders, numbers, days, marks)
        fields |= read_orders(orders, styles, names, {r: rows[r].left for r in orders.rows}, numbers, days)
    products = own_columns | other_products(tables, own_columns, efficiency)
    fields |= read_lines(lines, numbers, products, efficiency) if lines else {}
    if orders and lines and lines.rows:
        fields["product"] = match_products(orders, lines, products)
    fields["learning"] = read_learning(learning, numbers, fields.get("products", ())) if learning else 1.0
    rules = read_calendar(calendar, numbers, days, fields.get("lines", ()), off)
    fields["calendar"] = rules.shares(len(fields.get("lines", ())))
    if orders and "product" in fields:
        check_workload(orders, fields)
    log.raise_problems()

    from dcc_core import Instance  # only now, so that a faulty book need not wait for numba

    instance, orders, lines = Instance(**fields), tables["orders"], tables["lines"]
    able = dict(zip(orders.rows, instance.efficiency.T[instance.product], strict=True))
    pins = read_pins(orders, instance.lines, able, numbered)
    typed = {row: shown(orders.sheet.rows[row].get(orders.columns.get("line", 0))) for row in rows}
    doubt_values(instance, tables, products, days)
    for table in tables.values():
        warn_of_free_columns(table, taken[table])
        warn_of_marks(table, taken[table])
        table.note_columns(taken[table])
    day_1 = first_day if start or days.dated or off or weekdays_named(calendar) else None
    notes, warnings = account([tables[t.name] for t in BOOK if t.name in tables], Path(path))
    flags = {"days-off": ",".join(WEEKDAYS[day][:3].lower() for day in sorted(off))}
    flags |= {"skip": ",".join(sorted(marks)), "efficiency": str(efficiency or "")}
    words = [f"--{name}={value}" for name, value in flags.items() if value]
    return Book(
        instance,
        day_1,
        (*_summary(instance, rows.values(), day_1, start is None, off), *notes),
        warnings,
        pins={i: pins[row] for i, row in enumerate(orders.rows) if row in pins},
        done={i: done for i, row in enumerate(orders.rows) if (done := rows[row].done or 0) > 0},
        skipped={name: rows[row].skipped for row, name in names.items() if rows[row].skipped},
        rows={name: rows[row]._replace(line=typed[row]) for row, name in names.items()},
        flags=(*words, *(f"--column={role}={header}" for role, header in (columns or {}).items())),
        calendar=rules,
        numbered=tuple(role for t, role in dated if t and (t, t.columns.get(role)) not in days.dated),
    )


def _summary(
    instance: Instance, rows: Collection[OrderRow], start: date | None, by_default: bool, off: set[int]
) -> list[str]:
    ordered, done = sum(row.ordered for row in rows), sum(row.done or 0 for row in rows)
    skipped, left = sum(row.left for row in rows if row.skipped), sum(instance.quantity.tolist())
    counts = len(instance.orders), left, len(instance.products), len(instance.lines)
    notes = [
        ", ".join(map(counted, counts, ("order", "piece", "product", "line"))),
        f"{ordered:,} pieces ordered, less {done:,} done, less {skipped:,} skipped, equals {left:,} planned",
    ]
    if start:
        hint = " (today; --start sets another)" if by_default else ""
        notes.append(f"day 1 is {WEEKDAYS[start.weekday()]} {start}{hint}")
    if off:
        notes.append(f"days off: every {' and '.join(WEEKDAYS[day] for day in sorted(off))}")
    if overdue := int((instance.due < 1).sum()):
        notes.append(f"{counted(overdue, 'order')} already overdue on day 1")
    return notes


def _find_tables(
    path: Path, encoding: str | None, chosen: Chosen, *, styles: bool = False
) -> tuple[dict[str, Table], Log]:
    """The styles are opened only where an order has no minutes: otherwise they may hold anything."""
    log, tables = Log(), dict[str, Table]()
    sheets = open_book(path, encoding, log, styles=styles)
    most = {"orders": MOST_ORDERS, "lines": MOST_LINES}
    # Lines come last, as the other tables tell which of their columns are products.
    for layout in sorted(BOOK, key=lambda layout: layout is LINES):
        sheet = sheets.get(layout.name)
        if sheet is None:
            continue
        if not sheet.rows and layout.name not in most:
            log.note(sheet.place, "empty, so not used")
            continue
        products = products_named(tables) if layout is LINES else ()
        if table := find_table(sheet, layout, chosen.headers(layout), log, products):
            tables[layout.name] = table
            if layout.name == "orders" and not styles and lacking_minutes(table):
                return _find_tables(path, encoding, chosen, styles=True)
            if layout.name in most and not table.rows:
                table.problem(table.header_row, None, f"there are no {layout.name} under the header")
            if layout.name in most and len(table.rows) > most[layout.name]:
                log.problem(
                    sheet.place, f"{len(table.rows):,} {layout.name}; the limit is {most[layout.name]:,}"
                )
                log.raise_problems()
    for name, table in tables.items():
        table.require_columns(["minutes_per_piece"] if name == "orders" and "styles" in tables else [])
    chosen.check_found(tables.values(), log)
    return tables, log
