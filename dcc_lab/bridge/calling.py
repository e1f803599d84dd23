"""Calling a user's function and constraints, and checking what they return."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from dcc_core import Bools, Floats, require, require_whole

__all__: list[str] = []

ROWS = "A vectorised function takes a row for each point, where SciPy passes a column."


class Outcome(NamedTuple):
    """What was returned at P points."""

    called: Bools  # (P,) whether the function was called there
    values: Floats  # the function's, with a row for each call
    limits: Floats  # (P, C) the values of the separate constraints


def split(constraints: Any) -> tuple[int, tuple[Callable[..., Any], ...]]:
    """How many constraints the function itself returns, and the functions that return the others."""
    if constraints is None:
        return 0, ()
    if isinstance(constraints, Integral):
        require_whole("constraints", constraints, 0)
        return int(constraints), ()
    listed = constraints if isinstance(constraints, list | tuple) else [constraints]
    require(
        all(map(callable, listed)),
        "constraints must be a function of x whose values must be at most 0, or a list of such functions, "
        f"not {constraints!r}. SciPy's constraint objects and dictionaries are not taken",
    )
    return 0, tuple(listed)


def call(function: Any, args: tuple[Any, ...], constraints: Any, screen: bool, x: Floats) -> Outcome:
    """Evaluate one x, or each row of many. With `screen`, a broken constraint spares the function."""
    if not screen:  # the function goes first, since a constraint may read what it has stored
        values = _rows(function, x, args, "function")
        return Outcome(np.ones(len(values), np.bool_), values, limits_at(constraints, x))
    limits = limits_at(constraints, x)
    called: Any = (limits <= 0).all(axis=1)
    if not called.any():
        return Outcome(called, np.empty((0, 1)), limits)
    return Outcome(called, _rows(function, x[called] if x.ndim == 2 else x, args, "function"), limits)


def limits_at(constraints: Any, x: Floats) -> Floats:
    none = np.empty((len(x) if x.ndim == 2 else 1, 0))
    return np.hstack([none, *(_rows(constraint, x, (), "constraints") for constraint in constraints)])


def _rows(function: Any, x: Floats, args: tuple[Any, ...], name: str) -> Floats:
    """The function's values, with a row for each x."""
    # Copies go both ways, since a function may write to its argument or reuse its result.
    try:
        with np.errstate(all="ignore"):  # a failure is counted and reported, so it need not warn too
            values = function(x.copy(), *args)
    except Exception as error:
        if x.ndim == 1:
            error.add_note(f"The {name} raised this at x = {x}. To skip such an x, return NaN.")
        else:
            error.add_note(f"The {name} raised this at an x of the shape {x.shape}. {ROWS}")
        raise
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError):
        array = None
    if array is None or values is None:
        raise ValueError(f"the {name} must return numbers, not {values!r}")
    if name == "constraints" and np.asarray(values).dtype == np.bool_:
        raise ValueError(
            "the constraints must return numbers that are at most 0 where x is feasible, not True or False"
        )
    count = len(x) if x.ndim == 2 else 1
    if not array.ndim and not np.isfinite(array):  # a single NaN serves for every x
        return np.full((count, 1), np.nan)
    if array.ndim > x.ndim or array.shape[: x.ndim - 1] != x.shape[:-1]:
        hint = f". {ROWS}" if x.ndim == 2 else ""
        raise ValueError(
            f"the {name} must return a number or a row for each x, but an x of the shape {x.shape} gave "
            f"the shape {array.shape}{hint}"
        )
    return array.reshape(count, -1)
