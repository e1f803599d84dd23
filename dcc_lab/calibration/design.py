"""The calibration's targets, tolerances and ranges. docs/calibration.md gives the reasons for them."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.random import PCG64, Generator

from dcc_lab.engine import Study
from dcc_lab.engine.study import RUNS
from dcc_lab.readings import Reading

__all__: list[str] = []

TOLERANCE = 0.05  # on each of the paper's four accuracies
ONE_RUN = 3 * TOLERANCE  # on those of a single run, whose standard deviation is 10 to 15 points
TARGETS = ("accuracies", "high", "reach", "wins", "spread")

# The instance. The size is sampled on a logarithmic scale.
RANGES = MappingProxyType({"size": (0.25, 4.0), "load": (0.5, 0.8), "correlation": (0.0, 1.0)})
# The options, as READING spells them. Only the first four choices can affect the random stage.
OPENING = MappingProxyType(
    {
        "selection in the random stage": (
            "",
            "random_pairing=position",
            "random_pairing=duel",
            "random_selection=violation",
        ),
        "winner of a tie": ("", "tie_winner=trial", "tie_winner=undominated", "tie_winner=parent"),
        "what Eq. 4 compares": ("", "change=trials", "change=means", "change=cycles"),
        "what completes a trial": ("", "context=best", "context=random"),
    }
)
DYNAMIC = MappingProxyType(
    {
        "selection in high groups": (
            "",
            "high_selection=deviation",
            "high_selection=constrained-sort",
            "high_pairing=duel,high_selection=constrained-sort",
        ),
        "robustness in weak groups": ("", "weak_selection=constrained-sort"),
        "pairing in weak groups": ("", "weak_pairing=position", "weak_pairing=duel"),
        "when the archive rises": ("", "archive_update=after-scoring"),
    }
)
CHOICES = MappingProxyType(OPENING | DYNAMIC)

# Exploration outside the study found these options, so they join the shortlist whatever the sample shows.
# Each has the load, and the correlations at 40 and 60 orders, of its first instances there.
_DUELS = "high_pairing=duel,high_selection=constrained-sort,random_pairing=duel"
_IN_PLACE = "weak_pairing=position,weak_selection=constrained-sort"
LEADS = MappingProxyType(
    {
        "random_pairing=duel,tie_winner=trial,weak_pairing=duel,weak_selection=constrained-sort": (
            0.65,
            0.58,
            0.29,
        ),
        _DUELS: (0.65, 0.0, 0.0),
        f"{_DUELS},{_IN_PLACE}": (0.55, 0.05, 0.05),
        f"archive_update=after-scoring,{_DUELS},{_IN_PLACE}": (0.55, 0.05, 0.05),
    }
)
# The first is fitted to the classes alone, and the second to the four accuracies while it leads the rivals.
# The third is the second with our default weak groups.
ACCURACIES, COMPROMISE, WINS = "match-accuracies", "match-compromise", "match-wins"
WEAKER_RIVALS = "sbx_swap=false"  # the search gives the paper's claims their best chance


def scaled(study: Study, count: int, least: int = 1) -> int:
    """A number of draws, which shrinks with the study's runs."""
    return max(round(count * study.runs / RUNS), least)


def generator(study: Study, wave: str) -> Generator:
    return Generator(PCG64([study.seed, *wave.encode()]))


def joined(*parts: str, **numbers: float) -> str:
    """Options and an instance's numbers as one interpretation. A number replaces one that was given."""
    kept = [part for part in ",".join(parts).split(",") if part.partition("=")[0] not in numbers]
    return Reading.parse(
        ",".join(kept + [f"{name}={round(float(x), 3)}" for name, x in numbers.items()])
    ).text


def options_of(reading: str) -> str:
    """An interpretation without its instance."""
    return ",".join(part for part in reading.split(",") if part.partition("=")[0] not in RANGES)


def instance_of(reading: str) -> dict[str, float]:
    """An interpretation's size, load and correlation."""
    parsed = Reading.parse(reading)
    return {name: parsed[name] for name in RANGES}


def option_taken(reading: str, choice: str) -> str:
    """Which of a choice's options an interpretation takes."""
    parts = {"", *reading.split(",")}
    return max((option for option in CHOICES[choice] if set(option.split(",")) <= parts), key=len)


def draw_options(rng: Generator, choices: Mapping[str, tuple[str, ...]]) -> str:
    return ",".join(options[rng.integers(len(options))] for options in choices.values())


def draw_instance(rng: Generator) -> dict[str, float]:
    return {
        "size": float(np.exp(rng.uniform(*np.log(RANGES["size"])))),
        "load": rng.uniform(*RANGES["load"]),
        "correlation": rng.uniform(*RANGES["correlation"]),
    }
