"""What a process has in memory, to notice that a notebook has changed the code since it was imported.

The cache's safety does not rest on this, since only new processes compute what is saved there.
"""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

__all__: list[str] = []

DEEPEST = 8  # levels of containers, which may hold themselves
# What a decorator, numba, a property or a partial function holds.
WRAPPED = ("__wrapped__", "targetoptions", "fget", "func", "args", "keywords")


def loaded(modules: Iterable[str]) -> dict[str, str]:
    """A digest of each function, constant and class attribute of these modules, by its full name."""
    members = {name: value for module in modules for name, value in _members(module, import_module(module))}
    for name, value in list(members.items()):
        if isinstance(value, type) and name == f"{value.__module__}.{value.__name__}":
            members.update(_members(name, value))
    return {name: hashlib.sha256(repr(_words(value)).encode()).hexdigest() for name, value in members.items()}


def _members(owner: str, namespace: Any) -> list[tuple[str, Any]]:
    return [
        (f"{owner}.{name}", value)
        for name, value in vars(namespace).items()
        if isinstance(value, FunctionType) or not (name.startswith("__") or isinstance(value, ModuleType))
    ]


def _words(value: Any, depth: int = 0) -> Any:
    """A description that is the same in every process: it has no addresses, paths or line numbers."""
    if value is None or isinstance(value, str | bytes | int | float | complex | range):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, type):
        return value.__module__, value.__qualname__
    if isinstance(value, set | frozenset):
        return sorted(repr(_words(item, depth + 1)) for item in value)
    return [_words(part, depth + 1) for part in _parts(value)] if depth < DEEPEST else None


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, *value.co_consts
    if is_dataclass(value):
        return type(value), *(getattr(value, field.name) for field in fields(value))
    if isinstance(value, FunctionType) and value.__globals__.get("__name__") not in sys.stdlib_module_names:
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, *enclosed
    return getattr(value, "__name__", None), *(getattr(value, name, None) for name in WRAPPED)
