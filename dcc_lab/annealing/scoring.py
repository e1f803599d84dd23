"""Simulate what a trial changes, one batch of scenarios at a time, with the core's simulator.

Batch 0 is the nominal scenario alone. Each later batch is two noisy scenarios and their mirror images
(2 - z for z), which are as likely and cancel most of the luck in a mean.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from dcc_core import Clock, Factory, Floats, Ints, Unsigned, add_up, draw_minutes, work_line
from dcc_lab.annealing.compiling import called, inlined, kernel
from dcc_lab.annealing.forecast import Forecast, expect, note_end
from dcc_lab.annealing.plan import NOW, TRIAL, Index, Plan, forget

BATCH = 4


class Scores(NamedTuple):
    """How the plan fares, now and on trial."""

    minutes: Floats  # (m, 1 + BATCH x noisy batches, days) each line's minutes in each scenario
    reach: int  # the working days that a nominal schedule may use; noisy ones get the whole horizon
    variance: float  # of a finishing time, for each day of work before it
    forecast: Forecast  # the closer guess, where it is used
    clock: Clock  # rows by batch, then by side, then as in the plan
    finish: Ints  # (2, batches, n, BATCH) each order's finishing day
    moment: Floats  # (2, n) its finishing time as the nominal scenario foretells it
    moved: Ints  # (1 + n,) how many orders the trial may move, then which
    kept: Ints  # (n,) how many lots of such an order stay as they are; -1 for the other orders
    work: Ints  # (2,) evaluations made, and a rough measure of the time they took
    first_day: float  # as in `Limits`
    starts: Ints  # (rows,) scratch: the trial's holds, with those that `first_day` adds


@kernel
def draw(factory: Factory, seeds: Unsigned, gamma: float, correlation: float, minutes: Floats) -> None:
    """Fill in the scenarios that `seeds` name, each followed by its mirror image."""
    days = factory.minutes.shape[1]
    for line in range(len(minutes)):
        rows = minutes[line]
        draw_minutes(factory, line, seeds, gamma, correlation, days, rows)
        for s in range(len(seeds), 0, -1):
            for day in range(days):
                drawn = rows[s, day]
                rows[2 * s - 1, day], rows[2 * s, day] = drawn, 2 * rows[0, day] - drawn


@inlined
def _top(plan: Plan, batch: int, side: int) -> int:
    return (2 * batch + side) * plan.order.shape[1]


@inlined
def _copy(clock: Clock, source: int, target: int, scenario: int) -> None:
    old, new = clock[u64(source), scenario], clock[u64(target), scenario]
    new.day, new.used, new.skill, new.finish = old.day, old.used, old.skill, old.finish


@inlined
def list_moved(plan: Plan, index: Index, scores: Scores) -> None:
    """List the orders that the trial may move, and bring each one's unchanged lots to the front."""
    for k in range(1, scores.moved[0] + 1):
        scores.kept[u64(scores.moved[k])] = -1
    count = 0
    for k in range(1, plan.touched[0] + 1):
        line = u64(plan.touched[k])
        for row in range(u64(plan.first[line]), u64(plan.stop[TRIAL, line])):
            order = u64(plan.order[TRIAL, row])
            if scores.kept[order] < 0:
                count += 1
                scores.moved[count], kept = order, 0
                for lot in range(index.lots[order]):
                    place = index.rows[order, lot]
                    if place < plan.first[u64(index.line[u64(place)])]:
                        index.rows[order, lot], index.rows[order, kept] = index.rows[order, kept], place
                        kept += 1
                scores.kept[order] = kept
    scores.moved[0] = count


@called
def _defer_slivers(factory: Factory, plan: Plan, scores: Scores, line: int) -> int:
    """Hold until the next morning each lot that would begin a product with less than `first_day` left.

    This simulates the nominal scenario up to the last change of product, and returns that row.
    """
    begin, done = plan.begin[line], plan.first[line]
    clock, minutes = scores.clock[_top(plan, 0, TRIAL) + begin :], scores.minutes[line, :1]
    pieces, holds = plan.pieces[TRIAL, begin:], scores.starts[begin:]
    for k in range(done - begin, plan.stop[TRIAL, line] - begin):
        orders, holds[k] = plan.order[TRIAL, begin : begin + k + 1], plan.hold[TRIAL, begin + k]
        product, before = factory.product[orders[k]], factory.running[line]
        if factory.ramp[product] > 0 and product != (factory.product[orders[k - 1]] if k else before):
            size, pieces[k] = pieces[k], 0  # an empty lot ends when the real one would start
            fits = work_line(factory, line, orders, pieces, done - begin, minutes, scores.reach, clock, holds)
            pieces[k], done = size, begin + k if fits else done
            if fits and clock[k + 1, 0].used > 1 - scores.first_day + 1e-9:
                holds[k] = clock[k + 1, 0].finish + 1
    return done


@inlined
def simulate_trial(
    factory: Factory, plan: Plan, index: Index, scores: Scores, batch: int
) -> tuple[bool, float, float]:
    """Whether the trial ends in time, and its change in earliness and in tardiness summed over a batch."""
    width, low = (BATCH, 1 + BATCH * (batch - 1)) if batch else (1, 0)
    days = factory.minutes.shape[1] if batch else scores.reach
    clock = scores.clock
    now, trial = _top(plan, batch, NOW), _top(plan, batch, TRIAL)
    before, after = scores.finish[NOW, batch], scores.finish[TRIAL, batch]
    scores.work[0] += width

    for k in range(1, scores.moved[0] + 1):
        order = u64(scores.moved[k])
        for s in range(width):
            last = 0
            for lot in range(scores.kept[order]):
                last = max(last, clock[u64(now + index.rows[order, lot] + 1), s].finish)
            after[order, s] = last

    for k in range(1, plan.touched[0] + 1):
        line = plan.touched[k]
        begin, first, stop = plan.begin[line], plan.first[line], plan.stop[TRIAL, line]
        for s in range(width):
            _copy(clock, now + first, trial + first, s)
        orders, pieces = plan.order[TRIAL, begin:stop], plan.pieces[TRIAL, begin:stop]
        minutes = scores.minutes[line, low : low + width]
        holds, moments = plan.hold[TRIAL, begin:stop], clock[trial + begin :]
        done = first
        if scores.first_day > 0:
            holds = scores.starts[begin:stop]
            done = first if batch else _defer_slivers(factory, plan, scores, line)
        if not work_line(factory, line, orders, pieces, done - begin, minutes, days, moments, holds):
            return False, 0.0, 0.0
        scores.work[1] += width * (stop - first + np.int64(clock[trial + stop, 0].day) // 32)
        for row in range(first, stop):
            order = u64(plan.order[TRIAL, u64(row)])
            for s in range(width):
                after[order, s] = max(after[order, s], clock[u64(trial + row + 1), s].finish)

    earliness, tardiness = 0.0, 0.0
    for k in range(1, scores.moved[0] + 1):
        order = u64(scores.moved[k])
        due, early, late = factory.due[order], 0, 0
        for s in range(width):
            early += max(due - after[order, s], 0) - max(due - before[order, s], 0)
            late += max(after[order, s] - due, 0) - max(before[order, s] - due, 0)
        earliness += factory.weight[order, 0] * early
        tardiness += factory.weight[order, 1] * late
    return True, earliness, tardiness


@inlined
def _blurred(gap: float, variance: float) -> float:
    """Close to the mean of |gap + normal noise|: a quartic joins the two arms of |gap|."""
    least = math.sqrt(2 / math.pi * variance) + 1e-12
    near = max(1 - abs(gap) / (4 * least), 0.0)
    return abs(gap) + least * (near * near) * (near * near)


@inlined
def nominal_end(clock: Clock, row: int) -> float:
    """When the lot in a row ends, as a time: day d runs from d - 1 to d."""
    lot = clock[u64(row + 1), 0]
    return lot.finish - (1 - lot.used if lot.used > 0 else 0.0)


@inlined
def _later(scores: Scores, moment: float, row: int) -> float:
    """Roughly the mean of the later of a moment and the end of the lot in a row of the clock."""
    end = nominal_end(scores.clock, row)
    if moment < 0:
        return end
    return (moment + end + _blurred(moment - end, scores.variance * (moment + end))) / 2


@called
def _foretell_closely(
    factory: Factory, plan: Plan, index: Index, scores: Scores
) -> tuple[float, float, float]:
    forecast, clock = scores.forecast, scores.clock
    for k in range(1, scores.moved[0] + 1):
        order = scores.moved[k]
        forecast.lots[order] = 0
        for lot in range(scores.kept[order]):
            note_end(forecast, order, clock, index.rows[order, lot] + 1)
    for k in range(1, plan.touched[0] + 1):
        line = plan.touched[k]
        for row in range(plan.first[line], plan.stop[TRIAL, line]):
            note_end(forecast, plan.order[TRIAL, u64(row)], clock, plan.order.shape[1] + row + 1)

    earliness, tardiness, doubt = 0.0, 0.0, 0.0
    for k in range(1, scores.moved[0] + 1):
        order = u64(scores.moved[k])
        end, early, late = expect(forecast, scores.moved[k], factory.due[order], scores.variance)
        scores.moment[TRIAL, order], forecast.days[TRIAL, order, 0], forecast.days[TRIAL, order, 1] = (
            end,
            early,
            late,
        )
        earliness += factory.weight[order, 0] * (early - forecast.days[NOW, order, 0])
        tardiness += factory.weight[order, 1] * (late - forecast.days[NOW, order, 1])
        weight = (factory.weight[order, 0] + factory.weight[order, 1]) / 2
        doubt += weight * weight * min(abs(end - scores.moment[NOW, order]), 1.0)
    return earliness, tardiness, math.sqrt(doubt)


@inlined
def foretell(factory: Factory, plan: Plan, index: Index, scores: Scores) -> tuple[float, float, float]:
    """From the nominal scenario, a guess at the trial's change in expected earliness and tardiness.

    An order that ends late in its due day is often late, which whole days cannot show. The third
    number is the scale of the guess's error. The guess steers the search and is never reported.
    """
    if scores.forecast.used:
        return _foretell_closely(factory, plan, index, scores)
    moment = scores.moment
    for k in range(1, scores.moved[0] + 1):
        order, last = u64(scores.moved[k]), -1.0
        for lot in range(scores.kept[order]):
            last = _later(scores, last, index.rows[order, lot])
        moment[TRIAL, order] = last
    for k in range(1, plan.touched[0] + 1):
        line = plan.touched[k]
        for row in range(plan.first[line], plan.stop[TRIAL, line]):
            order = u64(plan.order[TRIAL, u64(row)])
            moment[TRIAL, order] = _later(scores, moment[TRIAL, order], plan.order.shape[1] + row)

    earliness, tardiness, doubt = 0.0, 0.0, 0.0
    for k in range(1, scores.moved[0] + 1):
        order = u64(scores.moved[k])
        old, new, noon = moment[NOW, order], moment[TRIAL, order], factory.due[order] - 0.5
        change = _blurred(new - noon, scores.variance * new + 1 / 12)
        change -= _blurred(old - noon, scores.variance * old + 1 / 12)
        earliness += factory.weight[order, 0] * (change - (new - old)) / 2
        tardiness += factory.weight[order, 1] * (change + (new - old)) / 2
        weight = (factory.weight[order, 0] + factory.weight[order, 1]) / 2
        doubt += weight * weight * min(abs(new - old), 1.0)
    return earliness, tardiness, math.sqrt(doubt)


@inlined
def adopt(plan: Plan, index: Index, scores: Scores, batches: int) -> None:
    """Make the trial the current plan."""
    for k in range(1, scores.moved[0] + 1):
        order = u64(scores.moved[k])
        index.lots[order], scores.moment[NOW, order] = scores.kept[order], scores.moment[TRIAL, order]
        for objective in range(2 * scores.forecast.used):
            scores.forecast.days[NOW, order, objective] = scores.forecast.days[TRIAL, order, objective]
        for batch in range(1 + batches):
            for s in range(BATCH):
                scores.finish[NOW, batch, order, s] = scores.finish[TRIAL, batch, order, s]
    for k in range(1, plan.touched[0] + 1):
        line = plan.touched[k]
        first, stop = plan.first[line], plan.stop[TRIAL, line]
        plan.stop[NOW, line] = stop
        for row in range(u64(first), u64(stop)):
            order = u64(plan.order[TRIAL, row])
            plan.order[NOW, row], plan.pieces[NOW, row] = order, plan.pieces[TRIAL, row]
            plan.hold[NOW, row], index.rows[order, index.lots[order]] = plan.hold[TRIAL, row], row
            index.lots[order] += 1
        for batch in range(1 + batches):
            for row in range(first, stop + 1):
                for s in range(BATCH if batch else 1):
                    _copy(scores.clock, _top(plan, batch, TRIAL) + row, _top(plan, batch, NOW) + row, s)


@kernel
def settle(factory: Factory, plan: Plan, index: Index, scores: Scores, batches: int, totals: Floats) -> bool:
    """Adopt a whole schedule on trial, and write each scenario's objectives to `totals`."""
    list_moved(plan, index, scores)
    for batch in range(1 + batches):
        if not simulate_trial(factory, plan, index, scores, batch)[0]:
            return False
        add_up(factory, scores.finish[TRIAL, batch], totals[batch])
    foretell(factory, plan, index, scores)
    adopt(plan, index, scores, batches)
    forget(plan)
    return True
