"""The annealer against the earliest-due-date rule on a large generated book: gain, time and memory.

python benchmarks/large_book.py --orders 600 --lines 60 --seconds 60
"""

import argparse
import resource
import sys
import time

from dcc_core import simulate
from dcc_lab.annealing import anneal, due_date_plan
from dcc_lab.cases import generate_book, worked_example


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--orders", type=int, default=600)
    parser.add_argument("--lines", type=int, default=60)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=600, help="of the book and of the search")
    args = parser.parse_args()

    book = generate_book(args.orders, args.seed, args.lines)
    anneal(worked_example(), seed=0, evaluations=1000)  # compiles, if need be
    began = time.perf_counter()
    result = anneal(book, seed=args.seed, seconds=args.seconds)
    took = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{book}: {result} in {took:.1f} s, peak memory {peak / 1e6:.0f} MB\n")

    plans = {
        "earliest due date": due_date_plan(book),
        "annealer, least tardiness": result.schedules[-1],
        "annealer, least sum": result.schedules[result.objectives.sum(axis=1).argmin()],
    }
    print("| plan | lots | expected earliness | expected tardiness |\n| --- | --- | --- | --- |")
    for name, schedule in plans.items():
        fresh = simulate(book, schedule, scenarios=2000, seed=args.seed + 1).objectives[1:].mean(axis=0)
        print(f"| {name} | {sum(map(len, schedule))} | {fresh[0]:.1f} | {fresh[1]:.1f} |")


if __name__ == "__main__":
    main()
