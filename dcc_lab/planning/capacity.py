"""How soon each order could end with every line to itself."""

from bisect import bisect_left

import numpy as np

from dcc_core import Floats, Instance, Ints

__all__ = ["earliest_finish"]


def earliest_finish(instance: Instance) -> Ints:
    """For each order, a day before which no schedule ends it at normal output.

    The order gets every line that can make it from its release on, each as practised as
    other orders of its product could have left it.
    """
    earliest = np.zeros(len(instance.orders), np.int64)
    release = np.maximum(instance.release, 1)
    for product in np.unique(instance.product):
        orders = np.flatnonzero(instance.product == product)
        first, days = release[orders].min(), 32
        done = _best_minutes(instance, product, first, days)
        for order in orders.tolist():
            while (needed := _days_needed(instance, order, done[release[order] - first :])) is None:
                days *= 2
                done = _best_minutes(instance, product, first, days)
            earliest[order] = release[order] + needed - 1
    return earliest


def _best_minutes(instance: Instance, product: int, first: int, days: int) -> Floats:
    """The most standard minutes that each able line (column) does in 0, 1, ... days from day `first`."""
    able = instance.efficiency[:, product] > 0
    known = instance.calendar[able, first - 1 : first - 1 + days]
    share = np.pad(known, ((0, 0), (0, days - known.shape[1])), constant_values=1).T
    practice = np.cumsum(share > 0, axis=0) + (instance.experience * (instance.running == product))[able]
    curve = np.maximum.accumulate(instance.learning[product])  # a curve that falls can be started afresh
    rate = (instance.minutes_per_day * instance.efficiency[:, product])[able]
    daily = rate * share * curve[np.clip(practice, 1, len(curve)) - 1]
    return np.pad(daily, ((1, 0), (0, 0))).cumsum(axis=0)


def _days_needed(instance: Instance, order: int, done: Floats) -> int | None:
    def enough(days: int) -> bool:
        pieces = (done[days] - done[0]) / instance.minutes_per_piece[order]
        # Lots are whole pieces. The margin is wider than the simulator's, so doubt never names an order.
        return bool(np.floor(pieces * (1 + 1e-7)).sum() >= instance.quantity[order])

    days = bisect_left(range(len(done)), True, key=enough)
    return days if days < len(done) else None
