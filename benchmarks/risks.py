"""How often the check of `minimize` passes a solution that just misses: python -m benchmarks.risks

Each case is built to be hard for one of its tests. The solutions are handed to the check without a search.
"""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dcc_core import Floats, Run, Settings, solve
from dcc_lab.bridge import NoisyFunction
from dcc_lab.methods.checking import Check
from dcc_lab.methods.shifts import Members, Sampler

Response = Callable[[Floats], Any]  # to four disturbances, (P, 4), each uniform from -1 to 1


def _problem(shift: Response, limit: Response | None = None) -> NoisyFunction:
    def function(x: Floats) -> Floats:
        return np.column_stack([x[:, 0] + shift(x[:, 1:]), *([limit(x[:, 1:])] if limit else [])])

    options: Any = {"noise": [0, 1, 1, 1, 1], "eta": 1, "constraints": int(bool(limit)), "vectorised": True}
    return NoisyFunction(function, 0, [1, 0, 0, 0, 0], **options)


def _limited(limit: Response) -> NoisyFunction:
    return _problem(lambda u: 0 * u[:, 0], limit)


# From the true deviation, in units of eta.
NOT_ROBUST: dict[str, Callable[[float], NoisyFunction]] = {
    "smooth": lambda size: _problem(lambda u: size * 0.75 * np.square(u.sum(axis=1))),
    "skewed": lambda size: _problem(lambda u: size * 27 * np.square(u[:, :3].prod(axis=1))),
    "rare loss": lambda size: _problem(lambda u: size * 100 * (u[:, :2] > 0.8).all(axis=1)),
}
# From the true proportion of scenarios that break the constraint.
UNRELIABLE: dict[str, Callable[[float], NoisyFunction]] = {
    "one-sided": lambda p: _limited(lambda u: np.minimum(u[:, 0], u[:, 1]) - 1 + 2 * p**0.5),
    "two-sided": lambda p: _limited(lambda u: np.abs(u[:, 0]) - 1 + p),
    # All eight scenarios of a set break this one together.
    "bands": lambda p: _limited(lambda u: p / 2 - np.abs(np.abs(u[:, 0]) * 2 % 1 - 0.5)),
}


def passed(problem: NoisyFunction, trials: int) -> float:
    """The proportion of independent checks that pass the problem's one solution."""
    found = []

    def checks(run: Run) -> Iterator[None]:
        genes, shift = np.zeros((1, problem.dimension)), np.zeros((1, 1))
        f, limits = np.hsplit(problem.nominal(genes), [1])
        member = Members(genes, f, shift, shift + 1).complete()._replace(constraints=limits)
        for _ in range(trials):
            check = Check(run, Sampler(run), member)
            yield from check.front(member)
            found.append(len(check.verified))

    solve(problem, checks, evaluations=10**9, seed=1, settings=Settings(population=6))
    return float(np.mean(found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials = parser.parse_args().trials
    for name, make in NOT_ROBUST.items():
        print(f"deviation 1.01 eta, {name}: {passed(make(1.01), trials):.1%}", flush=True)
    for name, make in UNRELIABLE.items():
        print(f"reliability 0.949, {name}: {passed(make(0.051), trials):.1%}", flush=True)


if __name__ == "__main__":
    main()
