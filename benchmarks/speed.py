"""The figures of docs/speed.md, as Markdown: python -m benchmarks.speed [PART ...].

Things that are compared take turns, so that a machine whose speed drifts treats them alike.
Whole studies and pools of workers are measured by the wall clock, and all else in CPU time.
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
from benchmarks.turns import RELEASED, NoHistory, both_versions
from dcc_core import ALGORITHMS, Floats, Instance, OrderScheduling, solve
from dcc_lab import generate_book
from dcc_lab.driver.provenance import processor
from dcc_lab.engine.jobs import Job
from dcc_lab.engine.outputs import markdown
from dcc_lab.engine.runner import run_jobs
from dcc_lab.indicators import hypervolume
from dcc_lab.names import title
from dcc_lab.study.experiments import all_experiments
from dcc_lab.study.protocol import HV_DAYS, Study

BUDGET = 300_000
PYMOO_SEEDS = range(1, 11)
Rows = list[dict[str, Any]]
Clock = Callable[[], float]


def seconds(action: Callable[[], Any], clock: Clock = time.process_time) -> float:
    start = clock()
    action()
    return clock() - start


def medians(
    actions: Mapping[str, Callable[[], Any]], repeats: int, clock: Clock = time.process_time
) -> dict[str, float]:
    """Each action's median time, after a round of warm-up."""
    rounds = [[seconds(action, clock) for action in actions.values()] for _ in range(1 + repeats)]
    return dict(zip(actions, np.median(rounds[1:], axis=0), strict=True))


def shipped(orders: int) -> Instance:
    return generate_book(orders, seed=orders)


class Timed(OrderScheduling):
    simulating = 0.0

    def evaluate(self, genes: Floats, rng: Generator) -> tuple[Floats, Floats]:
        start = time.process_time()
        values = super().evaluate(genes, rng)
        self.simulating += time.process_time() - start
        return values


def evaluation() -> Rows:
    """One evaluation, decoding included, on random decision variables"""
    rows, rng = [], Generator(PCG64(1))
    for orders in (40, 60):
        problem, genes = OrderScheduling(shipped(orders)), rng.random((10_000, 4 * orders))
        actions = {
            "plain": partial(plain_evaluate, problem, genes, rng),
            "ours": partial(problem.evaluate, genes, rng),
        }
        (f, f_eff), (our_f, our_f_eff) = (action() for action in actions.values())
        if (f != our_f).any() or not np.allclose(f_eff.mean(axis=0), our_f_eff.mean(axis=0), rtol=0.01):
            raise SystemExit("the plain loop and the simulator disagree")
        plain, ours = (1e6 * t / (6 * len(genes)) for t in medians(actions, 5).values())
        rows.append(
            {
                "orders": orders,
                "plain loop": f"{plain:.2f} µs",
                "ours": f"{ours:.2f} µs",
                "ratio": f"{plain / ours:.2f}",
            }
        )
    return rows


def release() -> Rows:
    """A whole run against the released commit's, each in a process of its own: 300,000 evaluations"""
    cases = [("dcc-idvca", 40, 9), ("dcc-idvca", 60, 5), *((name, 40, 3) for name in list(ALGORITHMS)[1:])]
    rows = []
    with both_versions() as versions:
        for name, orders, seeds in cases:
            turns = [[run(name, orders, BUDGET, seed) for run in versions] for seed in range(seeds)]
            then, now = np.array([[turn.seconds for turn in pair] for pair in turns]).T
            rows.append(
                {
                    "algorithm": title(name),
                    "orders": orders,
                    RELEASED: f"{np.median(then):.2f} s",
                    "this checkout": f"{np.median(now):.2f} s",
                    "ratio": f"{np.median(then / now):.2f}",
                    "same front": f"{sum(old.front == new.front for old, new in turns)} of {seeds} seeds",
                }
            )
    return rows


def algorithms() -> Rows:
    """A whole run: 40 orders, 300,000 evaluations"""
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in ALGORITHMS}
    for seed in range(4):
        for name in ALGORITHMS:
            problem = Timed(shipped(40))
            whole = seconds(partial(solve, problem, name, evaluations=BUDGET, seed=seed))
            times[name].append((whole, problem.simulating / whole))
    rows = []
    for name, runs in times.items():
        whole, share = np.median(runs[1:], axis=0)
        rows.append({"algorithm": title(name), "time": f"{whole:.2f} s", "spent simulating": f"{share:.0%}"})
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
            start = time.process_time()
            front = solver(BUDGET, seed)
            runs[name].append((time.process_time() - start, hypervolume(front, HV_DAYS * 40)))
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
    """The runner: 64 runs of DCC/IDVCA, the start of the workers included"""
    jobs = [Job("orders40", shipped(40), "dcc-idvca", BUDGET, run, 1) for run in range(64)]
    one, two = medians(
        {str(n): partial(run_jobs, jobs, workers=n) for n in (1, 2)}, 1, time.perf_counter
    ).values()
    return [{"1 worker": f"{one:.1f} s", "2 workers": f"{two:.1f} s", "ratio": f"{one / two:.2f}"}]


def sizes() -> Rows:
    """DCC/IDVCA on larger problem instances: 480,000 evaluations, one run each in a fresh worker"""
    books = [(40, 6), (400, 6), (400, 60), (60, 6), (600, 6), (600, 60)]
    found = {}
    for book in books:
        with ProcessPoolExecutor(1) as worker:
            found[book] = worker.submit(measure_size, *book, 480_000).result()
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


def _children() -> float:
    return os.times().children_user + os.times().children_system


def _python(*arguments: Any, clock: Clock = time.perf_counter, **environment: Any) -> float:
    env = os.environ | {name: str(value) for name, value in environment.items()}
    command = partial(subprocess.run, [sys.executable, *arguments], env=env, check=True, capture_output=True)
    return seconds(command, clock)


def start_up() -> Rows:
    """Start-up: the CPU time of a command with a small budget, in a new process, once"""
    book = Path(__file__).parents[1] / "data" / "orders40"
    rows = []
    for options in ["--help"], ["solve", "--algorithm", "dcc-idvca"], ["solve", "--algorithm", "anneal"]:
        with tempfile.TemporaryDirectory() as scratch:
            rest = [book, "--evaluations", "60000", "--out", Path(scratch, "plan")] if options[1:] else []
            run = partial(_python, "-m", "dcc_lab", *options, *rest, clock=_children, NUMBA_CACHE_DIR=scratch)
            cold, warm = run(), run()
        rows.append(
            {"command": f"`dcc {' '.join(options)}`", "cold": f"{cold:.1f} s", "warm": f"{warm:.1f} s"}
        )
    return rows


def _from_empty(target: str, *words: str) -> Rows:
    with tempfile.TemporaryDirectory() as scratch:
        arguments = ["-m", "dcc_lab.driver", target, *words, f"OUTPUT_DIR={scratch}/out"]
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
    """Each experiment's part of the full protocol, as evaluations times orders. Some runs serve several"""
    costs = {name: {job.key: job.cost for job in e.jobs} for name, e in all_experiments(Study()).items()}
    whole = sum({key: cost for own in costs.values() for key, cost in own.items()}.values())
    return [
        {"experiment": name, "proportion": f"{sum(own.values()) / whole:.0%}"} for name, own in costs.items()
    ]


def main() -> None:
    usual = [release, evaluation, algorithms, pymoo, sizes]
    parts = {part.__name__: part for part in [*usual, workers, start_up, quick, figures, audit, shares]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default the first five")
    chosen = parser.parse_args().parts or [part.__name__ for part in usual]
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {min(unknown)!r}: choose from {', '.join(parts)}")
    print(f"{processor()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}. Times are medians.")
    for name in chosen:
        try:
            table = markdown(pd.DataFrame(parts[name]()))
        except NoHistory as error:
            table = f"Not measured: {error}\n"
        print(f"\n### {parts[name].__doc__}\n\n{table}", end="", flush=True)


if __name__ == "__main__":
    main()
