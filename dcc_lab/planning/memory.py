"""What a plan remembers of how it was made: the flags that describe the factory, and the date of day 1."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from dcc_lab.books import Book
from dcc_lab.books.stored import stored_rows
from dcc_lab.planning.options import Options
from dcc_lab.planning.targets import day_text


def factory_flags(book: Book, options: Options) -> list[str]:
    """Those that differ from their defaults, each as --name=value."""
    usual, flags = Options(), list(book.flags)
    for name in "gamma", "correlation", "max_lots":
        if (value := getattr(options, name)) != getattr(usual, name):
            flags.append(f"--{name.replace('_', '-')}={value:g}")
    return flags


def stored_flags(path: Path) -> list[str] | None:
    """The `factory_flags` of a plan, unless it is of an earlier release or was made by hand."""
    rows = stored_rows(path, "lines", None)
    return shlex.split(rows[0]["flags"]) if rows and "flags" in rows[0] else None


def with_plan_dates(book: Book, path: Path) -> tuple[Book, list[str]]:
    """Let day numbers keep the dates that they had in a plan, unless the planner has counted them down."""
    rows = stored_rows(path, "lines", book.start) if book.start and "due" in book.numbered else []
    if not rows or not (shift := int(rows[0].get("numbered_from", rows[0]["on"])) - book.numbered_from):
        return book, []
    then = {row["order"]: row["due"] for row in stored_rows(path, "lots", book.start)}
    moves = [then[name] - row.due for name, row in book.rows.items() if name in then and row.due is not None]
    if not moves or moves.count(0) > moves.count(shift):
        return book, []

    def moved(role: str, day: Any) -> Any:
        return day + shift if day is not None and role in book.numbered else day

    fields = {role: moved(role, getattr(book.instance, role)) for role in ("due", "release")}
    instance, calendar = replace(book.instance, **fields), book.calendar
    if "day" in book.numbered:
        rules = [
            (dated, line, range(span.start + shift, span.stop + shift) if dated else span, share)
            for dated, line, span, share in calendar.rules
        ]
        calendar = calendar._replace(rules=tuple(rules))
        instance = replace(instance, calendar=calendar.shares(len(instance.lines)))
    orders = {
        name: row._replace(due=moved("due", row.due), release=moved("release", row.release))
        for name, row in book.rows.items()
    }
    book = replace(book, instance=instance, rows=orders, calendar=calendar, numbered_from=1 + shift)
    return book, [f"the book's day numbers count from {day_text(book, 1 + shift)}, as in the plan"]
