"""Simulated annealing on the schedule itself. docs/anneal.md describes the method; start at solver.py."""

from dcc_lab.annealing.due_date import due_date_plan
from dcc_lab.annealing.solver import Annealed, anneal

__all__ = ["Annealed", "anneal", "due_date_plan"]
