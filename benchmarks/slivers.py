"""How much of the annealer's lead in the audit comes from slivers of a day that count as days of practice.

    python benchmarks/slivers.py

A sliver is a line's first day on a product, if less than a quarter of that day is left. The runs are the
audit's, with its seeds and budgets. The planner's rule moves such a start to the next morning. It is applied
to the fronts afterwards, and the annealer also searches under it. A run's best total is the least earliness
plus tardiness on its front, and the table gives the median over the runs.
"""

import argparse
from functools import partial

import numpy as np

from dcc_core import Instance, OrderScheduling, Schedule, simulate, solve
from dcc_lab import read_book
from dcc_lab.annealing import anneal
from dcc_lab.engine import Job
from dcc_lab.planning.slivers import FIRST_DAY, defer_slivers

BUDGETS = {"orders40": 300_000, "orders60": 450_000}
METHODS = (("nsga2", 0.0), ("anneal", 0.0), ("anneal", FIRST_DAY))


def front(job: Job, first_day: float) -> list[Schedule]:
    if job.algorithm != "anneal":
        problem = OrderScheduling(job.instance)
        result = solve(problem, job.algorithm, evaluations=job.evaluations, seed=job.seed)
        return [problem.decode(genes) for genes in result.genes]
    found = anneal(
        job.instance,
        seed=job.seed,
        evaluations=job.evaluations,
        robustness="type2",
        paper_limits=True,
        first_day=first_day,
    )
    return [defer_slivers(job.instance, own) if first_day else own for own in found.schedules]


def total(instance: Instance, schedule: Schedule) -> float:
    return float(simulate(instance, schedule).objectives[0].sum())


def first_days(instance: Instance, schedule: Schedule) -> list[float]:
    """For each change of product, the proportion of its first day that is left for sewing."""
    starts, left = iter(simulate(instance, schedule).lot_span[:, 0]), []
    for product, lots in zip(instance.running, schedule, strict=True):
        for (order, _), start in zip(lots, starts, strict=False):
            if product not in (-1, instance.product[order]):
                left.append(1 - start % 1)
            product = instance.product[order]
    return left


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=30)
    args = parser.parse_args()

    print("| instance | method | best total | its changes of product on a sliver | best total by the rule |")
    print("| --- " * 5 + "|")
    for case, budget in BUDGETS.items():
        instance = read_book(f"data/{case}")
        days = partial(total, instance)
        for algorithm, first_day in METHODS:
            jobs = [Job(case, instance, algorithm, budget, run, 1) for run in range(1, args.runs + 1)]
            fronts = [front(job, first_day) for job in jobs]
            best = [min(schedules, key=days) for schedules in fronts]
            ruled = [min(days(defer_slivers(instance, own)) for own in schedules) for schedules in fronts]
            slivers = np.concatenate([first_days(instance, own) for own in best]) < FIRST_DAY - 1e-9
            label = f"{algorithm}, searching by the rule" if first_day else algorithm
            figures = f"{np.median(list(map(days, best))):g} | {slivers.mean():.0%} | {np.median(ruled):g}"
            print(f"| {case} | {label} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
