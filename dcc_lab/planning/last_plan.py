"""An earlier plan, fitted to today's book: what is left of each lot, and how each line stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from dcc_core import Lot
from dcc_lab.books import Book, DroppedLot, load_plan
from dcc_lab.books.cells import fold
from dcc_lab.books.problems import listed, quoted
from dcc_lab.planning.departures import add_unplanned, impossibilities
from dcc_lab.planning.line_states import (
    LineState,
    line_state,
    own_state,
    stated_state,
    stored_by_line,
    with_line_states,
)
from dcc_lab.planning.memory import stored_flags, with_plan_dates
from dcc_lab.planning.old_lots import OldLot, old_lots, share_out, working_days
from dcc_lab.planning.targets import day_share

__all__ = ["LastPlan", "load_last_plan"]


@dataclass(frozen=True, eq=False)
class LastPlan:
    """What is left of an earlier plan. `load_last_plan` returns one, and `revise_plan` takes it.

    Attributes
    ----------
    book, schedule, running
        Today's order book, each line's remaining lots, and whether each line has begun the first of them.
    lots, dropped
        Those lots with their earlier days, and the lots that ended early or no longer fit the order book.
    held, carried
        Whether `wait` still delays a lot, and the lines whose running style is not from the order book.
    notes, warnings : tuple of str
        The whole account of how the plan was read, and the warnings among it.
    settled, flags
        The plan's settings if output was on target and no order has changed, and the flags that it stored.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import worked_example
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "a.csv")).write_text("line,order,qty\\nL1,A,100\\nL2,C,50\\nL1,B,60")
    ...     load_last_plan(path, Book(worked_example(), None, ())).running
    [False, False]
    """

    book: Book  # with the plan's names for its orders, and the lines as they stand this morning
    schedule: list[list[Lot]]  # an order that has lots has all its pieces in them; the others are new
    running: list[bool]  # whether each line has begun its first lot
    held: bool  # whether --wait still delays a lot of it; the schedule has only the starts that were typed
    dropped: tuple[DroppedLot, ...]  # lots that end before their time, or that the book has no place for
    carried: frozenset[int]  # the lines whose running style does not come from the book
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    lots: Sequence[Sequence[OldLot]] = ()  # those of the schedule, in the plan's sequence and with its days
    settled: str = ""  # the plan's settings, if output was on target and no order has changed
    flags: Sequence[str] | None = None


def load_last_plan(path: str | Path, book: Book, **options: Any) -> LastPlan:
    """Read a plan that was made for an earlier state of the order book.

    Parameters
    ----------
    path, book, **options
        The plan's file, today's order book, and the options of `load_plan`.

    Returns
    -------
    LastPlan
        What is left of each lot, and how each line stands. `revise_plan` takes it.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import worked_example
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "a.csv")).write_text("line,order,qty\\nL1,A,100\\nL2,C,50\\nL1,B,60")
    ...     load_last_plan(path, Book(worked_example(), None, ())).schedule[1]
    [Lot(order=2, quantity=50)]
    """
    book, notes = with_plan_dates(book, path := Path(path))
    saved = load_plan(path, book, partial=True, **options)
    book = saved.book or book
    names, mornings = book.instance.lines, stored_by_line(path, "lines", book)
    daily = stored_by_line(path, "daily", book) if options.get("plan") in (None, 1) else {}
    then = next(chain(*mornings.values()), {})
    since = int(then.get("on", 1))
    lines = [old_lots(book, k, own, daily.get(k, []), then.get("on")) for k, own in enumerate(saved.lots)]
    every = list(chain(*lines))
    if "False" in then.get("settings", ""):  # no --wait, so only `defer_slivers` chose any starts
        for lot in every:
            lot.hold = lot.hold if lot.typed else 1

    stated = {k: own for k, rows in mornings.items() if (own := stated_state(book, k, rows[0]))}
    share_out(lines, styles := {line: state.style for line, state in stated.items()})
    known = {lot.order.name for lot in every} | {lot.order for lot in saved.dropped}
    new, doubts = [name for name in book.instance.orders if name not in known], list[str]()
    if then:  # only a plan that has its date can tell what is new
        add_unplanned(book, lines, styles, set(new), since)
        doubts += impossibilities(book, lines, new, since)

    states, schedule, running = {}, [], []
    next_workday = 1 + int(np.argmax([*book.instance.calendar.any(axis=0), True]))  # of any line
    gone = [
        lot for lot in saved.dropped if lot.line not in names and book.skipped.get(lot.order) != "finished"
    ]
    for line, lots in enumerate(lines):
        before = line_state(book, mornings[line][0]) if line in mornings else None
        state, current = _inferred(book, line, lots, before, since)
        if line in stated:
            state, current = _as_stated(stated[line], lots, state, current)
        queue = _queue(lots, current)
        goes_on = bool(queue) and queue[0].is_of(state.style)
        if state.carried:
            counts = goes_on and (state.minutes > 0 or queue[0].can_run)
            states[line] = state._replace(minutes=state.minutes if counts else 0.0)
        begun = goes_on and queue[0].can_run and (queue[0].made > 0 or queue[0] is current)
        running.append(begun and day_share(book.instance, line, next_workday) > 0)
        schedule.append([lot.as_lot(held=lot.typed) for lot in queue])
        for lot in (lot for lot in lots if not lot.left and lot.pieces):
            if lot.made < lot.pieces or lot.finish > 0:
                unmade = lot.pieces - lot.made
                gone.append(DroppedLot(names[line], lot.order.name, unmade, lot.style, lot.start))

    today, told = with_line_states(book, states)
    if held := any(lot.left and lot.hold > 1 and not lot.typed for lot in every):
        told.append("--wait is on, as the last plan has delayed starts that it chose")
    unmoved = any(running) and not any(lot.made or lot.left < lot.pieces for lot in chain(*lines))
    doubts += _doubts(every, [lot.start for lot in chain(*saved.lots)], unmoved)
    warnings = [f"{path.name}: {doubt}" for doubt in doubts]
    on_target = all(lot.stored and lot.made == lot.expected for lot in every) and len(mornings) == len(names)
    unchanged = {lot.index for lot in every if lot.left and lot.now and lot.now.digest == lot.order.digest}
    return LastPlan(
        book=today,
        schedule=schedule,
        running=running,
        held=held,
        dropped=tuple(gone),
        carried=frozenset(states),
        notes=(*saved.notes, *notes, *told, *(f"warning: {warning}" for warning in warnings)),
        warnings=(*saved.warnings, *warnings),
        lots=[[lot for lot in lots if lot.left] for lots in lines],
        settled=then.get("settings", "") if on_target and len(unchanged) == len(book.instance.orders) else "",
        flags=stored_flags(path),
    )


def _inferred(
    book: Book, line: int, lots: list[OldLot], before: LineState | None, since: int
) -> tuple[LineState, OldLot | None]:
    """The line's state, `carried` where the plan tells more than the book; and the lot that is running.

    Pieces made show what was sewn. A changeover leaves no pieces, so it is taken to have gone as planned.
    """
    own = own_state(book.instance, line)
    _, days, known, _, style, minutes = before or own._replace(experience=0)
    # A few pieces made out of turn, or left over, do not show where the line is.
    worked = [lot for lot in lots if lot.made and (lot.past or lot.left or not lot.few(lot.made))]
    worked.sort(key=lambda lot: (lot.finish > 0 and not lot.few(lot.left), not lot.pieces, lot.begins))
    rest = [] if worked and worked[-1].left else lots[max(map(lots.index, worked), default=-1) + 1 :]
    worked += [lot for lot in rest[:1] if lot.begins < 1 and lot.can_run]

    practised: set[int] = set()
    for lot in (lot for lot in worked if lot.style):
        if not lot.is_of(style):
            days, practised = 0, set()
        if lot.made or not lot.expected or not lot.stored:  # a day without output gives no practice
            lately = working_days(book, line, since, 0)[-max(ceil(lot.made / lot.pace), 1) :]
            practised.update([past.day for past in lot.past if past.target] or lately or [0])
            if lot.left and lot.days:
                practised.update(working_days(book, line, lot.days[-1].day + 1, 0))
        style, minutes, known = lot.style, min([0.0, *(past.carried for past in lot.past[-1:])]), True
    days += len(practised)
    if not before and fold(style) == fold(own.style):
        days = max(days, own.experience)
    for lot in (lot for lot in rest[:1] if lot.begins > 0 and lot.past):  # its changeover has begun
        if minutes > 0 or (style and not lot.is_of(style)):
            style, days, minutes, known = lot.style, 0, lot.past[-1].carried, True
    current = worked[-1] if worked and worked[-1].can_run else None
    return LineState(-1, days, known, style=style, minutes=minutes), current


def _as_stated(
    stated: LineState, lots: list[OldLot], inferred: LineState, current: OldLot | None
) -> tuple[LineState, OldLot | None]:
    """The planner's word holds, and what was inferred only fills its gaps."""
    if fold(stated.style) == fold(inferred.style):
        days = stated.experience or inferred.experience
        minutes = min(inferred.minutes, 0.0) if stated.experience else inferred.minutes
    else:
        able = [lot for lot in lots if lot.can_run and lot.is_of(stated.style)]
        current = next((lot for lot in reversed(able) if lot.made), able[0] if able else None)
        days, minutes = stated.experience or int(bool(current and current.made)), 0.0
    same = 0 < days == stated.experience and not minutes
    return stated._replace(experience=days, carried=not same, minutes=minutes), current


def _queue(lots: list[OldLot], current: OldLot | None) -> list[OldLot]:
    """The running lot goes before those that the floor passed over, but not those moved ahead by hand."""
    queue = [lot for lot in lots if lot.left]
    k = queue.index(current) if current else 0
    passed = [lot for lot in queue[:k] if lot.made or lot.start <= queue[k].start]
    queue = [lot for lot in queue if lot not in passed]
    k -= len(passed)
    for lot in reversed(passed):
        # A few last pieces are not worth two changeovers, so they wait for their style if they have the time.
        j = next((j for j in range(k, len(queue)) if queue[j].is_of(lot.style)), len(queue) - 1)
        waits = lot.made and lot.few(lot.left) and lot.now and queue[j].finish < (lot.now.due or 0)
        queue.insert(1 + (j if waits else k), lot)
    return queue


def _doubts(lots: list[OldLot], starts: list[int | None], unmoved: bool) -> Iterator[str]:
    """The `starts` are those in the file, which may have been typed over."""
    if not any(lot.now for lot in lots):
        yield "none of its lots is in the book; check that --from names the right plan"
    if unmoved and any(lot.expected for lot in lots):
        yield (
            "work began before day 1, but no order has fewer pieces left, so all are planned again: "
            "enter the output, or give the orders a column done or balance"
        )
    sooner = (lot for lot, day in zip(lots, starts, strict=True) if day is not None and day < lot.start)
    if names := [quoted(lot.order.name) for lot in sooner if lot.left]:
        yield f"the earlier start typed for {listed(names)} is not used; change its position or not_before"
    fallen = (lot for lot in lots if lot.left and lot.now and (lot.now.done or 0) < (lot.order.done or 0))
    if names := list(dict.fromkeys(quoted(lot.order.name) for lot in fallen)):
        yield f"fewer pieces of {listed(names)} are done than before; enter the total, not a day's output"
