"""One run as a value: what it is, its seed, its place in the cache, and how it is computed."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, fields
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

import dcc_core
from dcc_core import Cycle, Instance, OrderScheduling, Result, Settings
from dcc_lab.study.cache import Arrays

__all__ = ["Job"]

PLANS_BY_BUDGET = ("cnsde-dvc", "dgea")  # for these, a snapshot is not a shorter run


def digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def code_digest(sources: tuple[Path, ...]) -> str:
    texts = [path.read_text(encoding="utf-8") for path in sources]
    return digest(texts, [version(package) for package in ("numpy", "numba", "scipy")])


@dataclass(frozen=True)
class Job:
    """Run number `run` of an algorithm on a case, in the study with seed `study_seed`."""

    case: str
    instance: Instance = field(repr=False)
    algorithm: str
    evaluations: int
    run: int
    study_seed: int
    snapshots: tuple[int, ...] = ()
    settings: Settings = field(default_factory=Settings)

    sources: ClassVar[tuple[Path, ...]] = (Path(dcc_core.__file__), Path(__file__))

    def identity(self) -> list[Any]:
        """What sets this run apart from every other. A longer budget only continues a run."""
        default = asdict(Settings())
        changed = {name: value for name, value in asdict(self.settings).items() if value != default[name]}
        budget = self.evaluations if self.algorithm in PLANS_BY_BUDGET else None
        return [self.study_seed, self.case, self.algorithm, changed, budget, self.run]

    @cached_property
    def seed(self) -> int:
        return int(digest(self.identity())[:12], 16)  # short enough for a spreadsheet to keep

    @property
    def code(self) -> str:
        """The code, in this process, that would compute the run."""
        return code_digest(self.sources)

    @cached_property
    def key(self) -> str:
        values = {f.name: getattr(self, f.name) for f in fields(self)}
        values |= {"instance": vars(self.instance), "settings": asdict(self.settings)}
        return digest(self.code, values)[:32]

    @property
    def cost(self) -> float:
        """In proportion to the time that the run takes."""
        return self.evaluations * len(self.instance.orders)

    def compute(self) -> Arrays:
        result = dcc_core.solve(
            OrderScheduling(self.instance),
            self.algorithm,
            evaluations=self.evaluations,
            seed=self.seed,
            snapshots=self.snapshots,
            settings=self.settings,
        )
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
