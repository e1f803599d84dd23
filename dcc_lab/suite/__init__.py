"""Test problems for robust optimisation: six of ours that scale, and twelve published ones.

docs/suite.md describes them.
"""

from dcc_lab.suite.extended import EXTENDED
from dcc_lab.suite.frame import SuiteProblem
from dcc_lab.suite.problems import PROBLEMS, Coupled, Graded, Kink, Pieces, Threshold, Valleys
from dcc_lab.suite.published import PUBLISHED

__all__ = [
    "EXTENDED",
    "PROBLEMS",
    "PUBLISHED",
    "Coupled",
    "Graded",
    "Kink",
    "Pieces",
    "SuiteProblem",
    "Threshold",
    "Valleys",
]
