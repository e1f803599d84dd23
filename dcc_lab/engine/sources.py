"""Which files and libraries compute a run: the modules of a job's classes, and all that those import."""

import ast
import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType

import dcc_lab

__all__ = ["code_digest", "sources_of"]

Names = tuple[str, ...]
PROJECT = ("dcc_core", "dcc_lab")
ENGINE = "dcc_lab.engine"  # it carries and stores runs, and only the module of its jobs computes any
LIBRARIES = ("llvmlite", "numba", "numpy", "scipy")  # these count even if only another library imports them


def sources_of(*places: ModuleType | Path | str) -> tuple[Path, ...]:
    """List files for `BaseJob.sources`, so that editing one makes the job's cached runs stale.

    Parameters
    ----------
    *places : module, path or str
        Modules, whole packages and single files.

    Returns
    -------
    tuple of Path
        Each file once.

    Examples
    --------
    >>> import dcc_core
    >>> [path.name for path in sources_of(dcc_core, "mine.py", dcc_core)]
    ['dcc_core.py', 'mine.py']
    """
    files: list[Path] = []
    for place in places:
        if not isinstance(place, ModuleType):
            files.append(Path(place))
        elif hasattr(place, "__path__"):  # what cannot be imported, such as macOS's ._moves.py, is no source
            files += sorted(p for p in Path(place.__path__[0]).rglob("*.py") if p.stem.isidentifier())
        else:
            files.append(Path(str(place.__file__)))
    return tuple(dict.fromkeys(files))


@cache
def code_digest(sources: tuple[Path, ...], *classes: type) -> str:
    """A digest of these files, of the modules behind these classes, and of the versions that they run on."""
    modules, libraries = imported_by(classes)
    parts = (
        [_text(str(path)) for path in sources],
        [(name, _text(getattr(sys.modules[name], "__file__", None))) for name in modules],
        [kind.__qualname__ for kind in classes if not importable(kind)],
        [(name, installed_version(name)) for name in libraries],
        sys.version_info[:2],
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def importable(kind: type) -> bool:
    """Whether a new process finds this class in a file. One from a notebook or a script it does not."""
    module = sys.modules.get(kind.__module__)
    in_file = kind.__module__ != "__main__" and hasattr(module, "__file__")
    return in_file and getattr(module, kind.__qualname__, None) is kind


def installed_version(library: str) -> str | None:
    with suppress(PackageNotFoundError):
        return version(library)
    return None


@cache
def imported_by(classes: tuple[type, ...]) -> tuple[Names, Names]:
    """The names of the modules, ours or a user's, that these classes can reach; and of the libraries."""
    waiting = {base.__module__ for kind in classes for base in kind.__mro__ if importable(base)}
    own = {*PROJECT, *(name.partition(".")[0] for name in waiting)}
    modules, libraries = set(), set(LIBRARIES)
    while waiting:
        package = (name := waiting.pop()).partition(".")[0]
        if name in modules or package in sys.stdlib_module_names:
            continue
        if package not in own and _is_library(package):
            libraries.add(package)
            continue
        with suppress(ImportError):  # what cannot be imported cannot take part in a run
            module = import_module(name)
            modules.add(name)
            waiting |= {found for found in _imports(module) if not found.startswith(ENGINE)}
    return tuple(sorted(modules)), tuple(sorted(libraries))


def _is_library(package: str) -> bool:
    spec = find_spec(package)
    return spec is None or bool(re.search("(site|dist)-packages", str(spec)))


def _imports(module: ModuleType) -> Iterator[str]:
    """Whatever may be a module among the names that this one imports, even within a function."""
    file = getattr(module, "__file__", None) or ""
    for node in ast.walk(ast.parse(_text(file) if file.endswith(".py") else "")):
        if isinstance(node, ast.Import):
            wanted = [(alias.name, "*") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.__package__)
            wanted = [(origin, alias.name) for alias in node.names]
        else:
            continue
        for origin, name in wanted:
            yield from (origin, f"{origin}.{name}")
            if origin == "dcc_lab":  # it imports its own names only when they are used
                yield from (getattr(dcc_lab, own).__module__ for own in dcc_lab.__all__ if name in (own, "*"))


@cache
def _text(file: str | None) -> bytes:
    """A file as this process first read it, just after importing it."""
    return Path(file).read_bytes().replace(b"\r\n", b"\n") if file else b""
