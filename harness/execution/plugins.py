"""A plug-in is a user's Python function. This module sends it to a worker, and calls it there."""

import inspect
import io
import linecache
import operator
import os
import pickle
import sys
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import chdir, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import entry_points
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from ...algorithms import Options, Outcome
from ...generators.importing import NotFoundError, at_home, find_function
from ..checking.answers import wrong_shape
from ..model import Attempt, Cost, InputError, Instance
from ..workers.worker import kept
from . import checkouts
from .entrant import Entrant, Solver
from .sources import is_installed, watching

GROUP = "medianbench.variants"
_CACHED = type(cache(len))
"""This is the type of a function that `functools.cache` or `lru_cache` has wrapped."""


@cache
def packaged() -> dict[str, str]:
    """Return the ``module:function`` of each installed entry point, by name."""
    return {point.name: point.value for point in entry_points(group=GROUP)}


@dataclass
class _Imported:
    """A user's function, and the working folder as its code has left it."""

    function: Callable[..., Any]
    folder: Path | None = None


class _Imports(dict[Hashable, _Imported]):
    """What a worker has imported, by its owner."""


@contextmanager
def surroundings(entrant: Entrant) -> Iterator[None]:
    """Enclose anything that runs a user's code.

    Within the block its file can import its neighbours. If it changes the working folder, that
    holds for its own later calls, and for nothing else.
    """
    if not entrant.outside:
        yield
        return
    imports = kept(_Imports)
    folder = checkouts.working_folder(entrant.checkout) if entrant.checkout else Path.cwd()
    is_named = entrant.kind == "plug-in" and not entrant.pickled
    name = checkouts.moved_name(entrant.name, entrant.checkout)
    with chdir(folder), at_home(name) if is_named else nullcontext():
        if (imported := imports.get(entrant.owner)) and imported.folder:
            with suppress(OSError):
                os.chdir(imported.folder)
        try:
            yield
        finally:
            if imported := imports.get(entrant.owner):
                with suppress(OSError):
                    imported.folder = Path.cwd()


def function_of(entrant: Entrant) -> Callable[..., Any]:
    """Import a function, once. Call this within its `surroundings`."""
    imports = kept(_Imports)
    if entrant.owner not in imports:
        if entrant.checkout:
            checkouts.redirect_imports(entrant.checkout)
        name = checkouts.moved_name(packaged().get(entrant.name, entrant.name), entrant.checkout)
        try:
            with watching():
                function = unpack(entrant.pickled) if entrant.pickled else find_function(name)
        except NotFoundError as error:
            raise InputError(str(error)) from None
        imports[entrant.owner] = _Imported(function)
    return imports[entrant.owner].function


def accepted_by(
    function: Callable[..., Any], names: Collection[str] = ("weights", "lengths")
) -> set[str]:
    """Find which of these names are among the function's parameters."""
    try:
        return set(names) & set(inspect.signature(function).parameters)
    except ValueError:
        return set()


def load_plugin(entrant: Entrant) -> Solver:
    """Import a function, and wrap it so that it gets only the arguments that it accepts.

    If it has an attribute ``prepare``, that converts the graph before the clock starts.
    """
    function = function_of(entrant)
    convert = getattr(function, "prepare", lambda graph: graph)
    accepted = accepted_by(function)
    parameters = entrant.problem.parameters
    constants = {name: parameters[name] for name in accepted_by(function, parameters)}

    def prepare(instance: Instance) -> tuple[Any, dict[str, Any]]:
        arrays = {"weights": instance.weights, "lengths": instance.lengths}
        given = {name: array.copy() for name, array in arrays.items() if array is not None}
        required = accepted if entrant.takes_lengths else accepted - {"lengths"}
        return convert(instance.graph), dict.fromkeys(required) | given | constants

    def solve(prepared: tuple[Any, dict[str, Any]], _options: Options) -> tuple[Any, Any]:
        result = function(prepared[0], **prepared[1])
        answer = result.answer if isinstance(result, Outcome) else result
        # A generator would otherwise do its work after the clock has stopped.
        return result, list(answer) if isinstance(answer, Iterator) else answer

    return Solver(prepare, solve, lambda solved: _read(*solved))


def _read(result: Any, answer: Any) -> Attempt:
    """Return the answer, with the count of work if the function has returned an `Outcome`."""
    if not isinstance(result, Outcome):
        return Attempt(values=answer)
    if not hasattr(result.work, "__index__") or result.work < 0:
        raise wrong_shape(f"the work must be a non-negative integer, not {result.work!r}")
    return Attempt(values=answer, cost=Cost(work=operator.index(result.work)))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Extends cloudpickle to keep the source lines of code, and to send cached functions whole."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop the name of its file.
            lines = linecache.getlines(value.co_filename)
            return _with_source, (cloudpickle.dumps(value), value.co_filename, lines)
        # A cached function would be pickled by its name, which a worker has no way to look up.
        if isinstance(value, _CACHED) and not is_installed(sys.modules.get(value.__module__)):
            added = {k: v for k, v in vars(value).items() if k in ("problem", "prepare", "unit")}
            return _cached, (value.__wrapped__, value.cache_parameters()), added
        return super().reducer_override(value)


def _with_source(pickled: bytes, file: str, lines: list[str]) -> CodeType:
    """Restore code so that a traceback shows its lines, even those of a notebook's cell."""
    if lines:
        linecache.cache[file] = (0, None, lines, file)

    def located(code: CodeType) -> CodeType:
        inner = (located(one) if isinstance(one, CodeType) else one for one in code.co_consts)
        return code.replace(co_filename=file, co_consts=tuple(inner))

    return located(pickle.loads(pickled))


def _pass_on(_pickler: Any, value: Any) -> Any:
    """Make `multiprocessing` pickle the user's functions and classes by value.

    A function that reached this worker as an object may start processes of its own, and those could
    not import it by name.
    """
    if isinstance(value, FunctionType | type) and value.__module__ != "builtins":
        module = sys.modules.get(value.__module__)
        if not is_installed(module):
            return pickle.loads, (cloudpickle.dumps(value),)
    return NotImplemented


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def pack(function: Callable[..., Any]) -> bytes:
    """Pickle the function as it is in memory, together with the caller's import path.

    If that fails, as it does beside a ctypes library, the worker is left to import its module.
    """
    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
    if module and not is_installed(module):
        known = module.__name__ in cloudpickle.list_registry_pickle_by_value()
        cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):
                return _packed(function)
        finally:
            if not known:
                cloudpickle.unregister_pickle_by_value(module)
    try:
        return _packed(function)
    except Exception as error:
        raise InputError(
            f"{free_name(function)} cannot be sent to a worker ({error}): create what it needs "
            "inside it, or put it in a file and give 'file.py:function'"
        ) from error


def _packed(function: Callable[..., Any]) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(function)
    return pickle.dumps((sys.path, stream.getvalue()))


@cache
def unpack(packed: bytes) -> Callable[..., Any]:
    """Restore a function that `pack` has pickled, and add the caller's import path to ours."""
    path, pickled = pickle.loads(packed)
    sys.path += [entry for entry in path if entry not in sys.path]
    ForkingPickler.reducer_override = _pass_on  # type: ignore[method-assign]
    function: Callable[..., Any] = pickle.loads(pickled)
    return function


def free_name(function: Callable[..., Any], taken: Collection[str] = ()) -> str:
    """Return the function's own name, with a number after it if that is taken."""
    inner = getattr(function, "func", function)
    name = str(getattr(function, "__name__", getattr(inner, "__name__", type(function).__name__)))
    numbered = (f"{name} #{number}" for number in range(2, len(taken) + 2))
    return next(one for one in (name, *numbered) if one not in taken)
