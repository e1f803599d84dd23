"""From an order book to plans that can be handed to the floor: what `dcc solve` and `dcc check` do."""

from dcc_lab.planning.options import Options
from dcc_lab.planning.outcome import Outcome, check_plan, solve_book
from dcc_lab.planning.saving import write_outputs
from dcc_lab.planning.scoring import Plan
from dcc_lab.planning.search import NoRobustPlan
from dcc_lab.planning.summary import describe
from dcc_lab.planning.tables import front_table, lots_table, orders_table

__all__ = [
    "NoRobustPlan",
    "Options",
    "Outcome",
    "Plan",
    "check_plan",
    "describe",
    "front_table",
    "lots_table",
    "orders_table",
    "solve_book",
    "write_outputs",
]
