"""Synthetic problem instances, drawn as docs/model.md describes."""

from numbers import Real

import numpy as np

from dcc_core import Instance

__all__ = ["generate_book", "worked_example"]

PRODUCTS = ("skirt", "blouse", "trousers", "jacket")
CHANCES = (0.3, 0.25, 0.3, 0.15)
MINUTES_PER_PIECE = (14, 18, 34, 54)
FIRST_DAY_EFFICIENCY = (0.5, 0.45, 0.4, 0.3)
LEARNING_DAYS = (1.5, 2, 2.5, 3.5)
MINUTES_PER_DAY = (6720, 6720, 6240, 6240, 6720, 6720)
SPECIALITY = (0, 0, 1, 2, 2, 3)
LOAD = 0.65


def generate_book(
    orders: int,
    seed: int,
    lines: int = 6,
    *,
    load: float = LOAD,
    off_speciality: float = 0.8,
    learning: bool = True,
    release_days: bool = False,
    size: float = 1.0,
) -> Instance:
    """Draw a random problem instance.

    The two instances of the replication are `generate_book(40, seed=40)` and `generate_book(60, seed=60)`.
    No keyword argument changes the random numbers that are drawn.

    Parameters
    ----------
    orders : int
        The number of orders.
    seed : int
        The same seed gives the same instance.
    lines : int
        The number of production lines. Beyond six, the same six repeat.
    load : float
        The total work, as a proportion of the lines' minutes up to the latest possible due day. A larger
        load makes the due days earlier.
    off_speciality : float
        A line's efficiency on the products that are not its speciality.
    learning : bool
        Whether a line is slow on its first days with a product.
    release_days : bool
        Whether each order has a release day, drawn uniformly from the first half of the time to its due day.
    size : float
        Multiplies the minutes that each order takes, and with them the due days. At 1, a typical order takes
        a line about four days.

    Returns
    -------
    dcc_core.Instance
        The orders and lines.

    Examples
    --------
    >>> generate_book(40, seed=40)
    Instance(40 orders, 6 lines, 4 products)
    """
    if orders < 1 or lines < 1:
        raise ValueError(f"a book needs at least one order and one line, not {orders} and {lines}")
    for name, value, most in ("load", load, 10), ("off_speciality", off_speciality, 1), ("size", size, 100):
        if not (isinstance(value, Real) and 0 < float(value) <= most):
            raise ValueError(f"{name} must lie in (0, {most}], not {value!r}")
    for name, value in ("learning", learning), ("release_days", release_days):
        if value not in (True, False):
            raise ValueError(f"{name} must be True or False, not {value!r}")
    rng = np.random.Generator(np.random.PCG64(seed))
    product = rng.choice(len(PRODUCTS), orders, p=CHANCES)
    minutes = size * np.round(np.take(MINUTES_PER_PIECE, product) * rng.uniform(0.85, 1.15, orders), 2)
    quantity = np.maximum(np.round(rng.lognormal(np.log(900), 0.45, orders), -1), 10)
    daily = np.resize(MINUTES_PER_DAY, lines)
    horizon = (quantity * minutes).sum() / daily.sum() / load
    start, pace = np.array([FIRST_DAY_EFFICIENCY, LEARNING_DAYS])[:, :, None]
    due = np.round(rng.uniform(0.15, 1, orders) * horizon)
    return Instance(
        orders=tuple(f"O{i + 1:0{len(str(orders))}}" for i in range(orders)),
        lines=tuple(f"L{i + 1}" for i in range(lines)),
        products=PRODUCTS,
        product=product,
        quantity=quantity,
        minutes_per_piece=minutes,
        due=due,
        release=np.maximum(np.round(rng.uniform(0, 0.5, orders) * due), 1) if release_days else 1,
        minutes_per_day=daily,
        efficiency=np.where(
            np.resize(SPECIALITY, lines)[:, None] == np.arange(len(PRODUCTS)), 1, off_speciality
        ),
        learning=np.round(1 - (1 - start) * np.exp(-np.arange(12) / pace), 4) if learning else 1,
    )


def worked_example() -> Instance:
    """The tutorial's instance: three orders on two lines, small enough to simulate on paper.

    Returns
    -------
    dcc_core.Instance
        The orders and lines.

    Examples
    --------
    >>> instance = worked_example()
    >>> instance.orders, instance.due
    (('A', 'B', 'C'), array([3, 3, 4]))
    """
    return Instance(
        orders=("A", "B", "C"),
        lines=("L1", "L2"),
        products=("shirt", "coat"),
        product=[0, 0, 1],
        quantity=[100, 60, 50],
        minutes_per_piece=[10, 10, 20],
        due=[3, 3, 4],
        minutes_per_day=[500, 400],
        efficiency=[[1, 0.8], [0.5, 1]],
        learning=[[0.5, 0.75, 1], [0.5, 1, 1]],
    )
