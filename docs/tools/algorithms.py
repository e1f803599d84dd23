"""The reference's page on the paper's eight algorithms, which `solve` takes by name."""

import inspect
from dataclasses import fields
from typing import Any

import dcc_core as dcc
from dcc_lab import generate_book
from dcc_lab.names import title

DESCRIPTIONS = {
    "dcc-idvca": "This is the paper's method. It optimises one small group of decision variables at a time, "
    "by differential evolution. After some rounds of random groups, each cycle classifies the variables by "
    "their scores (`idvca`), cuts them into groups (`dcc_groups`), and scores each group by the change that "
    "its step made (`ecr`). Groups of highly robustness-related variables select for robustness, and the "
    "others for the objectives.",
    "cnsde-dvc": "This is the method's forerunner. It first classifies each variable by perturbing it alone, "
    "which can take up to nine tenths of the budget. It then evolves the two classes in turn.",
    "nsga2": "This is the standard genetic algorithm for several objectives. It picks parents by tournament, "
    "makes children by `sbx` and `mutate`, and keeps the better half of parents and children (`survivors`).",
    "nscde": "It selects as NSGA-II does, but makes three trials for each parent by composite differential "
    "evolution, so a generation costs three times as much.",
    "lmea": "It is designed for many variables. It separates those that improve a solution from those that "
    "trade one objective for the other, groups the former by their interactions, and optimises the two "
    "kinds in turn.",
    "dgea": "It is designed for many variables, and samples new solutions along the directions between good "
    "and poor ones. Its selection depends on how much of the budget is left, so a short run is not the "
    "start of a longer one.",
    "cc-random": "This is cooperative coevolution with no classification. It optimises one group of "
    "variables at a time, and draws new groups at random once it has been through them all.",
    "cc-linear": "This is cooperative coevolution with fixed groups, each of neighbouring variables.",
}
OPENING = """# The eight algorithms

Give one of these names to {py:func}`dcc_core.solve`, which returns a {py:class}`dcc_core.Result`. Each
entry lists the fields of {py:class}`dcc_core.Settings` that the algorithm reads by default.
[The method page](../docs/method.md) gives our choices in rebuilding each. The examples share this problem:

```pycon
>>> from dcc_core import OrderScheduling, solve
>>> from dcc_lab import generate_book
>>> problem = OrderScheduling(generate_book(10, seed=10))
```
"""


def _example(name: str) -> tuple[dcc.Result, list[str]]:
    """A small run, and the settings that it read."""
    read: set[str] = set()

    class Watched(dcc.Settings):
        def __getattribute__(self, field: str) -> Any:
            read.add(field)
            return super().__getattribute__(field)

    problem, settings = dcc.OrderScheduling(generate_book(10, seed=10)), Watched()
    read.clear()  # making the settings checks them all
    result = dcc.solve(problem, name, evaluations=30_000, seed=1, settings=settings)
    return result, [field.name for field in fields(settings) if field.name in read]


def _entry(name: str) -> str:
    function, (result, read) = dcc.ALGORITHMS[name], _example(name)
    source = f"../dcc_core.py#L{inspect.getsourcelines(function)[1]}"
    described = DESCRIPTIONS[name]
    for public in dcc.__all__:
        described = described.replace(f"`{public}`", f"{{py:obj}}`~dcc_core.{public}`")
    defaults = ", ".join(f"`{field}={getattr(dcc.Settings(), field)!r}`" for field in read)
    return (
        f"\n## {title(name)[0].upper()}{title(name)[1:]}\n\n{described}\n\n"
        f'- **Name:** `"{name}"`\n- **Source:** [`{function.__name__}`]({source})\n'
        f"- **Settings:** {defaults}\n\n"
        f'```pycon\n>>> solve(problem, "{name}", evaluations=30_000, seed=1)\n{result!r}\n```\n'
    )


def page() -> str:
    """The page in Markdown. Its examples are run as it is written."""
    return OPENING + "".join(map(_entry, dcc.ALGORITHMS))
