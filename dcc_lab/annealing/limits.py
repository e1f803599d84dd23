"""Where an order may go, and how finely it may be split."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dcc_core import Bools, Instance, Ints, require, require_fraction, require_whole

LEAST_LOT_DAYS = 0.5

Pins = Mapping[int, Sequence[int]]  # for some orders, the only lines that they may use


class Limits(NamedTuple):
    quantity: Ints  # (n,)
    least: Ints  # (n,) the fewest pieces in a lot of a split order
    most: Ints  # (n,) the most lots, each on a line of its own
    fifths: bool  # whether shares are the paper's: 0.2, 0.4, 0.6 or 0.8
    choices: Ints  # (n,) how many lines may make the order
    able: Ints  # (n, m) those lines, first in the row
    under_way: Bools  # (n,) whether work has begun, so that no line waits before any of its lots
    first_day: float  # the least proportion of a day in which a line begins to learn a product


def line_days(instance: Instance) -> np.ndarray:
    """The days that each order takes on the median line that can make it, once learning is over."""
    daily = instance.minutes_per_day[:, None] * instance.efficiency * instance.learning[:, -1]
    usual = np.array([np.median(rates[rates > 0]) if rates.any() else 1.0 for rates in daily.T])
    return instance.quantity * instance.minutes_per_piece / usual[instance.product]


def allowed_lines(instance: Instance, pins: Pins | None) -> Bools:
    """(n, m): whether the line can make the order, and no pin keeps it away."""
    can = instance.efficiency.T[instance.product] > 0
    for order, lines in (pins or {}).items():
        require(0 <= order < len(can), f"pins: there is no order number {order}")
        valid = len(lines) and all(0 <= line < can.shape[1] and can[order, line] for line in lines)
        require(valid, f"order {instance.orders[order]!r} must be pinned to lines that can make it")
        can[order] = np.isin(np.arange(can.shape[1]), lines)
    return can


def lot_limits(
    instance: Instance,
    max_lots: int | None,
    paper_limits: bool = False,
    pins: Pins | None = None,
    under_way: Collection[int] = (),
    first_day: float = 0.0,
) -> Limits:
    if max_lots is not None:
        require_whole("max_lots", max_lots, 1)
        require(not paper_limits or max_lots == 2, f"the paper's limits mean two lots, not {max_lots}")
    require_fraction("first_day", first_day)
    can = allowed_lines(instance, pins)
    choices, quantity = can.sum(axis=1), instance.quantity.copy()
    if paper_limits:
        least, max_lots = np.ones_like(quantity), 2
    else:
        share = np.minimum(LEAST_LOT_DAYS / line_days(instance), 1)
        least = np.clip(np.ceil(share * quantity - 1e-9).astype(np.int64), 1, quantity)
    most = np.minimum(choices, quantity // least)
    if max_lots is not None:
        most = np.minimum(most, int(min(max_lots, len(instance.lines))))
    able = np.ascontiguousarray(np.argsort(~can, axis=1, kind="stable"))
    begun = np.isin(np.arange(len(can)), list(under_way))
    return Limits(quantity, least, most, bool(paper_limits), choices, able, begun, float(first_day))
