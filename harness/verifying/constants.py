"""Find the integers in a user's code. Faults often appear at one, such as the size of a block."""

import linecache
import sys
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..execution import plugins
from ..execution.calls import load
from ..execution.entrant import Entrant
from ..execution.sources import is_installed
from ..workers.pool import Pool
from ..workers.sandbox import Stopped

_LEAST = 9
"""Smaller constants are ignored, since the census already has graphs of those sizes."""

_MOST_CONSTANTS = 32
_LONGEST_TABLE = 32
"""A longer list or dict is taken to hold data rather than settings, and is not searched."""


class _Search(NamedTuple):
    entrant: Entrant
    timeout: float

    @property
    def owner(self) -> Hashable:
        return self.entrant.owner


def constants_of(entrant: Entrant, pool: Pool, timeout: float) -> list[int]:
    """Return the integers in a user's function and in what it uses, then those of its module."""
    if entrant.kind != "plug-in":
        return []
    found = pool.call(_search, _Search(entrant, timeout))
    return [] if isinstance(found, Stopped) else found


def _search(task: _Search) -> list[int]:
    found: dict[int, None] = {}
    if load(*task).ok:
        # The walk looks at the user's objects, which may raise anything.
        with plugins.surroundings(task.entrant), suppress(Exception):
            function = plugins.function_of(task.entrant)
            for number in _numbers_in([function]):
                found[number] = None
            for number in _numbers_in(list(_rest_of_module(function))):
                found[number] = None
    return [number for number in found if number >= _LEAST][:_MOST_CONSTANTS]


def _numbers_in(waiting: list[Any]) -> Iterator[int]:
    """Walk breadth first from some objects through all that they hold or name."""
    seen = set()
    for thing in waiting:
        if isinstance(thing, int | np.integer) or (isinstance(thing, float) and thing.is_integer()):
            yield abs(int(thing))
        elif id(thing) not in seen:
            seen.add(id(thing))
            waiting.extend(_parts_of(thing))


def _parts_of(thing: Any) -> list[Any]:
    """Return the objects that this one holds or names. Code that is not the user's is left out."""
    if isinstance(thing, CodeType):
        return list(thing.co_consts)
    if isinstance(thing, FunctionType) and _is_users(thing):
        named = (thing.__globals__.get(name) for name in _names_in(thing.__code__))
        enclosed = [cell.cell_contents for cell in thing.__closure__ or () if _is_filled(cell)]
        defaults = thing.__defaults__, thing.__kwdefaults__
        return [thing.__code__, *defaults, *enclosed, *named, vars(thing)]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, tuple | list | set | frozenset | dict):
        values = thing.values() if isinstance(thing, dict) else thing
        return list(values) if len(thing) <= _LONGEST_TABLE else []
    if isinstance(thing, ModuleType):
        return _public_values(thing) if _is_users(thing) else []
    if isinstance(thing, type):
        return _public_values(thing) if _is_users(thing) else []
    # Numba's functions, cached ones and methods keep the plain function under one of these names.
    wrapped = [getattr(thing, name, None) for name in ("py_func", "__wrapped__", "__func__")]
    is_object_of_users = hasattr(thing, "__dict__") and _is_users(type(thing))
    return [*wrapped, type(thing), vars(thing)] if is_object_of_users else wrapped


def _public_values(holder: Any) -> list[Any]:
    kept = ("__call__", "__init__")
    return [value for name, value in vars(holder).items() if name[:2] != "__" or name in kept]


def _is_filled(cell: Any) -> bool:
    with suppress(ValueError):
        return cell.cell_contents is not None
    return False


def _is_users(thing: Any) -> bool:
    name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    module = thing if isinstance(thing, ModuleType) else sys.modules.get(name)
    is_built_in = name in sys.builtin_module_names or name == "medianbench"
    return not is_built_in and not is_installed(module)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _rest_of_module(function: Any) -> Iterator[Any]:
    """Yield the module's variables, and its source, compiled so that 2**10 is a constant too."""
    plain = getattr(function, "py_func", getattr(function, "__wrapped__", function))
    if isinstance(plain, FunctionType) and _is_users(plain):
        yield from (value for name, value in plain.__globals__.items() if name[:2] != "__")
        file = plain.__code__.co_filename
        with suppress(SyntaxError, ValueError):
            yield compile("".join(linecache.getlines(file)), file, "exec")
