"""Interpretations of the paper. Each takes one option for every open choice, and is a `Reading` in code."""

from contextlib import suppress
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from dcc_core import Instance, OrderScheduling, Settings
from dcc_lab.cases import generate_book
from dcc_lab.open_choices import BUNDLES, FORKS, SCORINGS, Fork

__all__ = ["FORKS", "Fork", "Reading"]

OF_SETTINGS = tuple(field.name for field in fields(Settings))
OF_PROBLEM = ("eta", "gamma", "correlation")
OF_BOOK = ("load", "off_speciality", "learning", "release_days", "book_seed", "size")
DEFAULTS = MappingProxyType(vars(Settings()) | {name: fork.choices[0] for name, fork in FORKS.items()})
# As in "size_60=2", these may be given for the instance of 40 or of 60 orders alone.
FOR_ONE_INSTANCE = MappingProxyType(
    {f"{name}_{orders}": (name, orders) for name in ("size", "load", "correlation") for orders in (40, 60)}
)
WORDS = MappingProxyType({"true": True, "false": False, "none": None})


def spelt(choice: Any) -> str:
    """An option as it is written in READING."""
    return f"{choice:.15g}" if isinstance(choice, float) else str(choice).lower()


def clause(option: str) -> str:
    """An option such as "pairing=duel", a way of scoring or a whole interpretation, to follow "when".

    >>> clause("pairing=duel,eta=2")
    'each trial competes only with its own parent, and eta is 2 days'
    """
    named = {"dvc=as-platemo": "CNSDE/DVC is wholly as in PlatEMO", **SCORINGS}
    named |= dict.fromkeys(["", "default"], "every choice has its default")
    for name, fork in FORKS.items():
        named |= {f"{name}={spelt(c)}": words for c, words in zip(fork.choices, fork.words, strict=True)}
    return ", and ".join(named.get(part, part.replace("=", " is ")) for part in option.split(","))


def _choice(name: str) -> str:
    """The open choice that a name sets, whether for every instance or for one."""
    return FOR_ONE_INSTANCE[name][0] if name in FOR_ONE_INSTANCE else name


def _value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return WORDS.get(text, text)


# A study makes thousands of runs from a few interpretations, so these two keep their answers.
@lru_cache(maxsize=4096)
def _settings(changes: tuple[tuple[str, Any], ...]) -> Settings:
    return Settings(**dict(changes))


@lru_cache(maxsize=4096)
def _try_instance(changes: tuple[tuple[str, Any], ...]) -> None:
    Reading(changes).problem(Reading(changes).book(1, 0))


@dataclass(frozen=True)
class Reading:
    """One interpretation of the paper, kept as its departures from the default.

    Make it with `Reading.of` or `Reading.parse`. It gives the algorithms' `settings`, a problem instance
    (`book`) and the `problem` on that instance. docs/forks.md lists the open choices. A size, load or
    correlation may be given for one of the paper's instances alone, as in "size_40=3".

    Parameters
    ----------
    changes : tuple of (str, object)
        The open choices that depart from the default, with their options, sorted by name.

    Examples
    --------
    >>> Reading.parse("sbx_swap=False, pairing=duel, eta=5").text
    'pairing=duel,sbx_swap=false'
    >>> Reading.parse("size=2, size_60=3").at(60).text
    'size=3'
    """

    changes: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, **choices: Any) -> "Reading":
        """From keywords: any open choice, and any other field of `Settings`."""
        for name, value in choices.items():
            if any(scoring.startswith(f"{name}=") for scoring in SCORINGS):
                raise ValueError(
                    f"{name} is a way of scoring the runs, and changes none of them, so leave it out: "
                    "`make forks` reports every way of scoring in forks.csv"
                )
            if _choice(name) not in DEFAULTS:
                known = [*DEFAULTS, *FOR_ONE_INSTANCE]
                hint = "".join(f" (is it {near}?)" for near in get_close_matches(name, known, 1))
                raise ValueError(f"there is no open choice {name!r}{hint}: choose from {', '.join(FORKS)}")
            is_switch = isinstance(DEFAULTS[_choice(name)], bool)
            if isinstance(value, bool) != is_switch:
                wanted = "be true or false" if is_switch else "not be true or false"
                raise ValueError(f"{name} must {wanted}, and is {spelt(value)}")
        # What is given for one instance departs from what is given for all, and not from the default.
        unchanged = DEFAULTS | {n: choices.get(c, DEFAULTS[c]) for n, (c, _) in FOR_ONE_INSTANCE.items()}
        changed = {name: value for name, value in choices.items() if value != unchanged[name]}
        reading = cls(tuple(sorted((name, _value(spelt(value))) for name, value in changed.items())))
        if (seed := reading["book_seed"]) is not None and (type(seed) is not int or seed < 0):
            raise ValueError(f"book_seed must be a whole number from 0, not {seed!r}")
        _ = reading.settings  # this, the problem and the instance each refuse their own bad values
        for orders in 1, 40, 60:
            _try_instance(tuple(c for c in reading.at(orders).changes if c[0] not in OF_SETTINGS))
        return reading

    @classmethod
    def parse(cls, text: str) -> "Reading":
        """From text such as "pairing=duel,eta=2", as READING takes it.

        A name such as "match-wins" stands for several options, any of which the text may replace.
        """
        named: dict[str, Any] = {}
        choices: dict[str, Any] = {}
        for part in filter(str.strip, str(text).lower().split(",")):
            if (bundle := BUNDLES.get(part.replace(" ", ""))) is not None:
                if clash := named.keys() & (own := dict(cls.parse(bundle).changes)):
                    raise ValueError(f"the interpretation gives {min(clash)} twice")
                named |= own
                continue
            name, equals, value = map(str.strip, part.partition("="))
            if not equals:
                raise ValueError(
                    f"{name!r} in the interpretation is not of the form name=choice, "
                    f"nor one of the names {', '.join(BUNDLES)}"
                )
            if name in choices:
                raise ValueError(f"the interpretation gives {name} twice")
            choices[name] = _value(value)
        kept = {name: value for name, value in named.items() if _choice(name) not in choices}
        return cls.of(**kept | choices)

    def __getitem__(self, name: str) -> Any:
        changes = dict(self.changes)
        return changes.get(name, changes.get(_choice(name), DEFAULTS[_choice(name)]))

    def at(self, orders: int) -> "Reading":
        """The interpretation as it applies to an instance with this many orders."""
        own = {name: value for name, value in self.changes if name not in FOR_ONE_INSTANCE}
        own |= {choice: self[name] for name, (choice, n) in FOR_ONE_INSTANCE.items() if n == orders}
        return Reading(tuple(sorted(change for change in own.items() if change[1] != DEFAULTS[change[0]])))

    @property
    def text(self) -> str:
        """What `parse` reads; empty for the default."""
        return ",".join(f"{name}={spelt(value)}" for name, value in self.changes)

    @property
    def settings(self) -> Settings:
        return _settings(tuple(change for change in self.changes if change[0] in OF_SETTINGS))

    @property
    def changes_book(self) -> bool:
        return any(_choice(name) in OF_BOOK for name, _ in self.changes)

    def touching(self, algorithm: str) -> "Reading":
        """Without the choices that leave the algorithm as it is, so that it keeps its seeds."""
        return Reading(
            tuple(c for c in self.changes if c[0] not in FORKS or algorithm in FORKS[c[0]].touches)
        )

    def problem(self, instance: Instance, samples: int = 5) -> OrderScheduling:
        own = self.at(len(instance.orders))
        return OrderScheduling(instance, samples=samples, **{name: own[name] for name in OF_PROBLEM})

    def book(self, orders: int, seed: int) -> Instance:
        """The generator's problem instance. `seed` serves unless there is a `book_seed`."""
        own = self.at(orders)
        seed = seed if own["book_seed"] is None else own["book_seed"]
        return generate_book(orders, seed, **{name: own[name] for name in OF_BOOK if name != "book_seed"})
