"""Give a line other work while it waits for a lot that may not start yet."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dcc_core import Floats, Instance, Lot, Schedule, simulate
from dcc_lab.annealing.keeping import ORDER_FIELDS
from dcc_lab.annealing.limits import LEAST_LOT_DAYS
from dcc_lab.planning.options import Options
from dcc_lab.planning.slivers import defer_slivers
from dcc_lab.planning.targets import day_share, spread_minutes

LINE_FIELDS = ("minutes_per_day", "efficiency", "calendar", "running", "experience", "changeover")
SCENARIOS = 500


def fill_waits(instance: Instance, schedule: Schedule, options: Options, harm: float) -> list[list[Lot]]:
    """Bring later lots forward into each wait, wherever that adds at most `harm` days to the goal."""
    return [_filled(instance, k, [*own], options, harm) if own else [] for k, own in enumerate(schedule)]


def _filled(instance: Instance, line: int, lots: list[Lot], options: Options, harm: float) -> list[Lot]:
    """The line is simulated as a book of its own, which is quick however large the whole is."""
    orders, local = np.unique([lot.order for lot in lots], return_inverse=True)
    own = {name: getattr(instance, name)[orders] for name in ORDER_FIELDS}
    own |= {name: getattr(instance, name)[[line]] for name in LINE_FIELDS}
    pieces = np.bincount(local, [lot.quantity for lot in lots])
    alone = replace(instance, orders=tuple(map(str, orders)), lines=("alone",), quantity=pieces, **own)
    lots, k = [lot._replace(order=i) for lot, i in zip(lots, local.tolist(), strict=True)], 0
    gamma, correlation = options.gamma, options.correlation

    def cost(trial: list[Lot]) -> float:
        held = defer_slivers(alone, [trial])
        run = simulate(alone, held, scenarios=SCENARIOS, gamma=gamma, correlation=correlation)
        return float((run.objectives[1:].mean(axis=0) * options.weights).sum())

    while k < len(lots):
        trials = _fillings(alone, lots, k, split=options.max_lots is None)
        better = next((trial for trial in trials if cost(trial) <= cost(lots) + harm), None)
        lots, k = better or lots, k + (better is None)
    return [lot._replace(order=int(orders[lot.order])) for lot in lots]


def _spans(alone: Instance, lots: list[Lot]) -> Floats:
    return simulate(alone, defer_slivers(alone, [lots])).lot_span


def _fillings(alone: Instance, lots: list[Lot], k: int, split: bool) -> Iterator[list[Lot]]:
    """Ways to use a day without sewing before lot k: a later lot whole, or else as much of one as fits."""
    ready = [max(alone.release[lot.order], lot.start) for lot in lots]
    if ready[k] <= min(ready[k:]) or ready[k] <= 1:
        return
    span = _spans(alone, lots)
    products = [alone.running[0], *(alone.product[lot.order] for lot in lots)]
    free = span[k - 1, 1] if k else 0.0
    change = spread_minutes(alone, 0, alone.changeover[0] * (0 <= products[k] != products[k + 1]), free)
    days = range(int(np.ceil(free)) + 1, int(span[k, 0]) + 1)
    idle = [d for d in days if day_share(alone, 0, d) * alone.minutes_per_day[0] > change.get(d, 0) + 1e-6]
    later = [j for j in range(k + 1, len(lots)) if idle and ready[j] <= idle[-1]]
    later.sort(key=lambda j: products[j + 1] not in products[k : k + 2])  # first those that add no changeover

    def ahead(j: int, pieces: int) -> list[Lot]:
        rest = [lots[j]._replace(quantity=lots[j].quantity - pieces)] if pieces < lots[j].quantity else []
        return [*lots[:k], lots[j]._replace(quantity=pieces), *lots[k:j], *rest, *lots[j + 1 :]]

    def delays(j: int, pieces: int) -> bool:
        return bool(_spans(alone, ahead(j, pieces))[k + 1, 0] > span[k, 0] + 1e-9)

    for j in later:
        if lots[k].start <= 1 or not delays(j, lots[j].quantity):  # a typed start is kept
            yield ahead(j, lots[j].quantity)
    for j in later if split else ():
        pieces = bisect_left(range(1, lots[j].quantity), True, key=lambda pieces: delays(j, pieces))
        if pieces and np.ptp(_spans(alone, ahead(j, pieces))[k]) >= LEAST_LOT_DAYS:
            yield ahead(j, pieces)
