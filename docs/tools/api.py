"""The site's API reference: every name in the `__all__` of each module that users call."""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from . import ROOT
from .reference import MODULES

ASSUMED = (
    "The examples assume that you have imported them, along with the names of ``dcc_core``, "
    "``numpy as np`` and ``matplotlib.pyplot as plt``."
)
LONGEST_VALUE = 60


def _place(thing: Any) -> tuple[Path, int] | None:
    """The file and line that define a function or class of this project."""
    try:
        thing = inspect.unwrap(getattr(thing, "fget", thing))
        return Path(inspect.getfile(thing)).relative_to(ROOT), inspect.getsourcelines(thing)[1]
    except (TypeError, OSError, ValueError):
        return None


def _source_link(domain: str, entry: dict[str, str]) -> str | None:
    """Where an entry's [source] link leads, from a page in api/."""
    thing: Any = import_module(entry["module"])
    for name in entry["fullname"].split("."):
        thing = getattr(thing, name, None)
    place = _place(thing)
    return f"../{place[0].as_posix()}#L{place[1]}" if place else None


def page(name: str) -> str:
    """A module's page: a summary, its functions and classes in the order of the source, and its constants."""
    module = import_module(name)
    things = {public: getattr(module, public) for public in module.__all__}
    places = {public: place for public, thing in things.items() if (place := _place(thing))}
    defined = sorted(places, key=places.__getitem__)
    lines = [MODULES[name], "=" * len(MODULES[name]), "", f".. automodule:: {name}", ""]
    lines += [f"These names are in the module ``{name}``. {ASSUMED}", "", ".. list-table::", ""]
    for public in defined:
        summary = (inspect.getdoc(things[public]) or "").partition("\n")[0]
        lines += [f"   * - `{public}`", f"     - {_escape(summary)}"]
    for public in defined:
        if inspect.isclass(things[public]):
            lines += ["", f".. autoclass:: {public}", "   :members:"]
        else:
            lines += ["", f".. autofunction:: {public}"]
    for public in sorted(things.keys() - places.keys()):
        lines += ["", f".. py:data:: {public}"]
        if len(value := repr(things[public])) <= LONGEST_VALUE:
            lines.append(f"   :value: {value}")
        elif isinstance(things[public], dict):
            lines += [
                "",
                f"   A dictionary with the keys {', '.join(f'``{key}``' for key in things[public])}.",
            ]
    return "\n".join(lines) + "\n"


def index() -> str:
    """The reference's first page, in Markdown."""
    rows = "".join(f"| [`{name}`]({name}.html) | {title} |\n" for name, title in MODULES.items())
    return (
        "# API reference\n\nThese are the modules that a program of your own would call. "
        "[The architecture](../docs/architecture.md) describes the others. "
        "[The eight algorithms](algorithms.html) of the paper have a page of their own.\n\n"
        f"| Module | What it is for |\n| --- | --- |\n{rows}\n"
        "```{toctree}\n:hidden:\n\nalgorithms\n" + "\n".join(MODULES) + "\n```\n"
    )


def _escape(line: str) -> str:
    """Docstrings are written for help(), where a norm such as |x| or a plural such as `Lot`s is no markup."""

    def escaped(found: re.Match[str]) -> str:
        return f"{found[1]}\\ {found[2]}" if found[2] else found[1] or "\\|"

    return re.sub(r"(``.+?``|`[^`]+`)([\w(])?|\|", escaped, line)


def _prepare_docstring(app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    example = False
    for number, line in enumerate(lines):
        example = line.lstrip().startswith(">>>") or (example and bool(line.strip()))
        if not example:
            line = _escape(line).replace(" -- ", " \N{EN DASH} ")
            lines[number] = re.sub(r"(?<![^\s(])docs/[\w-]+\.md", r"`\g<0> <../\g<0>>`__", line)


def _is_field(app: Sphinx, kind: str, name: str, thing: Any, skip: bool, options: Any) -> bool | None:
    """A named tuple's fields are left to its own docstring."""
    return str(getattr(thing, "__doc__", "")).startswith("Alias for field number") or None


def setup(app: Sphinx) -> None:
    app.config.linkcode_resolve = _source_link
    app.connect("autodoc-process-docstring", _prepare_docstring)
    app.connect("autodoc-skip-member", _is_field)
