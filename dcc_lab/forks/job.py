"""One run of the multiverse analysis."""

from dataclasses import dataclass
from functools import partial

from numpy.random import PCG64, Generator

import dcc_core
from dcc_core import Algorithm, Bools, Floats, Ints, OrderScheduling
from dcc_lab.engine import Arrays
from dcc_lab.study.runs import PaperJob

__all__: list[str] = []


@dataclass(frozen=True)
class ForkJob(PaperJob):
    """A run that keeps its fronts, W and classes alone: the solutions of thousands would fill a gigabyte."""

    def compute(self) -> Arrays:
        arrays = super().compute()
        return arrays | {
            name: arrays[name][..., :0] for name in ("genes", "archive") if arrays[name].ndim == 2
        }


def shuffled_groups(rng: Generator, w: Floats, high: Bools, size: int) -> tuple[list[Ints], list[Ints]]:
    """As many high and weak groups as DCC would make, of variables taken at random."""
    return dcc_core.dcc_groups(rng.random(len(w)), high, size)


@dataclass(frozen=True)
class ShuffledJob(ForkJob):
    """The same run of DCC/IDVCA up to its first classification, and from there with shuffled groups."""

    def method(self, problem: OrderScheduling) -> Algorithm:
        grouping = partial(shuffled_groups, Generator(PCG64(self.seed + 2)))
        return partial(dcc_core.dcc_idvca, grouping=grouping)
