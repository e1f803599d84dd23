"""One run as a value: what it is, its seed, its place in the cache, and how it is computed."""

import hashlib
import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

import dcc_core
from dcc_core import Algorithm, Cycle, Instance, OrderScheduling, Result, Settings
from dcc_lab.engine.cache import Arrays
from dcc_lab.engine.sources import code_digest, importable, sources_of

__all__ = ["PLANS_BY_BUDGET", "BaseJob", "Job", "digest"]

PLANS_BY_BUDGET = ("cnsde-dvc", "dgea")  # for these, a snapshot is not a shorter run
DEFAULTS = Settings()


def _values(record: Any) -> dict[str, Any]:
    return {f.name: getattr(record, f.name) for f in fields(record)}


@lru_cache(maxsize=256)
def _book_digest(book: Instance) -> str:  # thousands of jobs share one book
    return digest(_values(book))


def _plain(value: Any) -> Any:
    if isinstance(value, Instance):
        return _book_digest(value)
    if is_dataclass(value):
        return _values(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"a job's fields hold numbers, text, tuples, arrays and dataclasses, not {value!r}")


def _classes(value: Any) -> Iterator[type]:
    if is_dataclass(value):
        yield type(value)
        value = () if isinstance(value, Instance) else _values(value)
    if isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _classes(item)


def classes_of(job: "BaseJob") -> tuple[type, ...]:
    """The classes of a job and of the records in its fields, any of which may have methods that it runs."""
    return tuple(dict.fromkeys(_classes(job)))


def digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class BaseJob:
    """A computation that its fields and its code decide.

    A subclass is a frozen dataclass. It defines `compute`. Its cached runs become stale when its module is
    edited, or any module that this imports; `sources` adds other files, such as data that it reads.

    Examples
    --------
    >>> @dataclass(frozen=True)
    ... class Draw(BaseJob):
    ...     run: int
    ...
    ...     def compute(self):
    ...         return {"x": np.random.default_rng(self.seed).random(3)}
    >>> Draw(0).compute()["x"].shape, Draw(0).seed == Draw(1).seed
    ((3,), False)
    """

    sources: ClassVar[tuple[Path, ...]] = sources_of(dcc_core, __file__)

    def compute(self) -> Arrays:
        raise NotImplementedError

    def identity(self) -> list[Any]:
        """What sets this run apart from every other, and so decides its seed."""
        return [_values(self)]

    @cached_property
    def seed(self) -> int:
        return int(digest(self.identity())[:12], 16)  # short enough for a spreadsheet to keep

    @property
    def code(self) -> str:
        """A digest of the files and the libraries that compute the run."""
        return code_digest(self.sources, *classes_of(self))

    @cached_property
    def key(self) -> str:
        # A notebook can define two classes of one name.
        names = [kind.__qualname__ if importable(kind) else id(kind) for kind in classes_of(self)]
        return digest(self.code, names, _values(self))[:32]

    @property
    def kind(self) -> Hashable:
        """What the repeats of a run share. `make verify` draws its sample from each kind."""
        return digest(type(self).__qualname__, _values(self) | {"run": None})

    @property
    def cost(self) -> float:
        """In proportion to the time that the run takes."""
        return 1.0


@dataclass(frozen=True)
class Job(BaseJob):
    """One run of an algorithm on a problem instance.

    Parameters
    ----------
    case, instance
        The name of the problem instance, and the instance itself. Only the name affects the seed.
    algorithm, evaluations, snapshots, settings
        As for `dcc_core.solve`.
    run, study_seed : int
        The number of the run and the study's seed, from which the run's own seed is derived.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> job = Job("example", worked_example(), "nsga2", evaluations=1000, run=0, study_seed=1)
    >>> job.seed == Job("example", worked_example(), "nsga2", 2000, 0, 1).seed  # the same run, continued
    True
    """

    case: str
    instance: Instance = field(repr=False)
    algorithm: str
    evaluations: int
    run: int
    study_seed: int
    snapshots: tuple[int, ...] = ()
    settings: Settings = field(default_factory=Settings)

    def identity(self) -> list[Any]:
        """What sets this run apart from every other. A longer budget only continues a run."""
        changed = {name: v for name, v in _values(self.settings).items() if v != getattr(DEFAULTS, name)}
        budget = self.evaluations if self.algorithm in PLANS_BY_BUDGET else None
        return [self.study_seed, self.case, self.algorithm, changed, budget, self.run]

    @property
    def cost(self) -> float:
        return self.evaluations * len(self.instance.orders)

    def problem(self) -> OrderScheduling:
        return OrderScheduling(self.instance)

    def method(self, problem: OrderScheduling) -> str | Algorithm:
        """What `solve` runs. A subclass may replace the algorithm, or a part of it."""
        return self.algorithm

    def solve(self) -> Result:
        problem = self.problem()
        return dcc_core.solve(
            problem,
            self.method(problem),
            evaluations=self.evaluations,
            seed=self.seed,
            snapshots=self.snapshots,
            settings=self.settings,
        )

    def compute(self) -> Arrays:
        return self.arrays(self.solve())

    def arrays(self, result: Result) -> Arrays:
        fronts = [np.insert(front, 0, budget, axis=1) for budget, front in result.snapshots.items()]
        return {
            "objectives": result.objectives,
            "genes": result.genes,
            "phases": np.array(list(result.spent)),
            "spent": np.array(list(result.spent.values())),
            "snapshots": np.vstack([np.empty((0, 3)), *fronts]),
            "least_deviation": np.array(result.least_deviation),
        } | {name: np.array([getattr(cycle, name) for cycle in result.history]) for name in Cycle._fields}

    def result(self, arrays: Arrays) -> Result:
        """What `compute` gave, as the result that it came from."""
        points = arrays["snapshots"]
        return Result(
            arrays["objectives"],
            arrays["genes"],
            dict(zip(arrays["phases"].tolist(), arrays["spent"].tolist(), strict=True)),
            {budget: points[points[:, 0] == budget, 1:] for budget in self.snapshots},
            tuple(map(Cycle, *(arrays[name] for name in Cycle._fields))),
            float(arrays["least_deviation"]),
        )
