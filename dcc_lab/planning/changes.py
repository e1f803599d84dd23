"""What differs between the last plan and today's."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dcc_core import Lot, Schedule, simulate
from dcc_lab.planning.last_plan import LastPlan
from dcc_lab.planning.slivers import defer_slivers
from dcc_lab.planning.targets import day_text

__all__ = ["Change", "Revision", "compare"]

NEW = "new order"


class Change(NamedTuple):
    line: str
    order: str
    change: str
    before: int  # the order's pieces on the line, less those done
    after: int
    days: str = ""  # where a start or an end has moved


class Revision(NamedTuple):
    changes: tuple[Change, ...]
    kept: int  # line-order pairs, among those of the last plan that have pieces left
    pairs: int
    running: int  # lots
    edits: int  # the changes that the search chose to make
    saved: float = 0.0  # by them, in weighted days


def compare(last: LastPlan, schedule: Schedule) -> Revision:
    book, instance = last.book, last.book.instance
    run = simulate(instance, defer_slivers(instance, schedule))
    known = {lot.order for lots in last.schedule for lot in lots}
    dropped = {lot.order for lot in last.dropped}
    placed = {lot.index for lots in last.lots for lot in lots if lot.pieces}
    placed |= {order for order, name in enumerate(instance.orders) if name in dropped}
    elsewhere = {lot.order.name for lots in last.lots for lot in lots if not lot.pieces}
    days = zip(run.lot_start.tolist(), run.lot_finish.tolist(), strict=True)
    changes, moved, kept, pairs, edits = [], [], 0, 0, 0
    for name, old, fitted, new in zip(instance.lines, last.lots, last.schedule, schedule, strict=True):
        others = [lot for lot in old if lot.pieces]  # the rest were begun without a plan
        planned = [Lot(lot.index, lot.pieces - lot.made) for lot in others]
        for order, how, before, after in _on_line(planned, new, placed):
            changes.append(Change(name, instance.orders[order], how, before, after))
        edits += sum(how != NEW for _, how, *_ in _on_line(fitted, new, known))
        kept, pairs = kept + len(_totals(fitted).keys() & _totals(new).keys()), pairs + len(_totals(fitted))
        for k, ((order, pieces), (start, finish)) in enumerate(zip(new, days, strict=False)):
            if not (lot := next((others.pop(j) for j, o in enumerate(others) if o.index == order), None)):
                continue
            if k == 0 and lot.start < 1 and lot.can_run and (lot.made or (lot.past and not lot.expected)):
                start = lot.start  # it has begun, and goes on
            both = ("starts", start, lot.start), ("ends", finish, lot.finish)
            moves = [(verb, now, then) for verb, now, then in both if now != then]
            if told := [f"{verb} {day_text(book, a)} (was {day_text(book, b)})" for verb, a, b in moves]:
                how, before = "end moved" if start == lot.start else "start moved", lot.pieces - lot.made
                moved.append(Change(name, instance.orders[order], how, before, pieces, "; ".join(told)))
    for gone in last.dropped:
        why = "no such line, or it may not make the order" if gone.pieces else "finished"
        why = "sewn on another line" if gone.order in elsewhere else why
        why = why if gone.order in instance.orders else book.skipped.get(gone.order, "not in the book")
        changes.append(Change(gone.line, gone.order, f"taken off ({why})", gone.pieces, 0))
    return Revision((*changes, *moved), kept, pairs, sum(last.running), edits)


def _totals(lots: Sequence[Lot]) -> dict[int, int]:
    totals: dict[int, int] = {}
    for order, pieces in lots:
        totals[order] = totals.get(order, 0) + pieces
    return totals


def _on_line(old: Sequence[Lot], new: Sequence[Lot], known: set[int]) -> Iterator[tuple[int, str, int, int]]:
    before, after = _totals(old), _totals(new)
    places, last = {order: place for place, order in enumerate(before)}, 0
    for order, pieces in after.items():
        if order not in before:
            yield order, "added" if order in known else NEW, 0, pieces
            continue
        if pieces != before[order]:
            yield order, "resized", before[order], pieces
        if places[order] < last:
            yield order, "put later in the queue", pieces, pieces
        if sum(lot.order == order for lot in new) > sum(lot.order == order for lot in old):
            yield order, "interrupted", pieces, pieces
        last = places[order]
    yield from ((order, "taken off", pieces, 0) for order, pieces in before.items() if order not in after)
