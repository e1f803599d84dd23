"""Total tardiness on identical machines: the annealer beside CP-SAT, each on one core for the same time.

    python benchmarks/tardiness.py tanaka_araki_n20.csv --jobs 2

The file holds the instances and proven optima of S. Tanaka and M. Araki, Int. J. Production Economics
113 (2008) 446-458, with the columns m, optimum, p and d (both space-separated). Larger and weighted
instances are drawn by the same rule, and their optima are proven here by a time-indexed integer program.
Easy instances are the likeliest to be proven, so the others are kept, and judged by a much longer run.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

from dcc_core import Instance, Ints
from dcc_lab.annealing import anneal, due_date_plan

LEVELS = (0.2, 0.4, 0.6, 0.8, 1.0)  # of the tardiness factor and of the range of due days
FAMILIES = ((20, True), (30, False), (30, True), (50, False), (50, True))  # jobs, and whether weighted
LONGER = 15  # times the seconds, for the run that stands in for a missing proof


class Case(NamedTuple):
    family: str
    machines: int
    length: Ints
    due: Ints
    weight: Ints
    optimum: int | None = None


class Outcome(NamedTuple):
    annealer: int
    cp_sat: int
    best: int  # the optimum, or else the best value known
    proven: bool


def read_sample(path: Path, count: int, seed: int) -> list[Case]:
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cases = []
    for k in np.random.Generator(np.random.PCG64(seed)).permutation(len(rows))[:count]:
        length, due = (np.array(rows[k][column].split(), np.int64) for column in "pd")
        ones = np.ones_like(due)
        cases.append(
            Case("Tanaka-Araki, 20 jobs", int(rows[k]["m"]), length, due, ones, int(rows[k]["optimum"]))
        )
    return cases


def draw_cases(count: int, seed: int) -> list[Case]:
    """`count` cases of each family, by Fisher's rule."""
    cases = []
    for jobs, weighted in FAMILIES:
        rng = np.random.Generator(np.random.PCG64([seed, jobs, weighted]))
        for _ in range(count):
            machines, (factor, spread) = int(rng.integers(2, 11)), rng.choice(LEVELS, 2)
            length = rng.integers(1, 101, jobs)
            due = length.sum() / machines * (1 - factor + spread * rng.uniform(-0.5, 0.5, jobs))
            weight = rng.integers(1, 11 if weighted else 2, jobs)
            family = f"{'weighted' if weighted else 'unweighted'}, {jobs} jobs"
            cases.append(Case(family, machines, length, np.maximum(due, 0).astype(np.int64), weight))
    return cases


def as_book(case: Case) -> Instance:
    return Instance(
        orders=tuple(f"J{j}" for j in range(len(case.due))),
        lines=tuple(f"M{k}" for k in range(case.machines)),
        products=("job",),
        product=0,
        quantity=case.length,
        minutes_per_piece=1,
        due=case.due,
        minutes_per_day=1,
        earliness_weight=0,
        tardiness_weight=case.weight,
    )


def starts_of(case: Case, schedule: Sequence[Sequence[tuple[int, int]]]) -> Ints:
    starts = np.full(len(case.due), -1)
    for lots in schedule:
        jobs = [job for job, _ in lots]
        starts[jobs] = np.cumsum(case.length[jobs]) - case.length[jobs]
    if starts.min() < 0 or len(schedule) != case.machines:
        raise ValueError("the schedule does not fit the case")
    return starts


def tardiness(case: Case, starts: Ints) -> int:
    """By plain sums, so that neither solver marks its own work."""
    return int(case.weight @ np.maximum(starts + case.length - case.due, 0))


def latest_starts(case: Case) -> Ints:
    """Some optimal schedule starts each job by then: a machine would otherwise be free earlier."""
    return (case.length.sum() - case.length) // case.machines


def by_annealing(case: Case, seconds: float, seed: int) -> int:
    result = anneal(as_book(case), seed=seed, seconds=seconds, gamma=0, max_lots=1)
    return tardiness(case, starts_of(case, result.schedules[0]))


def time_indexed(case: Case, hint: Ints) -> tuple[cp_model.CpModel, list[Any], dict[str, Any]]:
    """A choice for each job and start, with machines flowing through time. Its linear bound is tight."""
    model, latest, starts = cp_model.CpModel(), latest_starts(case), []
    begun, ended, cost = defaultdict(list), defaultdict(list), []
    for j, length in enumerate(case.length.tolist()):
        choices = [model.new_bool_var("") for _ in range(latest[j] + 1)]
        model.add_exactly_one(choices)
        starts.append(cp_model.LinearExpr.weighted_sum(choices, list(range(len(choices)))))
        for time, choice in enumerate(choices):
            begun[time].append(choice)
            ended[time + length].append(choice)
            cost.append(int(case.weight[j] * max(time + length - case.due[j], 0)) * choice)
            model.add_hint(choice, bool(time == hint[j]))
    for time, choices in begun.items():
        model.add(sum(choices) <= sum(ended[time]) + (case.machines if time == 0 else 0))
    model.minimize(cp_model.LinearExpr.sum(cost))
    # Presolving a model of this size would take most of the time.
    settings = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
    return model, starts, settings | {"linearization_level": 2, "add_lp_constraints_lazily": False}


def cumulative(case: Case, hint: Ints) -> tuple[cp_model.CpModel, list[Any], dict[str, Any]]:
    """Intervals on one resource, so the machines have no symmetry. It stays small on long horizons."""
    model, latest, starts, spans, costs = cp_model.CpModel(), latest_starts(case), [], [], []
    for j, (length, due) in enumerate(zip(case.length.tolist(), case.due.tolist(), strict=True)):
        start = model.new_int_var(0, int(latest[j]), f"start{j}")
        late = model.new_int_var(0, max(int(latest[j]) + length - due, 0), f"late{j}")
        model.add(late >= start + length - due)
        model.add_hint(start, int(hint[j]))
        model.add_hint(late, max(int(hint[j]) + length - due, 0))
        starts.append(start)
        spans.append(model.new_fixed_size_interval_var(start, length, f"job{j}"))
        costs.append(int(case.weight[j]) * late)
    model.add_cumulative(spans, [1] * len(spans), case.machines)
    model.minimize(sum(costs))
    return model, starts, {"interleave_search": True}  # gives a lone worker the neighbourhood searches


def by_cp_sat(case: Case, seconds: float, seed: int) -> int:
    """The better of two models. Each gets the full time, building aside, and the annealer's start."""
    hint = starts_of(case, due_date_plan(as_book(case), 1))
    best = tardiness(case, hint)
    for build in time_indexed, cumulative:
        model, starts, settings = build(case, hint)
        solver = cp_model.CpSolver()
        for name, value in (settings | {"max_time_in_seconds": seconds, "random_seed": seed}).items():
            setattr(solver.parameters, name, value)
        solver.parameters.num_workers = 1
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            best = min(best, tardiness(case, np.array([solver.value(start) for start in starts])))
        if status == cp_model.OPTIMAL or best == 0:
            break
    return best


def prove(case: Case, best: int, seconds: float) -> int | None:
    """The optimum, from a flow of machines through time, or None if `seconds` do not settle it."""
    if best == 0:
        return 0
    latest, n = latest_starts(case), len(case.due)
    job, start = np.repeat(np.arange(n), latest + 1), np.concatenate([np.arange(t + 1) for t in latest])
    end, arcs, times = start + case.length[job], np.arange(len(job)), int((latest + case.length).max()) + 1
    cost = case.weight[job] * np.maximum(end - case.due[job], 0)
    entries = np.repeat([1, 1, -1], len(job)), (np.r_[job, n + start, n + end], np.tile(arcs, 3))
    matrix = sparse.csc_array(entries, shape=(n + times, len(job)))
    most = np.r_[np.ones(n), case.machines, np.zeros(times - 1)]  # no more jobs start than have just ended
    options = {"time_limit": seconds}
    relaxed = optimize.linprog(
        cost,
        matrix[n:],
        most[n:],
        matrix[:n],
        most[:n],
        method="highs-ipm",
        options=options | {"presolve": False},
    )
    if not relaxed.success:
        return None
    if relaxed.fun > best - 1 + 1e-4:
        return best
    # Only starts whose reduced cost fits in the gap can be part of a better schedule.
    useful = relaxed.fun + relaxed.lower.marginals <= best - 1 + 1e-4
    rows = optimize.LinearConstraint(matrix[:, useful], np.r_[np.ones(n), np.full(times, -np.inf)], most)
    exact = optimize.milp(cost[useful], constraints=rows, integrality=1, options=options | {"mip_rel_gap": 0})
    if exact.success:
        return min(round(exact.fun), best)
    return best if exact.status == 2 or (exact.mip_dual_bound or 0) > best - 1 + 1e-4 else None


def run(case: Case, seconds: float, proof_seconds: float, seed: int) -> Outcome:
    ours, theirs = by_annealing(case, seconds, seed), by_cp_sat(case, seconds, seed)
    optimum = prove(case, min(ours, theirs), proof_seconds) if case.optimum is None else case.optimum
    if optimum is None:
        return Outcome(ours, theirs, min(ours, theirs, by_annealing(case, LONGER * seconds, seed + 1)), False)
    return Outcome(ours, theirs, optimum, True)


def table(cases: Sequence[Case], outcomes: Sequence[Outcome]) -> str:
    rows = [
        "| instances | run | optimum proven | annealer at the best | its worst gap | CP-SAT at the best "
        "| either below an optimum | annealer better / equal / worse than CP-SAT |",
        "| --- " * 8 + "|",
    ]
    for family in dict.fromkeys(case.family for case in cases):
        chosen = [outcome for case, outcome in zip(cases, outcomes, strict=True) if case.family == family]
        ours, theirs, best, proven = np.array(chosen).T
        gap = f"{((ours - best) / np.maximum(best, 1)).max():.2%}"
        below = (np.minimum(ours, theirs) < best).sum()
        duel = " / ".join(str(count.sum()) for count in (ours < theirs, ours == theirs, ours > theirs))
        cells = family, len(chosen), proven.sum(), sum(ours == best), gap, sum(theirs == best), below, duel
        rows.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("csv", type=Path, help="the Tanaka-Araki instances")
    parser.add_argument("--sample", type=int, default=200, help="instances taken from the file")
    parser.add_argument("--drawn", type=int, default=20, help="instances of each generated family")
    parser.add_argument("--seconds", type=float, default=2, help="for each solver on each instance")
    parser.add_argument("--proof-seconds", type=float, default=5, help="for each of a proof's two steps")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    args = parser.parse_args()
    cases = read_sample(args.csv, args.sample, args.seed) + draw_cases(args.drawn, args.seed)
    one = partial(run, seconds=args.seconds, proof_seconds=args.proof_seconds, seed=args.seed)
    with ProcessPoolExecutor(args.jobs) as pool:
        print(table(cases, list(pool.map(one, cases))))


if __name__ == "__main__":
    main()
