"""The controls of notebook 12.

A saved widget is dead without a kernel, so only the controls are widgets. The picture and its remark
are ordinary outputs, replaced in place: whatever was last shown is what a saved notebook keeps.
"""

import io
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, Image, Markdown, display

from dcc_core import Instance
from dcc_lab.engine.places import SHIPPED
from dcc_lab.readings import FORKS
from dcc_lab.teaching import choices
from dcc_lab.teaching.ranking import ForkView
from dcc_lab.teaching.views import CYCLES, CycleView, NoiseView, Picture, PlanView

__all__ = ["cycles", "forks", "noise", "plans"]


def _live(view: Callable[..., Picture], **controls: Any) -> None:
    """Show a view under its controls, and draw it again whenever one of them moves."""

    def draw() -> tuple[Image, Markdown]:
        figure, remark = view(**{name: control.value for name, control in controls.items()})
        figure.savefig(png := io.BytesIO(), format="png", metadata={"Software": None})
        return Image(png.getvalue()), Markdown(remark)

    def redraw(_: object) -> None:
        status.value = "computing…"
        try:
            for place, output in zip(places, draw(), strict=True):
                place.update(output)
        except Exception as error:  # Jupyter would hide it in its log, and leave the old picture unexplained
            places[1].update(Markdown(f"**The picture is out of date.** {type(error).__name__}: {error}"))
            raise
        finally:
            status.value = ""

    first, status, places = draw(), widgets.Label(), (DisplayHandle(), DisplayHandle())
    display(widgets.HBox([*controls.values(), status], layout={"flex_flow": "row wrap"}))
    for place, output in zip(places, first, strict=True):
        place.display(output)
    for control in controls.values():
        control.observe(redraw, "value")


def _slider(name: str, values: Any, first: Any) -> Any:
    """It reports only when let go, so that a drag asks for one picture."""
    return widgets.SelectionSlider(description=name, options=values, value=first, continuous_update=False)


def _menu(name: str, options: dict[str, Any], first: Any) -> Any:
    """It has a row to itself, since its options are sentences."""
    layout = {"width": "40em", "max_width": "95%"}
    return widgets.Dropdown(description=name, options=options, value=first, layout=layout)


def _options(name: str) -> Any:
    """A menu of one open choice's options, starting at the default."""
    options = FORKS[name].choices
    return _menu(name, {choices.label(name, choice): choice for choice in options}, options[0])


def _gamma() -> Any:
    return _slider("gamma", [step / 20 for step in range(13)], 0.3)


def cycles(book: Instance, seed: int) -> None:
    """Step through the cycles of a run, under the open choices that shape its classes.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        Fixes the random numbers of the runs.

    Examples
    --------
    In a notebook, where the controls and the picture appear below the cell:

    >>> from dcc_lab import generate_book
    >>> cycles(generate_book(40, seed=40), seed=1)  # doctest: +SKIP
    """
    menus = {name: _options(name) for name in ("change", "pairing", "threshold")}
    _live(CycleView(book, seed), **menus, cycle=_slider("cycle", range(1, CYCLES + 1), 6))


def plans(book: Instance, seed: int) -> None:
    """Pick a schedule from a run's front, and test it in fresh scenarios.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        Fixes the random numbers of the runs.

    Examples
    --------
    In a notebook, where the controls and the picture appear below the cell:

    >>> from dcc_lab import generate_book
    >>> plans(generate_book(40, seed=40), seed=1)  # doctest: +SKIP
    """
    view = PlanView(book, seed)
    best = int(view.front.objectives.sum(axis=1).argmin()) + 1
    _live(view, plan=_slider("schedule", range(1, view.front.size + 1), best), gamma=_gamma())


def noise(book: Instance, seed: int) -> None:
    """Search again with another gamma, eta or H.

    Parameters
    ----------
    book : Instance
        The problem instance.
    seed : int
        Fixes the random numbers of the runs.

    Examples
    --------
    In a notebook, where the controls and the picture appear below the cell:

    >>> from dcc_lab import generate_book
    >>> noise(generate_book(40, seed=40), seed=1)  # doctest: +SKIP
    """
    eta = _slider("eta", [0.5, 1, 2, 3, 5, 7, 10, 20, 50], 5)
    samples = _slider("H", [2, 3, 5, 10, 20, 50], 10)
    _live(NoiseView(book, seed), gamma=_gamma(), eta=eta, samples=samples)


def forks(seed: int) -> None:
    """Take another option for one open choice, and rank the algorithms again.

    Parameters
    ----------
    seed : int
        Fixes the random numbers of the runs.

    Examples
    --------
    In a notebook, where the controls and the picture appear below the cell:

    >>> forks(seed=1)  # doctest: +SKIP
    """
    flips = {
        choices.label(name, choice): (name, choice)
        for name, fork in FORKS.items()
        for choice in fork.choices[1:]
    }
    flip = _menu("option", flips, ("sbx_swap", False))
    _live(ForkView(seed, SHIPPED / "figures" / "forks" / "forks.csv"), flip=flip)
