"""The figures of docs/speed.md, as Markdown: python -m benchmarks.speed [PART ...].

Things that are compared take turns, so that a machine whose speed drifts treats them alike.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib.externals.loky import ProcessPoolExecutor
from numpy.random import PCG64, Generator

from benchmarks.peers import plain_evaluate, pymoo_nsga2
from benchmarks.scale import measure_size
from dcc_core import ALGORITHMS, Floats, Instance, OrderScheduling, solve
from dcc_lab import generate_book
from dcc_lab.indicators import hypervolume
from dcc_lab.names import title
from dcc_lab.study.experiments import all_experiments
from dcc_lab.study.jobs import Job
from dcc_lab.study.outputs import markdown
from dcc_lab.study.protocol import HV_DAYS, Study
from dcc_lab.study.provenance import processor
from dcc_lab.study.runner import run_jobs

BUDGET = 300_000
PYMOO_SEEDS = range(1, 11)
Rows = list[dict[str, Any]]


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(actions: Mapping[str, Callable[[], Any]], repeats: int) -> dict[str, float]:
    """Each action's median time, after a round of warm-up."""
    rounds = [[seconds(action) for action in actions.values()] for _ in range(1 + repeats)]
    return dict(zip(actions, np.median(rounds[1:], axis=0), strict=True))


def shipped(orders: int) -> Instance:
    return generate_book(orders, seed=orders)


class Timed(OrderScheduling):
    simulating = 0.0

    def evaluate(self, genes: Floats, rng: Generator) -> tuple[Floats, Floats]:
        start = time.perf_counter()
        values = super().evaluate(genes, rng)
        self.simulating += time.perf_counter() - start
        return values


def evaluation() -> Rows:
    """One evaluation, decoding included, on random genes"""
    rows, rng = [], Generator(PCG64(1))
    for orders in (40, 60):
        problem, genes = OrderScheduling(shipped(orders)), rng.random((2000, 4 * orders))
        actions = {
            "plain": partial(plain_evaluate, problem, genes, rng),
            "ours": partial(problem.evaluate, genes, rng),
        }
        (f, f_eff), (our_f, our_f_eff) = (action() for action in actions.values())
        if (f != our_f).any() or not np.allclose(f_eff.mean(axis=0), our_f_eff.mean(axis=0), rtol=0.01):
            raise SystemExit("the plain loop and the simulator disagree")
        plain, ours = (1e6 * t / (6 * len(genes)) for t in medians(actions, 51).values())
        rows.append(
            {
                "orders": orders,
                "plain loop": f"{plain:.2f} µs",
                "ours": f"{ours:.2f} µs",
                "ratio": f"{plain / ours:.2f}",
            }
        )
    return rows


def algorithms() -> Rows:
    """A whole run: 40 orders, 300,000 evaluations"""
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in ALGORITHMS}
    for seed in range(8):
        for name in ALGORITHMS:
            problem = Timed(shipped(40))
            whole = seconds(partial(solve, problem, name, evaluations=BUDGET, seed=seed))
            times[name].append((whole, problem.simulating / whole))
    rows = []
    for name, runs in times.items():
        whole, share = np.median(runs[1:], axis=0)
        rows.append({"algorithm": title(name), "time": f"{whole:.2f} s", "share simulating": f"{share:.0%}"})
    return rows


def pymoo() -> Rows:
    """NSGA-II around our evaluator: 40 orders, 300,000 evaluations, 10 seeds"""
    problem = OrderScheduling(shipped(40))
    solvers: dict[str, Callable[[int, int], Floats]] = {
        "pymoo": partial(pymoo_nsga2, problem),
        "ours": lambda budget, seed: solve(problem, "nsga2", evaluations=budget, seed=seed).objectives,
    }
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in solvers}
    for solver in solvers.values():
        solver(6000, 0)
    for seed in PYMOO_SEEDS:
        for name, solver in solvers.items():
            start = time.perf_counter()
            front = solver(BUDGET, seed)
            runs[name].append((time.perf_counter() - start, hypervolume(front, HV_DAYS * 40)))
    (their_time, their_hv), (our_time, our_hv) = (np.median(pairs, axis=0) for pairs in runs.values())
    return [
        {"": "pymoo", "time": f"{their_time:.2f} s", "HV": f"{their_hv:.4f}"},
        {"": "ours", "time": f"{our_time:.2f} s", "HV": f"{our_hv:.4f}"},
        {
            "": "ours against pymoo",
            "time": f"{their_time / our_time:.1f} times faster",
            "HV": f"{our_hv / their_hv:.3f}",
        },
    ]


def workers() -> Rows:
    """The runner: 16 runs of DCC/IDVCA, workers already started"""
    jobs = [Job("orders40", shipped(40), "dcc-idvca", BUDGET, run, 1) for run in range(16)]
    one, two = medians({str(n): partial(run_jobs, jobs, workers=n) for n in (1, 2)}, 3).values()
    return [{"1 worker": f"{one:.1f} s", "2 workers": f"{two:.1f} s", "ratio": f"{one / two:.2f}"}]


def sizes() -> Rows:
    """DCC/IDVCA on larger books: 480,000 evaluations, each run in a fresh worker"""
    books = [(40, 6), (400, 6), (400, 60), (60, 6), (600, 6), (600, 60)]
    runs: dict[tuple[int, int], list[tuple[float, float]]] = {book: [] for book in books}
    for _ in range(3):
        for book in books:
            with ProcessPoolExecutor(1) as worker:
                runs[book].append(worker.submit(measure_size, *book, 480_000).result())
    found = {book: np.median(pairs, axis=0) for book, pairs in runs.items()}
    return [
        {
            "orders": orders,
            "lines": lines,
            "run": f"{whole:.2f} s",
            "per evaluation": f"{whole / 0.48:.1f} µs",
            "against a tenth of the orders": f"{whole / found[orders // 10, 6][0]:.1f}"
            if orders > 100
            else "",
            "peak memory": f"{megabytes:.0f} MB",
        }
        for (orders, lines), (whole, megabytes) in found.items()
    ]


def _python(*arguments: Any, **environment: Any) -> float:
    env = os.environ | {name: str(value) for name, value in environment.items()}
    return seconds(
        partial(subprocess.run, [sys.executable, *arguments], env=env, check=True, capture_output=True)
    )


def start_up() -> Rows:
    """Start-up: a command with a small budget, in a new process"""
    book = Path(__file__).parents[1] / "data" / "orders40"
    rows = []
    for options in ["--help"], ["solve", "--algorithm", "dcc-idvca"], ["solve", "--algorithm", "anneal"]:
        times = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as scratch:
                rest = [book, "--evaluations", "60000", "--out", Path(scratch, "plan")] if options[1:] else []
                times.append(
                    [_python("-m", "dcc_lab", *options, *rest, NUMBA_CACHE_DIR=scratch) for _ in "cw"]
                )
        cold, warm = np.median(times, axis=0)
        rows.append(
            {"command": f"`dcc {' '.join(options)}`", "cold": f"{cold:.2f} s", "warm": f"{warm:.2f} s"}
        )
    return rows


def _from_empty(target: str, *words: str) -> Rows:
    with tempfile.TemporaryDirectory() as scratch:
        arguments = ["-m", "dcc_lab.study", target, *words, f"OUTPUT_DIR={scratch}/out"]
        taken = _python(*arguments, DCC_CACHE=f"{scratch}/runs", NUMBA_CACHE_DIR=f"{scratch}/numba")
    return [{"command": f"`{' '.join(['make', target, *words])}`", "time": f"{taken / 60:.1f} min"}]


def quick() -> Rows:
    """The quick profile, once, from empty caches"""
    return _from_empty("figures", "PROFILE=quick")


def figures() -> Rows:
    """The full protocol, once, from empty caches"""
    return _from_empty("figures")


def audit() -> Rows:
    """The audit, once, from empty caches"""
    return _from_empty("audit")


def shares() -> Rows:
    """Each experiment's share of the full protocol, as evaluations times orders. Some runs serve several"""
    costs = {name: {job.key: job.cost for job in e.jobs} for name, e in all_experiments(Study()).items()}
    whole = sum({key: cost for own in costs.values() for key, cost in own.items()}.values())
    return [{"experiment": name, "share": f"{sum(own.values()) / whole:.0%}"} for name, own in costs.items()]


def main() -> None:
    usual = [evaluation, algorithms, pymoo, workers, sizes, start_up]
    parts = {part.__name__: part for part in [*usual, quick, figures, audit, shares]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(parts)}; by default all but the last four"
    )
    chosen = parser.parse_args().parts or [part.__name__ for part in usual]
    for name in set(chosen) - set(parts):
        parser.error(f"unknown part {name!r}: choose from {', '.join(parts)}")
    print(f"{processor()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}. Times are medians.")
    for name in chosen:
        print(f"\n### {parts[name].__doc__}\n\n{markdown(pd.DataFrame(parts[name]()))}", end="", flush=True)


if __name__ == "__main__":
    main()
