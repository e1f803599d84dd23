"""What make runs, python -m dcc_lab.driver TARGET [NAME=VALUE ...], and `dcc figures`, which does the same.

Only the standard library is imported at the top: the rest must wait for a clean environment.
"""

import argparse
import io
import os
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from dcc_lab.driver.surroundings import clean_environment

__all__ = ["figures", "launch", "main"]

QUICK_RUNS = 5
TEXT = ("output_dir", "scheduler", "cases", "profile", "reading", "study", "only")
TRUTH = {"true": True, "false": False}
SHOWN_DIFFERENCES = 50
PAPER_EXTRA = ("ipykernel", "joblib", "matplotlib", "moocore", "pandas", "papermill", "pymoo", "seaborn")
BAD_INPUT, INTERRUPTED, TERMINATED = 2, 130, 143
STOPPED = "\nStopped. Finished runs are cached, and a build goes on from them when it is started again."
VARIABLES = """targets:
  figures            the paper's tables and figures; or one of them, such as table3 or fig5
  audit, forks, ...  a study that goes beyond the paper
  redraw             draw every table and figure from the saved per-run tables, without computing runs
  verify             recompute a sample of the runs, and check that the results follow from the runs
  notebooks          execute the notebooks that belong to no study

variables:
  PROFILE=quick      5 runs instead of 30: a first look, but too few runs for the statistical tests
  RUNS=10            another number of runs
  SEED=2             fresh random seeds; for verify, another sample
  BUDGET_SCALE=0.5   multiply every budget of evaluations
  READING=a=x,b=y    another interpretation of the paper: an option for each open choice named
  REDRAW=1           draw this target from the saved per-run tables
  JOBS=4             the number of worker processes; by default one for each core
  SCHEDULER=address  compute the runs on a dask cluster
  OUTPUT_DIR=path    the folder of results; by default figures/ for the full protocol, else under build/
  ALL=1  STUDY=name  for verify: recompute every run; check only one study
"""


class _Terminated(BaseException):
    """SIGTERM. It is no KeyboardInterrupt, which a search would answer with its best result so far."""


def _parameters(words: list[str]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise ValueError(f"{word!r} is not of the form NAME=VALUE")
        parameters[name := name.lower()] = value
        if name not in TEXT:
            parameters[name] = TRUTH.get(value.lower(), value)
            with suppress(ValueError):  # what is no number is refused later, by name
                parameters[name] = int(value) if value.lstrip("-").isdigit() else float(value)
    profile = parameters.pop("profile", "full")
    if profile not in ("full", "quick"):
        raise ValueError(f"the profile must be full or quick, not {profile!r}")
    return ({"runs": QUICK_RUNS} if profile == "quick" else {}) | parameters


def _refuse_others(target: str, parameters: dict[str, Any], *known: str) -> None:
    if unknown := parameters.keys() - known:
        raise ValueError(f"{target} has no parameter {min(unknown)!r}: it takes {', '.join(known)}")


def _verify(parameters: dict[str, Any]) -> int:
    from dcc_lab.driver.saved import default_folder
    from dcc_lab.driver.verify import check
    from dcc_lab.engine import Study

    _refuse_others("verify", parameters, "all", "seed", "jobs", "output_dir", "scheduler", "study")
    everything, study = parameters.pop("all", 0), parameters.pop("study", "")
    if everything not in (0, 1):
        raise ValueError(f"all must be 0 or 1, not {everything!r}")
    given = Study(**parameters)
    folder = given.folder if given.output_dir else default_folder(study)
    print(f"Checking the results in {folder}", flush=True)
    report = check(folder, bool(everything), given.seed, given.jobs, given.scheduler, study)
    differences = report.differences
    for line in [*report.notes, *differences[:SHOWN_DIFFERENCES]]:
        print(line)
    if len(differences) > SHOWN_DIFFERENCES:
        print(f"... and {len(differences) - SHOWN_DIFFERENCES:,} more.")
    print(report.summary, f"Differences from {folder}: {len(differences) or 'none'}", sep="\n")
    return 1 if differences else 0


def _run(arguments: Sequence[str] | None, program: str) -> int:
    from dcc_lab.driver import build, studies

    targets = [*studies.targets(), "redraw", "verify", "notebooks"]
    parser = argparse.ArgumentParser(
        program,
        description="Build, redraw or verify the tables, figures and notebooks.",
        epilog=VARIABLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("target", choices=targets, metavar="TARGET", help=", ".join(targets))
    parser.add_argument(
        "words", nargs="*", metavar="NAME=VALUE", help="a variable, or a notebook's parameter"
    )
    options = parser.parse_args(arguments)
    parameters = _parameters(options.words)
    if options.target == "verify":
        return _verify(parameters)
    if options.target == "redraw":
        build.redraw(parameters)
    elif options.target == "notebooks":
        _refuse_others("notebooks", parameters, "only", "jobs", "output_dir")
        build.other_notebooks(**parameters)
    else:
        build.build(options.target, parameters)
    return 0


def _terminate() -> None:
    raise _Terminated


@contextmanager
def _on_sigterm(answer: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # only that one may set a handler
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda *_: answer())
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def main(arguments: Sequence[str] | None = None, program: str = "python -m dcc_lab.driver") -> int:
    """Run the command in this process, and return its exit status."""
    try:
        if missing := [name for name in PAPER_EXTRA if not find_spec(name)]:
            raise ValueError(
                f"this needs the paper extra, for {', '.join(missing)}: "
                'in a clone, pip install ".[paper]"; or add [paper] to the wheel\'s name'
            )
        with _on_sigterm(_terminate):
            return _run(arguments, program)
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except (
        Exception
    ):  # left to Python, it would give the status 1, which means that verify found a difference
        traceback.print_exc()
        return BAD_INPUT
    except (KeyboardInterrupt, _Terminated) as stop:
        print(STOPPED, file=sys.stderr)
        return TERMINATED if isinstance(stop, _Terminated) else INTERRUPTED


def launch(arguments: Sequence[str], program: str = "python -m dcc_lab.driver") -> int:
    """Run the command, in a process of its own if this one began with variables that would leak into it."""
    environment = clean_environment()
    if len(environment) == len(os.environ):
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show is no failure
                stream.reconfigure(errors="backslashreplace")
        return main(arguments, program)
    again = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import launch; "
    again += f"sys.exit(launch(sys.argv[1:], {program!r}))"
    child = subprocess.Popen([sys.executable, "-c", again, *arguments], env=environment)
    with _on_sigterm(child.terminate):
        while child.returncode is None:
            with suppress(KeyboardInterrupt):  # the child has it too, and answers it
                child.wait()
    return child.returncode


def figures(words: Sequence[str]) -> int:
    """`dcc figures [TARGET] [NAME=VALUE ...]`, where the target is figures unless another is named."""
    named = bool(words) and "=" not in words[0]
    return launch(words if named else ["figures", *words], "dcc figures")
