"""The lots of an earlier plan, day by day, and how many pieces of each have been made since."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcc_core import HeldLot, Lot
from dcc_lab.books import Book
from dcc_lab.books.cells import fold
from dcc_lab.books.identity import OrderRow
from dcc_lab.books.limits import MOST_DAYS
from dcc_lab.books.lots import SavedLot
from dcc_lab.planning.slivers import FIRST_DAY
from dcc_lab.planning.targets import DayOfLot, day_share


@dataclass(eq=False)
class OldLot:
    """Days count from today's day 1, so 0 is yesterday."""

    order: OrderRow  # as the plan remembers it
    now: OrderRow | None  # as the book has it
    index: int  # the order's in the instance, or -1 where it is gone or may not use this line
    pieces: int
    start: int
    finish: int
    days: list[DayOfLot]  # later than planned, where the line has since been closed
    stored: bool  # whether `days` come from the sheet daily, and are no estimate
    pace: float  # pieces in a normal day, once learning is over
    hold: int = 1
    typed: bool = False  # whether the planner chose that hold
    released: bool = True
    made: int = 0
    left: int = 0

    @property
    def style(self) -> str:
        return (self.now or self.order).product

    @property
    def begins(self) -> int:
        """Its first day with a target."""
        return next((own.day for own in self.days if own.target), self.start)

    @property
    def past(self) -> list[DayOfLot]:
        return [own for own in self.days if own.day < 1]

    @property
    def expected(self) -> int:
        return sum(own.target for own in self.past)

    @property
    def can_run(self) -> bool:
        return self.left > 0 and self.released and (self.hold <= 1 or (self.made > 0 and not self.typed))

    def few(self, pieces: int) -> bool:
        return pieces < FIRST_DAY * self.pace

    def is_of(self, style: str) -> bool:
        return fold(self.style) == fold(style)

    def as_lot(self, held: bool) -> Lot:
        lot = Lot(self.index, self.left)
        return HeldLot(*lot, self.hold) if held and self.hold > 1 else lot


def working_days(book: Book, line: int, first: int, last: int) -> list[int]:
    days, past = range(max(int(first), -MOST_DAYS), last + 1), book.past[line]
    return [day for day in days if (day_share(book.instance, line, day) if day > 0 else past[day - 1])]


def pace_of(book: Book, line: int, row: OrderRow | None) -> float:
    """An order's pieces in a normal day once learning is over, or infinity where the book does not tell."""
    instance, styles = book.instance, list(map(fold, book.instance.products))
    if not (row and row.minutes and fold(row.product) in styles):
        return np.inf
    product = styles.index(fold(row.product))
    skill = instance.efficiency[line, product] * instance.learning[product].max()
    return float(instance.minutes_per_day[line] * skill / row.minutes) or np.inf


def _postponed(book: Book, line: int, days: Iterable[int]) -> dict[int, int]:
    """When each planned day's work could be done, now that the calendar says when the line was closed."""
    moved, free = {}, -MOST_DAYS
    past = book.past[line]
    for day in sorted(set(days)):
        free = max(int(day), free)
        # A target on a weekly day off was overtime, whose row may since have been deleted.
        while free < 1 and not past[free - 1] and (free > day or past[free - 1 :: -7].any()):
            free += 1
        moved[day], free = free, free + 1
    return moved


def old_lots(
    book: Book, line: int, lots: Sequence[SavedLot], daily: list[dict[str, Any]], free: int | None
) -> list[OldLot]:
    """A line's lots, the first from day `free` on. One that has no `daily` targets has an even pace."""
    stored: dict[str, list[list[dict[str, Any]]]] = {}  # each order's lots, each as its rows
    for row in sorted(daily, key=lambda row: row["day"]):
        own = stored.setdefault(row["order"], [[]])
        own[-1].append(row)
        if row["left_in_lot"] == 0:
            own.append([])

    moved = _postponed(book, line, (row["day"] for row in daily))
    found, instance, full_day = [], book.instance, book.instance.minutes_per_day[line]
    for k, (order, index, pieces, start, finish, hold) in enumerate(lots):
        start = k + 1 if start is None else start
        if finish is not None and start > max(finish, hold):  # it was typed over an earlier one
            hold = start
        if free is None:  # only dcc writes due days, and its starts come after the changeover
            free = 1 if order.due is None else start - int(instance.changeover[line] / full_day)
        finish, like = max(start, 1 if finish is None else finish), stored.get(order.name, [])
        sizes = [sum(row["target"] for row in rows) for rows in like]
        rows = like.pop(sizes.index(pieces)) if pieces in sizes else []
        days = [DayOfLot(moved[r["day"]], int(r["target"]), 0, 0, r.get("carried_minutes", 0)) for r in rows]
        if rows:
            planned = int(rows[0].get("lot_start", min(rows[0]["day"], start)))
            start, hold = planned, start if start > max(planned, hold) else hold  # a later one was typed
        else:
            sewing = working_days(book, line, start, finish) or [start]
            totals = np.linspace(0, pieces, len(sewing) + 1).round().astype(int)
            days = list(map(DayOfLot, sewing, np.diff(totals).tolist()))
        idle = len(working_days(book, line, free, 0)) * full_day
        if start > 0 and idle and instance.changeover[line] and not (rows and "lot_start" in rows[0]):
            days.insert(0, DayOfLot(0, 0, carried=max(instance.changeover[line] - idle, 0)))  # an estimate
        typed = not rows or hold != rows[0].get("delayed_to", rows[0]["day"])
        now, released = book.rows.get(order.name), bool(instance.release[index] <= 1)
        lot = OldLot(order, now, index, pieces, start, finish, days, bool(rows), pace_of(book, line, now))
        found.append(replace(lot, hold=hold, typed=typed, released=released))
        free = finish + 1
    return found


def by_order(lines: list[list[OldLot]]) -> dict[str, dict[OldLot, int]]:
    """Each order's lots, with their lines."""
    orders: dict[str, dict[OldLot, int]] = {}
    for line, lots in enumerate(lines):
        for lot in lots:
            orders.setdefault(lot.order.name, {})[lot] = line
    return orders


def share_out(lines: list[list[OldLot]], styles: Mapping[int, str]) -> None:
    """Set what is made and left of each lot. The book gives the pieces done, and some lines' styles."""
    stated = {lot for line, style in styles.items() for lot in lines[line] if lot.is_of(style)}
    for _ in range(2):  # the first round shows which lines are behind
        blocked = {lot for lots in lines for k, lot in enumerate(lots) if any(a.left for a in lots[:k])}
        for own in by_order(lines).values():
            _share_order(list(own), blocked - stated)


def _share_order(lots: list[OldLot], blocked: Collection[OldLot]) -> None:
    """Pieces go to the earliest targets first, and last to lots that are `blocked` by an unfinished one."""
    then, now = lots[0].order, lots[0].now
    planned, begun = sum(lot.pieces for lot in lots), any(lot.begins < 1 for lot in lots)
    finished = now is not None and now.skipped == "finished"
    short = now is not None and (then.done or 0) < (now.done or 0) < now.ordered
    if now is None or (finished and not short) or (now.skipped and now.done is None):
        for lot in lots:  # only the plan can tell
            whole = lot.pieces if lot.begins < 1 or not begun else 0
            lot.made = whole if finished else lot.expected
        return
    if now.done is None:  # the quantity may be kept as a balance
        made = (planned - now.left) * (begun or not lots[0].stored)
    elif then.digest and planned == then.left:
        made = now.done - (then.done or 0)
    else:
        made = min(planned - now.left, now.done)

    turns: dict[tuple[bool, int], list[tuple[OldLot, int]]] = {}
    for lot in lots:
        lot.made = 0
        for own in (own for own in lot.days if own.target):
            turns.setdefault((lot in blocked, own.day), []).append((lot, own.target))
    for turn in (turns[key] for key in sorted(turns)):
        totals = np.cumsum([0, *(target for _, target in turn)])
        shares = np.diff(np.round(totals * np.clip(made / totals[-1], 0, 1))).astype(int).tolist()
        for (lot, _), share in zip(turn, shares, strict=True):
            lot.made, made = lot.made + share, made - share
    kept = sorted((lot for lot in lots if lot.index >= 0), key=lambda lot: -lot.finish)
    more = now.left - sum(lot.pieces - lot.made for lot in kept)
    for lot in kept:  # a change of quantity falls on the lots that end last
        lot.left = max(lot.pieces - lot.made + more, 0)
        more -= lot.left - (lot.pieces - lot.made)
