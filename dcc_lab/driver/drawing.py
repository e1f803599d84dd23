"""Running the notebooks of some targets side by side, into a scratch folder, behind one progress bar."""

import shutil
import sys
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import joblib
from tqdm import tqdm

from dcc_lab.driver import notebooks
from dcc_lab.engine import Manifest, Study, Target
from dcc_lab.engine.places import FIGURES, INSTALLED
from dcc_lab.engine.runner import BAR

__all__: list[str] = []

Parameters = Mapping[str, Any]


class Order(NamedTuple):
    """A target to build, with its parameters checked."""

    name: str
    manifest: Manifest
    study: Study
    notebooks: dict[Path, Parameters]
    inputs: Mapping[Path, Path] = MappingProxyType({})  # to redraw: each saved file, and its folder
    may_fail: bool = False  # whether a notebook that fails is reported, while the others go on

    @property
    def whole(self) -> bool:
        return self.name == self.manifest.target

    @property
    def record(self) -> Path:
        return Path(self.manifest.subfolder, self.manifest.provenance)

    @property
    def in_place(self) -> bool:
        """Whether the results are the checkout's own, so that its notebooks and pages must follow."""
        return self.study.folder == FIGURES and not INSTALLED

    def only(self, numbers: Collection[str]) -> "Order":
        return self._replace(notebooks={p: own for p, own in self.notebooks.items() if p.name[:2] in numbers})


class Drawn(NamedTuple):
    folder: Path  # what an order's notebooks wrote
    texts: dict[Path, str]  # those notebooks, as executed
    failures: list[str]

    def files(self) -> list[Path]:
        return [file.relative_to(self.folder) for file in sorted(self.folder.rglob("*")) if file.is_file()]


def study_of(kind: type[Study], parameters: Parameters) -> Study:
    return kind(**{field.name: parameters[field.name] for field in fields(kind) if field.name in parameters})


def order_of(name: str, manifest: Manifest, parameters: Parameters) -> Order:
    target = manifest.parts.get(name, Target(manifest.notebooks, ()))
    paths = {number: notebooks.find(number) for number in target.notebooks}
    for number, path in paths.items():
        if number not in manifest.illustrations:
            notebooks.check_parameters(path, parameters)
        elif len(paths) == 1:
            notebooks.check_parameters(path, dict.fromkeys(parameters.keys() - {"jobs", "redraw"}))
    study = study_of(manifest.study_type, parameters)
    given: dict[Path, Parameters] = {}
    for number, path in paths.items():
        # The whole study is passed on, so that a value edited in a notebook cannot reach figures/.
        known = notebooks.parameters_of(path)
        own = {name: value for name, value in asdict(study).items() if name in known}
        given[path] = {} if number in manifest.illustrations else {**target.parameters, **parameters, **own}
    return Order(name, manifest, study, given)


@contextmanager
def drawing(orders: Sequence[Order], jobs: int) -> Iterator[list[Drawn]]:
    """What each order's notebooks write. It goes to a scratch folder, so a failure spoils no old output."""
    with tempfile.TemporaryDirectory(prefix="dcc-build-", ignore_cleanup_errors=True) as scratch:
        folders, given = [Path(scratch, order.name) for order in orders], dict[Path, Parameters]()
        for order, folder in zip(orders, folders, strict=True):
            for file, source in order.inputs.items():  # a notebook that redraws looks in its own folder first
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source / file, folder / file)
            given |= {path: {**own, "output_dir": str(folder)} for path, own in order.notebooks.items()}
        done = execute(given, jobs, [path for order in orders if order.may_fail for path in order.notebooks])
        yield [
            Drawn(
                folder,
                {path: text for path in order.notebooks if isinstance(text := done[path], str)},
                [str(done[path]) for path in order.notebooks if not isinstance(done[path], str)],
            )
            for order, folder in zip(orders, folders, strict=True)
        ]


def execute(
    given: Mapping[Path, Parameters], jobs: int, may_fail: Collection[Path] = ()
) -> dict[Path, str | ValueError]:
    """Each notebook's executed text, or the error of one that may fail."""
    if not given:
        return {}
    print(f"Running the notebooks: {', '.join(path.name[:2] for path in given)}", flush=True)
    cells, done = {path: notebooks.code_cells(path) for path in given}, dict[Path, str | ValueError]()

    def run(path: Path) -> None:
        try:
            done[path] = notebooks.execute(path, given[path], progress=bar.update)
        except ValueError as error:
            if path not in may_fail:
                raise
            done[path] = error
        bar.set_description_str(f"{len(done)}/{len(given)} notebooks", refresh=False)

    label, seconds = f"0/{len(given)} notebooks", 1 if sys.stderr.isatty() else 10  # less often in a log
    with tqdm(total=sum(cells.values()), desc=label, bar_format=BAR, mininterval=seconds, smoothing=0) as bar:
        # Threads do, since each notebook has a kernel. Long ones go first, so that none is left for last.
        parallel = joblib.Parallel(jobs, backend="threading", batch_size=1)
        parallel(joblib.delayed(run)(path) for path in sorted(given, key=lambda path: -cells[path]))
    return done
