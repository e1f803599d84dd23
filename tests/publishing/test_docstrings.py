"""Shift-Tab is enough: each name of the API reference has its parameters, its return value and an example."""

import inspect
import re
from contextlib import suppress
from importlib import import_module

import pytest

from docs.tools.reference import MODULES


def section(text, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", text, re.DOTALL | re.MULTILINE)
    return found[1] if found else ""


def lacks(thing):
    """What the docstring of a function or class should have and does not."""
    text = inspect.cleandoc(thing.__doc__ or "")
    signature = inspect.Signature()
    if not getattr(thing, "_is_protocol", False):
        with suppress(ValueError):  # an exception may have no constructor of its own
            signature = inspect.signature(thing)
    entries = section(text, "Parameters") + section(text, "Attributes") + section(text, "Other Parameters")
    named = set(re.findall(r"\w+", " ".join(re.findall(r"^[^\s:][^:\n]*", entries, re.MULTILINE))))
    found = [f"the parameter {name}" for name in signature.parameters if name not in named and name[0] != "_"]
    returns = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    if returns and not (section(text, "Returns") or section(text, "Yields")):
        found.append("Returns")
    if ">>> " not in section(text, "Examples"):
        found.append("an example")
    return found


@pytest.mark.parametrize("name", MODULES)
def test_every_public_function_and_class_explains_itself(name):
    module = import_module(name)
    things = {public: getattr(module, public) for public in module.__all__}
    ours = {
        public: thing
        for public, thing in things.items()
        if (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing)))
        and thing.__module__.startswith("dcc_")
    }
    assert {public: lacks(thing) for public, thing in ours.items() if lacks(thing)} == {}


def test_each_gap_is_noticed():
    def halve(x, *, exactly) -> float:
        """Halve x, exactly or not. See the example of `double`.

        Parameters
        ----------
        x : float
            It is halved exactly.
        """

    assert lacks(halve) == ["the parameter exactly", "Returns", "an example"]
